// Finds where a height lies among uneven levels, the flats of a flight of steps. Measured in mean steps,
//   level(k) = k + jitter × a random number from -1 to 1.
// `jitter` is under a half, so the levels stay in order and need no search. The Rust twin is `among_levels` in
// nodes/shared/steps.rs.

struct BetweenLevels {
    // The number of the level below.
    below: f32,
    // The distance from that level to the next, in mean steps.
    rise: f32,
    // How far up that rise the height lies, from 0 to 1.
    share: f32,
}

fn level(index: f32, jitter: f32, seed: u32) -> f32 {
    return index + jitter * signed_unit(hash(seed, vec2i(i32(index), 0)));
}

fn among_levels(unbounded_steps: f32, jitter: f32, seed: u32) -> BetweenLevels {
    let steps = clamp(unbounded_steps, -MAX_STEPS, MAX_STEPS);
    let nearest = floor(steps + 0.5);
    let below = select(nearest, nearest - 1.0, steps < level(nearest, jitter, seed));
    let low = level(below, jitter, seed);
    let rise = level(below + 1.0, jitter, seed) - low;
    return BetweenLevels(below, rise, (steps - low) / max(rise, MIN_RISE));
}
