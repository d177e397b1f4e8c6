// Lists the trees of a patch. scatter.wgsl finds the candidates, and forest.wgsl says what grows there.
//
//     height = the kind's height × the stand's size × (0.68 + 0.5 random) × fade with distance

// The placement block decides where trees stand. It is the patch's block or an ancestor, and always of the same level,
// so trees neither appear nor vanish when the level of detail changes.
@group(3) @binding(0) var placement_baked: texture_2d_array<f32>;
@group(3) @binding(2) var<storage> placement_vertices: array<vec4f>;
@group(3) @binding(3) var placement_maps: texture_2d_array<f32>;

// Where woods thin out, shrubs add this share to their density.
const EDGE_SHRUB_SHARE = 0.6;
// The shares of their heights by which plants are set into the ground, so that none floats on a slope.
const TRUNK_BURIED_SHARE = 0.008;
const SHRUB_BURIED_SHARE = 0.08;

fn placement_weights(slice: i32, uv: vec2f) -> vec4f {
    if slice >= WEIGHT_SLICES {
        return vec4f(0.0);
    }
    return textureSampleLevel(placement_maps, clamp_sampler, uv, frame.first_weight_slice + slice, 0.0);
}

// Applies the rules of forest.wgsl to the placement block. The noise is unfiltered, so distance does not change it.
fn placed_stand(candidate: Candidate) -> Stand {
    let placement_cell = this_patch.corner_in_placement + candidate.cell * this_patch.placement_scale;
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
    let noise = noise_at(candidate.foot.xz, 1e-3);
    let site = Site(candidate.foot, height_m, 0.0, baked, decoded_color(color), trees, noise);
    let weights = mat4x4f(
        placement_weights(0, uv), placement_weights(1, uv), placement_weights(2, uv), placement_weights(3, uv),
    );
    return stand_at(site, weights, tree_density(site));
}

// A kind of plant, as its first layer in the atlas, and how high it grows.
struct Growth {
    kind: i32,
    height_m: f32,
}

// Chooses a kind by the shares of a stand, with two random numbers.
fn growth_in(stand: Stand, random: vec2f) -> Growth {
    if random.x < stand.shares.x {
        // Pines take the better stands.
        return Growth(select(SPRUCE, PINE, random.y < 1.2 * stand.size - 1.0), 25.0);
    }
    if random.x < stand.shares.x + stand.shares.y {
        if frame.species == PALM_SPECIES {
            return Growth(PALM, 16.0);
        }
        if random.y < 0.15 {
            return Growth(BIRCH, 19.0);
        }
        return Growth(select(OAK, BEECH, random.y > 0.62), select(18.0, 22.0, random.y > 0.62));
    }
    if random.x < 1.0 - stand.shares.w {
        return Growth(SHRUB, 1.4 + 2.0 * random.y * random.y);
    }
    return Growth(SAGUARO, 5.0 + 5.0 * random.y);
}

@compute @workgroup_size(8, 8)
fn scatter_trees(@builtin(global_invocation_id) id: vec3u) {
    let candidate = candidate_at(
        id.xy, this_patch.tree_groups, this_patch.first_tree_cell, this_patch.tree_groupings, TREE_SPACING_M,
    );
    let share = share_of_range(candidate.foot, frame.tree_range_m);
    let fade = fade(candidate.rank, share);
    let stand = placed_stand(candidate);
    let baked = sample_baked(candidate.cell, candidate.morph);
    // A stream may be too narrow for the placement block.
    let is_in_water = baked.cover * frame.cover_is_water > 0.15 || candidate.foot.y + frame.eye_m.y < frame.sea_level_m;
    let grows = candidate.rank < stand.density * (1.0 + EDGE_SHRUB_SHARE) && !is_in_water;
    if !candidate.is_in_patch || fade == 0.0 || !grows {
        return;
    }

    // These choose the kind (xy), the height (z) and the form (w), and then the colour.
    let random = random_4(candidate.square, 1u);
    let hue = random_4(candidate.square, 2u) - 0.5;
    var growth = growth_in(stand, random.xy);
    if candidate.rank >= stand.density {
        growth = Growth(SHRUB, 0.9 + 2.6 * random.y * random.y);
    }
    let is_shrub = growth.kind == SHRUB;
    let height_m = growth.height_m * stand.size * (0.68 + 0.5 * random.z) * fade;
    let tint = stand.tint * (1.0 + 0.4 * hue.x + hue.y * vec3f(0.26, 0.08, 0.0));
    // The top of a tree sees a lower horizon than its foot.
    let at_top = sun_visibility(baked.horizon_slope - 0.003 * height_m);
    let sun = cloud_shadow(candidate.foot) * vec2f(sun_visibility(baked.horizon_slope), at_top);
    let sky = saturate(baked.sky_visibility * vec2f(sky_under(stand), select(1.05, sky_under(stand), is_shrub)));
    let sun_cosine = max(dot(normal_from_slope(baked.slope), frame.toward_sun), 0.0) + 0.12;
    let shade = vec2f(unmapped_depth(stand, share) / sun_cosine, mapped_strength(share));
    let look = Look(growth.kind, random.w, tint, vec4f(sun, sky), shade, baked.slope * f32(is_shrub));
    // The canopy that stands in for its neighbours lies on the ground, so a tree sinks until only its crown stands out.
    let undrawn = max(stand.density - 3.0 * drawn_density(share), 0.0);
    let sunk_m = 0.6 * height_m * (1.0 - exp(-1.5 * crown_depth(stand, undrawn))) * f32(IS_FINE && frame.is_map == 0);
    let buried_m = select(TRUNK_BURIED_SHARE, SHRUB_BURIED_SHARE, is_shrub) * height_m;
    let foot = candidate.foot - vec3f(0.0, sunk_m + buried_m, 0.0);
    add_plant(packed_plant(foot, height_m, look), select(0.68, 1.1, is_shrub) * height_m, share < MAPPED_SHARE);
}
