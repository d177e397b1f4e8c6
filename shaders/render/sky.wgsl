// What lies behind the terrain: the sky, and below the horizon the open sea or a plain backdrop.

fn with_clouds(sky: vec3f, direction: vec3f) -> vec3f {
    let height = max(direction.y, 0.0);
    // A dome that moves with the eye, as clouds this far away would seem to.
    let at = direction.xz / (height + 0.09) * 0.11 + vec2f(0.0004 * frame.time_s, 0.0);
    let broad = textureSampleLevel(patterns, repeating, at, 0.0).w;
    var wisps = 0.5;
    if IS_FINE {
        wisps = textureSampleLevel(patterns, repeating, at * vec2f(3.1, 4.7) + 0.3 * broad, 0.0).w;
    }
    let thickness = broad + 0.4 * wisps - 1.02 + 0.7 * frame.clouds;
    let lit = 0.2 * frame.sun + 0.45 * frame.horizon + 0.35 * sky;
    let color = mix(lit, 0.55 * lit + 0.2 * frame.ambient, smoothstep(0.12, 0.5, thickness));
    return mix(sky, color, smoothstep(0.0, 0.25, thickness) * smoothstep(0.01, 0.16, height) * saturate(frame.clouds * 20.0));
}

@fragment
fn shade_sky(corner: Corner) -> @location(0) vec4f {
    let near = frame.from_clip * vec4f(corner.at, 1.0, 1.0);
    let start = near.xyz / near.w;
    let direction = select(normalize(start), vec3f(0.0, -1.0, 0.0), frame.is_map == 1);
    let on_sea = start + direction * min((frame.sea_level_m - frame.eye_m.y - start.y) / min(direction.y, -1e-5), 1e9);
    let footprint_m = footprint(on_sea);
    var color = sky_gradient(direction);
    if direction.y > 0.0 {
        color = with_clouds(color + frame.sun * 40.0 * smoothstep(0.99993, 0.99997, dot(direction, frame.toward_sun)), direction);
    } else if frame.sea_level_m > NO_SEA {
        let air = fog(on_sea);
        color = water(waves(on_sea.xz, footprint_m), -direction, 1e4, vec3f(0.0), saturate(frame.sun_slope * 30.0), footprint_m) * air.kept + air.added;
    } else if frame.per_far_m == 0.0 {
        color = mix(0.05 * frame.horizon + vec3f(0.012, 0.014, 0.017), color, exp(direction.y * 7.0));
    }
    return finished(color);
}
