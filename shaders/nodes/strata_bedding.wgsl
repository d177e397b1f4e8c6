// Writes the bed height: how far `height` lies above a plane that dips, and that the noise in `folds` bends.
//   out = height + folds + p · (per_column_m, per_row_m)
// The Rust twin is `Bedding` in nodes/filter/strata.rs.

fn kernel(p: vec2i) -> f32 {
    return height(p) + folds(p) + (f32(p.x) * args.per_column_m + f32(p.y) * args.per_row_m);
}
