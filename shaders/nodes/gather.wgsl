// Reads `source` between its samples, by bicubic Catmull-Rom interpolation:
//   out(p) = source(column_part(p.x) + row_part(p.y) + (east_m(p), south_m(p)) × cells_per_m)
// The spline passes through the samples with a continuous slope, so it neither blurs them nor leaves creases.
// The Rust twin is `GatherBicubic` in nodes/shared/gather.rs.
//
// The table holds the part of each of the window's columns, and then of each row: whole cells (x, y) and fractions
// (x, y). They are kept apart so that a position is as precise far out as near the origin.

// Returns the Catmull-Rom spline through four evenly spaced samples, a share `t` of the way from `b` to `c`.
fn catmull_rom(a: f32, b: f32, c: f32, d: f32, t: f32) -> f32 {
    return b + 0.5 * t * ((c - a) + t * (2.0 * (a - b) + 4.0 * (c - b) - (d - b) + t * (3.0 * (b - c) + (d - a))));
}

fn along_row(cell: vec2i, dy: i32, across: f32) -> f32 {
    let at = cell + vec2i(0, dy);
    let west = source(at - vec2i(1, 0));
    return catmull_rom(west, source(at), source(at + vec2i(1, 0)), source(at + vec2i(2, 0)), across);
}

fn whole_at(entry: i32) -> vec2i {
    return vec2i(table_i32(entry), table_i32(entry + 1));
}

fn fraction_at(entry: i32) -> vec2f {
    return vec2f(table_f32(entry + 2), table_f32(entry + 3));
}

fn kernel(p: vec2i) -> f32 {
    let column_part = ENTRY_WORDS * (p.x - args.window.x);
    let row_part = ENTRY_WORDS * (args.window.z + p.y - args.window.y);
    let whole = whole_at(column_part) + whole_at(row_part);
    let rest = fraction_at(column_part) + fraction_at(row_part) + vec2f(east_m(p), south_m(p)) * args.cells_per_m;
    let cell = whole + vec2i(floor(rest));
    let across = rest.x - floor(rest.x);
    let down = rest.y - floor(rest.y);
    return catmull_rom(
        along_row(cell, -1, across),
        along_row(cell, 0, across),
        along_row(cell, 1, across),
        along_row(cell, 2, across),
        down,
    );
}
