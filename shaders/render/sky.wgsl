// The background: the sky with its sun and clouds, and below the horizon the open sea or a dark backdrop.

// Returns `sky` with clouds over it. They lie on a dome that moves with the eye, as distant clouds seem to, and which
// crowds them towards the horizon. For a direction d:
//
//     uv = 0.11 d.xz / (d.y + 0.09) + drift
//     thickness = broad noise + 0.4 fine noise - 1.02 + 0.7 cloud cover
//
// A cloud is opaque from a thickness of 0.25, and darkens as it grows thicker.
fn add_clouds(sky: vec3f, direction: vec3f) -> vec3f {
    let height = max(direction.y, 0.0);
    let uv = direction.xz / (height + 0.09) * 0.11 + vec2f(0.0004 * frame.time_s, 0.0);
    let broad = textureSampleLevel(ground_texture, repeat_sampler, uv, 0.0).w;
    var wisps = 0.5;
    if IS_FINE {
        wisps = textureSampleLevel(ground_texture, repeat_sampler, uv * vec2f(3.1, 4.7) + 0.3 * broad, 0.0).w;
    }
    let thickness = broad + 0.4 * wisps - 1.02 + 0.7 * frame.cloud_cover;
    let lit = 0.2 * frame.sun_color + 0.45 * frame.horizon_color + 0.35 * sky;
    let color = mix(lit, 0.55 * lit + 0.2 * frame.ambient_color, smoothstep(0.12, 0.5, thickness));
    let horizon_fade = smoothstep(0.01, 0.16, height);
    let opacity = smoothstep(0.0, 0.25, thickness) * horizon_fade * saturate(frame.cloud_cover * 20.0);
    return mix(sky, color, opacity);
}

// Shades a pixel that nothing else covers. Its ray starts at o on the near plane, and meets the sea at
//
//     o + d (sea level - o.y) / d.y
@fragment
fn sky_fragment(pixel: ScreenVertex) -> @location(0) vec4f {
    let on_near_plane = frame.from_clip * vec4f(pixel.ndc, 1.0, 1.0);
    let origin = on_near_plane.xyz / on_near_plane.w;
    let direction = select(normalize(origin), vec3f(0.0, -1.0, 0.0), frame.is_map == 1);
    let to_sea_m = min((frame.sea_level_m - frame.eye_m.y - origin.y) / min(direction.y, -1e-5), 1e9);
    let on_sea = origin + direction * to_sea_m;
    // Derivatives are undefined inside a branch, so this comes first.
    let footprint_m = pixel_footprint_m(on_sea);
    var color = clear_sky(direction);
    if direction.y > 0.0 {
        let sun_disc = smoothstep(0.99993, 0.99997, dot(direction, frame.toward_sun));
        color = add_clouds(color + frame.sun_color * 40.0 * sun_disc, direction);
    } else if frame.sea_level_m > LOWEST_SEA_M {
        let haze = fog(on_sea);
        let slope = wave_slope(on_sea.xz, footprint_m);
        let sea = water_color(slope, -direction, 1e4, vec3f(0.0), sun_visibility_at_sea(), footprint_m);
        color = sea * haze.transmittance + haze.inscatter;
    } else if frame.inverse_far_m == 0.0 {
        // A world that ends stands before a backdrop, which fades into the sky at the horizon.
        color = mix(0.05 * frame.horizon_color + vec3f(0.012, 0.014, 0.017), color, exp(direction.y * 7.0));
    }
    return output_color(color);
}
