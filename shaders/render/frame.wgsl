// The bindings and helpers that all the shaders of a frame share.
//
// shaders.rs joins these files into one module, and declares the uniform structs and the shared constants before them.
// A `position` is in metres from the eye, with x east, y up and z south. Colours are linear RGB.

@group(0) @binding(0) var<uniform> frame: FrameUniforms;
// Tiling noise for the shapes of clouds (x), rough patches (y), leaves (z) and broad mottling (w).
@group(0) @binding(1) var ground_texture: texture_2d<f32>;
// Tiling noise for the slope of ripples (xy), the grain of the ground (z) and the billows of clouds (w).
@group(0) @binding(2) var ripple_texture: texture_2d<f32>;
@group(0) @binding(3) var repeat_sampler: sampler;
@group(0) @binding(4) var clamp_sampler: sampler;
@group(0) @binding(5) var sky_table: texture_2d<f32>;

// Returns the footprint of a pixel: the width in metres of the surface that it covers. With a = |dp/dx| and
// b = |dp/dy|, it is their geometric mean, held to a fifth of the longer so that grazing views do not shimmer:
//
//     footprint = max(sqrt(a b), max(a, b) / 5)
fn pixel_footprint_m(position: vec3f) -> f32 {
    let sides = vec2f(length(dpdx(position)), length(dpdy(position)));
    return max(sqrt(sides.x * sides.y), 0.2 * max(sides.x, sides.y)) + 1e-6;
}

// Returns the four channels of the ground texture, from -1 to 1. Each layer repeats at its own width and is rotated by
// its own angle, so the layers never line up. Layer 0 is the widest.
//
//     uv = rotate(xz) / width + the eye's uv
//     mip level = log2(footprint / the width of a texel)
fn ground_noise(layer: i32, xz: vec2f, footprint_m: f32) -> vec4f {
    let u_axis = frame.noise_layers[layer].xy;
    let uv = vec2f(dot(xz, u_axis), dot(xz, vec2f(-u_axis.y, u_axis.x))) + frame.noise_layers[layer].zw;
    let mip_level = log2(footprint_m * length(u_axis) * NOISE_TEXELS);
    return 2.0 * textureSampleLevel(ground_texture, repeat_sampler, uv, mip_level) - 1.0;
}

// Returns the unit vector from a position towards the eye. The map is orthographic, so there it points straight up.
fn toward_eye(position: vec3f) -> vec3f {
    return select(-normalize(position), vec3f(0.0, 1.0, 0.0), frame.is_map == 1);
}

// Returns what a fragment shader writes. The quick path tone-maps here. The fine path tone-maps after its bloom, and
// only caps the light here, so that half floats can hold it.
fn output_color(color: vec3f) -> vec4f {
    return vec4f(select(tone_map(color), min(color, vec3f(200.0)), IS_FINE), 1.0);
}
