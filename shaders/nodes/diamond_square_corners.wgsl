// Starts the diamond-square algorithm with a random height, within ±displacement_m, at each corner of the first
// squares. The Rust twin is `Corners` in nodes/generate/diamond_square.rs.

fn kernel(p: vec2i) -> f32 {
    return args.displacement_m * displacement(args.seed, p);
}
