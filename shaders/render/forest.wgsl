// Where woods grow, and how they change the land under them and far away.

const CANOPY_COLOR = vec3f(0.026, 0.05, 0.02);

// Returns the share of the ground that trees stand on. If the graph has a trees output, it decides. Otherwise woods
// favour slopes and hollows, and the scarcest of four conditions limits them:
//
//     density = saturate(min(suitable, below the tree line, not too steep, above the beach))
fn tree_density(site: Site) -> f32 {
    let steepness = length(site.baked.slope);
    let noise = site.noise;
    let above_sea_m = site.height_m - frame.sea_level_m;
    let suitability = 0.85 * noise.broad.w + 0.16 * noise.medium.w + 0.1 * noise.medium.y
        + 1.3 * min(steepness, 0.36) + 0.35 * site.baked.hollowness + 2.0 * frame.tree_cover - 1.38;
    let below_tree_line = -altitude_zone(site) * 4.0 + 0.8 * site.baked.hollowness + 0.3 * noise.medium.y;
    let not_too_steep = (0.95 - steepness) * 6.0;
    let by_rule = saturate(min(min(suitability * 7.0, below_tree_line), min(not_too_steep, (above_sea_m - 7.0) * 0.2)));
    let by_mask = site.trees * saturate((above_sea_m - 1.0) * 0.5);
    let dry = saturate(1.0 - 8.0 * site.baked.cover * frame.cover_is_water);
    // A tree cover of 0 removes the trees of a mask too.
    return mix(by_rule, by_mask, frame.has_trees_output) * dry * saturate(frame.tree_cover * 50.0);
}

// Returns the ground under woods of this density. Their canopy is all that shows of them beyond the trees' range.
fn under_woods(ground: Ground, site: Site, density: f32) -> Ground {
    let noise = site.noise;
    let canopy = CANOPY_COLOR * (1.0 + 0.75 * noise.medium.z + 0.5 * noise.fine.w + 0.3 * noise.broad.y);
    let share = smoothstep(0.0, 0.8, density + 0.8 * density * noise.medium.z);
    let surface = ground.surface;
    let wooded = Surface(mix(surface.albedo, canopy, share), mix(surface.roughness, 1.0, share), surface.normal);
    return Ground(wooded, ground.openness);
}
