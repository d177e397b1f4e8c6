// Packs a block's colour map: the graph's color output (rgb) and its trees output (a), each clamped to 0 to 1.

// For each of the four planes, the index of the block's first sample (x) and the length of a row (y).
@group(0) @binding(0) var<uniform> addressing: array<vec4i, 4>;
@group(0) @binding(1) var<storage> red: array<f32>;
@group(0) @binding(2) var<storage> green: array<f32>;
@group(0) @binding(3) var<storage> blue: array<f32>;
@group(0) @binding(4) var<storage> trees: array<f32>;
@group(0) @binding(5) var color_map: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(16, 4)
fn pack_color_map(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= textureDimensions(color_map)) {
        return;
    }
    let first = vec4i(addressing[0].x, addressing[1].x, addressing[2].x, addressing[3].x);
    let row_length = vec4i(addressing[0].y, addressing[1].y, addressing[2].y, addressing[3].y);
    let index = first + i32(id.x) + i32(id.y) * row_length;
    textureStore(color_map, id.xy, saturate(vec4f(red[index.x], green[index.y], blue[index.z], trees[index.w])));
}
