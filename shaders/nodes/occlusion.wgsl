fn kernel(p: vec2i) -> f32 {
    var sum = 0.0;
    for (var direction = 0; direction < args.directions; direction++) {
        var slope = 0.0;
        for (var i = direction * args.steps; i < (direction + 1) * args.steps; i++) {
            let offset = vec2i(table_i32(2 * i), table_i32(2 * i + 1));
            slope = max(slope, (height(p + offset) - height(p)) / (length(vec2f(offset)) * args.cell_m));
        }
        sum += slope / sqrt(1.0 + slope * slope);
    }
    return sum * args.strength / f32(args.directions);
}
