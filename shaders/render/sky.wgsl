// The background: the sky with its sun and clouds, and below the horizon the open sea or a dark backdrop.

// The ray through a pixel, which starts on the near plane.
struct Ray {
    origin: vec3f,
    direction: vec3f,
}

fn ray_through(pixel: ScreenVertex) -> Ray {
    let on_near_plane = frame.from_clip * vec4f(pixel.ndc, 1.0, 1.0);
    let origin = on_near_plane.xyz / on_near_plane.w;
    return Ray(origin, -toward_eye(origin));
}

fn has_sea() -> bool {
    return frame.sea_level_m > LOWEST_SEA_M;
}

// Returns where a falling ray meets the sea: o + d (sea level - o.y) / d.y.
fn on_sea(ray: Ray) -> vec3f {
    let distance_m = (frame.sea_level_m - frame.eye_m.y - ray.origin.y) / min(ray.direction.y, -1e-5);
    return ray.origin + ray.direction * clamp(distance_m, 0.0, 1e9);
}

// Adds the sun's disc to the sky. A world that ends stands before a backdrop, which fades into the sky at the horizon.
fn with_sun_or_backdrop(sky: vec3f, direction: vec3f) -> vec3f {
    let sun_disc = smoothstep(0.99993, 0.99997, dot(direction, frame.toward_sun));
    let backdrop = 0.06 * frame.sky_color + vec3f(0.012, 0.014, 0.017);
    let below = mix(backdrop, sky, select(1.0, exp(-18.0 * direction.y * direction.y), frame.inverse_far_m == 0.0));
    return select(below, sky + frame.sun_color * 40.0 * sun_disc, direction.y > 0.0);
}

// Shades a pixel of the quick path that nothing else covers. Below the horizon, the sky's table holds the airlight.
@fragment
fn quick_sky_fragment(pixel: ScreenVertex) -> @location(0) vec4f {
    let ray = ray_through(pixel);
    let sky = clear_sky(ray.direction);
    let sea = quick_water_color(vec2f(0.0), -ray.direction, OPEN_SEA_DEPTH_M, vec3f(0.0));
    let hazy_sea = mix(sky, sea, transmittance_to(on_sea(ray)));
    let cloudy = with_flat_clouds(with_sun_or_backdrop(sky, ray.direction), ray.direction);
    return output_color(select(cloudy, hazy_sea, ray.direction.y < 0.0 && has_sea()));
}
