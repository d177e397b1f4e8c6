fn kernel(p: vec2i) -> f32 {
    let squared = east(p) * east(p) + south(p) * south(p);
    let inside = min(sqrt(squared) * args.least_cos - args.least_sin, args.most_sin - sqrt(squared) * args.most_cos);
    return smooth_ramp(0.5 + inside / (sqrt(1.0 + squared) * args.softness_rad));
}
