// What scattering trees and scattering clutter share: finding a candidate, and adding a plant to the lists.
//
// The world is divided into squares. Each has one candidate at a hashed position, with a rank from 0 to 1. It is a
// plant if its rank is below the density there, and is drawn if its rank is also below `drawn_density`. Nothing is
// stored between views, yet a plant always stands in the same place.
//
// Squares are grouped two by two, and so are the groups. With d₁ and d₂ a square's shuffled place among its four, and
// its group's place, both from 0 to 3:
//
//     rank = (d₁ + (d₂ + random) / 4) / 4
//
// So one square in each group has a rank below 1/4, and far away only that one needs to be looked at.

// The arguments of `draw_indirect`.
struct DrawArguments {
    vertex_count: atomic<u32>,
    unused: array<u32, 3>,
}

struct Counts {
    lists: array<DrawArguments, 3>,
    plants: atomic<u32>,
}

@group(1) @binding(1) var<storage, read_write> new_plants: array<Plant>;
@group(1) @binding(2) var<storage, read_write> new_entries: array<u32>;
@group(1) @binding(3) var<storage, read_write> counts: Counts;

// An impostor that has more pixels than this for each texel is given finer detail.
const CLOSE_MAGNIFICATION = 1.2;

// Returns a multiply-xorshift hash of a square and a seed.
fn square_hash(square: vec2i, seed: u32) -> u32 {
    var bits = (u32(square.x) * 0x9e3779b1u) ^ (u32(square.y) * 0x85ebca6bu) ^ (seed * 0xc2b2ae35u);
    bits = (bits ^ (bits >> 15u)) * 0x27d4eb2fu;
    bits = (bits ^ (bits >> 13u)) * 0x9e3779b1u;
    return bits ^ (bits >> 16u);
}

// Returns four random numbers from 0 to 1.
fn random_4(square: vec2i, seed: u32) -> vec4f {
    return (unpack4x8unorm(square_hash(square, seed)) * 255.0 + 0.5) / 256.0;
}

// Returns the column and row of the member of a group whose place is 0.
fn first_member(group: vec2i, groupings: u32) -> vec2i {
    return vec2i((vec2u(square_hash(group, 8u + groupings)) >> vec2u(0u, 1u)) & vec2u(1u));
}

// Returns the place of a square or a group among its four.
fn place_in_group(member: vec2i, groupings: u32) -> f32 {
    let shuffled = (member & vec2i(1)) ^ first_member(member >> vec2u(1u), groupings);
    // The second place is diagonally across from the first.
    return f32(2 * (shuffled.x ^ shuffled.y) + shuffled.y);
}

struct Candidate {
    square: vec2i,
    rank: f32,
    is_in_patch: bool,
    cell: vec2f,
    morph: f32,
    foot: vec3f,
    // How far the ground lies under any water that the mesh is lifted onto.
    submerged_m: f32,
}

// Returns the candidate of one thread. The other arguments are those of `Candidates` in grid.rs.
fn candidate_at(thread: vec2u, groups: vec4i, first_cell: vec2f, groupings: i32, spacing_m: f32) -> Candidate {
    // The nearest come first, so that they are drawn first and hide the others.
    let is_reversed = cell_from_eye_m(vec2f(this_patch.first_cell + PATCH_CELLS / 2)) < vec2f(0.0);
    var square = groups.xy + select(vec2i(thread), groups.zw - 1 - vec2i(thread), is_reversed);
    square = select(square, 2 * square + first_member(square, 2u), groupings > 1);
    square = select(square, 2 * square + first_member(square, 1u), groupings > 0);
    let random = random_4(square, 0u);
    let in_group = place_in_group(square >> vec2u(1u), 2u) + random.z + (random.w - 0.5) / 256.0;
    let rank = (place_in_group(square, 1u) + in_group / 4.0) / 4.0;

    let in_squares = vec2f(square - (groups.xy << vec2u(u32(groupings)))) + 0.05 + 0.9 * random.xy;
    let cell = first_cell + in_squares * spacing_m / this_patch.cell_m;
    let end_cell = min(vec2f(this_patch.first_cell + PATCH_CELLS), this_patch.last_cell);
    let is_in_patch = all(vec2i(thread) < groups.zw)
        && all(cell >= vec2f(this_patch.first_cell)) && all(cell < end_cell);

    // The plant stands on the mesh as it is drawn, so its foot morphs too.
    let xz = cell_from_eye_m(cell);
    let quad = quad_at(cell);
    let i = quad.vertex_indices;
    let corners_m = mat4x4f(block_vertices[i.x], block_vertices[i.y], block_vertices[i.z], block_vertices[i.w]);
    let heights_m = corners_m * quad.weights;
    let morph = morph_at(vec3f(xz.x, heights_m.x - frame.eye_m.y, xz.y));
    let foot = vec3f(xz.x, mix(heights_m.z, heights_m.w, morph) - frame.eye_m.y, xz.y);
    return Candidate(square, rank, is_in_patch, cell, morph, foot, heights_m.z - heights_m.x);
}

