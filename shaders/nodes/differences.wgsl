// Writes the eastward slope, the southward slope and the Laplacian of `height`. For a centre c, its four neighbours
// and a cell size h, they are the central differences
//   (e - w) / 2h,   (s - n) / 2h   and   (w + e + n + s - 4c) / h².
// The Rust twin is `Differences` in nodes/shared/survey.rs.

fn kernel(p: vec2i) -> vec3f {
    let before = vec2f(height(p - vec2i(1, 0)), height(p - vec2i(0, 1)));
    let after = vec2f(height(p + vec2i(1, 0)), height(p + vec2i(0, 1)));
    let slope = 0.5 * args.cells_per_m * (after - before);
    // Subtracting the centre first keeps small differences precise on high ground.
    let along = (before - height(p)) + (after - height(p));
    let laplacian = (along.x + along.y) * args.cells_per_m * args.cells_per_m;
    return vec3f(slope.x, slope.y, laplacian);
}
