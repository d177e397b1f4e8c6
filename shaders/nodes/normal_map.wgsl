fn rise(p: vec2i, along: vec2i) -> f32 {
    let side = along.yx;
    return (height(p + along - side) - height(p - along - side)) + 2.0 * (height(p + along) - height(p - along)) + (height(p + along + side) - height(p - along + side));
}

fn kernel(p: vec2i) -> vec3f {
    let slope = args.per_m * vec2f(rise(p, vec2i(1, 0)), rise(p, vec2i(0, 1)));
    let half_up = 0.5 / sqrt(1.0 + dot(slope, slope));
    return vec3f(0.5 - slope.x * half_up, 0.5 - args.green_south * slope.y * half_up, 0.5 + half_up);
}
