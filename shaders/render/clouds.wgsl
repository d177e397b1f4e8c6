// A layer of fair-weather clouds, and the shadows that they cast. Lengths here are in repeats of the clouds' noise.

// The layer's thickness.
const CLOUD_LAYER = 0.026;
const CLOUD_SLICES = 10;
// The optical depth of the whole layer, for each unit by which a point lies inside a cloud.
const CLOUD_DENSITY = 48.0;
// The share of the sunlight that the thickest cloud stops. Some is let through, so that the land can still be judged.
const CLOUD_SHADE = 0.62;

// Returns the noise coordinates of a point that lies so many metres east and south of the eye.
fn cloud_uv(xz: vec2f) -> vec2f {
    return xz * frame.cloud_repeats_per_m + frame.eye_in_clouds;
}

// Returns how deep in a cloud a point of the layer's base lies. It is negative between clouds.
fn cloud_depth(uv: vec2f) -> f32 {
    return textureSampleLevel(ground_texture, repeat_sampler, uv, 0.0).x - frame.cloud_threshold;
}

// Returns the share of the sunlight that passes the clouds on its way to a position.
fn cloud_shadow(position: vec3f) -> f32 {
    let to_base_m = max(frame.cloud_base_m - position.y, 0.0) / max(frame.toward_sun.y, 0.15);
    let depth = cloud_depth(cloud_uv(position.xz + frame.toward_sun.xz * to_base_m));
    return 1.0 - CLOUD_SHADE * frame.has_cloud_shadows * smoothstep(0.02, 0.13, depth);
}

// Returns the colour of cloud that this share of the sunlight reaches. Thin cloud shines around the sun.
fn cloud_color(sun_share: f32, direction: vec3f, sky: vec3f) -> vec3f {
    let silver_lining = 0.035 / (1.07 - dot(direction, frame.toward_sun));
    return frame.cloud_sun_color * (0.035 + sun_share * (0.5 + silver_lining)) + 0.7 * frame.sky_color + 0.12 * sky;
}

// Returns the distance to the layer's base along a rising direction. The layer curves down as the Earth does, which
// keeps it finite at the horizon. An eye that is up among the clouds sees them above it all the same.
fn distance_to_clouds(direction: vec3f) -> f32 {
    return max(frame.cloud_base_m * frame.cloud_repeats_per_m, 0.085) / (max(direction.y, 0.0) + 0.035);
}

// Returns the share of a cloud's light that is left after the haze before it.
fn cloud_clarity(direction: vec3f) -> f32 {
    return smoothstep(0.0, 0.05, direction.y) * exp(-0.55 * distance_to_clouds(direction));
}

// Returns `sky` with flat clouds over it, at the cost of one lookup.
fn with_flat_clouds(sky: vec3f, direction: vec3f) -> vec3f {
    let depth = cloud_depth(frame.eye_in_clouds + direction.xz * distance_to_clouds(direction));
    let color = cloud_color(saturate(0.95 - 3.0 * depth), direction, sky);
    return mix(sky, color, smoothstep(0.0, 0.12, depth) * cloud_clarity(direction));
}

// Returns billows from about -1 to 1 at a height z in the layer. Three sheets of noise slide across each other as z
// grows, which stands in for noise in three dimensions. The finest would shimmer near the horizon.
fn billows_at(uv: vec2f, z: f32, wispiness: f32) -> f32 {
    let large = textureSampleLevel(ripple_texture, repeat_sampler, 3.0 * uv + vec2f(0.1, 0.06) * z, 0.0).w;
    let small = textureSampleLevel(ripple_texture, repeat_sampler, 8.0 * uv.yx + vec2f(0.2, -0.33) * z, 0.0).w;
    let wisps = textureSampleLevel(ripple_texture, repeat_sampler, 23.0 * uv + vec2f(-0.7, 0.5) * z, 1.0).w;
    return 1.3 * (large - 0.5) + 0.9 * (small - 0.5) + wispiness * (wisps - 0.5);
}

// Returns `sky` with heaped clouds over it. The ray is marched through the layer from its base (z = 0) to its top
// (z = 1). A cloud narrows upwards, and billows eat into it:
//
//     inside = depth + billows - 0.3 z² - a little at the base
//
// The light that reaches a point falls off exponentially with the depth of the cloud on its sunward side, and a little
// more seeps through where it is thin. `offset`, from 0 to 1, shifts the slices, so that the samples of a pixel fill
// the gaps between them.
fn with_heaped_clouds(sky: vec3f, direction: vec3f, offset: f32) -> vec3f {
    let base_uv = frame.eye_in_clouds + direction.xz * distance_to_clouds(direction);
    let across = direction.xz * CLOUD_LAYER / (max(direction.y, 0.0) + 0.1);
    let opacity_per_depth = CLOUD_DENSITY * length(vec3f(across, CLOUD_LAYER)) / (CLOUD_LAYER * f32(CLOUD_SLICES));
    var transmittance = 1.0;
    var sun_share = 0.0;
    for (var slice = 0; slice < CLOUD_SLICES && transmittance > 0.02; slice++) {
        let along = (f32(slice) + offset) / f32(CLOUD_SLICES);
        // The slices crowd towards the base, which is the side that one sees.
        let z = along * (0.5 + 0.5 * along);
        let uv = base_uv + across * z;
        let billows = billows_at(uv, z, 0.7 * saturate(5.0 * direction.y));
        let inside = cloud_depth(uv) + (0.14 + 0.1 * z) * billows - 0.3 * z * z - 0.4 * max(0.1 - z, 0.0);
        let higher = z + 0.25 * frame.toward_sun.y + 0.05;
        let sunward = cloud_depth(uv + 0.009 * frame.toward_sun.xz) - 0.06 * billows - 0.3 * higher * higher;
        let opacity = 1.0 - exp(-opacity_per_depth * max(inside, 0.0));
        let direct = exp(-8.0 * max(sunward + 0.04, 0.0)) * saturate(0.6 + 1.3 * z);
        let seeping = 0.26 * saturate(0.62 - 1.1 * billows - 1.9 * inside);
        sun_share += transmittance * opacity * max(direct, seeping + 0.5 * direct);
        transmittance *= 1.0 - opacity;
    }
    let color = cloud_color(sun_share / max(1.0 - transmittance, 1e-4), direction, sky);
    return mix(sky, color, saturate(1.02 - 1.02 * transmittance) * cloud_clarity(direction));
}
