// Draws the trees and the aircraft. Both are lit at their vertices.

struct ModelVertex {
    @builtin(position) clip: vec4f,
    @location(0) color: vec3f,
    @location(1) inscatter: vec3f,
    // The texture coordinates of the leaf noise (xy), and how strongly it shows (z).
    @location(2) leaves: vec3f,
}

// scatter_trees.wgsl writes one of these for each tree.
struct TreeInstance {
    @location(3) foot_and_height: vec4f,
    // The cosine and sine of the rotation (xy), 1 for a broadleaf and 0 for a conifer (z), and a random number (w).
    @location(4) form: vec4f,
    // The colour is already multiplied by the fog's transmittance.
    @location(5) color_and_horizon_slope: vec4f,
    @location(6) inscatter_and_sky_visibility: vec4f,
}

// Multiplies the colour of the foliage to give that of the bark.
const BARK_TINT = vec3f(1.1, 0.5, 0.7);

// Places a vertex of a tree. One mesh holds both species, each one unit high:
//
//     position = foot + height × rotate(mix(conifer, broadleaf, is broadleaf))
//
// `material` is the brightness of the foliage (x), and 1 for bark (y).
@vertex
fn tree_vertex(
    @location(0) conifer: vec3f,
    @location(1) broadleaf: vec3f,
    @location(2) material: vec3f,
    tree: TreeInstance,
) -> ModelVertex {
    let p = mix(conifer, broadleaf, tree.form.z);
    let rotated = vec3f(p.x * tree.form.x - p.z * tree.form.y, p.y, p.x * tree.form.y + p.z * tree.form.x);
    let position = tree.foot_and_height.xyz + rotated * tree.foot_and_height.w;
    // The normals point away from the trunk, so the crown is lit as one soft shape. Its top sees a lower horizon.
    let normal = normalize(vec3f(rotated.x, 0.02 + 0.16 * p.y, rotated.z));
    let sun_share = sun_visibility(tree.color_and_horizon_slope.w - 0.08 * p.y) * cloud_shadow(position);
    let sky_share = tree.inscatter_and_sky_visibility.w * (0.5 + 0.5 * normal.y);
    let albedo = tree.color_and_horizon_slope.rgb * mix(vec3f(material.x), BARK_TINT, material.y);
    let color = lit_color(Surface(albedo, 1.0, normal), Visibility(sun_share, sky_share), normal);
    let leaf_uv = vec2f(p.x + 0.6 * p.z, p.y) * 0.7 + tree.form.xw;
    let clip = frame.to_clip * vec4f(position, 1.0);
    return ModelVertex(clip, color, tree.inscatter_and_sky_visibility.rgb, vec3f(leaf_uv, 0.75));
}

// Places a vertex of the aircraft, and lights its glossy paint.
@vertex
fn aircraft_vertex(
    @location(0) model_position: vec3f,
    @location(1) model_normal: vec3f,
    @location(2) albedo: vec3f,
) -> ModelVertex {
    let position = (frame.aircraft_transform * vec4f(model_position, 1.0)).xyz;
    let normal = normalize((frame.aircraft_transform * vec4f(model_normal, 0.0)).xyz);
    let visibility = Visibility(cloud_shadow(position), 0.6 + 0.4 * normal.y);
    let color = lit_color(Surface(albedo, 0.4, normal), visibility, toward_eye(position));
    return ModelVertex(frame.to_clip * vec4f(position, 1.0), color, vec3f(0.0), vec3f(0.0));
}

// Returns colour × (1 + strength × leaf noise) + inscatter. The quick path leaves the noise out.
@fragment
fn model_fragment(model: ModelVertex) -> @location(0) vec4f {
    var leaf_noise = 0.0;
    if IS_FINE {
        leaf_noise = 2.0 * textureSample(ground_texture, repeat_sampler, model.leaves.xy).z - 1.0;
    }
    return output_color(model.color * (1.0 + model.leaves.z * leaf_noise) + model.inscatter);
}
