// Writes one channel of a colour gradient, at the position from 0 to 1 that `source` maps to:
//   out = first_stop + Σ over the pieces of rise × saturate((position - start) / width)
// A piece is the stretch between two of the gradient's stops, and summing them needs no search. For each piece the
// table holds its start, one over its width, and its rise. The Rust twin is `Lookup` in nodes/color/color_ramp.rs.

fn kernel(p: vec2i) -> f32 {
    let position = (source(p) - args.low) * args.per_unit;
    var channel = args.first_stop;
    for (var i = 0; i < PIECE_WORDS * args.pieces; i += PIECE_WORDS) {
        let start = table_f32(i);
        let per_width = table_f32(i + 1);
        let rise = table_f32(i + 2);
        channel = saturate(channel + rise * saturate((position - start) * per_width));
    }
    return channel;
}
