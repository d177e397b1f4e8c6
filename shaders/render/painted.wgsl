// The quick finish. The land is shaded once for each texel of a block, and frames only look it up.

@group(1) @binding(1) var canvas: texture_storage_2d<rgba8unorm, write>;
@group(3) @binding(0) var own_painting: texture_2d<f32>;
@group(3) @binding(1) var parent_painting: texture_2d<f32>;

// What eight bits can hold. They hold square roots, which keeps shadows and shores smooth.
const BRIGHTEST = 2.6;
const DEEPEST_M = 120.0;

// The eye is at the block's north-west corner.
@compute @workgroup_size(8, 8)
fn paint(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy > vec2u(u32(BLOCK_CELLS))) {
        return;
    }
    let cell = vec2f(id.xy);
    let baked = Texels(textureLoad(own_shape, id.xy, 0), textureLoad(own_light, id.xy, 0));
    let quad = quad_under(cell);
    let corners_m = vec4f(vertices[quad.indices.x].x, vertices[quad.indices.y].x, vertices[quad.indices.z].x, vertices[quad.indices.w].x);
    let height_m = dot(corners_m, quad.weights) + baked.shape.z;
    let own = land(vec3f(cell.x * part.cell_m, height_m, cell.y * part.cell_m), height_m, baked, textureSampleLevel(own_tint, smoothly, texel_at(cell), 0.0), part.cell_m);
    textureStore(canvas, id.xy, vec4f(sqrt(own.lit / BRIGHTEST), 0.5 + 0.5 * sign(own.depth_m) * sqrt(abs(own.depth_m) / DEEPEST_M)));
}

@fragment
fn shade_painted(ground: Ground) -> @location(0) vec4f {
    let scale = frame.stones[1];
    let grain = 2.0 * textureSample(stone, repeating, ground.at.xz * scale.w + scale.xz) - 1.0;
    // No branches: a software adapter runs both sides of them anyway, and more slowly.
    let own = textureSampleLevel(own_painting, smoothly, texel_at(ground.place.xy), 0.0);
    let parent = textureSampleLevel(parent_painting, smoothly, texel_at(0.5 * ground.place.xy + part.corner_in_parent), 0.0);
    let stored = mix(own, parent, ground.place.z);
    let lit = stored.rgb * stored.rgb * BRIGHTEST * (1.0 + 0.22 * grain.z);
    let wetness = max(2.0 * stored.w - 1.0, 0.0);
    let depth_m = wetness * wetness * DEEPEST_M;
    let wet = water(0.16 * grain.xy, toward_eye(ground.at), depth_m, lit, saturate(frame.sun_slope * 30.0), 2.0);
    return seen_through_air(ground, mix(lit, wet, saturate(depth_m * 4.0)));
}
