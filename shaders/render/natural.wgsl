// Sand, grass, woods, rock and snow, by height and slope, or else the graph's own colour; and the water on them.

// 0 at the tree line and 1 at the snow line. Both wander, and lie higher on slopes that face the sun at noon.
fn climate(height_m: f32, slope: vec2f, broad: vec4f, middle: vec4f) -> f32 {
    return (height_m - frame.tree_line_m) / frame.belt_m + 0.2 * broad.y + 0.13 * middle.w + 0.14 * clamp(slope.y, -1.0, 1.0);
}

// The share of the ground that trees stand on.
fn woods(height_m: f32, zone: f32, steepness: f32, light: vec4f, broad: vec4f, middle: vec4f, mask: f32) -> f32 {
    let liking = 0.85 * broad.w + 0.16 * middle.w + 0.1 * middle.y + 1.3 * min(steepness, 0.36) + 0.35 * light.y + 2.0 * frame.trees - 1.38;
    let room = min(min(liking * 7.0, -zone * 4.0 + 0.8 * light.y + 0.3 * middle.y), min((0.95 - steepness) * 6.0, (height_m - frame.sea_level_m - 7.0) * 0.2));
    let planted = mask * saturate((height_m - frame.sea_level_m - 1.0) * 0.5);
    return mix(saturate(room), planted, frame.has_trees) * saturate(1.0 - 8.0 * light.z * frame.cover_is_water) * saturate(frame.trees * 50.0);
}

// Stone from three sides, so that it does not stretch on cliffs: a push on the normal, and a tint.
fn stone_at(index: i32, at: vec3f, weights: vec3f, footprint_m: f32) -> vec4f {
    let scale = frame.stones[index];
    let p = at * scale.w + scale.xyz;
    let level = log2(footprint_m * scale.w * PATTERN_TEXELS);
    let x = 2.0 * textureSampleLevel(stone, repeating, p.zy, level) - 1.0;
    let y = 2.0 * textureSampleLevel(stone, repeating, p.xz, level) - 1.0;
    let z = 2.0 * textureSampleLevel(stone, repeating, p.xy, level) - 1.0;
    return weights.x * vec4f(0.0, x.y, x.x, x.z + 0.6 * x.w) + weights.y * vec4f(y.x, 0.0, y.y, y.z) + weights.z * vec4f(z.x, z.y, 0.0, z.z + 0.6 * z.w);
}

struct Land {
    lit: vec3f,
    // Of the water on it. Below zero on dry ground, so that it can be interpolated across a shore.
    depth_m: f32,
    foam: f32,
}

