// Turns `depth`, in metres, into a mask that is 0.5 at the half depth and approaches 1 without clipping:
//
//     mask = d / (1 + d),  where d = max(depth / half depth, 0)
//
// The Rust twin is `DepthMask` in nodes/shared/depth_mask.rs.

fn kernel(p: vec2i) -> f32 {
    let relative_depth = max(depth(p) * args.per_m, 0.0);
    return relative_depth / (1.0 + relative_depth);
}
