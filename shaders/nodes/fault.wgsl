fn kernel(p: vec2i) -> f32 {
    let at = vec2f(p) * args.cell_m + vec2f(east(p), south(p));
    var sum = 0.0;
    for (var i = 0; i < 4 * args.count; i += 4) {
        sum += table_f32(i + 3) * (smooth_ramp(table_f32(i) * at.x + table_f32(i + 1) * at.y + table_f32(i + 2)) - 0.5);
    }
    return sum;
}
