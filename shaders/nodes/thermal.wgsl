// The twin of nodes/shared/talus.rs.

fn inflow(p: vec2i, toward: vec2i) -> f32 {
    let side = abs(toward.yx);
    let other = p + toward;
    let rise = height(other) - height(p);
    let sideways = (height(p + side) - height(p - side)) + (height(other + side) - height(other - side));
    let steepness = sqrt(rise * rise + sideways * sideways * 0.0625);
    let held = saturate(hardness(select(p, other, rise > 0.0)));
    let excess = max(steepness - args.talus_m * (1.0 + args.steepening * held), 0.0);
    return rise * (excess / max(steepness, 1e-20)) * (1.0 - args.holding * held);
}

fn kernel(p: vec2i) -> f32 {
    return height(p) + args.rate * ((inflow(p, vec2i(-1, 0)) + inflow(p, vec2i(1, 0))) + (inflow(p, vec2i(0, -1)) + inflow(p, vec2i(0, 1))));
}
