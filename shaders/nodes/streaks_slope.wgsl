// Writes the size of the slope of `height`, by central differences:
//   out = |∇height| + LEAST_TYPICAL_SLOPE
// Its mean over the surroundings is the typical slope. The Rust twin is `SlopeSize` in nodes/mask/streaks/kernels.rs.

fn kernel(p: vec2i) -> f32 {
    let before = vec2f(height(p - vec2i(1, 0)), height(p - vec2i(0, 1)));
    let after = vec2f(height(p + vec2i(1, 0)), height(p + vec2i(0, 1)));
    return 0.5 * args.cells_per_m * length(after - before) + LEAST_TYPICAL_SLOPE;
}
