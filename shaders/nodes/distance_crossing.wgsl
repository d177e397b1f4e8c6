fn kernel(p: vec2i) -> f32 {
    let along = vec2i(args.dx, args.dy);
    var least = f32(args.radius);
    for (var step = -args.radius; step <= args.radius; step++) {
        let there = field(p + step * along);
        let inside = args.sign * (there - args.threshold);
        let rise = args.sign * (there - field(p + (step - sign(step)) * along));
        least = min(least, select(least, max(f32(abs(step)) - inside / max(rise, max(inside, 1e-20)), 0.0), inside >= 0.0));
    }
    return least;
}
