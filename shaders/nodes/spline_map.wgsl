// Maps `shares`, the input scaled to a range of 0 to 1, through a piecewise cubic, for the spline mapping of Marques
// (2016). On the piece that holds x:
//   y = a + b t + c t² + d t³,   where t = (x - start) / width
// The result is scaled to run from `low` to `high`. The table holds start, width, a, b, c and d for each piece.
// The Rust twin is `Spline` in nodes/filter/spline_map.rs. It tries every piece, which vectorises; this one searches.

fn kernel(p: vec2i) -> f32 {
    let x = shares(p);
    var piece = 0;
    while piece < PIECE_WORDS * (args.pieces - 1) && x >= table_f32(piece + PIECE_WORDS) {
        piece += PIECE_WORDS;
    }
    let start = table_f32(piece);
    let width = table_f32(piece + 1);
    let a = table_f32(piece + 2);
    let b = table_f32(piece + 3);
    let c = table_f32(piece + 4);
    let d = table_f32(piece + 5);
    let t = saturate((x - start) / width);
    return lerp(args.low, args.high, saturate(a + t * (b + t * (c + t * d))));
}
