// The terrain's mesh, one patch at a time.

@group(1) @binding(0) var<uniform> part: Part;
// The slope east and south, the height above the mesh, and the curvature.
@group(2) @binding(0) var own_shape: texture_2d<f32>;
// The horizon's slope towards the sun, the occlusion, and the water or paint that covers the ground.
@group(2) @binding(1) var own_light: texture_2d<f32>;
@group(2) @binding(2) var parent_shape: texture_2d<f32>;
@group(2) @binding(3) var parent_light: texture_2d<f32>;
@group(2) @binding(4) var<storage> vertices: array<vec4f>;
// The graph's own colour in sRGB, and its trees.
@group(2) @binding(5) var own_tint: texture_2d<f32>;
@group(2) @binding(6) var parent_tint: texture_2d<f32>;

struct Ground {
    @builtin(position) clip: vec4f,
    @location(0) at: vec3f,
    // The cell in the block, how far it has morphed into its parent, and the mesh's height beneath any water.
    @location(1) place: vec4f,
    @location(2) kept: vec3f,
    @location(3) added: vec3f,
}

// From whole cells, so that it is exact far out and the same in both blocks that share a border.
fn from_eye(cell: vec2f) -> vec2f {
    return (vec2f(part.cells_from_eye) + cell) * part.cell_m - part.eye_in_cell_m;
}

fn morph_at(at: vec3f) -> f32 {
    let distance = select(length(at), frame.fixed_distance_m, frame.fixed_distance_m > 0.0);
    return clamp((distance - part.morph_start_m) * part.morph_per_m, part.least_morph, 1.0);
}

fn stored_vertex(vertex: vec2i) -> vec4f {
    return vertices[vertex.y * (BLOCK_CELLS / frame.stride + 1) + vertex.x];
}

// `bottom_m` is where a skirt's lower edge lies, and far above everything for the surface itself. `outward` is zero
// except on a wall of the world.
fn ground_vertex(in_patch: vec2i, bottom_m: f32, outward: vec2f) -> Ground {
    let vertex = part.corner / frame.stride + in_patch;
    let stored = stored_vertex(vertex);
    let cell = min(vec2f(vertex * frame.stride), part.last_cell);
    let flat = from_eye(cell);
    let morph = morph_at(vec3f(flat.x, max(stored.z, frame.sea_level_m) - frame.eye_m.y, flat.y));
    let heights = mix(stored.xz, stored.yw, morph);
    let top = max(select(heights.x, heights.y, frame.shading == NATURAL), frame.sea_level_m);
    let at = vec3f(flat.x, min(top, max(bottom_m, frame.sea_level_m)) - frame.eye_m.y, flat.y);
    let air = fog(at);
    let is_wall = any(outward != vec2f(0.0));
    // A wall's own colour takes the place of the ground's.
    let wall = vec3f(0.045, 0.038, 0.033) * illumination(vec3f(outward.x, 0.0, outward.y), vec4f(-1.0, 0.0, 0.0, 0.0));
    let kept = select(vec3f(1.0), air.kept, frame.shading == NATURAL);
    let added = air.added * f32(frame.shading == NATURAL) + wall * kept * f32(is_wall);
    return Ground(frame.to_clip * vec4f(at, 1.0), at, vec4f(cell, morph, heights.x), kept * f32(!is_wall), added);
}

@vertex
fn place_ground(@builtin(vertex_index) index: u32) -> Ground {
    let columns = PATCH_CELLS / frame.stride + 1;
    return ground_vertex(vec2i(i32(index) % columns, i32(index) / columns), 1e30, vec2f(0.0));
}

// A strip that hangs from the north, east, south or west side. Morphing closes the border between two levels; this
// closes it while blocks are missing, and makes the walls of a world that ends.
@vertex
fn place_skirt(@builtin(vertex_index) index: u32, @builtin(instance_index) side: u32) -> Ground {
    let quads = PATCH_CELLS / frame.stride;
    let along = i32(index >> 1u);
    let across = select(vec2i(0, -1), vec2i(1, 0), (side & 1u) == 1u) * select(1, -1, side >= 2u);
    let onward = vec2i(across.y, -across.x);
    let is_wall = ((part.walls >> side) & 1u) == 1u;
    let bottom_m = select(1e30, select(part.skirt_m, frame.wall_m, is_wall), (index & 1u) == 1u);
    return ground_vertex((vec2i(1) + across - onward) * quads / 2 + onward * along, bottom_m, vec2f(across) * f32(is_wall));
}

struct Texels {
    shape: vec4f,
    light: vec4f,
}

fn texels(cell: vec2f, morph: f32) -> Texels {
    var shape = textureSampleLevel(own_shape, smoothly, texel_at(cell), 0.0);
    var light = textureSampleLevel(own_light, smoothly, texel_at(cell), 0.0);
    if morph > 0.0 {
        let in_parent = texel_at(0.5 * cell + part.corner_in_parent);
        shape = mix(shape, textureSampleLevel(parent_shape, smoothly, in_parent, 0.0), morph);
        light = mix(light, textureSampleLevel(parent_light, smoothly, in_parent, 0.0), morph);
    }
    return Texels(shape, light);
}

fn tint_at(cell: vec2f, morph: f32) -> vec4f {
    let parent = textureSampleLevel(parent_tint, smoothly, texel_at(0.5 * cell + part.corner_in_parent), 0.0);
    return mix(textureSampleLevel(own_tint, smoothly, texel_at(cell), 0.0), parent, morph);
}

fn upward(slope: vec2f) -> vec3f {
    return normalize(vec3f(-slope.x, 1.0, -slope.y));
}

fn seen_through_air(ground: Ground, lit: vec3f) -> vec4f {
    return finished(lit * ground.kept + ground.added);
}
