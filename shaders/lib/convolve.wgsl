fn kernel(p: vec2i) -> f32 {
    let centre = source(p);
    var sum = 0.0;
    for (var i = 0; i < args.radius; i++) {
        let offset = vec2i(args.dx, args.dy) * (i + 1);
        sum += table_f32(i) * ((source(p + offset) - centre) + (source(p - offset) - centre));
    }
    return sum + centre;
}
