// The background: the sky with its sun and clouds, and below the horizon the open sea or a dark backdrop.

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
        color += frame.sun_color * 40.0 * sun_disc;
        if IS_FINE {
            color = with_heaped_clouds(color, direction, 0.5);
        } else {
            color = with_flat_clouds(color, direction);
        }
    } else if frame.sea_level_m > LOWEST_SEA_M {
        let haze = haze_before(on_sea);
        let slope = wave_slope(on_sea.xz, footprint_m);
        let sea = water_color(slope, -direction, 1e4, vec3f(0.0), sun_visibility_at_sea(), footprint_m);
        color = sea * haze.transmittance + haze.inscatter;
    } else if frame.inverse_far_m == 0.0 {
        // A world that ends stands before a backdrop, which fades into the sky at the horizon.
        color = mix(0.05 * frame.sky_color + vec3f(0.012, 0.014, 0.017), color, exp(direction.y * 7.0));
    }
    return output_color(color);
}
