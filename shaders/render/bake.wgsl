// Bakes a block: turns its samples into the vertices and the texture that ground.wgsl reads.
//
// Positions are in cells from the block's north-west corner, and may reach into the margin around the block. In the
// equations, h is the height and Δ is the size of a cell.

@group(0) @binding(0) var<uniform> bake: BakeUniforms;
@group(0) @binding(1) var<storage> heights: array<f32>;
@group(0) @binding(2) var<storage> covers: array<f32>;
@group(0) @binding(3) var<storage> parent_vertices: array<vec4f>;
@group(0) @binding(4) var parent_baked: texture_2d_array<f32>;
@group(0) @binding(5) var clamp_sampler: sampler;
// The height of the ground on this mesh (x) and on the parent's (y), then the same with water on top (z, w).
@group(0) @binding(6) var<storage, read_write> vertices: array<vec4f>;
// block.wgsl says what the slices hold.
@group(0) @binding(7) var baked: texture_storage_2d_array<rgba16float, write>;
// The sine of the horizon's elevation in eight directions, four to a slice. Only the block's children read it.
@group(0) @binding(8) var skyline: texture_storage_2d_array<rgba8unorm, write>;
@group(0) @binding(9) var parent_skyline: texture_2d_array<f32>;

// Stored values are clamped to this, so that a half float never becomes infinite.
const MAX_STORED = vec4f(3e4);
// How far water wets the ground beside it, and above it.
const WET_MARGIN_M = 2.5;
const WETTED_HEIGHT_M = 0.9;
const LEAST_DEPTH_M = 0.05;
// Water whose surface slopes less than this stands still. Rounding alone tilts a lake by nearly so much.
const LEVEL_SLOPE = 3e-4;
// That of a stony stream bed.
const MANNING_ROUGHNESS = 0.05;
const MAX_SPEED_M_PER_S = 5.0;

fn store(p: vec2i, slice: i32, values: vec4f) {
    textureStore(baked, p, slice, clamp(values, -MAX_STORED, MAX_STORED));
}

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

