// Sums plateaus of convex polygons, for Kamal and Uddin's Repeated Magnification and Probing in Fritz's form:
//   out = Σ over plateaus of height × smooth_ramp(max over its polygons of (min over their sides of a x + b y + c))
// Each side's a x + b y + c rises from 0 at the foot of its slope to 1 at the side itself. The point (x, y) is the
// sample's position, moved by the noise in `east_m` and `south_m`. The Rust twin is `Plateaus` in
// nodes/shared/plateaus.rs.
//
// For each plateau the table holds its polygon count and height. For each polygon it holds the side count, the bounds,
// and then a, b and c for each side. A spatial index follows, which the CPU does not need: where each bin's list
// starts, and then the lists. An entry of a list is where a plateau starts in the table, and where its polygon does.

// Returns the share of the noise that applies at a point. It is 0 at the two fixed points.
fn warp_strength(at_m: vec2f) -> f32 {
    let from_start = at_m - vec2f(args.fixed_x_m, args.fixed_y_m);
    let from_end = from_start - vec2f(args.ridge_x_m, args.ridge_y_m);
    let nearer_m = min(length(from_start), length(from_end));
    return select(1.0, saturate(nearer_m / args.fade_m), args.fade_m > 0.0);
}

fn kernel(p: vec2i) -> f32 {
    let unwarped_m = vec2f(p - vec2i(args.origin_x, args.origin_y)) * args.cell_m;
    let at_m = unwarped_m + warp_strength(unwarped_m) * vec2f(east_m(p), south_m(p));

    let in_bins = (at_m - vec2f(args.index_x_m, args.index_y_m)) * vec2f(args.bins_per_m_x, args.bins_per_m_y);
    let bin = vec2i(clamp(in_bins, vec2f(0.0), vec2f(f32(BINS - 1))));
    let bin_entry = args.index_start + bin.y * BINS + bin.x;
    let list_end = table_i32(bin_entry + 1);

    var sum = 0.0;
    var raised = 0.0;
    for (var entry = table_i32(bin_entry); entry < list_end; entry += 2) {
        let plateau_start = table_i32(entry);
        let polygon_start = table_i32(entry + 1);
        let sides_start = polygon_start + POLYGON_HEADER_WORDS;
        let sides_end = sides_start + SIDE_WORDS * i32(table_f32(polygon_start));
        var inside = 1.0;
        for (var side = sides_start; side < sides_end && inside > raised; side += SIDE_WORDS) {
            inside = min(inside, table_f32(side) * at_m.x + table_f32(side + 1) * at_m.y + table_f32(side + 2));
        }
        raised = max(raised, inside);
        // A plateau's polygons lie together in the list, so it is added after the last of them.
        if entry + 2 == list_end || table_i32(entry + 2) != plateau_start {
            let height_m = table_f32(plateau_start + 1);
            sum += height_m * smooth_ramp(raised);
            raised = 0.0;
        }
    }
    return sum;
}
