// Adds a multiple of one plane to another: out = a + scale × b. The Rust twin is in src/compute/arithmetic.rs.

fn kernel(p: vec2i) -> f32 {
    return a(p) + args.scale * b(p);
}
