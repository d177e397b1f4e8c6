// Sets every sample to `value`. The Rust twin is in src/compute/arithmetic.rs.

fn kernel(p: vec2i) -> f32 {
    return args.value;
}
