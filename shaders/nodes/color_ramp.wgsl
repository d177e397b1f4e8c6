fn kernel(p: vec2i) -> f32 {
    let share = (source(p) - args.low) * args.per_unit;
    var value = args.first;
    for (var i = 0; i < 3 * args.pieces; i += 3) {
        value = saturate(value + table_f32(i + 2) * saturate((share - table_f32(i)) * table_f32(i + 1)));
    }
    return value;
}
