// Turns a block's samples into what drawing reads. Positions are in cells from the block's north-west corner.

@group(0) @binding(0) var<uniform> bake: Bake;
@group(0) @binding(1) var<storage> heights: array<f32>;
@group(0) @binding(2) var<storage> covers: array<f32>;
@group(0) @binding(3) var<storage> parent_vertices: array<vec4f>;
@group(0) @binding(4) var parent_light: texture_2d<f32>;
@group(0) @binding(5) var smoothly: sampler;
@group(0) @binding(6) var<storage, read_write> vertices: array<vec4f>;
@group(0) @binding(7) var shape: texture_storage_2d<rgba16float, write>;
@group(0) @binding(8) var light: texture_storage_2d<rgba16float, write>;

fn height(p: vec2i) -> f32 {
    return heights[bake.height_index.x + p.y * bake.height_index.y + p.x];
}

fn cover(p: vec2i) -> f32 {
    return covers[bake.cover_index.x + p.y * bake.cover_index.y + p.x] * bake.cover_scale;
}

fn height_between(at: vec2f) -> f32 {
    let p = vec2i(floor(at));
    let t = fract(at);
    return mix(mix(height(p), height(p + vec2i(1, 0)), t.x), mix(height(p + vec2i(0, 1)), height(p + 1), t.x), t.y);
}

// The ground and the top of the water on it, each here and on the parent's mesh.
@compute @workgroup_size(8, 8)
fn bake_vertices(@builtin(global_invocation_id) id: vec3u) {
    let p = vec2i(id.xy);
    let quads = BLOCK_CELLS / bake.stride;
    if any(p > vec2i(quads)) {
        return;
    }
    let at = min(vec2f(p * bake.stride), bake.limits.zw);
    let ground = height_between(at);
    let own = vec2f(ground, ground + bake.cover_lift * max(cover(vec2i(round(at))), 0.0));
    var parent = own;
    if bake.is_root == 0 {
        // A vertex that the parent lacks lies midway along one of its edges, or its diagonal from north-east.
        let place = p + bake.quadrant * quads;
        let a = parent_vertices[(place.y >> 1u) * (quads + 1) + ((place.x + 1) >> 1u)];
        let b = parent_vertices[((place.y + 1) >> 1u) * (quads + 1) + (place.x >> 1u)];
        parent = 0.5 * (a.xz + b.xz);
    }
    vertices[p.y * (quads + 1) + p.x] = vec4f(own.x, parent.x, own.y, parent.y);
}

fn mesh_height(p: vec2i) -> f32 {
    let corner = min(p / bake.stride, vec2i(BLOCK_CELLS / bake.stride - 1)) * bake.stride;
    let weights = triangle_weights(vec2f(p - corner) / f32(bake.stride));
    let step = vec2i(bake.stride, 0);
    return dot(weights, vec4f(height(corner), height(corner + step), height(corner + step.yx), height(corner + step.xx)));
}

// The mean rise to a ring around `p`: above zero in a hollow, and below on a ridge.
fn hollowness(p: vec2i, own: f32, radius: i32) -> f32 {
    let a = vec2i(radius, radius / 2);
    let b = vec2i(-a.y, a.x);
    return (0.25 * (height(p + a) + height(p - a) + height(p + b) + height(p - b)) - own) / (length(vec2f(a)) * bake.cell_m);
}

// Each level looks only as far as its margin. It takes the horizon beyond that, and the occlusion by larger forms,
// from its parent, so neighbouring blocks agree along their border.
@compute @workgroup_size(16, 4)
fn bake_textures(@builtin(global_invocation_id) id: vec3u) {
    let p = vec2i(id.xy);
    if any(p > vec2i(BLOCK_CELLS)) {
        return;
    }
    let own = height(p);
    let after = vec2f(height(p + vec2i(1, 0)), height(p + vec2i(0, 1)));
    let before = vec2f(height(p - vec2i(1, 0)), height(p - vec2i(0, 1)));
    let slope = 0.5 * (after - before) / bake.cell_m;
    let bend = dot(after + before - 2.0 * own, vec2f(1.0 / bake.cell_m));
    textureStore(shape, p, clamp(vec4f(slope, own - mesh_height(p), bend), vec4f(-3e4), vec4f(3e4)));

    var far_horizon = -1.0;
    var occlusion = hollowness(p, own, 2);
    if bake.is_root == 0 {
        let inherited = textureSampleLevel(parent_light, smoothly, texel_at(0.5 * vec2f(p + bake.quadrant * BLOCK_CELLS)), 0.0);
        far_horizon = inherited.w;
        occlusion += inherited.y;
    } else {
        occlusion += hollowness(p, own, 4) + hollowness(p, own, 8);
    }
    var horizon = far_horizon;
    for (var distance = 1.5; distance < bake.reach_cells; distance = distance * bake.step_growth + 0.5) {
        let at = vec2f(p) + distance * bake.toward_sun;
        if any(at < bake.limits.xy) || any(at > bake.limits.zw) {
            break;
        }
        let rise = (height_between(at) - own) / (distance * bake.cell_m);
        horizon = max(horizon, rise);
        far_horizon = select(far_horizon, max(far_horizon, rise), distance >= bake.far_cells);
    }
    textureStore(light, p, clamp(vec4f(horizon, occlusion, cover(p), far_horizon), vec4f(-3e4), vec4f(3e4)));
}
