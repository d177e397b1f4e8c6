fn kernel(p: vec2i) -> f32 {
    let near = corners(p) + corners(p + vec2i(1, 0)) + corners(p + vec2i(0, 1)) + corners(p + 1);
    let far = corners(p - 1) + corners(p + vec2i(2, -1)) + corners(p + vec2i(-1, 2)) + corners(p + 2);
    return (9.0 * near - far) / 32.0 + args.displacement_m * signed_unit(hash(args.seed, 2 * p + 1));
}
