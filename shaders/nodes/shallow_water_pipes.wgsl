fn outflow(p: vec2i, other: vec2i, net: f32) -> f32 {
    let rise = ground(other) - ground(p);
    let head = water(p) - (rise + water(other));
    let depth = clamp(max(water(p), rise + water(other)) - max(rise, 0.0), 0.0, args.deepest_m);
    let free = max(net + args.step_s * args.gravity / (args.cell_m * args.cell_m) * depth * head, 0.0);
    let drag = 4.0 * args.step_s * (args.friction * args.cell_m + 2.5 * abs(rise));
    return 2.0 * free * depth / (depth + sqrt(depth * depth + drag * free) + 1e-12);
}

fn kernel(p: vec2i) -> vec4f {
    if is_rim(p) {
        return vec4f();
    }
    let x = vec2i(1, 0);
    let y = vec2i(0, 1);
    let free = vec4f(
        outflow(p, p - x, west(p) - east(p - x)),
        outflow(p, p + x, east(p) - west(p + x)),
        outflow(p, p - y, north(p) - south(p - y)),
        outflow(p, p + y, south(p) - north(p + y)),
    );
    let scaled = free * min(water(p) / (args.step_s * dot(free, vec4f(1.0)) + 1e-12), 1.0);
    return scaled;
}
