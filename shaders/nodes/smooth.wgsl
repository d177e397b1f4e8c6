fn kernel(p: vec2i) -> f32 {
    let change_m = wider(p) - height(p);
    let held = height(p) + clamp(change_m, -args.half_step_m, args.half_step_m);
    return lerp(held, best(p), smooth_ramp(abs(change_m) / args.half_step_m - 1.0));
}