fn land(at: vec3f, height_m: f32, baked: Texels, tint: vec4f, footprint_m: f32) -> Land {
    let light = baked.light;
    let steepness = length(baked.shape.xy);
    let hollow = clamp(2.0 * baked.shape.w, -1.0, 1.0);
    var normal = upward(baked.shape.xy);

    // Each layer is shifted by the one above it, so no two repeats are alike. Seen from above they would smear on
    // cliffs, so they fade out there.
    let level = smoothstep(0.35, 0.7, normal.y);
    let broad = pattern(0, at.xz, footprint_m);
    let middle = pattern(1, at.xz + 70.0 * broad.ww, footprint_m) * level;
    var near = vec4f(0.0);
    if footprint_m < 8.0 {
        near = pattern(2, at.xz + 9.0 * middle.ww, footprint_m) * level * saturate(2.0 - footprint_m / 4.0);
    }
    var crags = vec4f(0.0, 0.0, 0.0, 0.5 * middle.y + 0.4 * near.y);
    if IS_FINE {
        near += 0.7 * pattern(3, at.xz + near.ww, footprint_m) * level;
        let facing = normal * normal * normal * normal;
        let weights = facing / (facing.x + facing.y + facing.z);
        crags = stone_at(0, at + 45.0 * broad.www, weights, footprint_m);
        crags += 0.8 * stone_at(1, at + 7.0 * broad.yyy, weights, footprint_m);
    }

    let zone = climate(height_m, baked.shape.xy, broad, middle);
    let dryness = saturate(0.38 + 0.5 * broad.y + 0.25 * middle.y - 0.7 * light.y);
    var color = mix(vec3f(0.052, 0.088, 0.024), vec3f(0.125, 0.13, 0.045), dryness);
    color = mix(color, mix(vec3f(0.095, 0.11, 0.038), vec3f(0.19, 0.155, 0.075), dryness), smoothstep(-0.2, 0.45, zone));
    color *= 1.0 + 0.22 * near.y + 0.2 * near.z + 0.1 * middle.z;
    let wooded = woods(height_m, zone, steepness, light, broad, middle, tint.a);
    let canopy = vec3f(0.021, 0.042, 0.017) * (1.0 + 0.75 * middle.z + 0.5 * near.w + 0.3 * broad.y);
    let under_trees = smoothstep(0.0, 0.8, wooded + 0.8 * wooded * middle.z);
    color = mix(color, canopy, under_trees);

    let scree = smoothstep(0.5, 0.85, zone + 0.5 * min(steepness, 0.6) - 0.2 + 0.12 * near.w + 0.1 * hollow);
    color = mix(color, vec3f(0.17, 0.16, 0.148) * (1.0 + 0.2 * near.x + 0.15 * middle.y), scree);
    let above_sea_m = height_m - frame.sea_level_m;
    let beach = 1.0 - smoothstep(2.0, 6.0, above_sea_m + 2.0 * middle.w + near.w);
    let bank = saturate(6.0 * light.z) * frame.has_banks;
    color = mix(color, vec3f(0.4, 0.33, 0.21) * (1.0 + 0.14 * near.x) * mix(0.6, 1.0, saturate(above_sea_m)), max(beach, 0.5 * bank));

    let bare = smoothstep(0.0, 0.16, steepness - mix(1.0, 0.68, saturate(0.4 + 0.8 * zone)) - 0.16 * hollow - 0.2 * light.y + 0.2 * crags.w);
    let rock = mix(vec3f(0.068, 0.068, 0.072), vec3f(0.14, 0.12, 0.1), saturate(0.5 + 0.7 * broad.w - 0.3 * hollow));
    color = mix(color, rock * max(1.0 + 0.6 * crags.w, 0.3), bare);
    let holds = mix(0.55, 1.05, saturate(zone - 0.9)) + 0.25 * hollow + 0.3 * light.y - 0.2 * crags.w;
    let snow = smoothstep(0.95, 1.03, zone + 0.06 * hollow + clamp(0.4 * light.y, -0.06, 0.22) + 0.04 * near.w) * (1.0 - smoothstep(0.0, 0.1, steepness - holds));
    color = mix(color, vec3f(0.72, 0.75, 0.8) * (1.0 + 0.03 * near.x), snow);
    // The graph's colour gets the same grain, which is finer than its samples. White is taken for snow.
    let white = smoothstep(0.7, 0.9, tint.b);
    let cliff = smoothstep(0.65, 1.1, steepness + 0.2 * crags.w) * (1.0 - white);
    let grain = mix(0.13 * near.y + 0.1 * near.z + 0.06 * middle.z, 0.4 * crags.w, cliff) * (1.0 - 0.8 * white);
    let own_color = pow(tint.rgb, vec3f(2.2)) * mix(0.56, 0.8, white) * max(1.0 + grain, 0.3);
    color = mix(color, mix(own_color, canopy, under_trees), frame.has_color);
    let roughness = mix(0.1 + 0.12 * scree + 0.25 * wooded, 0.8, bare) * (1.0 - 0.85 * snow);
    normal = normalize(normal - crags.xyz * mix(roughness, mix(0.06 + 0.25 * wooded, 0.7, cliff), frame.has_color));

    let lit = mix(color * illumination(normal, light), vec3f(2.0, 0.16, 0.03), smoothstep(0.05, 0.5, light.z) * frame.cover_is_marks);
    // The sea deepens towards the edge of a world that ends, where it meets the open sea.
    let inside = min(at.xz - frame.world_m.xy, frame.world_m.zw - at.xz);
    let shelf = clamp(min(inside.x, inside.y) / frame.shelf_m, 1e-3, 1.0);
    let depth_m = max(select(-1e4, light.z - 0.15, frame.cover_is_water > 0.0), -above_sea_m / (shelf * shelf));
    let surf = smoothstep(0.0, 0.8, 0.4 * near.y + 0.4 * middle.z + 0.5 * sin(9.0 * max(min(above_sea_m, 0.0), -2.0) + 1.3 * frame.time_s));
    return Land(lit, depth_m, 0.6 * surf * saturate(1.0 + above_sea_m * 1.2) * step(above_sea_m, 0.0));
}

fn toward_eye(at: vec3f) -> vec3f {
    return select(-normalize(at), vec3f(0.0, 1.0, 0.0), frame.is_map == 1);
}

@fragment
fn shade_natural(ground: Ground) -> @location(0) vec4f {
    let footprint_m = footprint(ground.at);
    let baked = texels(ground.place.xy, ground.place.z);
    let own = land(ground.at, ground.place.w + baked.shape.z, baked, tint_at(ground.place.xy, ground.place.z), footprint_m);
    var lit = own.lit;
    if own.depth_m > 0.0 {
        // Light falls on the surface, which the bed's own hills do not shade.
        let sun = mix(sunlight(baked.light), saturate(frame.sun_slope * 30.0), saturate(own.depth_m / 40.0));
        let wet = water(waves(ground.at.xz, footprint_m), toward_eye(ground.at), own.depth_m, lit, sun, footprint_m);
        lit = mix(lit, mix(wet, 0.6 * illumination(vec3f(0.0, 1.0, 0.0), baked.light), own.foam), saturate(own.depth_m * 4.0));
    }
    return seen_through_air(ground, lit);
}
