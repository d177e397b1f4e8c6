// Lists the clutter of a patch: grass, stones and ferns, each on the layers that it belongs on.
//
//     a kind's density = Σ a layer's weight × the kind's share on that layer

// The footprint at which the ground's colour is looked up, so that a tuft takes the mean of what it covers.
const TUFT_FOOTPRINT_M = 0.6;

// Returns the weights of the layers, each times a kind's share on it.
fn weights_under(weights: mat4x4f, shares: mat4x4f) -> mat4x4f {
    return mat4x4f(weights[0] * shares[0], weights[1] * shares[1], weights[2] * shares[2], weights[3] * shares[3]);
}

fn sum_of(weights: mat4x4f) -> f32 {
    return dot(weights * vec4f(1.0), vec4f(1.0));
}

@compute @workgroup_size(8, 8)
fn scatter_clutter(@builtin(global_invocation_id) id: vec3u) {
    let candidate = candidate_at(
        id.xy, this_patch.clutter_groups, this_patch.first_clutter_cell, this_patch.clutter_groupings,
        CLUTTER_SPACING_M,
    );
    let foot = candidate.foot;
    let fade = fade(candidate.rank, share_of_range(foot, frame.clutter_range_m));
    let baked = sample_baked(candidate.cell, candidate.morph);
    let ground_m = frame.eye_m.y + foot.y - candidate.submerged_m + baked.height_above_mesh_m;
    let site = site_at(foot, ground_m, TUFT_FOOTPRINT_M, baked, candidate.cell, candidate.morph);
    let trees = tree_density(site);
    let weights = weights_at(site, trees, candidate.cell, candidate.morph);

    // Stones and ferns take the lowest ranks, so they are seen from furthest away. Ferns grow in beds.
    let of_stones = weights_under(weights, frame.stones_by_layer);
    let of_grass = weights_under(weights, frame.grass_by_layer);
    let stones = sum_of(of_stones) * saturate(2.0 - 2.0 * length(baked.slope));
    let ferns = stones + sum_of(weights_under(weights, frame.ferns_by_layer)) * saturate(0.7 + 2.0 * site.noise.fine.w);
    let grass = ferns + sum_of(of_grass);
    if !candidate.is_in_patch || fade == 0.0 || candidate.rank >= grass || water_depth_m(site) > -0.1 {
        return;
    }

    // These choose the height (x), the form (y) and the colour (zw).
    let random = random_4(candidate.square, 3u);
    let is_stone = candidate.rank < stones;
    let is_grass = candidate.rank >= ferns;
    let own_weights = of_stones * f32(is_stone) + of_grass * f32(!is_stone);
    let ground = textured_ground(site, own_weights * (1.0 / max(sum_of(own_weights), 1e-6)), random.z);
    var growth = Growth(FERN, 0.22 + 0.3 * random.x);
    var tint = vec3f(1.0);
    if is_stone {
        // As on real scree, the number of stones above a size falls as a power of it.
        growth = Growth(STONE, min(0.035 * pow(candidate.rank / stones, -0.42), 0.6));
    } else if is_grass {
        growth = Growth(GRASS, (0.17 + 0.17 * random.x * random.x) * (1.0 + 0.5 * site.noise.fine.y));
    }
    if is_stone || is_grass {
        tint = ground.surface.albedo / NEUTRAL_ALBEDO;
    }
    tint *= 1.0 + (random.z - 0.5) * 0.25 + (random.w - 0.5) * vec3f(0.15, 0.03, 0.0);

    let sun = sun_visibility(baked.horizon_slope) * cloud_shadow(foot);
    let sky = baked.sky_visibility * sky_under(stand_at(site, weights, trees));
    let look = Look(growth.kind, random.y, tint, vec4f(sun, sun, 0.55 * sky, sky), vec2f(0.0, 1.0), baked.slope);
    let height_m = growth.height_m * fade;
    add_plant(packed_plant(foot, height_m, look), 2.2 * height_m, !is_grass);
}
