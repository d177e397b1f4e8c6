// Lists the trees of a patch that are in view, for an indirect draw.
//
// The world is divided into squares of TREE_SPACING_M. Each square has one candidate, at a hashed position (a jittered
// grid), which becomes a tree with a probability of about `tree_density`. Nothing is stored between frames, yet a tree
// always stands in the same place.

// The arguments of `draw_indexed_indirect`.
struct DrawArguments {
    index_count: u32,
    instance_count: atomic<u32>,
    unused: array<u32, 3>,
}

// The near list and then the far list. Each matrix holds the four vectors of a `TreeInstance` in models.wgsl.
@group(1) @binding(1) var<storage, read_write> tree_instances: array<mat4x4f>;
@group(1) @binding(2) var<storage, read_write> tree_draws: array<DrawArguments, 2>;
// The placement block decides where trees stand. It is the patch's block or an ancestor, and always of the same level,
// so trees neither appear nor vanish when the level of detail changes.
@group(3) @binding(0) var placement_baked: texture_2d_array<f32>;
@group(3) @binding(2) var<storage> placement_vertices: array<vec4f>;
@group(3) @binding(3) var placement_maps: texture_2d_array<f32>;

const CONIFER_COLOR = vec3f(0.021, 0.042, 0.019);
const BROADLEAF_COLOR = vec3f(0.04, 0.07, 0.018);
const SCRUB_COLOR = vec3f(0.07, 0.08, 0.04);

// Returns four random numbers from 0 to 1: the bytes of a multiply-xorshift hash of the square and the seed.
fn random_4(square: vec2i, seed: u32) -> vec4f {
    var bits = (u32(square.x) * 0x9e3779b1u) ^ (u32(square.y) * 0x85ebca6bu) ^ (seed * 0xc2b2ae35u);
    bits = (bits ^ (bits >> 15u)) * 0x27d4eb2fu;
    bits = (bits ^ (bits >> 13u)) * 0x9e3779b1u;
    return unpack4x8unorm(bits ^ (bits >> 16u));
}

// Returns whether a sphere may touch the view frustum. With the matrix's rows X, Y and W, and the centre in clip space:
//
//     |x| <= w + radius |X + W|   and   |y| <= w + radius |Y + W|
fn is_in_frustum(centre: vec3f, radius_m: f32) -> bool {
    let rows = transpose(frame.to_clip);
    let clip = frame.to_clip * vec4f(centre, 1.0);
    let clip_per_m = vec2f(length(rows[0].xyz + rows[3].xyz), length(rows[1].xyz + rows[3].xyz));
    return all(abs(clip.xy) <= clip.w + radius_m * clip_per_m);
}

// What the placement block says about a candidate.
struct Habitat {
    density: f32,
    // The `altitude_zone`.
    zone: f32,
    // Broad noise that groups the broadleaf trees into stands.
    species_noise: f32,
    // 1 where the graph colours the ground like sand or red rock, and 0 elsewhere.
    aridity: f32,
}

// Applies the rules of forest.wgsl to the placement block. The noise is unfiltered, so distance does not change it.
fn habitat_at(cell: vec2f, xz: vec2f) -> Habitat {
    let placement_cell = this_patch.corner_in_placement + cell * this_patch.placement_scale;
    let uv = block_uv(placement_cell);
    let shape = textureSampleLevel(placement_baked, clamp_sampler, uv, SHAPE_SLICE, 0.0);
    let baked = unpack_baked(shape, textureSampleLevel(placement_baked, clamp_sampler, uv, LIGHT_SLICE, 0.0));
    let color = textureSampleLevel(placement_maps, clamp_sampler, uv, COLOR_SLICE, 0.0);
    let trees = textureSampleLevel(placement_maps, clamp_sampler, uv, frame.trees_slice, 0.0).r;
    let quad = quad_at(placement_cell);
    let i = quad.vertex_indices;
    let corners_m = vec4f(
        placement_vertices[i.x].x, placement_vertices[i.y].x, placement_vertices[i.z].x, placement_vertices[i.w].x,
    );
    let height_m = baked.height_above_mesh_m + dot(quad.weights, corners_m);
    let position = vec3f(xz.x, height_m - frame.eye_m.y, xz.y);
    let site = Site(position, height_m, 0.0, baked, decoded_color(color), trees, noise_at(xz, 1e-3));
    let aridity = smoothstep(0.07, 0.14, color.r - color.g) * frame.has_color_output;
    return Habitat(tree_density(site), altitude_zone(site), site.noise.broad.y, aridity);
}

