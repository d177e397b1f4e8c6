// Selects the ground whose slope lies between two angles:
//   out = smooth_ramp(1/2 + min(sin(slope - min), sin(max - slope)) / softness)
// The sines stand in for the angles themselves, so no arctangent is needed. The inputs are the ground's rise per metre
// eastwards and southwards. The Rust twin is `SlopeRange` in nodes/mask/select_slope.rs.

fn kernel(p: vec2i) -> f32 {
    let tan_squared = east_slope(p) * east_slope(p) + south_slope(p) * south_slope(p);
    let tangent = sqrt(tan_squared);
    let secant = sqrt(1.0 + tan_squared);
    // Divided by the secant, these are sin(slope - min) and sin(max - slope).
    let inside = min(tangent * args.min_cos - args.min_sin, args.max_sin - tangent * args.max_cos);
    return smooth_ramp(0.5 + inside / (secant * args.softness_rad));
}
