fn kernel(p: vec2i) -> vec3f {
    if is_rim(p) {
        return vec3f(ground(p), 0.0, 0.0);
    }
    var gained = vec2f(0.0);
    var drop = 0.0;
    for (var i = 0; i < 8; i++) {
        let other = p + around(i);
        let rise = (surface(other) - surface(p)) * nearness(i);
        let giver = select(p, other, rise > 0.0);
        gained += rise * vec2f(water_out(giver), load_out(giver));
        drop += 0.5 * max(ground(p) - ground(other), 0.0) * nearness(i) * nearness(i);
    }
    let held = max(vec2f(water(p), load(p)) + gained, vec2f(0.0));
    let new_water = held.x * (1.0 - args.evaporation) + args.rain_m * rainfall(p);
    let room = args.capacity * new_water - held.y;
    let softness = 1.0 - lerp(args.hardness_flat, args.hardness_steep, saturate(drop / args.cell_m));
    let dissolved = min(min(args.solubility * softness * new_water, 0.05 * drop), max(room, 0.0)) + 0.25 * min(room, 0.0);
    return vec3f(ground(p) - dissolved, new_water, max(held.y + dissolved, 0.0));
}
