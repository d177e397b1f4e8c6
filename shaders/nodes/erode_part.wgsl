fn kernel(p: vec2i) -> vec2f {
    var total = 1e-4 * args.cell_m * args.cell_m;
    for (var i = 0; i < 8; i++) {
        let slope = max(ground(p) - ground(p + around(i)), 0.0) * nearness(i);
        total += slope * slope;
    }
    return vec2f(1.0 / total, outflow(p) / parting(p) / total);
}
