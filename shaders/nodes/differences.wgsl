fn kernel(p: vec2i) -> vec3f {
    let before = vec2f(height(p - vec2i(1, 0)), height(p - vec2i(0, 1)));
    let after = vec2f(height(p + vec2i(1, 0)), height(p + vec2i(0, 1)));
    let slope = 0.5 * args.per_cell * (after - before);
    let bend = (before - height(p)) + (after - height(p));
    return vec3f(slope.x, slope.y, (bend.x + bend.y) * args.per_cell * args.per_cell);
}
