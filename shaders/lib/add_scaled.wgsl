fn kernel(p: vec2i) -> f32 {
    return a(p) + args.scale * b(p);
}
