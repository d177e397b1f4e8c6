// Maps one range linearly onto another: out = to_low + (to_high - to_low) × (source - from_low) / from_span.
// The Rust twin is in src/compute/arithmetic.rs.

fn kernel(p: vec2i) -> f32 {
    return lerp(args.to_low, args.to_high, (source(p) - args.from_low) / args.from_span);
}
