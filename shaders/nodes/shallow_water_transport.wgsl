// Moves water and its load of sediment through the pipes, and erodes the bed, after Mei, Decaudin and Hu. With dt the
// time step, and c = load / water the concentration in the cell that a flow leaves,
//
//     water = (water + dt * (inflows - outflows)) * retained_share + rain_m * rainfall
//     load  = load + dt * (inflows * c - outflows * c)
//
// This upwind scheme takes from one cell exactly what it gives to the next, so sediment is conserved. The load then
// moves towards what the water can carry, where q is the discharge (speed times depth) and s is the bed's slope:
//
//     spare  = capacity * q * min(MAX_ERODING_DEPTH_CELLS * cell_m / water, 1) * s / (1 + s) - load
//     eroded = erosion_share * spare if spare > 0, and deposition_share * spare otherwise
//
// `eroded` is limited by the heights of the neighbours, so that neither pits nor spikes can grow. The ground also
// diffuses between neighbours that both carry load. Without that slumping, channels would stay one cell wide and follow
// the grid.
//
// The flows come from shallow_water_pipes.wgsl. The results are the new ground, water and load, in metres.
// The Rust twin is `Transport` in nodes/simulate/shallow_water/kernels.rs.

fn concentration(p: vec2i) -> f32 {
    return load(p) / (water(p) + DEPTH_EPSILON_M);
}

fn slump(p: vec2i, other: vec2i) -> f32 {
    let activity = min(min(load(other), load(p)) * (SLUMPING_PER_LOAD / args.cell_m), 1.0);
    return (ground(other) - ground(p)) * activity;
}

fn kernel(p: vec2i) -> vec3f {
    if is_rim(p) {
        return vec3f(ground(p), 0.0, 0.0);
    }
    let x = vec2i(1, 0);
    let y = vec2i(0, 1);
    // These are the flows out of and into the cell, through its west, east, north and south sides.
    let outflows = vec4f(west(p), east(p), north(p), south(p));
    let inflows = vec4f(east(p - x), west(p + x), south(p - y), north(p + y));
    let outflow = dot(outflows, vec4f(1.0));

    // Move the load.
    let concentrations = vec4f(concentration(p - x), concentration(p + x), concentration(p - y), concentration(p + y));
    let load_m = max(load(p) + args.step_s * (dot(inflows, concentrations) - outflow * concentration(p)), 0.0);

    // Move the water.
    let moved_water_m = max(water(p) + args.step_s * (dot(inflows, vec4f(1.0)) - outflow), 0.0);
    let water_m = moved_water_m * args.retained_share + args.rain_m * rainfall(p);

    // Find the capacity on a vertical bed.
    let net_outflows = outflows - inflows;
    let discharge = 0.5 * args.cell_m * length(net_outflows.yw - net_outflows.xz);
    let eroding_share = min(MAX_ERODING_DEPTH_CELLS * args.cell_m / (water(p) + DEPTH_EPSILON_M), 1.0);
    let full_capacity_m = args.capacity * discharge * eroding_share;

    // Erode or deposit, and let the banks slump.
    let west_and_north_m = vec2f(ground(p - x), ground(p - y));
    let east_and_south_m = vec2f(ground(p + x), ground(p + y));
    let drop_m = length(max(ground(p) - min(west_and_north_m, east_and_south_m), vec2f(0.0)));
    let highest_m = max(west_and_north_m, east_and_south_m);
    let rise_m = max(max(highest_m.x, highest_m.y) - ground(p), 0.0);
    let spare_capacity_m = full_capacity_m * (drop_m / (drop_m + args.cell_m)) - load_m;
    let eroded_m = select(
        max(args.deposition_share * spare_capacity_m, -MAX_DEPOSITED_SHARE * rise_m),
        min(args.erosion_share * spare_capacity_m, MAX_ERODED_SHARE * drop_m),
        spare_capacity_m > 0.0,
    );
    let slumped_m = args.slumping_share * ((slump(p, p - x) + slump(p, p + x)) + (slump(p, p - y) + slump(p, p + y)));
    return vec3f(ground(p) + (slumped_m - eroded_m), water_m, load_m + eroded_m);
}
