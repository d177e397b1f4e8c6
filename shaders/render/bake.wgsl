// Bakes a block: turns its samples into the vertices and the two textures that ground.wgsl reads.
//
// Positions are in cells from the block's north-west corner, and may reach into the margin around the block. In the
// equations, h is the height and Δ is the size of a cell.

@group(0) @binding(0) var<uniform> bake: BakeUniforms;
@group(0) @binding(1) var<storage> heights: array<f32>;
@group(0) @binding(2) var<storage> covers: array<f32>;
@group(0) @binding(3) var<storage> parent_vertices: array<vec4f>;
@group(0) @binding(4) var parent_light: texture_2d<f32>;
@group(0) @binding(5) var clamp_sampler: sampler;
// The height of the ground on this mesh (x) and on the parent's (y), then the same with water on top (z, w).
@group(0) @binding(6) var<storage, read_write> vertices: array<vec4f>;
// The slope east and south (xy), the height above the mesh (z), and the curvature (w).
@group(0) @binding(7) var shape: texture_storage_2d<rgba16float, write>;
// The horizon's slope (x), the occlusion (y), the cover (z), and the slope of the far horizon (w) for the children.
@group(0) @binding(8) var light: texture_storage_2d<rgba16float, write>;

// Stored values are clamped to this, so that a half float never becomes infinite.
const MAX_STORED = vec4f(3e4);

fn height(p: vec2i) -> f32 {
    return heights[bake.height_addressing.x + p.y * bake.height_addressing.y + p.x];
}

// Returns the depth of the water in metres, or the value of an overlay or a draped field from 0 to 1.
fn cover(p: vec2i) -> f32 {
    return covers[bake.cover_addressing.x + p.y * bake.cover_addressing.y + p.x] * bake.cover_scale;
}

// Interpolates bilinearly between the four samples around a position.
fn bilinear_height(position: vec2f) -> f32 {
    let p = vec2i(floor(position));
    let t = fract(position);
    return mix(mix(height(p), height(p + vec2i(1, 0)), t.x), mix(height(p + vec2i(0, 1)), height(p + 1), t.x), t.y);
}

// Bakes one vertex. Its height on the parent's mesh, to which it morphs, is (a + b) / 2. If the parent has this vertex
// too, a and b are both that vertex. Otherwise they are the ends of the parent's edge or diagonal that it halves.
@compute @workgroup_size(8, 8)
fn bake_vertices(@builtin(global_invocation_id) id: vec3u) {
    let p = vec2i(id.xy);
    let quads = BLOCK_CELLS / bake.cells_per_quad;
    if any(p > vec2i(quads)) {
        return;
    }
    let position = min(vec2f(p * bake.cells_per_quad), bake.world_bounds.zw);
    let ground_m = bilinear_height(position);
    let own = vec2f(ground_m, ground_m + bake.cover_has_depth * max(cover(vec2i(round(position))), 0.0));
    var parent = own;
    if bake.is_root == 0 {
        let from_parent_corner = p + bake.quadrant * quads;
        let rounded_down = from_parent_corner >> vec2u(1u);
        let rounded_up = (from_parent_corner + 1) >> vec2u(1u);
        let a = parent_vertices[rounded_down.y * (quads + 1) + rounded_up.x];
        let b = parent_vertices[rounded_up.y * (quads + 1) + rounded_down.x];
        parent = 0.5 * (a.xz + b.xz);
    }
    vertices[p.y * (quads + 1) + p.x] = vec4f(own.x, parent.x, own.y, parent.y);
}

// Returns the height of the mesh at a sample: Σ weight × h over the corners of the quad that holds it.
fn mesh_height(p: vec2i) -> f32 {
    let corner = min(p / bake.cells_per_quad, vec2i(BLOCK_CELLS / bake.cells_per_quad - 1)) * bake.cells_per_quad;
    let weights = triangle_weights(vec2f(p - corner) / f32(bake.cells_per_quad));
    let east = vec2i(bake.cells_per_quad, 0);
    let south = east.yx;
    let corners_m = vec4f(height(corner), height(corner + east), height(corner + south), height(corner + east + south));
    return dot(weights, corners_m);
}

// Returns the ambient occlusion at one scale, as the mean slope up to four points on a ring. It is positive in a hollow
// and negative on a ridge. With a = (radius, radius / 2), and b at right angles to a:
//
//     occlusion = ((h(p + a) + h(p - a) + h(p + b) + h(p - b)) / 4 - h(p)) / (|a| Δ)
fn ring_occlusion(p: vec2i, height_m: f32, radius: i32) -> f32 {
    let a = vec2i(radius, radius / 2);
    let b = vec2i(-a.y, a.x);
    let ring_m = 0.25 * (height(p + a) + height(p - a) + height(p + b) + height(p - b));
    return (ring_m - height_m) / (length(vec2f(a)) * bake.cell_m);
}

// Bakes one texel of both textures. The shape comes from central differences over the four neighbours. The horizon
// comes from marching a ray towards the sun s, in steps that grow with the distance t:
//
//     slope = (h_east - h_west, h_south - h_north) / 2Δ
//     curvature = (h_east + h_west + h_south + h_north - 4 h) / Δ
//     horizon = max over t of (h(p + t s) - h(p)) / (t Δ)
//
// A block can look only as far as its margin. It inherits the horizon beyond that, and the occlusion by larger forms,
// from its parent. Neighbouring blocks therefore agree along their border.
@compute @workgroup_size(16, 4)
fn bake_textures(@builtin(global_invocation_id) id: vec3u) {
    let p = vec2i(id.xy);
    if any(p > vec2i(BLOCK_CELLS)) {
        return;
    }
    let height_m = height(p);
    let east_and_south = vec2f(height(p + vec2i(1, 0)), height(p + vec2i(0, 1)));
    let west_and_north = vec2f(height(p - vec2i(1, 0)), height(p - vec2i(0, 1)));
    let slope = 0.5 * (east_and_south - west_and_north) / bake.cell_m;
    let curvature = dot(east_and_south + west_and_north - 2.0 * height_m, vec2f(1.0 / bake.cell_m));
    textureStore(shape, p, clamp(vec4f(slope, height_m - mesh_height(p), curvature), -MAX_STORED, MAX_STORED));

    var far_horizon = -1.0;
    var occlusion = ring_occlusion(p, height_m, 2);
    if bake.is_root == 0 {
        let parent_uv = block_uv(0.5 * vec2f(p + bake.quadrant * BLOCK_CELLS));
        let inherited = textureSampleLevel(parent_light, clamp_sampler, parent_uv, 0.0);
        far_horizon = inherited.w;
        occlusion += inherited.y;
    } else {
        occlusion += ring_occlusion(p, height_m, 4) + ring_occlusion(p, height_m, 8);
    }
    var horizon = far_horizon;
    for (var t = 1.5; t < bake.horizon_search_cells; t = t * bake.step_growth + 0.5) {
        let position = vec2f(p) + t * bake.toward_sun;
        if any(position < bake.world_bounds.xy) || any(position > bake.world_bounds.zw) {
            break;
        }
        let rise = (bilinear_height(position) - height_m) / (t * bake.cell_m);
        horizon = max(horizon, rise);
        far_horizon = select(far_horizon, max(far_horizon, rise), t >= bake.far_horizon_cells);
    }
    textureStore(light, p, clamp(vec4f(horizon, occlusion, cover(p), far_horizon), -MAX_STORED, MAX_STORED));
}
