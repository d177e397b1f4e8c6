fn kernel(p: vec2i) -> f32 {
    let cycles = args.half - abs(p - args.half);
    let step = min(sqrt(f32(dot(cycles, cycles))), f32(args.half)) * args.steps_a_cycle;
    return spectrum(p) * lerp(table_f32(i32(step)), table_f32(i32(step) + 1), fract(step));
}
