// A corner or a centre, by its place on the finer lattice.
fn known(p: vec2i) -> f32 {
    return select(corners(p >> vec2u(1u)), centres(p >> vec2u(1u)), (p.x & 1) == 1);
}

fn ring(p: vec2i, radius: i32) -> f32 {
    return known(p - vec2i(radius, 0)) + known(p + vec2i(radius, 0)) + known(p - vec2i(0, radius)) + known(p + vec2i(0, radius));
}

fn kernel(p: vec2i) -> f32 {
    if (p.x & 1) == (p.y & 1) {
        return known(p);
    }
    return (9.0 * ring(p, 1) - ring(p, 3)) / 32.0 + args.displacement_m * signed_unit(hash(args.seed, p));
}
