// Where woods grow, what they are made of, and the canopy that stands in for the trees that are not drawn one by one.
//
// That canopy is a layer of scattered crowns. With τ their area over a square metre of ground, a ray at a cosine μ to
// the ground's normal passes them all with a probability of exp(-τ / μ).

// These have one value for conifers, broadleaf trees, shrubs and cacti. Palms take the share of the broadleaf trees.
// The area that a crown hides, as a share of a square of the trees' grid.
const CROWN_AREAS = vec4f(1.25, 2.0, 0.16, 0.04);
const PALM_CROWN_AREA = 0.7;
// The albedo that gives the canopy the mean colour of their impostors.
const FOLIAGE_ALBEDOS = mat4x3f(
    vec3f(0.041, 0.062, 0.024), vec3f(0.074, 0.11, 0.032), vec3f(0.068, 0.088, 0.033), vec3f(0.1, 0.13, 0.06),
);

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

// The woods at a site.
struct Stand {
    // The share of the squares that hold a tree.
    density: f32,
    // The shares of conifers, broadleaf trees, shrubs and cacti among them.
    shares: vec4f,
    // These multiply the trees' size and their albedo.
    size: f32,
    tint: vec3f,
}

// Returns 1 where the graph colours the ground like sand or red rock, and 0 where it is green, grey or dark.
fn aridity_at(site: Site, weights: mat4x4f) -> f32 {
    var color = site.color.rgb * site.color.a;
    if WEIGHT_SLICES > 0 {
        color = mixture_of(weights, site.color).color;
    }
    let tone = sqrt(max(color.rg, vec2f(0.0)));
    return smoothstep(0.05, 0.085, tone.x - tone.y) * smoothstep(0.38, 0.48, tone.x);
}

// Returns the stand at a site with this `tree_density`. Towards the tree line, stunted conifers take over.
fn stand_at(site: Site, weights: mat4x4f, density: f32) -> Stand {
    let noise = site.noise;
    let zone = altitude_zone(site);
    let aridity = aridity_at(site, weights);
    let broadleaf = saturate(-0.9 * zone - 0.3 + 0.5 * noise.broad.y + 0.7 * noise.medium.w);
    let by_climate = mix(vec4f(1.0 - broadleaf, broadleaf, 0.0, 0.0), vec4f(0.0, 0.0, 0.88, 0.12), aridity);
    var shares = select(vec4f(0.0, 1.0, 0.0, 0.0), by_climate, frame.species == AUTO_SPECIES);
    shares = select(shares, vec4f(1.0, 0.0, 0.0, 0.0), frame.species == CONIFER_SPECIES);
    shares = select(shares, vec4f(0.0, 0.0, 1.0, 0.0), frame.species == SHRUB_SPECIES);
    shares = select(shares, vec4f(0.0, 0.0, 0.65, 0.35), frame.species == CACTUS_SPECIES);
    let size = mix(0.65, 1.0, saturate(-3.0 * zone)) * (1.0 + 0.22 * noise.medium.y);
    let hue = 1.0 + noise.medium.y * vec3f(-0.3, -0.2, -0.05) + noise.broad.y * vec3f(0.16, 0.08, 0.0);
    // Open woods gather in groves.
    let groves = saturate(density * (1.0 + 1.2 * (1.0 - density) * noise.medium.y));
    return Stand(groves, shares, size, hue * mix(vec3f(1.0), vec3f(1.3, 1.08, 1.5), aridity * shares.z));
}

// Returns τ for a stand, as if it had this density.
fn crown_depth(stand: Stand, density: f32) -> f32 {
    let area = select(dot(stand.shares, CROWN_AREAS), PALM_CROWN_AREA, frame.species == PALM_SPECIES);
    return density * area * stand.size * stand.size;
}

// Returns how far a position is from the eye, as a share of a range.
fn share_of_range(position: vec3f, range_m: f32) -> f32 {
    return select(length(position), frame.fixed_distance_m, frame.is_map == 1) / max(range_m, 1e-6);
}

