// Blends two planes: out = before × (1 - m) + after × m, where m is `mask` clamped to the range 0 to 1.
// The Rust twin is in src/compute/arithmetic.rs.

fn kernel(p: vec2i) -> f32 {
    return lerp(before(p), after(p), saturate(mask(p)));
}
