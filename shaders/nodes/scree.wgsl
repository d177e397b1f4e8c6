fn kernel(p: vec2i) -> f32 {
    return args.amount_m * smooth_ramp(2.5 * (length(vec2f(east(p), south(p))) - args.cliff_slope));
}
