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
@group(0) @binding(6) var material_textures: texture_2d_array<f32>;
// This repeats too, and saves a lookup by not blending mip levels.
@group(0) @binding(9) var quick_sampler: sampler;

// Returns the footprint of a pixel: the width in metres of the surface that it covers. A slanted surface is covered
// further in one direction than in the other. The geometric mean of the two would blur the ground before a walker, so
// it is capped, and the samples of a pixel smooth what is left:
//
//     footprint = 0.75 × the pixel's width there / sqrt(max(n·v, 0.2))
fn pixel_footprint_m(position: vec3f, normal: vec3f) -> f32 {
    let distance_m = select(length(position), frame.fixed_distance_m, frame.is_map == 1);
    return 0.75 * distance_m * frame.pixel_per_m * inverseSqrt(max(dot(normal, toward_eye(position)), 0.2)) + 1e-6;
}

// Returns a number from 0 to 1, with which a shader chooses one of several things that it cannot afford to blend. Each
// of a pixel's first four samples has its own quarter of that range, and neighbouring pixels differ within the quarter.
// The pattern repeats, so that the regions of a picture agree.
fn dither(pixel: vec2f) -> f32 {
    let in_tile = vec2u(pixel) % 64u;
    let hashed = ((in_tile.x * 0x9e3779b1u) ^ (in_tile.y * 0x85ebca6bu)) * 0x27d4eb2fu;
    let in_quarter = (f32(((in_tile.x ^ in_tile.y) & 1u) * 2u + (in_tile.y & 1u)) + f32(hashed >> 24u) / 256.0) / 4.0;
    return fract(0.25 * in_quarter + 0.5 + frame.dither_offset);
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
