// Finishes one step of Olsen's hydraulic erosion, with Fritz's hardness by steepness. First, water and load move
// between each pair of neighbours, at the rates that hydraulic_spill.wgsl wrote for the higher of the two. Then
//
//     water = water * (1 - evaporation) + rain_m * rainfall
//     spare = capacity * water - load
//
//     dissolved = min(solubility * (1 - hardness) * water, MAX_DISSOLVED_SHARE * drop, spare)    if spare > 0
//     dissolved = DEPOSITED_SHARE * spare                                                        otherwise
//
// and `dissolved` passes from the ground to the load. `drop` is how far the ground falls over one cell, and the
// hardness runs from `hardness_flat` to `hardness_steep` as that slope goes from 0 to 1. The water has no momentum,
// which keeps the scheme cheap and frees it from any limit on a time step.
//
// The results are the new ground, water and load, in metres.
// The Rust twin is `Carry` in nodes/simulate/hydraulic/kernels.rs.

fn kernel(p: vec2i) -> vec3f {
    if is_rim(p) {
        return vec3f(ground(p), 0.0, 0.0);
    }
    // This holds the water in x and the load in y, as does `held_m`.
    var gained_m = vec2f(0.0);
    var drop_m = 0.0;
    for (var i = 0; i < 8; i++) {
        let other = p + around(i);
        let rise_m = (surface(other) - surface(p)) * nearness(i);
        let upper = select(p, other, rise_m > 0.0);
        gained_m += rise_m * vec2f(water_per_drop(upper), load_per_drop(upper));
        drop_m += 0.5 * max(ground(p) - ground(other), 0.0) * nearness(i) * nearness(i);
    }
    let held_m = max(vec2f(water(p), load(p)) + gained_m, vec2f(0.0));

    let water_m = held_m.x * (1.0 - args.evaporation) + args.rain_m * rainfall(p);
    let spare_capacity_m = args.capacity * water_m - held_m.y;
    let softness = 1.0 - lerp(args.hardness_flat, args.hardness_steep, saturate(drop_m / args.cell_m));
    let soluble_m = min(args.solubility * softness * water_m, MAX_DISSOLVED_SHARE * drop_m);
    let dissolved_m = min(soluble_m, max(spare_capacity_m, 0.0)) + DEPOSITED_SHARE * min(spare_capacity_m, 0.0);
    return vec3f(ground(p) - dissolved_m, water_m, max(held_m.y + dissolved_m, 0.0));
}
