fn level(index: f32) -> f32 {
    return index + args.stray * signed_unit(hash(args.seed, vec2i(i32(index), 0)));
}

fn kernel(p: vec2i) -> f32 {
    let steps = clamp(height(p) / args.step_m, -4e6, 4e6);
    let nearest = floor(steps + 0.5);
    let below = select(nearest, nearest - 1.0, steps < level(nearest));
    let rise = level(below + 1.0) - level(below);
    let share = (steps - level(below)) / max(rise, 0.01);
    return height(p) + args.strength * args.step_m * rise * (smooth_ramp(0.5 + (share - 0.5) / (1.0 - args.tread)) - share);
}
