// The natural shading: grass, woods, scree, sand, rock and snow, or else the graph's own colour, and the water on top.
//
// Each material has a share from 0 to 1, which follows from the height, the slope and some noise. The materials are
// laid over one another in the order above, by albedo = mix(albedo, material, share), and the result is then lit. The
// rules and their constants are chosen for their look, and no build depends on them.

const LUSH_GRASS_COLOR = vec3f(0.052, 0.088, 0.024);
const DRY_GRASS_COLOR = vec3f(0.125, 0.13, 0.045);
const LUSH_ALPINE_COLOR = vec3f(0.095, 0.11, 0.038);
const DRY_ALPINE_COLOR = vec3f(0.19, 0.155, 0.075);
const CANOPY_COLOR = vec3f(0.021, 0.042, 0.017);
const SCREE_COLOR = vec3f(0.17, 0.16, 0.148);
const SAND_COLOR = vec3f(0.4, 0.33, 0.21);
const GREY_ROCK_COLOR = vec3f(0.068, 0.068, 0.072);
const BROWN_ROCK_COLOR = vec3f(0.14, 0.12, 0.1);
const SNOW_COLOR = vec3f(0.72, 0.75, 0.8);
// The lines and dots that a simulation's overlay draws.
const MARK_COLOR = vec3f(2.0, 0.16, 0.03);

// The noise at one point, from about -1 to 1.
struct Detail {
    // `ground_noise`, which repeats over kilometres, hundreds of metres, and tens of metres or less.
    broad: vec4f,
    medium: vec4f,
    fine: vec4f,
    // How rough stone tilts the normal (xyz), and how it changes the brightness (w).
    stone: vec4f,
}

// Returns one layer of stone by triplanar mapping, so that it does not stretch on cliffs. The texture is projected
// along each axis, and only the two sideways projections show strata:
//
//     stone = weights.x texture(z, y) + weights.y texture(x, z) + weights.z texture(x, y)
fn triplanar_stone(layer: i32, position: vec3f, weights: vec3f, footprint_m: f32) -> vec4f {
    let repeats_per_m = select(RIPPLE_REPEATS_PER_M.z, RIPPLE_REPEATS_PER_M.y, layer == 1);
    let p = (position + frame.wrapped_eye_m) * repeats_per_m;
    let mip_level = log2(footprint_m * repeats_per_m * NOISE_TEXELS);
    let along_x = 2.0 * textureSampleLevel(ripple_texture, repeat_sampler, p.zy, mip_level) - 1.0;
    let along_y = 2.0 * textureSampleLevel(ripple_texture, repeat_sampler, p.xz, mip_level) - 1.0;
    let along_z = 2.0 * textureSampleLevel(ripple_texture, repeat_sampler, p.xy, mip_level) - 1.0;
    return weights.x * vec4f(0.0, along_x.y, along_x.x, along_x.z + 0.6 * along_x.w)
        + weights.y * vec4f(along_y.x, 0.0, along_y.y, along_y.z)
        + weights.z * vec4f(along_z.x, along_z.y, 0.0, along_z.z + 0.6 * along_z.w);
}

// Returns the noise at a position. Each layer is displaced by a wider one (domain warping), so no two repeats look
// alike. The triplanar weights are n⁴ / (n.x⁴ + n.y⁴ + n.z⁴), for the normal n.
fn detail_at(position: vec3f, normal: vec3f, footprint_m: f32) -> Detail {
    // The ground texture is projected from above and would smear on cliffs, so it fades out there.
    let flatness = smoothstep(0.35, 0.7, normal.y);
    let broad = ground_noise(0, position.xz, footprint_m);
    let medium = ground_noise(1, position.xz + 70.0 * broad.ww, footprint_m) * flatness;
    var fine = vec4f(0.0);
    if footprint_m < 8.0 {
        let fade = saturate(2.0 - footprint_m / 4.0);
        fine = ground_noise(2, position.xz + 9.0 * medium.ww, footprint_m) * flatness * fade;
    }
    var stone = vec4f(0.0, 0.0, 0.0, 0.5 * medium.y + 0.4 * fine.y);
    if IS_FINE {
        fine += 0.7 * ground_noise(3, position.xz + fine.ww, footprint_m) * flatness;
        let normal_4 = normal * normal * normal * normal;
        let weights = normal_4 / (normal_4.x + normal_4.y + normal_4.z);
        stone = triplanar_stone(0, position + 45.0 * broad.www, weights, footprint_m);
        stone += 0.8 * triplanar_stone(1, position + 7.0 * broad.yyy, weights, footprint_m);
    }
    return Detail(broad, medium, fine, stone);
}

