// For each plane, the index of the block's first sample and the length of a row.
@group(0) @binding(0) var<uniform> indices: array<vec4i, 4>;
@group(0) @binding(1) var<storage> red: array<f32>;
@group(0) @binding(2) var<storage> green: array<f32>;
@group(0) @binding(3) var<storage> blue: array<f32>;
@group(0) @binding(4) var<storage> trees: array<f32>;
@group(0) @binding(5) var tint: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(16, 4)
fn bake_tint(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= textureDimensions(tint)) {
        return;
    }
    let at = vec4i(indices[0].x, indices[1].x, indices[2].x, indices[3].x) + i32(id.x) + i32(id.y) * vec4i(indices[0].y, indices[1].y, indices[2].y, indices[3].y);
    textureStore(tint, id.xy, saturate(vec4f(red[at.x], green[at.y], blue[at.z], trees[at.w])));
}
