// Runs one sweep that cuts the snow's surface s back to the talus angle. With a and b the lower neighbour's surface
// along each axis, the highest that they can hold up solves the upwind eikonal equation
//   max(s - a, 0)² + max(s - b, 0)² = talus²
// which treats a slope alike whichever way it faces. The depth is negative where even the ground is above that surface.
// The Rust twin is `Shed` in nodes/nature/snow/draped.rs.

// Measuring from the ground at `p` keeps thin snow precise on a high mountain.
fn surface(p: vec2i, offset: vec2i) -> f32 {
    return (ground(p + offset) - ground(p)) + max(depth(p + offset), 0.0);
}

fn kernel(p: vec2i) -> f32 {
    let along_x = min(surface(p, vec2i(-1, 0)), surface(p, vec2i(1, 0)));
    let along_y = min(surface(p, vec2i(0, -1)), surface(p, vec2i(0, 1)));
    let gap_m = min(abs(along_x - along_y), args.talus_m);
    let root_m = sqrt(2.0 * args.talus_m * args.talus_m - gap_m * gap_m);
    let held_m = min(along_x, along_y) + 0.5 * (gap_m + root_m);
    return depth(p) - args.rate * max(depth(p) - held_m, 0.0);
}
