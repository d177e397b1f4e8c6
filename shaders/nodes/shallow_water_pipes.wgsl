// Updates the flow f from a cell through each of its four pipes, after Mei, Decaudin and Hu. This is the shallow water
// equation for momentum without its advection term. With dt the time step, dx the cell size and g gravity,
//
//     free = max(net flow before + dt * g * d * head / dx^2, 0)
//     f    = free - dt * C * dx * f^2 / d^2
//
// `head` is the drop of the water's surface to the neighbour, d is the depth of water above the higher of the two beds,
// and C = friction + DRAG_PER_SLOPE * |slope of the bed| is the drag coefficient.
//
// Friction is implicit, as the new f appears on both sides. Explicit friction would reverse the flow of thin water.
// The positive root, in a form that stays finite as d or C goes to zero, is
//
//     f = 2 * free * d / (d + sqrt(d^2 + drag * free)),    drag = 4 * dt * C * dx
//
// Last, the four flows are scaled down together so that the cell gives no more water than it holds.
//
// `ground` and `water` are in metres. The flows `west`, `east`, `north` and `south`, and the results in that order, are
// in metres of the cell's depth per second. The Rust twin is `Pipes` in nodes/simulate/shallow_water/kernels.rs.

fn outflow(p: vec2i, other: vec2i, net_flow: f32) -> f32 {
    let rise_m = ground(other) - ground(p);
    let other_surface_m = rise_m + water(other);
    let head_m = water(p) - other_surface_m;
    let depth_m = clamp(max(water(p), other_surface_m) - max(rise_m, 0.0), 0.0, args.max_depth_m);
    let pressure_gain = args.step_s * GRAVITY_M_PER_S2 / (args.cell_m * args.cell_m);
    let free_flow = max(net_flow + pressure_gain * depth_m * head_m, 0.0);
    let drag = 4.0 * args.step_s * (args.friction * args.cell_m + DRAG_PER_SLOPE * abs(rise_m));
    let root_m = sqrt(depth_m * depth_m + drag * free_flow);
    return 2.0 * free_flow * depth_m / (depth_m + root_m + PIPE_EPSILON_M);
}

fn kernel(p: vec2i) -> vec4f {
    if is_rim(p) {
        return vec4f();
    }
    let x = vec2i(1, 0);
    let y = vec2i(0, 1);
    let flows = vec4f(
        outflow(p, p - x, west(p) - east(p - x)),
        outflow(p, p + x, east(p) - west(p + x)),
        outflow(p, p - y, north(p) - south(p - y)),
        outflow(p, p + y, south(p) - north(p + y)),
    );
    let total_flow = dot(flows, vec4f(1.0));
    return flows * min(water(p) / (args.step_s * total_flow + PIPE_EPSILON_M), 1.0);
}
