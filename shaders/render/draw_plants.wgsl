// Draws and lights the impostors that the eye sees. A texel's own depth d, along the direction to the eye, puts it
// back inside the crown, where the shadow map is looked up:
//
//     position = the point in the impostor's plane + height × d × toward the eye

struct PlantVertex {
    @builtin(position) clip: vec4f,
    // The texture coordinates (xy), the share of the sun before the shadows of trees (z), and the share of the sky (w).
    @location(0) uv_and_light: vec4f,
    // The position in the sun's view (xyz), and how far up the plant it is (w).
    @location(1) in_sun_view: vec4f,
    // How that position changes with the picture's depth (xyz), and the layer of the atlas (w).
    @location(2) @interpolate(flat) per_depth: vec4f,
    // The direction to the sun along the picture's axes (xyz), and 1 for clutter, which has no bark (w).
    @location(3) @interpolate(flat) toward_sun: vec4f,
    // The tint (rgb), and the translucency of the green parts (a).
    @location(4) @interpolate(flat) tint: vec4f,
    // The look's shade (xy), and the bias of the mip level (z).
    @location(5) @interpolate(flat) shade: vec3f,
}

// How far towards the sun a plant looks its shadow up, as a share of its height. Its own impostor then shades only its
// far side.
const OWN_SHADOW_BIAS = 0.1;
// The samples of a pixel smooth its edges, so it can use a sharper mip level.
const MIP_BIAS = -0.4;

fn plant_vertex(list: i32, vertex: u32) -> PlantVertex {
    let plant = plants[entry_of(list, vertex)];
    let look = look_of(plant);
    let corner = corner_of(plant, look, vertex, toward_eye(plant.foot + vec3f(0.0, 0.5 * plant.height_m, 0.0)), 0.5);
    let is_clutter = look.kind >= FERN;
    let bias_m = plant.height_m * select(OWN_SHADOW_BIAS, 1.0, is_clutter);
    let light = mix(look.light.xz, look.light.yw, corner.rise);
    return PlantVertex(
        frame.to_clip * vec4f(cleared_position(corner), 1.0),
        vec4f(corner.uv, light),
        vec4f((frame.to_sun * vec4f(corner.in_plane, 1.0)).xyz + vec3f(0.0, 0.0, bias_m), corner.rise),
        vec4f((frame.to_sun * vec4f(corner.axes[2], 0.0)).xyz * plant.height_m, f32(corner.layer)),
        vec4f(frame.toward_sun * corner.axes, f32(is_clutter)),
        vec4f(look.tint, f32(look.kind != STONE && look.kind != SAGUARO)),
        vec3f(look.shade, MIP_BIAS - 0.8 * log2(corner.anisotropy)),
    );
}

@vertex
fn close_plant_vertex(@builtin(vertex_index) vertex: u32) -> PlantVertex {
    return plant_vertex(CLOSE_LIST, vertex);
}

@vertex
fn distant_plant_vertex(@builtin(vertex_index) vertex: u32) -> PlantVertex {
    return plant_vertex(DISTANT_LIST, vertex);
}

// Returns the lit colour of a plant, from its two texels with the coverage divided out.
fn plant_color(plant: PlantVertex, color: vec3f, shape: vec4f, dither: f32) -> vec3f {
    let is_leaf = max(saturate(25.0 * (color.g - color.r)), plant.toward_sun.w);
    let albedo = color * color * mix(vec3f(1.0), plant.tint.rgb, is_leaf);
    let unpacked = 2.0 * shape.xyz - 1.0;
    let normal = vec3f(unpacked.xy, sqrt(saturate(1.0 - dot(unpacked.xy, unpacked.xy))));
    let openness = shape.w;
    let below_top = 1.0 - plant.in_sun_view.w;
    let sunlit = plant.uv_and_light.z;
    var sun = sunlit * saturate(0.3 + 1.3 * openness) * exp(-0.8 * plant.shade.x * below_top * below_top);
    sun *= mix(1.0, tree_shadow(plant.in_sun_view.xyz + unpacked.z * plant.per_depth.xyz, dither), plant.shade.y);
    let sky = mix(0.45, 1.0, openness) * (0.62 + 0.3 * normal.y + 0.35 * normal.z);
    let visibility = Visibility(sun, plant.uv_and_light.w * sky);
    let toward_sun = plant.toward_sun.xyz;
    return foliage_color(albedo, dot(normal, toward_sun), toward_sun.z, visibility, sunlit, is_leaf * plant.tint.a);
}

