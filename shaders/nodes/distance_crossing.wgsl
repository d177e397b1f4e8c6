// Takes the first pass of a separable Euclidean distance transform. The region is where
//   side × (field - threshold) ≥ 0,
// and this writes the distance to it in cells, looking both ways along the axis (dx, dy) for up to `radius` cells.
// Its edge is placed between two samples, so the distance does not move in whole cells. The Rust twin is `Crossing` in
// nodes/mask/distance.rs.

fn kernel(p: vec2i) -> f32 {
    let axis = vec2i(args.dx, args.dy);
    var min_cells = f32(args.radius);
    for (var step = -args.radius; step <= args.radius; step++) {
        let there = field(p + step * axis);
        let before = field(p + (step - sign(step)) * axis);
        let excess = args.side * (there - args.threshold);
        let rise = args.side * (there - before);
        // The edge lies this share of a cell back from `there`, by linear interpolation.
        let back = excess / max(rise, max(excess, MIN_DIVISOR));
        let cells = max(f32(abs(step)) - back, 0.0);
        min_cells = min(min_cells, select(min_cells, cells, excess >= 0.0));
    }
    return min_cells;
}
