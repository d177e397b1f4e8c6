// Writes a step uphill, east and south in cells. For the gradient g of `height`,
//   out = step_cells × rotated(g) / √(|g|² + (level_share × typical_slope)²)
// so the step shrinks smoothly to nothing on level ground, where the fall line has no direction. A small random turn
// makes neighbouring lines braid. The Rust twin is `Uphill` in nodes/shared/fall_line.rs.

fn kernel(p: vec2i) -> vec2f {
    let before = vec2f(height(p - vec2i(1, 0)), height(p - vec2i(0, 1)));
    let after = vec2f(height(p + vec2i(1, 0)), height(p + vec2i(0, 1)));
    let slope = 0.5 * args.cells_per_m * (after - before);
    let level = args.level_share * typical_slope(p);
    let turn = args.wander * signed_unit(hash(args.seed, p));
    let size = sqrt((dot(slope, slope) + level * level) * (1.0 + turn * turn));
    return (slope + turn * vec2f(-slope.y, slope.x)) * (args.step_cells / size);
}