// Returns the altitude zone, which is 0 at the tree line and 1 at the snow line. Both lines wander with the noise, and
// lie higher on slopes that face south:
//
//     zone = (height - tree line) / (snow line - tree line) + noise + 0.14 clamp(dh/dz, -1, 1)
fn altitude_zone(height_m: f32, slope: vec2f, detail: Detail) -> f32 {
    return (height_m - frame.tree_line_m) / frame.alpine_belt_m + 0.2 * detail.broad.y + 0.13 * detail.medium.w
        + 0.14 * clamp(slope.y, -1.0, 1.0);
}

// Returns the share of the ground that trees stand on. If the graph has a trees output, that is `mask`. Otherwise
// woods favour slopes and hollows, and the scarcest of four conditions limits them:
//
//     density = saturate(min(suitable, below the tree line, not too steep, above the beach))
fn tree_density(height_m: f32, zone: f32, baked: Baked, detail: Detail, mask: f32) -> f32 {
    let steepness = length(baked.slope);
    let suitability = 0.85 * detail.broad.w + 0.16 * detail.medium.w + 0.1 * detail.medium.y
        + 1.3 * min(steepness, 0.36) + 0.35 * baked.hollowness + 2.0 * frame.tree_cover - 1.38;
    let below_tree_line = -zone * 4.0 + 0.8 * baked.hollowness + 0.3 * detail.medium.y;
    let not_too_steep = (0.95 - steepness) * 6.0;
    let above_beach = (height_m - frame.sea_level_m - 7.0) * 0.2;
    let by_rule = saturate(min(min(suitability * 7.0, below_tree_line), min(not_too_steep, above_beach)));
    let by_mask = mask * saturate((height_m - frame.sea_level_m - 1.0) * 0.5);
    let dry = saturate(1.0 - 8.0 * baked.cover * frame.cover_is_water);
    // A tree cover of 0 removes the trees of a mask too.
    return mix(by_rule, by_mask, frame.has_trees_output) * dry * saturate(frame.tree_cover * 50.0);
}

// Returns the albedo of grass. It is lusher in hollows, and turns to alpine turf around the tree line:
//
//     dryness = saturate(0.38 + noise - 0.7 occlusion)
fn grass_albedo(zone: f32, occlusion: f32, detail: Detail) -> vec3f {
    let dryness = saturate(0.38 + 0.5 * detail.broad.y + 0.25 * detail.medium.y - 0.7 * occlusion);
    let lowland = mix(LUSH_GRASS_COLOR, DRY_GRASS_COLOR, dryness);
    let alpine = mix(LUSH_ALPINE_COLOR, DRY_ALPINE_COLOR, dryness);
    let grain = 1.0 + 0.22 * detail.fine.y + 0.2 * detail.fine.z + 0.1 * detail.medium.z;
    return mix(lowland, alpine, smoothstep(-0.2, 0.45, zone)) * grain;
}

// Returns the share of snow. Snow holds on steeper ground in hollows and far above the snow line:
//
//     snow = smoothstep(0.95, 1.03, zone + shelter + noise) (1 - smoothstep(0, 0.1, steepness - steepest that holds))
fn snow_share(zone: f32, steepness: f32, hollow: f32, occlusion: f32, detail: Detail) -> f32 {
    let max_steepness = mix(0.55, 1.05, saturate(zone - 0.9)) + 0.25 * hollow + 0.3 * occlusion - 0.2 * detail.stone.w;
    let coldness = zone + 0.06 * hollow + clamp(0.4 * occlusion, -0.06, 0.22) + 0.04 * detail.fine.w;
    return smoothstep(0.95, 1.03, coldness) * (1.0 - smoothstep(0.0, 0.1, steepness - max_steepness));
}

struct Material {
    albedo: vec3f,
    // How strongly the stone texture tilts the normal.
    bump: f32,
}

// Returns the material of ground that the graph colours itself. The noise adds a grain that is finer than the graph's
// samples. White is taken for snow, which stays smooth.
//
//     albedo = srgb^2.2 × brightness × (1 + grain)
fn graph_material(srgb: vec3f, steepness: f32, trees: f32, detail: Detail) -> Material {
    let white = smoothstep(0.7, 0.9, srgb.b);
    let cliff = smoothstep(0.65, 1.1, steepness + 0.2 * detail.stone.w) * (1.0 - white);
    let soil_grain = 0.13 * detail.fine.y + 0.1 * detail.fine.z + 0.06 * detail.medium.z;
    let grain = mix(soil_grain, 0.4 * detail.stone.w, cliff) * (1.0 - 0.8 * white);
    let albedo = pow(srgb, vec3f(2.2)) * mix(0.56, 0.8, white) * max(1.0 + grain, 0.3);
    return Material(albedo, mix(0.06 + 0.25 * trees, 0.7, cliff));
}

