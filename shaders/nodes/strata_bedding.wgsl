fn kernel(p: vec2i) -> f32 {
    return height(p) + folds(p) + (f32(p.x) * args.per_column_m + f32(p.y) * args.per_row_m);
}
