fn kernel(p: vec2i) -> f32 {
    let near_m = max(args.softness_m - abs(height(p) - vec2f(args.low_m, args.high_m)), vec2f(0.0));
    let rounding = 0.25 * near_m * near_m / args.softness_m;
    return clamp(height(p), args.low_m, args.high_m) + (rounding.x - rounding.y);
}