// Interpolates along the row or the column that a ray towards the sun has just reached.
fn height_on_line(position: vec2f) -> f32 {
    let along = select(vec2f(1.0, 0.0), vec2f(0.0, 1.0), abs(bake.toward_sun.x) > abs(bake.toward_sun.y));
    let first = floor(position + 0.5 * along.yx);
    return mix(height(vec2i(first)), height(vec2i(first + along)), dot(position - first, along));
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

// Returns the slopes up to four points on a ring: at the offset a, and at a turned by each right angle.
//
//     slope = (h(p + a) - h(p)) / (|a| Δ)
fn ring_slopes(p: vec2i, height_m: f32, a: vec2i) -> vec4f {
    let b = vec2i(-a.y, a.x);
    let first = vec2i(max(bake.world_bounds.xy, vec2f(-1e4)));
    let last = vec2i(min(bake.world_bounds.zw, vec2f(1e4)));
    let ring_m = vec4f(
        height(clamp(p + a, first, last)), height(clamp(p + b, first, last)),
        height(clamp(p - a, first, last)), height(clamp(p - b, first, last)),
    );
    return (ring_m - height_m) / (length(vec2f(a)) * bake.cell_m);
}

fn sine_of_rise(slopes: vec4f) -> vec4f {
    return max(slopes, vec4f(0.0)) * inverseSqrt(1.0 + slopes * slopes);
}

struct Surroundings {
    // The mean slope up to the rings, summed over their sizes. It is positive in a hollow, and negative on a ridge.
    hollowness: f32,
    sky_visibility: f32,
}

// Bakes a sample's skyline. A block looks at one ring of eight points, a knight's move away, and inherits what its
// parent saw on wider rings. A root block looks at all the rings itself. For the horizon's elevations θ:
//
//     sky visibility = mean of cos² θ
fn bake_skyline(p: vec2i, height_m: f32, parent_uv: vec2f) -> Surroundings {
    let inherits = f32(bake.is_root == 0);
    var first = inherits * textureSampleLevel(parent_skyline, clamp_sampler, parent_uv, 0, 0.0);
    var second = inherits * textureSampleLevel(parent_skyline, clamp_sampler, parent_uv, 1, 0.0);
    var hollowness = inherits * textureSampleLevel(parent_baked, clamp_sampler, parent_uv, SHAPE_SLICE, 0.0).w;
    let widest = select(1, i32(bake.horizon_search_cells) / 2, bake.is_root == 1);
    for (var size = 1; size <= widest; size *= 2) {
        let first_slopes = ring_slopes(p, height_m, size * vec2i(2, 1));
        first = max(first, sine_of_rise(first_slopes));
        second = max(second, sine_of_rise(ring_slopes(p, height_m, size * vec2i(1, 2))));
        hollowness += dot(first_slopes, vec4f(0.25)) * f32(size <= 4);
    }
    textureStore(skyline, p, 0, first);
    textureStore(skyline, p, 1, second);
    return Surroundings(hollowness, 1.0 - (dot(first, first) + dot(second, second)) / 8.0);
}

// Bakes one texel of the shape and the light. The slope comes from central differences. The horizon comes from
// marching a ray towards the sun s, in steps that grow with the distance t:
//
//     slope = (h_east - h_west, h_south - h_north) / 2Δ
//     horizon = max over t of (h(p + t s) - h(p)) / (t Δ)
//
// A block can look only as far as its margin, and inherits the horizon beyond that from its parent. Neighbouring blocks
// therefore agree along their border.
@compute @workgroup_size(16, 4)
fn bake_textures(@builtin(global_invocation_id) id: vec3u) {
    let p = vec2i(id.xy);
    if any(p > vec2i(BLOCK_CELLS)) {
        return;
    }
    let height_m = height(p);
    let parent_uv = block_uv(0.5 * vec2f(p + bake.quadrant * BLOCK_CELLS));
    let around = bake_skyline(p, height_m, parent_uv);
    let east_and_south = vec2f(height(p + vec2i(1, 0)), height(p + vec2i(0, 1)));
    let west_and_north = vec2f(height(p - vec2i(1, 0)), height(p - vec2i(0, 1)));
    let slope = 0.5 * (east_and_south - west_and_north) / bake.cell_m;
    store(p, SHAPE_SLICE, vec4f(slope, height_m - mesh_height(p), around.hollowness));

    let inherited = textureSampleLevel(parent_baked, clamp_sampler, parent_uv, LIGHT_SLICE, 0.0).w;
    var far_horizon = select(inherited, -1.0, bake.is_root == 1);
    var horizon = far_horizon;
    // Each step ends on a row or a column of the lattice, where two samples give the height, and not four.
    let cells_per_line = 1.0 / max(abs(bake.toward_sun.x), abs(bake.toward_sun.y));
    let last_line = bake.horizon_search_cells / cells_per_line;
    for (var lines = 2.0; lines < last_line; lines = floor(lines * bake.step_growth + 1.0)) {
        let t = lines * cells_per_line;
        let position = vec2f(p) + t * bake.toward_sun;
        if any(position < bake.world_bounds.xy) || any(position > bake.world_bounds.zw) {
            break;
        }
        let rise = (height_on_line(position) - height_m) / (t * bake.cell_m);
        horizon = max(horizon, rise);
        far_horizon = select(far_horizon, max(far_horizon, rise), t >= bake.far_horizon_cells);
    }
    store(p, LIGHT_SLICE, vec4f(horizon, around.sky_visibility, cover(p), far_horizon));
}

// Bakes one texel of the water slice, from the four neighbours that lie about a margin's width away. Dry ones say
// nothing of the slope S of the water's surface. Water of depth d runs down that slope by Manning's formula:
//
//     speed = d^(2/3) sqrt(S) / n
@compute @workgroup_size(16, 4)
fn bake_water(@builtin(global_invocation_id) id: vec3u) {
    let p = vec2i(id.xy);
    if any(p > vec2i(BLOCK_CELLS)) {
        return;
    }
    let east = vec2i(clamp(i32(WET_MARGIN_M / bake.cell_m), 1, 8), 0);
    let south = east.yx;
    let depths_m = vec4f(cover(p + east), cover(p + south), cover(p - east), cover(p - south));
    let beds_m = vec4f(height(p + east), height(p + south), height(p - east), height(p - south));
    let depth_m = max(cover(p), 0.0);
    let is_wet = step(vec4f(LEAST_DEPTH_M), depths_m);
    let rises_m = beds_m + depths_m - height(p) - depth_m;
    let spans_m = max(is_wet.xy + is_wet.zw, vec2f(1.0)) * f32(east.x) * bake.cell_m;
    let slope = ((is_wet * rises_m).xy - (is_wet * rises_m).zw) / spans_m * step(LEAST_DEPTH_M, depth_m);
    let fall = max(length(slope) - LEVEL_SLOPE, 0.0);
    let speed_m_per_s = min(pow(clamp(depth_m, 1e-3, 1.0), 0.667) * sqrt(fall) / MANNING_ROUGHNESS, MAX_SPEED_M_PER_S);
    let wets = is_wet * saturate(1.0 + rises_m / WETTED_HEIGHT_M);
    let wetness = max(max(wets.x, wets.y), max(wets.z, wets.w)) * saturate(2.0 * WET_MARGIN_M / bake.cell_m);
    store(p, WATER_SLICE, vec4f(-speed_m_per_s * slope / max(length(slope), 1e-9), wetness, 0.0));
}
