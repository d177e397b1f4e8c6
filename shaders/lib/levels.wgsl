fn level(index: f32, stray: f32, seed: u32) -> f32 {
    return index + stray * signed_unit(hash(seed, vec2i(i32(index), 0)));
}

fn among_levels(unbounded: f32, stray: f32, seed: u32) -> vec3f {
    let steps = clamp(unbounded, -4e6, 4e6);
    let nearest = floor(steps + 0.5);
    let below = select(nearest, nearest - 1.0, steps < level(nearest, stray, seed));
    let low = level(below, stray, seed);
    let rise = level(below + 1.0, stray, seed) - low;
    return vec3f(below, rise, (steps - low) / max(rise, 0.01));
}
