fn kernel(p: vec2i) -> f32 {
    var least = 1e9;
    for (var step = -args.radius; step <= args.radius; step++) {
        let cells = along(p + step * vec2i(args.dx, args.dy));
        least = min(least, cells * cells + f32(step * step));
    }
    return min(sqrt(least) * args.cell_m, known(p));
}
