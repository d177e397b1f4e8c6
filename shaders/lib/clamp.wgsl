fn kernel(p: vec2i) -> f32 {
    return clamp(source(p), args.low, args.high);
}
