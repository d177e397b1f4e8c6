// Takes the square step: writes a lattice twice as fine as `corners`. Points with two even coordinates come from
// `corners`, and those with two odd ones from `centres`. The rest are new:
//   midpoint = (9 near - far) / 32 + a random displacement
// `near` sums the four points one cell away along the axes, and `far` the four that are three cells away. The Rust
// twin is `Square` in nodes/generate/diamond_square.rs.

// Returns a corner or a centre, by its position on the finer lattice.
fn known(p: vec2i) -> f32 {
    return select(corners(p >> vec2u(1u)), centres(p >> vec2u(1u)), (p.x & 1) == 1);
}

fn sum_of_four(p: vec2i, cells: i32) -> f32 {
    let east = vec2i(cells, 0);
    let south = vec2i(0, cells);
    return known(p - east) + known(p + east) + known(p - south) + known(p + south);
}

fn kernel(p: vec2i) -> f32 {
    if (p.x & 1) == (p.y & 1) {
        return known(p);
    }
    let near = sum_of_four(p, 1);
    let far = sum_of_four(p, 3);
    return midpoint(near, far) + args.displacement_m * displacement(args.seed, p);
}
