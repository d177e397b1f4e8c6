// The twin of nodes/shared/plateaus.rs.

fn bend(at: vec2f) -> f32 {
    let ridge = vec2f(args.ridge_x_m, args.ridge_y_m);
    let offset = at - vec2f(args.start_x_m, args.start_y_m);
    return select(1.0, saturate(min(length(offset), length(offset - ridge)) / args.calm_m), args.calm_m > 0.0);
}

fn kernel(p: vec2i) -> f32 {
    let cell = vec2f(p - vec2i(args.origin_x, args.origin_y));
    let at = cell * args.cell_m + bend(cell * args.cell_m) * vec2f(east(p), south(p));
    let place = (at - vec2f(args.index_x_m, args.index_y_m)) * vec2f(args.columns_per_m, args.rows_per_m);
    let bin = vec2i(clamp(place, vec2f(0.0), vec2f(f32(args.bins - 1))));
    let list = args.index_start + bin.y * args.bins + bin.x;
    let end = table_i32(list + 1);
    var sum = 0.0;
    var raised = 0.0;
    for (var entry = table_i32(list); entry < end; entry += 2) {
        let plateau = table_i32(entry);
        let polygon = table_i32(entry + 1);
        let last_side = polygon + 5 + 3 * i32(table_f32(polygon));
        var inside = 1.0;
        for (var side = polygon + 5; side < last_side && inside > raised; side += 3) {
            inside = min(inside, table_f32(side) * at.x + table_f32(side + 1) * at.y + table_f32(side + 2));
        }
        raised = max(raised, inside);
        if entry + 2 == end || table_i32(entry + 2) != plateau {
            sum += table_f32(plateau + 1) * smooth_ramp(raised);
            raised = 0.0;
        }
    }
    return sum;
}
