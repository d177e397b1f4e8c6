// Writes the depth of rock that breaks off a cliff, in metres. loose.wgsl then lets it slide.
//
//     depth = amount_m * smooth_ramp(BREAKING_PER_SLOPE * (slope - cliff_slope))
//
// A ramp takes the place of a threshold, so that rounding cannot flip a sample between whole and broken rock.
// The Rust twin is `BreakRock` in nodes/nature/scree.rs.

fn kernel(p: vec2i) -> f32 {
    let slope = length(vec2f(east_slope(p), south_slope(p)));
    return args.amount_m * smooth_ramp(BREAKING_PER_SLOPE * (slope - args.cliff_slope));
}
