fn inflow(rise: f32, steepness: f32, upper: vec2i) -> f32 {
    return rise / steepness * min(args.rate * max(steepness - args.talus_m, 0.0), 0.25 * depth(upper));
}

fn kernel(p: vec2i) -> f32 {
    return depth(p) + over_faces(p);
}
