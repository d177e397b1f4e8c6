// Takes the diamond step: writes the centre of the square of `corners` that has its north-west corner at p.
//   centre = (9 near - far) / 32 + a random displacement
// `near` sums the square's four corners, and `far` the next four along its diagonals. The Rust twin is `Diamond` in
// nodes/generate/diamond_square.rs.

fn kernel(p: vec2i) -> f32 {
    let near = corners(p) + corners(p + vec2i(1, 0)) + corners(p + vec2i(0, 1)) + corners(p + 1);
    let far = corners(p - 1) + corners(p + vec2i(2, -1)) + corners(p + vec2i(-1, 2)) + corners(p + 2);
    return midpoint(near, far) + args.displacement_m * displacement(args.seed, 2 * p + 1);
}