// Returns the material of dry land, by laying each material over the ones before it.
fn land_material(height_m: f32, baked: Baked, color_map: vec4f, detail: Detail) -> Material {
    let steepness = length(baked.slope);
    let hollow = clamp(baked.hollowness, -1.0, 1.0);
    let zone = altitude_zone(height_m, baked.slope, detail);
    var albedo = grass_albedo(zone, baked.hollowness, detail);

    // Woods darken the ground, which is all that shows of them beyond the range of the tree meshes.
    let trees = tree_density(height_m, zone, baked, detail, color_map.a);
    let canopy = CANOPY_COLOR * (1.0 + 0.75 * detail.medium.z + 0.5 * detail.fine.w + 0.3 * detail.broad.y);
    let canopy_share = smoothstep(0.0, 0.8, trees + 0.8 * trees * detail.medium.z);
    albedo = mix(albedo, canopy, canopy_share);

    // Scree lies below the snow line, and reaches lower on slopes.
    let scree = smoothstep(0.5, 0.85, zone + 0.5 * min(steepness, 0.6) - 0.2 + 0.12 * detail.fine.w + 0.1 * hollow);
    albedo = mix(albedo, SCREE_COLOR * (1.0 + 0.2 * detail.fine.x + 0.15 * detail.medium.y), scree);

    // Sand lines the sea and the graph's water, and is darker where the sea wets it.
    let above_sea_m = height_m - frame.sea_level_m;
    let beach = 1.0 - smoothstep(2.0, 6.0, above_sea_m + 2.0 * detail.medium.w + detail.fine.w);
    let bank = saturate(6.0 * baked.cover) * frame.has_water_output;
    let sand = SAND_COLOR * (1.0 + 0.14 * detail.fine.x) * mix(0.6, 1.0, saturate(above_sea_m));
    albedo = mix(albedo, sand, max(beach, 0.5 * bank));

    // Rock shows where the ground is too steep for soil, which happens sooner at altitude and on ridges.
    let soil_limit = mix(1.0, 0.68, saturate(0.4 + 0.8 * zone));
    let excess_steepness = steepness - soil_limit - 0.16 * hollow - 0.2 * baked.hollowness + 0.2 * detail.stone.w;
    let bare = smoothstep(0.0, 0.16, excess_steepness);
    let rock = mix(GREY_ROCK_COLOR, BROWN_ROCK_COLOR, saturate(0.5 + 0.7 * detail.broad.w - 0.3 * hollow));
    albedo = mix(albedo, rock * max(1.0 + 0.6 * detail.stone.w, 0.3), bare);

    let snow = snow_share(zone, steepness, hollow, baked.hollowness, detail);
    albedo = mix(albedo, SNOW_COLOR * (1.0 + 0.03 * detail.fine.x), snow);
    let bump = mix(0.1 + 0.12 * scree + 0.25 * trees, 0.8, bare) * (1.0 - 0.85 * snow);

    // The graph's color output replaces everything but the woods.
    let graph = graph_material(color_map.rgb, steepness, trees, detail);
    let graph_albedo = mix(graph.albedo, canopy, canopy_share);
    return Material(mix(albedo, graph_albedo, frame.has_color_output), mix(bump, graph.bump, frame.has_color_output));
}

// Returns the depth of the deeper of the graph's water and the sea. The sea is made to deepen towards the edge of a
// world that ends, so that it meets the open sea without a seam:
//
//     the sea's depth = (sea level - height) / min(distance to the edge / shelf width, 1)²
fn water_depth_m(position: vec3f, above_sea_m: f32, cover: f32) -> f32 {
    let to_edge_m = min(position.xz - frame.world_bounds_m.xy, frame.world_bounds_m.zw - position.xz);
    let shelf = clamp(min(to_edge_m.x, to_edge_m.y) / frame.shelf_width_m, 1e-3, 1.0);
    return max(select(-1e4, cover - 0.15, frame.cover_is_water > 0.0), -above_sea_m / (shelf * shelf));
}

struct Land {
    // The lit colour, as it would be without water.
    color: vec3f,
    // This is negative on dry ground, so that it can be interpolated across a shore.
    water_depth_m: f32,
}

// Returns the land at a position, with colour = albedo × irradiance. Both shading paths use it.
fn shade_land(position: vec3f, height_m: f32, baked: Baked, color_map: vec4f, footprint_m: f32) -> Land {
    let smooth_normal = normal_from_slope(baked.slope);
    let detail = detail_at(position, smooth_normal, footprint_m);
    let material = land_material(height_m, baked, color_map, detail);
    let normal = normalize(smooth_normal - detail.stone.xyz * material.bump);
    let visibility = Visibility(sun_visibility(baked.horizon_slope) * cloud_shadow(position), baked.sky_visibility);
    let lit = lit_color(Surface(material.albedo, 0.9, normal), visibility, normal);
    let color = mix(lit, MARK_COLOR, smoothstep(0.05, 0.5, baked.cover) * frame.cover_is_marks);
    let above_sea_m = height_m - frame.sea_level_m;
    return Land(color, water_depth_m(position, above_sea_m, baked.cover));
}
