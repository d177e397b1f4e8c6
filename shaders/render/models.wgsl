// Trees and the plane.

struct Model {
    @builtin(position) clip: vec4f,
    @location(0) color: vec3f,
    @location(1) added: vec3f,
    // Where on the pattern of leaves it lies, and how strongly that shows.
    @location(2) leaves: vec3f,
}

// As `plant` writes it.
struct Tree {
    @location(3) foot_and_size: vec4f,
    // The cosine and sine of its turn, whether it is a broadleaf, and a random number.
    @location(4) form: vec4f,
    @location(5) color_and_horizon: vec4f,
    @location(6) fog_and_occlusion: vec4f,
}

// `look` is the foliage's brightness, and whether this is bark.
@vertex
fn place_tree(@location(0) conifer: vec3f, @location(1) broadleaf: vec3f, @location(2) look: vec3f, tree: Tree) -> Model {
    let own = mix(conifer, broadleaf, tree.form.z);
    let offset = vec3f(own.x * tree.form.x - own.z * tree.form.y, own.y, own.x * tree.form.y + own.z * tree.form.x);
    let at = tree.foot_and_size.xyz + offset * tree.foot_and_size.w;
    let normal = normalize(vec3f(offset.x, 0.02 + 0.16 * own.y, offset.z));
    let light = illumination(normal, vec4f(tree.color_and_horizon.w - 0.08 * own.y, tree.fog_and_occlusion.w, 0.0, 0.0));
    let color = tree.color_and_horizon.rgb * mix(vec3f(look.x), vec3f(1.1, 0.5, 0.7), look.y) * light;
    let leaves = vec2f(own.x + 0.6 * own.z, own.y) * 0.7 + tree.form.xw;
    return Model(frame.to_clip * vec4f(at, 1.0), color, tree.fog_and_occlusion.rgb, vec3f(leaves, 0.75));
}

@vertex
fn place_plane(@location(0) position: vec3f, @location(1) own_normal: vec3f, @location(2) paint: vec3f) -> Model {
    let at = (frame.plane * vec4f(position, 1.0)).xyz;
    let normal = normalize((frame.plane * vec4f(own_normal, 0.0)).xyz);
    let gloss = pow(saturate(dot(reflect(normalize(at), normal), frame.toward_sun)), 24.0);
    let color = paint * illumination(normal, vec4f(0.0, -0.3, 0.0, 0.0)) + 0.15 * gloss * frame.sun;
    return Model(frame.to_clip * vec4f(at, 1.0), color, vec3f(0.0), vec3f(0.0));
}

@fragment
fn shade_model(model: Model) -> @location(0) vec4f {
    var leaves = 0.0;
    if IS_FINE {
        leaves = 2.0 * textureSample(patterns, repeating, model.leaves.xy).z - 1.0;
    }
    return finished(model.color * (1.0 + model.leaves.z * leaves) + model.added);
}
