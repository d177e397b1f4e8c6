fn inflow(rise: f32, steepness: f32, upper: vec2i) -> f32 {
    let held = saturate(hardness(upper));
    let excess = max(steepness - args.talus_m * (1.0 + args.steepening * held), 0.0);
    return args.rate * rise * (excess / steepness) * (1.0 - args.holding * held);
}

fn kernel(p: vec2i) -> f32 {
    return height(p) + over_faces(p);
}
