fn crater(out: f32) -> f32 {
    let wall = max(out - 0.25, 0.0) / 0.75;
    let apron = max(2.0 - out, 0.0);
    return min(wall * wall - 0.74, 0.26 * apron * apron * apron);
}

fn point_near(square: vec2i, place: vec2f, step: i32) -> vec3f {
    let offset = vec2i(step % 3, step / 3) - 1;
    let bytes = unpack4x8unorm(hash(args.seed, square + offset));
    return vec3f(length(vec2f(offset) + 0.5 + args.jitter * (2.0 * bytes.xy - 1.0) - place), bytes.zw);
}

fn value(square: vec2i, place: vec2f) -> f32 {
    var nearest = 9.0;
    var second = 9.0;
    var craters = 0.0;
    for (var step = 0; step < 9; step++) {
        let own = point_near(square, place, step);
        second = min(second, max(nearest, own.x));
        nearest = min(nearest, own.x);
        let radius = 0.13 + 0.37 * own.y * own.y;
        craters += select(0.0, (1.0 + own.z) * radius * crater(own.x / radius), own.z * 0.999 < args.coverage);
    }
    switch args.pattern {
        case 0u: { return nearest * (0.35 + nearest); }
        case 1u: { return 1.0 - 1.4 * nearest * nearest; }
        case 2u: { return smooth_ramp((second - nearest) / args.border) * (0.6 + 0.4 * (second - nearest)); }
        case 3u: {
            var levels = vec2f(0.0);
            for (var step = 0; step < 9; step++) {
                let own = point_near(square, place, step);
                levels += smooth_ramp(1.0 - (own.x - nearest) / args.border) * vec2f(own.y, 1.0);
            }
            return levels.x / levels.y;
        }
        default: { return craters; }
    }
}

fn kernel(p: vec2i) -> f32 {
    let column = 2 * (p.x - args.window.x);
    let row = 2 * (args.window.z + p.y - args.window.y);
    return sum(p) + (args.weight * value(vec2i(table_i32(column), table_i32(row)), vec2f(table_f32(column + 1), table_f32(row + 1))) + args.level);
}
