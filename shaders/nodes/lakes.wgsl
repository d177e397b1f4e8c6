fn kernel(p: vec2i) -> f32 {
    let last = vec2f(vec2i(args.last_x, args.last_y));
    let at = clamp(vec2f(p) * args.scale, vec2f(-1.0), last);
    let cell = vec2i(min(floor(at), last - 1.0));
    let share = at - vec2f(cell);
    let around = vec4f(levels(cell), levels(cell + vec2i(1, 0)), levels(cell + vec2i(0, 1)), levels(cell + 1));
    let depths = max(around - ground(p), vec4f(0.0));
    return lerp(lerp(depths.x, depths.y, share.x), lerp(depths.z, depths.w, share.x), share.y);
}
