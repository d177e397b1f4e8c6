// The twin of nodes/shared/plateaus.rs.

fn bend(at: vec2f) -> f32 {
    let ridge = vec2f(args.ridge_x_m, args.ridge_y_m);
    let offset = at - vec2f(args.start_x_m, args.start_y_m);
    let along = saturate(dot(offset, ridge) / (dot(ridge, ridge) + 1e-9));
    return select(1.0, saturate(length(offset - along * ridge) / args.calm_m), args.calm_m > 0.0);
}

fn kernel(p: vec2i) -> f32 {
    let cell = vec2f(p - vec2i(args.origin_x, args.origin_y));
    let at = cell * args.cell_m + bend(cell * args.cell_m) * vec2f(east(p), south(p));
    var sum = 0.0;
    var i = 0;
    for (var plateau = 0; plateau < args.count; plateau++) {
        let polygons = i32(table_f32(i));
        let height_m = table_f32(i + 1);
        i += 2;
        var raised = 0.0;
        for (var polygon = 0; polygon < polygons; polygon++) {
            let end = i + 5 + 3 * i32(table_f32(i));
            if all(cell >= vec2f(table_f32(i + 1), table_f32(i + 2))) && all(cell <= vec2f(table_f32(i + 3), table_f32(i + 4))) {
                var inside = 1.0;
                for (var side = i + 5; side < end; side += 3) {
                    inside = min(inside, table_f32(side) * at.x + table_f32(side + 1) * at.y + table_f32(side + 2));
                }
                raised = max(raised, inside);
            }
            i = end;
        }
        sum += height_m * smooth_ramp(raised);
    }
    return sum;
}
