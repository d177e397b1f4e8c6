// The colour of the clear sky, and the fog between the eye and a surface.
//
// Both are closed formulas, with constants chosen for their look. They need no lookup table, so moving the sun costs
// nothing. daylight.rs works out the colours that they blend.

// Returns the sky's colour in a direction d. It blends from the zenith to the horizon, and glows around the sun s:
//
//     t = 1 - d.y,  c = (1 + d·s) / 2,  halo = 0.03 / (1.04 - c)
//     sky = mix(zenith, horizon, 0.45 t⁴ + 0.55 t¹²) + glow (halo / 2 + t⁴ (0.45 c² + halo))
fn clear_sky(direction: vec3f) -> vec3f {
    let t = 1.0 - saturate(direction.y);
    let t4 = t * t * t * t;
    let sunward = 0.5 + 0.5 * dot(direction, frame.toward_sun);
    let halo = 0.03 / (1.04 - sunward);
    return mix(frame.zenith_color, frame.horizon_color, 0.45 * t4 + 0.55 * t4 * t4 * t4)
        + frame.glow_color * (0.5 * halo + t4 * (sunward * sunward * 0.45 + halo));
}

// The eye sees a surface's colour as `color * transmittance + inscatter`.
struct Fog {
    transmittance: vec3f,
    inscatter: vec3f,
}

// The extinction of red, green and blue light, relative to `frame.fog_per_m`. Air scatters blue the most.
const RELATIVE_EXTINCTION = vec3f(0.62, 0.9, 1.4);

// Returns the exponential height fog along the ray to a position. The air's density is exp(-h), where h is the height
// above `frame.fog_base_m` in units of `frame.fog_height_m`. Along a ray of length L from h₀ to h₁:
//
//     mean density = exp(-min(h₀, h₁)) (1 - exp(-|h₁ - h₀|)) / |h₁ - h₀|
//     transmittance = exp(-L × mean density × extinction)
//     inscatter = (1 - transmittance) × sky
fn fog(position: vec3f) -> Fog {
    let distance_m = length(position);
    let above_base_m = max(vec2f(0.0, position.y) + frame.eye_m.y - frame.fog_base_m, vec2f(0.0));
    // The two 1e-3s keep a level ray from dividing zero by zero.
    let h = above_base_m / frame.fog_height_m + vec2f(0.0, 1e-3);
    let rise = select(h.y - h.x, 1e-3, abs(h.y - h.x) < 1e-3);
    let mean_density = exp(-min(h.x, h.y)) * (1.0 - exp(-abs(rise))) / abs(rise);
    // An endless world fades into the sky before the distance at which drawing stops.
    let edge_fade = 1.0 - smoothstep(0.6, 1.0, length(position.xz) * frame.inverse_far_m);
    let transmittance = exp(-distance_m * mean_density * frame.fog_per_m * RELATIVE_EXTINCTION) * edge_fade;
    return Fog(transmittance, (1.0 - transmittance) * clear_sky(position / max(distance_m, 1e-6)));
}
