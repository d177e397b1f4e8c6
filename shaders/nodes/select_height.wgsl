// Selects the ground whose `height` lies between two limits:
//   out = smooth_ramp(1/2 + min(height - low, high - height) / softness)
// The Rust twin is `HeightRange` in nodes/mask/select_height.rs.

fn kernel(p: vec2i) -> f32 {
    let inside_m = min(height(p) - args.low_m, args.high_m - height(p));
    return smooth_ramp(0.5 + inside_m / args.softness_m);
}
