fn kernel(p: vec2i) -> f32 {
    let halves = max(depth(p) * args.per_m, 0.0);
    return halves / (1.0 + halves);
}