// Tests one candidate, and appends it to a list if it is a tree. With a random number r:
//
//     height = (13 m + 12 m × r) × stunting near the tree line × stunting on arid ground × fade with distance
@compute @workgroup_size(64)
fn scatter_trees(@builtin(global_invocation_id) id: vec3u) {
    let square = vec2i(i32(id.x) % this_patch.tree_columns, i32(id.x) / this_patch.tree_columns);
    // These choose the candidate's position (xy), whether it grows (z) and its height (w).
    let random = random_4(this_patch.first_tree_square + square, 0u);
    let in_squares = vec2f(square) + 0.1 + 0.8 * random.xy;
    let cell = this_patch.first_tree_cell + in_squares * TREE_SPACING_M / this_patch.cell_m;
    let end_cell = min(vec2f(this_patch.first_cell + PATCH_CELLS), this_patch.last_cell);
    if any(cell < vec2f(this_patch.first_cell)) || any(cell >= end_cell) {
        return;
    }

    // The tree stands on the mesh as it is drawn, so its foot morphs too.
    let xz = cell_from_eye_m(cell);
    let quad = quad_at(cell);
    let i = quad.vertex_indices;
    let corners_m = mat4x4f(block_vertices[i.x], block_vertices[i.y], block_vertices[i.z], block_vertices[i.w]);
    let heights_m = corners_m * quad.weights;
    let morph = morph_at(vec3f(xz.x, heights_m.x - frame.eye_m.y, xz.y));
    let foot = vec3f(xz.x, mix(heights_m.x, heights_m.y, morph) - frame.eye_m.y, xz.y);
    let share_of_range = select(length(foot), frame.fixed_distance_m, frame.is_map == 1) / frame.tree_range_m;
    if share_of_range > 0.95 || !is_in_frustum(foot + vec3f(0.0, 12.0, 0.0), 16.0) {
        return;
    }
    let habitat = habitat_at(cell, xz);
    if habitat.density <= 0.02 + 1.05 * random.z {
        return;
    }

    let is_far = share_of_range > 0.2 || !IS_FINE;
    let list = u32(is_far);
    let slot = atomicAdd(&tree_draws[list].instance_count, 1u);
    if slot >= select(MAX_NEAR_TREES, MAX_FAR_TREES, is_far) {
        atomicSub(&tree_draws[list].instance_count, 1u);
        return;
    }
    // These choose the tree's species (x), rotation (y), brightness (z) and redness (w).
    let traits = random_4(this_patch.first_tree_square + square, 1u);
    let is_broadleaf = traits.x < -0.55 * habitat.zone - 0.2 + 0.5 * habitat.species_noise || habitat.aridity > 0.5;
    // Far trees shrink away, and the ground's canopy colour takes over.
    let fade = 1.0 - smoothstep(0.55, 1.0, share_of_range);
    let altitude_factor = mix(0.55, 1.0, saturate(-3.0 * habitat.zone));
    let height_m = (13.0 + 12.0 * random.w) * altitude_factor * mix(1.0, 0.4, habitat.aridity) * fade;
    let species_color = mix(select(CONIFER_COLOR, BROADLEAF_COLOR, is_broadleaf), SCRUB_COLOR, habitat.aridity);
    let foliage = species_color * (0.75 + 0.6 * traits.z) * vec3f(1.0 + 0.5 * traits.w, 1.0, 1.0);
    let baked = sample_baked(cell, morph);
    let haze = haze_in_geometry_pass(foot);
    tree_instances[list * MAX_NEAR_TREES + slot] = mat4x4f(
        vec4f(foot, height_m),
        vec4f(cos(6.3 * traits.y), sin(6.3 * traits.y), f32(is_broadleaf), traits.x),
        vec4f(foliage * haze.transmittance, baked.horizon_slope),
        vec4f(haze.inscatter, baked.sky_visibility),
    );
}
