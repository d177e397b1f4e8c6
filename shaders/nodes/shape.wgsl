fn kernel(p: vec2i) -> f32 {
    let at = vec2f(p - vec2i(args.x, args.y)) * args.cell_m - vec2f(args.offset_x_m, args.offset_y_m) + vec2f(east(p), south(p));
    let along = max(abs(at.x * args.along_east - at.y * args.along_north) - args.half_length_m, 0.0);
    let across = at.x * args.along_north + at.y * args.along_east;
    let step = min(sqrt(along * along + across * across) * args.steps_per_m, args.steps);
    return lerp(table_f32(i32(step)), table_f32(i32(step) + 1), fract(step));
}
