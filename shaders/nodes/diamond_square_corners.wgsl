fn kernel(p: vec2i) -> f32 {
    return args.displacement_m * signed_unit(hash(args.seed, p));
}
