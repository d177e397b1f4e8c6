// The terrain's mesh, drawn one patch at a time, and the lookups into the block that holds the patch.
//
// A `cell` is a position in cells from the block's north-west corner. Towards the end of its range a level geomorphs:
// its heights and its lighting blend into those of its parent, so levels meet without a crack and change without a pop.

@group(1) @binding(0) var<uniform> this_patch: PatchUniforms;
// bake.wgsl writes these two textures and the vertices. block.wgsl says what their slices hold.
@group(2) @binding(0) var block_baked: texture_2d_array<f32>;
@group(2) @binding(1) var parent_baked: texture_2d_array<f32>;
// The height of the ground on this mesh (x) and on the parent's (y), then the same with water on top (z, w).
@group(2) @binding(2) var<storage> block_vertices: array<vec4f>;
// The graph's color output in sRGB, its trees output, and the weights of its surface. Each that it has starts a slice.
@group(2) @binding(3) var block_maps: texture_2d_array<f32>;
@group(2) @binding(4) var parent_maps: texture_2d_array<f32>;

const COLOR_SLICE = 0;
const WALL_COLOR = vec3f(0.028, 0.025, 0.023);
// The `max_height_m` of a vertex that lies on the surface.
const NO_MAX_HEIGHT = 1e30;

struct GroundVertex {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) cell: vec2f,
    // 0 on this level's own mesh, and 1 on its parent's.
    @location(2) morph: f32,
    // How far the ground lies under this vertex, which is on top of any water.
    @location(3) submerged_m: f32,
    @location(4) transmittance: vec3f,
    @location(5) inscatter: vec3f,
}

// Returns the metres east and south from the eye to a cell. It counts whole cells first, so the result is exact far
// from the origin, and equal in two blocks that share a border:
//
//     xz = (cells from the eye's cell to the block + cell) × cell size - the eye's offset in its cell
fn cell_from_eye_m(cell: vec2f) -> vec2f {
    return (vec2f(this_patch.cells_from_eye) + cell) * this_patch.cell_m - this_patch.eye_in_cell_m;
}

// Returns how far a position has morphed into the parent level:
//
//     morph = clamp((distance - start) / (end - start), the patch's minimum, 1)
fn morph_at(position: vec3f) -> f32 {
    let distance_m = select(length(position), frame.fixed_distance_m, frame.fixed_distance_m > 0.0);
    return clamp((distance_m - this_patch.morph_start_m) * this_patch.morph_per_m, this_patch.min_morph, 1.0);
}

// Returns the vertex in a column and row of the patch:
//
//     height = max(min(mix(own height, parent's height, morph), max_height_m), sea level)
//
// `wall_normal` is zero, except on a wall: the cut side of a world that ends.
fn patch_vertex(in_patch: vec2i, max_height_m: f32, wall_normal: vec2f) -> GroundVertex {
    let in_block = this_patch.first_cell / frame.cells_per_quad + in_patch;
    let stored = block_vertices[in_block.y * (BLOCK_CELLS / frame.cells_per_quad + 1) + in_block.x];
    let cell = min(vec2f(in_block * frame.cells_per_quad), this_patch.last_cell);
    let xz = cell_from_eye_m(cell);
    let morph = morph_at(vec3f(xz.x, max(stored.z, frame.sea_level_m) - frame.eye_m.y, xz.y));
    let ground_m = mix(stored.x, stored.y, morph);
    let water_m = mix(stored.z, stored.w, morph);
    // Only the natural shading shows water.
    let is_natural = frame.shading == NATURAL;
    let top_m = max(select(ground_m, water_m, is_natural), frame.sea_level_m);
    let position = vec3f(xz.x, min(top_m, max(max_height_m, frame.sea_level_m)) - frame.eye_m.y, xz.y);
    let haze = haze_in_geometry_pass(position);
    // A wall passes its colour as inscatter with no transmittance, so the fragment shaders need no case for it.
    let is_wall = any(wall_normal != vec2f(0.0));
    let wall = lit_in_the_open(WALL_COLOR, vec3f(wall_normal.x, 0.0, wall_normal.y));
    let inscatter = haze.inscatter + wall * haze.transmittance * f32(is_wall);
    let clip = frame.to_clip * vec4f(position, 1.0);
    let submerged_m = top_m - ground_m;
    return GroundVertex(clip, position, cell, morph, submerged_m, haze.transmittance * f32(!is_wall), inscatter);
}

