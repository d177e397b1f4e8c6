fn kernel(p: vec2i) -> f32 {
    let x = shares(p);
    var i = 0;
    while i < 6 * (args.pieces - 1) && x >= table_f32(i + 6) {
        i += 6;
    }
    let t = saturate((x - table_f32(i)) / table_f32(i + 1));
    let y = table_f32(i + 2) + t * (table_f32(i + 3) + t * (table_f32(i + 4) + t * table_f32(i + 5)));
    return lerp(args.low, args.high, saturate(y));
}
