// Spreads the exposure over 0 to 1. With z = gain × exposure + shift,
//   out = saturate(1/2 + CURVE_HEIGHT × z / √(z² + CURVE_WIDTH_SQUARED))
// The curve's long tails keep some pattern on the sharpest crests and in the deepest gullies.
// The Rust twin is `Spread` in nodes/mask/streaks/kernels.rs.

fn kernel(p: vec2i) -> f32 {
    let z = args.gain * exposure(p) + args.shift;
    return saturate(0.5 + CURVE_HEIGHT * z / sqrt(z * z + CURVE_WIDTH_SQUARED));
}
