fn kernel(p: vec2i) -> f32 {
    let place = among_levels(bed(p) / args.step_m, args.stray, args.seed);
    return height(p) + args.strength * args.step_m * place.y * (smooth_ramp(0.5 + (place.z - 0.5) / (1.0 - args.tread)) - place.z);
}
