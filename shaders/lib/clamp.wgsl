// Limits each sample: out = min(max(source, low), high). The Rust twin is in src/compute/arithmetic.rs.

fn kernel(p: vec2i) -> f32 {
    return clamp(source(p), args.low, args.high);
}
