// Writes a mask of the beds of rock. `bed_height` is the height above their dipping plane, and lies a `share` of the
// way from the level `below` to the next. The steep riser of each step is around a share of 1/2:
//   hardness = SOFT_ROCK + HARD_ROCK_GAIN (1 + shade(below)) × on_riser
//   layer    = shade(below), fading into shade(below + 1) on the riser
// The Rust twin is `BedMask` in nodes/filter/strata.rs.

// Returns a bed's random shade, from 0 to 1.
fn shade(bed: f32) -> f32 {
    return 0.5 + 0.5 * signed_unit(hash(args.seed, vec2i(i32(bed), 1)));
}

fn kernel(p: vec2i) -> f32 {
    let between = among_levels(bed_height(p) / args.step_m, args.jitter, args.seed);
    let below = between.below;
    let share = between.share;
    let on_riser = smooth_ramp(0.5 * RISER_SHARPNESS - RISER_SHARPNESS * abs(share - 0.5));
    let hardness = SOFT_ROCK + (HARD_ROCK_GAIN + HARD_ROCK_GAIN * shade(below)) * on_riser;
    let layer = lerp(shade(below), shade(below + 1.0), smooth_ramp(2.0 * share - 0.5));
    return select(layer, hardness, args.output == WRITES_HARDNESS);
}
