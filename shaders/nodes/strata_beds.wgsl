fn shade(index: f32) -> f32 {
    return 0.5 + 0.5 * signed_unit(hash(args.seed, vec2i(i32(index), 1)));
}

fn kernel(p: vec2i) -> f32 {
    let place = among_levels(bed(p) / args.step_m, args.stray, args.seed);
    let hardness = 0.2 + (0.35 + 0.35 * shade(place.x)) * smooth_ramp(1.25 - 2.5 * abs(place.z - 0.5));
    return select(lerp(shade(place.x), shade(place.x + 1.0), smooth_ramp(2.0 * place.z - 0.5)), hardness, args.shows_hardness == 1u);
}
