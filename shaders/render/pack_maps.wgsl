// Packs up to four planes into one slice of a block's maps, each clamped to 0 to 1.

@group(0) @binding(0) var<uniform> packing: PackUniforms;
@group(0) @binding(1) var<storage> red: array<f32>;
@group(0) @binding(2) var<storage> green: array<f32>;
@group(0) @binding(3) var<storage> blue: array<f32>;
@group(0) @binding(4) var<storage> alpha: array<f32>;
@group(0) @binding(5) var maps: texture_storage_2d_array<rgba8unorm, write>;

@compute @workgroup_size(16, 4)
fn pack_maps(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= textureDimensions(maps)) {
        return;
    }
    let index = packing.first_index + i32(id.x) + i32(id.y) * packing.row_length;
    let values = saturate(vec4f(red[index.x], green[index.y], blue[index.z], alpha[index.w]));
    textureStore(maps, id.xy, packing.slice, select(vec4f(0.0), values, vec4i(0, 1, 2, 3) < vec4i(packing.planes)));
}
