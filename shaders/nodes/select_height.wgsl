fn kernel(p: vec2i) -> f32 {
    return smooth_ramp(0.5 + min(height(p) - args.low_m, args.high_m - height(p)) / args.softness_m);
}
