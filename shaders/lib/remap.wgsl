fn kernel(p: vec2i) -> f32 {
    return lerp(args.to_low, args.to_high, (source(p) - args.from_low) / args.from_span);
}
