// The light that falls on a diffuse surface.
//
// Shadows come from horizon mapping: bake.wgsl stores the slope of the horizon towards the sun, and a point is lit
// where the sun stands above it. That needs no shadow map, and gives a soft edge at any distance.

// Returns the share of the sunlight that clears the horizon:
//
//     V = smoothstep(-0.035, 0.035, tan(sun's elevation) - horizon's slope)
fn sun_visibility(horizon_slope: f32) -> f32 {
    return smoothstep(-0.035, 0.035, frame.sun_slope - horizon_slope);
}

// Returns the same share on open water, whose horizon is level.
fn sun_visibility_at_sea() -> f32 {
    return saturate(frame.sun_slope * 30.0);
}

// Returns the light on a surface with normal n, which its albedo multiplies. It is Lambert's law for the sun s, plus
// light from the sky and light that bounces off the ground. `occlusion` is positive in hollows and negative on ridges.
//
//     E = sun max(n·s, 0) V + (ambient (0.55 + 0.45 n.y) + bounce) clamp(0.95 - 0.7 occlusion, 0.5, 1.15)
fn irradiance(normal: vec3f, horizon_slope: f32, occlusion: f32) -> vec3f {
    let openness = clamp(0.95 - 0.7 * occlusion, 0.5, 1.15);
    let bounce = frame.sun_color * vec3f(0.1, 0.09, 0.06) * saturate(frame.toward_sun.y + 0.1) * (1.3 - normal.y);
    return frame.sun_color * (saturate(dot(normal, frame.toward_sun)) * sun_visibility(horizon_slope))
        + (frame.ambient_color * (0.55 + 0.45 * normal.y) + bounce) * openness;
}

// Returns the normal of ground that rises by `slope` towards the east and the south:
//
//     n = normalize(-dh/dx, 1, -dh/dz)
fn normal_from_slope(slope: vec2f) -> vec3f {
    return normalize(vec3f(-slope.x, 1.0, -slope.y));
}
