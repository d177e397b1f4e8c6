// Selects the ground that falls along the unit vector (toward_east, toward_north). With `cosine` that of the angle
// between this vector and the way downhill:
//   out = smooth_ramp(1/2 + (cosine - edge_cos) / fade_cos) × smooth_ramp(FULL_MASK_RUN × steepness)
// The second factor leaves out level ground. The inputs are the ground's rise per metre eastwards and southwards.
// Comparing cosines needs no arctangent. The Rust twin is `Facing` in nodes/mask/select_aspect.rs.

fn kernel(p: vec2i) -> f32 {
    let steepness = sqrt(east_slope(p) * east_slope(p) + south_slope(p) * south_slope(p));
    let cosine = (south_slope(p) * args.toward_north - east_slope(p) * args.toward_east) / (steepness + SLOPE_EPSILON);
    return smooth_ramp(0.5 + (cosine - args.edge_cos) / args.fade_cos) * smooth_ramp(FULL_MASK_RUN * steepness);
}