// Returns the greatest density that is drawn one by one at a share x of the range. It falls as the squares shrink on
// screen, so it leaves lone trees standing for as long as they can be seen:
//
//     density = FULL_DENSITY_SHARE² (1 / x² - 1)
fn drawn_density(share_of_range: f32) -> f32 {
    return FULL_DENSITY_SHARE * FULL_DENSITY_SHARE * max(1.0 / (share_of_range * share_of_range + 1e-6) - 1.0, 0.0);
}

// Returns τ of the trees whose shadows are not in the shadow map, at a share of the trees' range.
fn unmapped_depth(stand: Stand, share_of_range: f32) -> f32 {
    let mapped = min(stand.density, 0.8 * drawn_density(share_of_range)) * mapped_strength(share_of_range);
    return crown_depth(stand, stand.density - mapped);
}

// Returns the share of the sky that is seen from the floor of a stand.
fn sky_under(stand: Stand) -> f32 {
    return mix(0.45, 1.0, exp(-1.1 * crown_depth(stand, stand.density)));
}

// Returns what is left of the ground's light under a stand.
fn visibility_under(stand: Stand, site: Site, open: Visibility, dither: f32) -> Visibility {
    let share = select(1.0, share_of_range(site.position, frame.tree_range_m), IS_FINE);
    let sun_cosine = max(dot(normal_from_slope(site.baked.slope), frame.toward_sun), 0.1);
    var sun = exp(-unmapped_depth(stand, share) / sun_cosine);
    if IS_FINE {
        let in_sun_view = (frame.to_sun * vec4f(site.position, 1.0)).xyz;
        sun *= mix(1.0, tree_shadow(in_sun_view, dither), mapped_strength(share));
    }
    return Visibility(open.sun * sun, open.sky * sky_under(stand));
}

// Returns the colour of the ground with the canopy over it. By the Lommel-Seeliger law, the sunlit share of the leaves
// that are seen is μ₀ / (μ₀ + μ) for the cosines to the sun and the eye. It is greater with the sun behind the eye,
// where every crown hides its own shadow.
fn with_canopy(ground: vec3f, stand: Stand, site: Site, sunlit: f32, to_eye: vec3f) -> vec3f {
    let normal = normal_from_slope(site.baked.slope);
    let eye_cosine = max(dot(normal, to_eye), 0.0) + 0.12;
    let sun_cosine = max(dot(normal, frame.toward_sun) + 0.12, 0.0);
    let share = select(1.0, share_of_range(site.position, frame.tree_range_m), IS_FINE);
    let depth = crown_depth(stand, max(stand.density - 0.8 * drawn_density(share), 0.0));

    // The noise stands for the heights of the crowns, and its rise away from the sun for the side that they turn to it.
    let xz = site.position.xz + 70.0 * site.noise.broad.ww;
    let crowns = site.noise.medium.z;
    let relief = crowns - ground_noise(1, xz + 3.0 * frame.sun_heading, site.footprint_m).z;
    let cover = 1.0 - exp(-depth * max(1.0 + 1.5 * crowns, 0.2) / min(eye_cosine, 1.0));

    let eye_along_sun = dot(to_eye, frame.toward_sun);
    let in_deep_woods = mix(sun_cosine / (sun_cosine + eye_cosine), 1.0, 0.3 * saturate(eye_along_sun));
    let unshaded = mix(in_deep_woods, 0.8, exp(-crown_depth(stand, stand.density) / (sun_cosine + 0.05)));
    let grain = max(1.0 + 0.9 * crowns + 1.1 * relief, 0.1);
    let sky = 0.65 * site.baked.sky_visibility * (1.0 + 0.5 * crowns);
    let visibility = Visibility(0.9 * sunlit * unshaded * grain, sky);
    let areas = stand.shares * CROWN_AREAS;
    let albedo = FOLIAGE_ALBEDOS * areas / dot(areas, vec4f(1.0)) * stand.tint;
    let facing_sun = 0.3 + 0.35 * eye_along_sun + 0.25 * frame.toward_sun.y;
    return mix(ground, foliage_color(albedo, facing_sun, eye_along_sun, visibility, sunlit, 1.0), cover);
}
