// Measures the horizon of `height`. Along each bearing it finds the steepest slope s up to the ground, or 0, and
//   out = strength × the mean over the bearings of s / √(1 + s²),
// which is the sine of the horizon's angle. The Rust twin is `Horizon` in nodes/shared/horizon.rs.
//
// The table holds the offsets (x, y) to sample, in cells, one bearing after another. They are the same few for any
// radius, because the cells grow with it, so a wide search costs no more than a narrow one.

fn kernel(p: vec2i) -> f32 {
    var sum = 0.0;
    for (var bearing = 0; bearing < args.bearings; bearing++) {
        var max_slope = 0.0;
        for (var i = bearing * args.offsets_per_bearing; i < (bearing + 1) * args.offsets_per_bearing; i++) {
            let offset = vec2i(table_i32(2 * i), table_i32(2 * i + 1));
            max_slope = max(max_slope, (height(p + offset) - height(p)) / (length(vec2f(offset)) * args.cell_m));
        }
        sum += max_slope / sqrt(1.0 + max_slope * max_slope);
    }
    return sum * args.strength / f32(args.bearings);
}
