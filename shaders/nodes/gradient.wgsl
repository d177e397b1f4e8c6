fn kernel(p: vec2i) -> f32 {
    let share = saturate(args.first + f32(p.y - args.y) * args.per_row + f32(p.x - args.x) * args.per_column);
    return lerp(share, smooth_ramp(share), args.easing);
}
