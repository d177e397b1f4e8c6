fn kernel(p: vec2i) -> f32 {
    let lift_m = (south(p) * args.lift_north_m - east(p) * args.lift_east_m) / sqrt(1.0 + east(p) * east(p) + south(p) * south(p));
    return max(depth(p) - args.per_m * max(args.top_m + lift_m - rock(p), 0.0), -args.most_m);
}