// A dithered test keeps the share of the samples that the coverage says.
@fragment
fn distant_plant_fragment(plant: PlantVertex) -> @location(0) vec4f {
    let uv = plant.uv_and_light.xy;
    let layer = i32(plant.per_depth.w);
    let color = textureSampleBias(atlas_color, clamp_sampler, uv, layer, plant.shade.z);
    let shape = textureSampleBias(atlas_shape, clamp_sampler, uv, layer, plant.shade.z);
    let dither = dither(plant.clip.xy);
    if color.a < 0.2 + 0.6 * dither {
        discard;
    }
    return output_color(plant_color(plant, color.rgb / color.a, shape / color.a, dither));
}

// How often the noise for leaves and for bark repeats across and down a layer of the atlas.
const LEAF_REPEATS = vec2f(19.0, 13.0);
const FURROW_REPEATS = vec2f(9.0, 2.2);

// A magnified picture would be a blur. Noise frays its edges into leaves, and gives the leaves and the bark a grain.
@fragment
fn close_plant_fragment(plant: PlantVertex) -> @location(0) vec4f {
    let layer = i32(plant.per_depth.w);
    let leaves = 2.0 * textureSample(ripple_texture, repeat_sampler, plant.uv_and_light.xy * LEAF_REPEATS) - 1.0;
    let furrows = 2.0 * textureSample(ground_texture, repeat_sampler, plant.uv_and_light.xy * FURROW_REPEATS) - 1.0;
    let around = textureSampleLevel(atlas_color, clamp_sampler, plant.uv_and_light.xy, layer, 1.0);
    let is_bark = step(around.g, around.r) * (1.0 - plant.toward_sun.w);
    // Clutter has fine pictures of its own, which noise would only bend.
    let fray = mix(0.9 * leaves.xy, vec2f(0.12, 1.5) * furrows.zy, is_bark) * (1.0 - plant.toward_sun.w);
    let uv = plant.uv_and_light.xy + fray / ATLAS_TEXELS;
    let color = textureSampleLevel(atlas_color, clamp_sampler, uv, layer, 0.0);
    let shape = textureSampleLevel(atlas_shape, clamp_sampler, uv, layer, 0.0);
    if color.a < 0.5 {
        discard;
    }
    let grain = max(1.0 + mix(0.45 * leaves.z, 0.6 * furrows.z + 0.25 * leaves.z, is_bark), 0.15);
    return output_color(plant_color(plant, color.rgb / color.a, shape / color.a, dither(plant.clip.xy)) * grain);
}

struct QuickPlantVertex {
    @builtin(position) clip: vec4f,
    // The texture coordinates (xy), and the layer of the atlas (z).
    @location(0) uv_and_layer: vec3f,
    // What multiplies the albedo, and what the haze adds.
    @location(1) light: vec3f,
    @location(2) inscatter: vec3f,
}

// The quick path lights a plant at its corners, as if it were a smooth ball.
@vertex
fn quick_plant_vertex(@builtin(vertex_index) vertex: u32) -> QuickPlantVertex {
    let plant = plants[entry_of(DISTANT_LIST, vertex)];
    let look = look_of(plant);
    let centre = plant.foot + vec3f(0.0, 0.5 * plant.height_m, 0.0);
    let corner = corner_of(plant, look, vertex, toward_eye(centre), 0.5);
    let normal = normalize(normalize(corner.in_plane - centre) + 0.6 * corner.axes[2] + vec3f(0.0, 0.4, 0.0));
    let light = mix(look.light.xz, look.light.yw, corner.rise);
    let visibility = Visibility(0.75 * light.x * exp(-0.8 * look.shade.x * (1.0 - corner.rise)), 0.6 * light.y);
    let eye_along_sun = dot(corner.axes[2], frame.toward_sun);
    let color = foliage_color(look.tint, dot(normal, frame.toward_sun), eye_along_sun, visibility, light.x, 1.0);
    let haze = haze_before(centre);
    let clip = frame.to_clip * vec4f(cleared_position(corner), 1.0);
    return QuickPlantVertex(clip, vec3f(corner.uv, f32(corner.layer)), color * haze.transmittance, haze.inscatter);
}

@fragment
fn quick_plant_fragment(plant: QuickPlantVertex) -> @location(0) vec4f {
    let color = textureSample(atlas_color, clamp_sampler, plant.uv_and_layer.xy, i32(plant.uv_and_layer.z + 0.5));
    if color.a < 0.35 {
        discard;
    }
    return output_color(color.rgb * color.rgb / (color.a * color.a) * plant.light + plant.inscatter);
}
