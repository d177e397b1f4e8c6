// Holds what the three diamond-square kernels share. They do midpoint displacement, after Fournier, Fussell and
// Carpenter. The Rust twins are in nodes/generate/diamond_square.rs.

// Returns the mean of two cubics that cross at a midpoint, from the sums of its four near and four far neighbours.
// Each cubic has the weights (-1, 9, 9, -1) / 16. A plain mean would leave a spike on every coarse point.
fn midpoint(near: f32, far: f32) -> f32 {
    return (9.0 * near - far) / 32.0;
}

// Returns a random number from -1 to 1. It is a hash of the lattice point, so any window can be refined alone.
fn displacement(seed: u32, p: vec2i) -> f32 {
    return signed_unit(hash(seed, p));
}
