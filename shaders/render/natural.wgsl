// The natural shading of the land: its surface is worked out first, and lit afterwards. Both shading paths use it.

// The lines and dots that a simulation's overlay draws.
const MARK_COLOR = vec3f(2.0, 0.16, 0.03);
// Water fills the pores of wet ground, which makes it darker and glossier.
const WET_ALBEDO_SHARE = 0.5;
const WET_ROUGHNESS = 0.35;

struct Land {
    // The lit colour, as it would be without water.
    color: vec3f,
    // This is negative on dry ground, so that it can be interpolated across a shore.
    water_depth_m: f32,
}

// Returns the depth of the deeper of the graph's water and the sea. The sea is made to deepen towards the edge of a
// world that ends, so that it meets the open sea without a seam:
//
//     the sea's depth = (sea level - height) / min(distance to the edge / shelf width, 1)²
fn water_depth_m(site: Site) -> f32 {
    let to_edge_m = min(site.position.xz - frame.world_bounds_m.xy, frame.world_bounds_m.zw - site.position.xz);
    let shelf = clamp(min(to_edge_m.x, to_edge_m.y) / frame.shelf_width_m, 1e-3, 1.0);
    let sea_depth_m = (frame.sea_level_m - site.height_m) / (shelf * shelf);
    return max(select(-1e4, site.baked.cover - 0.15, frame.cover_is_water > 0.0), sea_depth_m);
}

// Returns a surface as the water beside it wets it. `margin` is the baked wetness around the graph's water, and the
// sea wets as far up as its waves run.
fn wetted(surface: Surface, site: Site, margin: f32) -> Surface {
    let above_sea_m = site.height_m - frame.sea_level_m;
    let wetness = smoothstep(0.25, 0.6, max(margin, 1.0 - above_sea_m) + 0.15 * site.noise.fine.w);
    // Ground that is under water has no sheen of its own.
    let sheen = wetness * saturate(1.0 - 20.0 * water_depth_m(site));
    let albedo = surface.albedo * mix(1.0, WET_ALBEDO_SHARE, wetness);
    return Surface(albedo, mix(surface.roughness, WET_ROUGHNESS, sheen), surface.normal);
}

// Returns the weights of the graph's layers, or else of the automatic ones, where the trees have this density.
fn weights_at(site: Site, trees: f32, cell: vec2f, morph: f32) -> mat4x4f {
    if WEIGHT_SLICES == 0 {
        return automatic_weights(site, trees);
    }
    return sample_weights(cell, morph);
}

// Returns the land at a site, which lies in a cell of the patch's block.
fn shade_land(site: Site, cell: vec2f, morph: f32, dither: f32) -> Land {
    let trees = tree_density(site);
    let weights = weights_at(site, trees, cell, morph);
    var ground: Ground;
    if IS_FINE {
        ground = textured_ground(site, weights, dither);
        ground.surface = wetted(ground.surface, site, sample_water(cell).z);
    } else {
        ground = plain_ground(site, weights);
    }
    let stand = stand_at(site, weights, trees);

    // A low sun does not reach into the pits of a material.
    let in_pits = saturate(dot(ground.surface.normal, frame.toward_sun) + 1.6 * ground.openness - 0.35);
    let sunlit = sun_visibility(site.baked.horizon_slope) * cloud_shadow(site.position);
    let in_the_open = Visibility(sunlit * in_pits, site.baked.sky_visibility * ground.openness);
    let visibility = visibility_under(stand, site, in_the_open, dither);
    // The quick path shades its land for every camera at once, as if it were seen squarely.
    let to_eye = select(ground.surface.normal, toward_eye(site.position), IS_FINE);
    let marks = smoothstep(0.05, 0.5, site.baked.cover) * frame.cover_is_marks;
    let color = with_canopy(lit_color(ground.surface, visibility, to_eye), stand, site, sunlit, to_eye);
    return Land(mix(color, MARK_COLOR, marks), water_depth_m(site));
}
