// Draws the view's `natural` shading mode on the quick path, which software adapters use. They cannot afford to shade
// every pixel of every frame, so `preshade` shades the land once for each sample of a block, and frames only look the
// result up.
//
// The texture has eight bits a channel. It holds square roots, which keeps shadows and shores free of steps:
//
//     rgb = sqrt(colour / MAX_BRIGHTNESS)
//     a = 1/2 + sign(depth) sqrt(|depth| / MAX_DEPTH_M) / 2

@group(1) @binding(1) var preshade_output: texture_storage_2d<rgba8unorm, write>;
@group(3) @binding(0) var block_preshaded: texture_2d<f32>;
@group(3) @binding(1) var parent_preshaded: texture_2d<f32>;

const MAX_BRIGHTNESS = 2.6;
const MAX_DEPTH_M = 120.0;
// How much the ripple texture varies the land's brightness, and how steep it makes the ripples.
const GRAIN_STRENGTH = 0.22;
const RIPPLE_SLOPE = 0.16;

// Shades one sample. Positions are relative to the eye, which preshade.rs puts at the block's north-west corner, at a
// height of zero.
@compute @workgroup_size(8, 8)
fn preshade(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy > vec2u(u32(BLOCK_CELLS))) {
        return;
    }
    let cell = vec2f(id.xy);
    let shape = textureLoad(block_baked, id.xy, SHAPE_SLICE, 0);
    let baked = unpack_baked(shape, textureLoad(block_baked, id.xy, LIGHT_SLICE, 0));
    let quad = quad_at(cell);
    let i = quad.vertex_indices;
    let corners_m = vec4f(block_vertices[i.x].x, block_vertices[i.y].x, block_vertices[i.z].x, block_vertices[i.w].x);
    let height_m = dot(corners_m, quad.weights) + baked.height_above_mesh_m;
    let position = vec3f(cell.x * this_patch.cell_m, height_m, cell.y * this_patch.cell_m);
    let land = shade_land(site_at(position, height_m, this_patch.cell_m, baked, cell, 0.0), cell, 0.0, 0.0);
    let stored_depth = 0.5 + 0.5 * sign(land.water_depth_m) * sqrt(abs(land.water_depth_m) / MAX_DEPTH_M);
    textureStore(preshade_output, id.xy, vec4f(sqrt(land.color / MAX_BRIGHTNESS), stored_depth));
}

// Decodes the texture, and adds water. One lookup of the ripple texture gives both the land's grain and the ripples.
// Nothing here branches, because a software adapter runs both sides of a branch anyway.
@fragment
fn preshaded_fragment(ground: GroundVertex) -> @location(0) vec4f {
    let grain_uv = (ground.position.xz + frame.wrapped_eye_m.xz) * RIPPLE_REPEATS_PER_M.y;
    let grain = 2.0 * textureSample(ripple_texture, quick_sampler, grain_uv) - 1.0;
    let own = textureSampleLevel(block_preshaded, clamp_sampler, block_uv(ground.cell), 0.0);
    let parent = textureSampleLevel(parent_preshaded, clamp_sampler, parent_uv(ground.cell), 0.0);
    let stored = mix(own, parent, ground.morph);
    let land = stored.rgb * stored.rgb * MAX_BRIGHTNESS * (1.0 + GRAIN_STRENGTH * grain.z);
    let root_of_depth = max(2.0 * stored.a - 1.0, 0.0);
    let depth_m = root_of_depth * root_of_depth * MAX_DEPTH_M;
    let ripples = RIPPLE_SLOPE * grain.xy;
    let to_eye = toward_eye(ground.position);
    let water = quick_water_color(ripples, to_eye, depth_m, land);
    return ground_output(ground, mix(land, water, saturate(depth_m / OPAQUE_DEPTH_M)));
}
