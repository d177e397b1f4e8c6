// Clamps `height`, and rounds each corner with a parabola:
//   out = clamp(height, low, high) + rounding(height - low) - rounding(height - high)
//   rounding(d) = max(softness - |d|, 0)² / (4 softness)
// The slope is then continuous. The Rust twin is `SoftClamp` in nodes/filter/clamp.rs.

fn rounding(from_limit_m: f32) -> f32 {
    let overlap_m = max(args.softness_m - abs(from_limit_m), 0.0);
    return 0.25 * overlap_m * overlap_m / args.softness_m;
}

fn kernel(p: vec2i) -> f32 {
    return clamp(height(p), args.low_m, args.high_m)
        + (rounding(height(p) - args.low_m) - rounding(height(p) - args.high_m));
}
