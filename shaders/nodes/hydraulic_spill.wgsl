// Works out what each cell gives its lower neighbours in one step of Olsen's hydraulic erosion. With the water's
// surface at S = ground + water, neighbour j gets water_per_drop * drop[j] of water, where
//
//     drop[j]        = max(S - S[j], 0) / distance[j]
//     water_per_drop = min(water / sum of drop[j], MAX_WATER_PER_DROP)
//     load_per_drop  = water_per_drop * load / water
//
// So a cell gives what would level it with its neighbours, or all its water if that is less. Writing these rates first
// lets hydraulic_carry.wgsl gather from the neighbours, so no two threads write to one cell and nothing is lost.
//
// `ground`, `water` and `load` (the sediment in the water) are in metres. The results are S and the two rates.
// The Rust twin is `Spill` in nodes/simulate/hydraulic/kernels.rs.

fn kernel(p: vec2i) -> vec3f {
    let surface_m = ground(p) + water(p);
    if is_rim(p) {
        return vec3f(surface_m, 0.0, 0.0);
    }
    var total_drop_m = 0.0;
    for (var i = 0; i < 8; i++) {
        let other = p + around(i);
        total_drop_m += max(surface_m - (ground(other) + water(other)), 0.0) * nearness(i);
    }
    let water_per_drop = min(water(p) / max(total_drop_m, MIN_DIVISOR_M), MAX_WATER_PER_DROP);
    let load_per_drop = water_per_drop * load(p) / max(water(p), MIN_DIVISOR_M);
    return vec3f(surface_m, water_per_drop, load_per_drop);
}
