// Makes `alpha` 0 outside the image's rectangle:
//   out = saturate(alpha) × the column's coverage × the row's coverage
// The table holds the coverage of each of the window's columns, and then of each row. The Rust twin is `CutOut` in
// nodes/color/color_import.rs.

fn kernel(p: vec2i) -> f32 {
    return saturate(alpha(p)) * table_f32(p.x - args.window.x) * table_f32(args.window.z + p.y - args.window.y);
}
