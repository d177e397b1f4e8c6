// Takes the second pass of a separable Euclidean distance transform. `crossings` holds the distances in cells along
// one axis, and this looks along the other, (dx, dy):
//   out = cell_m × the least, over each step within `radius`, of √(crossings(p + step)² + step²)
// It keeps `known_m`, the distance found so far, where that is less. Trying every step within a bounded radius lets
// each sample, and so any window, be computed alone. The Rust twin is `Nearest` in nodes/mask/distance.rs.

fn kernel(p: vec2i) -> f32 {
    var min_squared = FAR_CELLS_SQUARED;
    for (var step = -args.radius; step <= args.radius; step++) {
        let cells = crossings(p + step * vec2i(args.dx, args.dy));
        min_squared = min(min_squared, cells * cells + f32(step * step));
    }
    return min(sqrt(min_squared) * args.cell_m, known_m(p));
}