@vertex
fn surface_vertex(@builtin(vertex_index) index: u32) -> GroundVertex {
    let columns = PATCH_CELLS / frame.cells_per_quad + 1;
    return patch_vertex(vec2i(i32(index) % columns, i32(index) / columns), NO_MAX_HEIGHT, vec2f(0.0));
}

// Makes a skirt: a triangle strip that hangs from the north (0), east (1), south (2) or west (3) side of the patch.
// Even vertices lie on the surface, and odd ones below them. Skirts close the cracks that morphing cannot close while
// blocks are missing, and they form the walls.
@vertex
fn skirt_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) side: u32) -> GroundVertex {
    let quads = PATCH_CELLS / frame.cells_per_quad;
    let outward = select(vec2i(0, -1), vec2i(1, 0), (side & 1u) == 1u) * select(1, -1, side >= 2u);
    let along = vec2i(outward.y, -outward.x);
    let first_corner = (vec2i(1) + outward - along) * quads / 2;
    let is_wall = ((this_patch.walls >> side) & 1u) == 1u;
    let bottom_m = select(this_patch.skirt_bottom_m, frame.wall_bottom_m, is_wall);
    let max_height_m = select(NO_MAX_HEIGHT, bottom_m, (index & 1u) == 1u);
    return patch_vertex(first_corner + along * i32(index >> 1u), max_height_m, vec2f(outward) * f32(is_wall));
}

// What bake.wgsl found at one point. The equations are there.
struct Baked {
    slope: vec2f,
    height_above_mesh_m: f32,
    hollowness: f32,
    horizon_slope: f32,
    sky_visibility: f32,
    // The depth of the water in metres, or the value of an overlay or a draped field from 0 to 1.
    cover: f32,
}

fn unpack_baked(shape: vec4f, light: vec4f) -> Baked {
    return Baked(shape.xy, shape.z, shape.w, light.x, light.y, light.z);
}

// Returns the texture coordinates of a cell in the parent block, whose cells are twice as wide.
fn parent_uv(cell: vec2f) -> vec2f {
    return block_uv(0.5 * cell + this_patch.corner_in_parent);
}

// Returns mix(a slice of a block's texture, that of its parent's, morph).
fn morphed_slice(
    own: texture_2d_array<f32>,
    parent: texture_2d_array<f32>,
    slice: i32,
    cell: vec2f,
    morph: f32,
) -> vec4f {
    let coarse = textureSampleLevel(parent, clamp_sampler, parent_uv(cell), slice, 0.0);
    return mix(textureSampleLevel(own, clamp_sampler, block_uv(cell), slice, 0.0), coarse, morph);
}

fn sample_baked(cell: vec2f, morph: f32) -> Baked {
    let shape = morphed_slice(block_baked, parent_baked, SHAPE_SLICE, cell, morph);
    return unpack_baked(shape, morphed_slice(block_baked, parent_baked, LIGHT_SLICE, cell, morph));
}

// Returns the block's water slice, or zeros if it has none.
fn sample_water(cell: vec2f) -> vec4f {
    return textureSampleLevel(block_baked, clamp_sampler, block_uv(cell), WATER_SLICE, 0.0) * frame.has_water_output;
}

fn sample_maps(slice: i32, cell: vec2f, morph: f32) -> vec4f {
    return morphed_slice(block_maps, parent_maps, slice, cell, morph);
}

// A value on the mesh is the sum of the values at a quad's corners, each times its weight.
struct Quad {
    vertex_indices: vec4i,
    weights: vec4f,
}

// Returns the quad of a block's mesh that holds a cell.
fn quad_at(cell: vec2f) -> Quad {
    let quads = BLOCK_CELLS / frame.cells_per_quad;
    let in_quads = cell / f32(frame.cells_per_quad);
    let corner = clamp(vec2i(in_quads), vec2i(0), vec2i(quads - 1));
    let vertex_indices = corner.y * (quads + 1) + corner.x + vec4i(0, 1, quads + 1, quads + 2);
    return Quad(vertex_indices, triangle_weights(in_quads - vec2f(corner)));
}

// Returns what a fragment shader writes for ground of this lit colour.
fn ground_output(ground: GroundVertex, color: vec3f) -> vec4f {
    return output_color(color * ground.transmittance + ground.inscatter);
}