// Returns the factor by which a plant shrinks, so that it does not pop. It is 0 if the plant is not drawn.
fn fade(rank: f32, share_of_range: f32) -> f32 {
    return sqrt(saturate(3.0 - 3.0 * rank / (drawn_density(share_of_range) + 1e-9)));
}

// Returns how far a point lies inside each of the frustum's four sides. With the matrix's rows X, Y and W, the sides
// are the planes W ± X and W ± Y.
fn inside_frustum_m(point: vec3f) -> vec4f {
    let rows = transpose(frame.to_clip);
    let sides = mat4x4f(rows[3] + rows[0], rows[3] - rows[0], rows[3] + rows[1], rows[3] - rows[1]);
    let lengths = vec4f(length(sides[0].xyz), length(sides[1].xyz), length(sides[2].xyz), length(sides[3].xyz));
    return vec4f(point, 1.0) * sides / lengths;
}

fn add_entry(list: i32, entry: u32) {
    let slot = atomicAdd(&counts.lists[list].vertex_count, VERTICES_PER_PLANT) / VERTICES_PER_PLANT;
    new_entries[first_entry(list, arrayLength(&new_plants)) + slot] = entry;
}

// Adds a plant to the lists that it belongs in, if any. It lies within `radius_m` of the middle of its trunk.
fn add_plant(plant: Plant, radius_m: f32, casts_shadow: bool) {
    let centre = plant.foot + vec3f(0.0, 0.5 * plant.height_m, 0.0);
    let inside_m = inside_frustum_m(centre) + radius_m;
    let is_in_view = all(inside_m > vec4f(0.0));
    let shadow_inside_m = max(inside_m, inside_frustum_m(centre + frame.shadow_reach_m) + radius_m);
    let shades_view = IS_FINE && casts_shadow && all(shadow_inside_m > vec4f(0.0));
    if !is_in_view && !shades_view {
        return;
    }
    let index = atomicAdd(&counts.plants, 1u);
    if index >= arrayLength(&new_plants) {
        return;
    }
    new_plants[index] = plant;
    if is_in_view {
        let texels = share_of_range(centre, 1.0) * frame.pixel_per_m * ATLAS_TEXELS * CLOSE_MAGNIFICATION;
        add_entry(select(DISTANT_LIST, CLOSE_LIST, IS_FINE && plant.height_m > texels), index);
    }
    if shades_view {
        let q = in_cascades((frame.to_sun * vec4f(centre, 1.0)).xy);
        let off_centre = max(abs(q[0]), abs(q[1]));
        let radii = radius_m * frame.cascades_per_m;
        // A cascade is not looked up well inside the one before it.
        let is_in_finer = vec4f(0.0, step(off_centre + radii, vec4f(0.85)).xyz);
        var is_needed = step(off_centre - radii, vec4f(1.0)) * (1.0 - is_in_finer);
        for (var cascade = 0u; cascade < 4u; cascade++) {
            if is_needed.x > 0.0 {
                add_entry(CASTERS_LIST, 4u * index + cascade);
            }
            is_needed = is_needed.yzwx;
        }
    }
}
