// The layers of a graph that has no surface of its own. surface.rs lists their materials, in the order of the weights.
//
// Each layer has a share from 0 to 1, and hides that much of those before it. The rules and their constants are chosen
// for their look, and no build depends on them.

struct Shares {
    dry_grass: f32,
    forest_floor: f32,
    scree: f32,
    sand: f32,
    rock: f32,
    snow: f32,
}

// Returns the share of snow. Snow holds on steeper ground in hollows and far above the snow line:
//
//     snow = smoothstep(0.92, 1.06, zone + shelter) (1 - smoothstep(-0.1, 0.2, steepness - steepest that holds))
fn snow_share(zone: f32, steepness: f32, hollowness: f32) -> f32 {
    let max_steepness = mix(0.55, 1.05, saturate(zone - 0.9)) + 0.5 * hollowness;
    let coldness = zone + clamp(0.45 * hollowness, -0.1, 0.26);
    return smoothstep(0.92, 1.06, coldness) * (1.0 - smoothstep(-0.1, 0.2, steepness - max_steepness));
}

// Returns the shares that follow from the height and the slope.
fn shares_by_terrain(site: Site, trees: f32) -> Shares {
    let steepness = length(site.baked.slope);
    let hollowness = site.baked.hollowness;
    let zone = altitude_zone(site);
    // Grass is lusher in hollows, and withers above the tree line.
    let dry_grass = 0.2 + 0.35 * site.noise.broad.y + 0.15 * site.noise.medium.y - 0.7 * hollowness
        + 0.4 * smoothstep(-0.2, 0.45, zone);
    // Scree lies below the snow line, and reaches lower on slopes.
    let scree = smoothstep(0.45, 0.9, zone + 0.5 * min(steepness, 0.6) - 0.2 + 0.15 * hollowness);
    // Sand lines the sea and the graph's water.
    let beach = 1.0 - smoothstep(1.5, 6.0, site.height_m - frame.sea_level_m + 2.0 * site.noise.medium.w);
    let bank = 0.6 * saturate(6.0 * site.baked.cover) * frame.has_water_output;
    // Rock shows where the ground is too steep for soil, which happens sooner at altitude and on ridges.
    let soil_limit = mix(1.0, 0.68, saturate(0.4 + 0.8 * zone)) + 0.35 * hollowness;
    let rock = smoothstep(-0.12, 0.28, steepness - soil_limit);
    return Shares(saturate(dry_grass), trees, scree, max(beach, bank), rock, snow_share(zone, steepness, hollowness));
}

// Returns the shares that suit the graph's color output. That gives the colour, and the layers give only the detail:
// green is taken for grass, grey for scree, a warm colour for sand, and white for snow.
fn shares_by_color(site: Site, trees: f32) -> Shares {
    let color = sqrt(site.color.rgb) + 0.01;
    let is_barren = smoothstep(0.98, 1.14, color.r / color.g);
    let is_grey = smoothstep(0.72, 0.9, color.b / color.g);
    let is_white = smoothstep(0.66, 0.85, color.b);
    let rock = smoothstep(0.55, 1.0, length(site.baked.slope) + 0.25 * max(is_barren, is_grey) - 0.25);
    return Shares(0.0, trees, max(is_grey, is_barren), is_barren * smoothstep(0.5, 0.68, color.r), rock, is_white);
}

fn weights_of(shares: Shares) -> mat2x4f {
    let under_snow = 1.0 - shares.snow;
    let under_rock = under_snow * (1.0 - shares.rock);
    let under_sand = under_rock * (1.0 - shares.sand);
    let under_scree = under_sand * (1.0 - shares.scree);
    let open = under_scree * (1.0 - shares.forest_floor);
    return mat2x4f(
        open * (1.0 - shares.dry_grass), open * shares.dry_grass, under_scree - open, under_sand - under_scree,
        under_rock - under_sand, under_snow - under_rock, shares.snow, 0.0,
    );
}

// Returns the weights of the layers, four to a column.
fn automatic_weights(site: Site, trees: f32) -> mat4x4f {
    let weights = weights_of(shares_by_terrain(site, trees)) * (1.0 - site.color.a)
        + weights_of(shares_by_color(site, trees)) * site.color.a;
    return mat4x4f(weights[0], weights[1], vec4f(0.0), vec4f(0.0));
}
