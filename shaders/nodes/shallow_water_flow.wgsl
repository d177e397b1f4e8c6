fn muddiness(p: vec2i) -> f32 {
    return load(p) / (water(p) + 1e-9);
}

fn slump(p: vec2i, other: vec2i) -> f32 {
    return (ground(other) - ground(p)) * min(min(load(other), load(p)) * (200.0 / args.cell_m), 1.0);
}

fn kernel(p: vec2i) -> vec3f {
    if is_rim(p) {
        return vec3f(ground(p), 0.0, 0.0);
    }
    let x = vec2i(1, 0);
    let y = vec2i(0, 1);
    let outflows = vec4f(west(p), east(p), north(p), south(p));
    let inflows = vec4f(east(p - x), west(p + x), south(p - y), north(p + y));
    let leaving = dot(outflows, vec4f(1.0));
    let arriving_load = dot(inflows, vec4f(muddiness(p - x), muddiness(p + x), muddiness(p - y), muddiness(p + y)));
    let carried = max(load(p) + args.step_s * (arriving_load - leaving * muddiness(p)), 0.0);
    let depth = max(water(p) + args.step_s * (dot(inflows, vec4f(1.0)) - leaving), 0.0) * args.retained + args.rain_m * rainfall(p);

    let net = outflows - inflows;
    let discharge = 0.5 * args.cell_m * length(net.yw - net.xz);
    let capacity = args.capacity * discharge * min(0.1 * args.cell_m / (water(p) + 1e-9), 1.0);
    let before = vec2f(ground(p - x), ground(p - y));
    let after = vec2f(ground(p + x), ground(p + y));
    let fall = length(max(ground(p) - min(before, after), vec2f(0.0)));
    let highest = max(before, after);
    let headroom = max(max(highest.x, highest.y) - ground(p), 0.0);
    let room = capacity * (fall / (fall + args.cell_m)) - carried;
    let taken = select(max(args.deposition * room, -0.25 * headroom), min(args.erosion * room, 0.1 * fall), room > 0.0);
    let slumped = args.slumping * ((slump(p, p - x) + slump(p, p + x)) + (slump(p, p - y) + slump(p, p + y)));
    return vec3f(ground(p) + (slumped - taken), depth, carried + taken);
}
