// The colour of the clear sky, and the haze between the eye and a surface. Both come from the table that daylight.rs
// traces through the air.

// Returns the clear sky in a direction d above the horizon, and the airlight in one below it. With φ the angle from the
// sun's azimuth, the table's texels crowd towards the sun and the horizon, where the colour changes most:
//
//     u = sin(φ / 2),  v = (1 + sign(d.y) sqrt|d.y|) / 2
fn clear_sky(direction: vec3f) -> vec3f {
    let cosine = dot(direction.xz, frame.sun_heading) * inverseSqrt(dot(direction.xz, direction.xz) + 1e-12);
    let uv = vec2f(sqrt(saturate(0.5 - 0.5 * cosine)), 0.5 + 0.5 * direction.y * inverseSqrt(abs(direction.y) + 1e-9));
    return textureSampleLevel(sky_table, clamp_sampler, (uv * (SKY_TEXELS - 1.0) + 0.5) / SKY_TEXELS, 0.0).rgb;
}

// Returns the share of a surface's light that reaches the eye. The air's density is exp(-h), where h is the height
// above `frame.haze_base_m` in units of `frame.haze_height_m`. Along a ray of length L from h₀ to h₁:
//
//     mean density = exp(-min(h₀, h₁)) (1 - exp(-|h₁ - h₀|)) / |h₁ - h₀|
//     transmittance = exp(-L × mean density × extinction)
fn transmittance_to(position: vec3f) -> vec3f {
    let h = max(vec2f(0.0, position.y) + frame.eye_m.y - frame.haze_base_m, vec2f(0.0)) / frame.haze_height_m;
    // The least rise keeps a level ray from dividing zero by zero.
    let rise = max(abs(h.y - h.x), 1e-3);
    let mean_density = exp(-min(h.x, h.y)) * (1.0 - exp(-rise)) / rise;
    // An endless world fades into the sky before the distance at which drawing stops.
    let edge_fade = 1.0 - smoothstep(0.6, 1.0, length(position.xz) * frame.inverse_far_m);
    return exp(-length(position) * mean_density * frame.extinction_per_m) * edge_fade;
}

// The eye sees a surface's colour as `color * transmittance + inscatter`.
struct Haze {
    transmittance: vec3f,
    inscatter: vec3f,
}

// Returns the haze before a position, by Koschmieder's law:
//
//     inscatter = (1 - transmittance) × airlight
fn haze_before(position: vec3f) -> Haze {
    let transmittance = transmittance_to(position);
    return Haze(transmittance, (1.0 - transmittance) * clear_sky(position / max(length(position), 1e-6)));
}

// Returns the haze that a shader of geometry must add. The fine path adds it in a later pass.
fn haze_in_geometry_pass(position: vec3f) -> Haze {
    if IS_FINE {
        return Haze(vec3f(1.0), vec3f(0.0));
    }
    return haze_before(position);
}
