// The rules for how hardness, rain and slope bear on `erode`. Hardness and rain run from 0 to 1.
// The Rust twin is nodes/simulate/erode/rock.rs. A kernel that uses this file lists that file's constants.

// Returns how readily water cuts the rock: 1 at a hardness of 0.5, and 0 at a hardness of 1.
fn erodibility(hardness: f32) -> f32 {
    return MAX_ERODIBILITY * (1.0 - hardness);
}

// Returns how fully erosion applies: 0 on rock that is wholly hard or wholly dry, and 1 on most other ground.
fn exposure(hardness: f32, rainfall: f32) -> f32 {
    return smooth_ramp(HARDNESS_FADE_RATE * (1.0 - hardness)) * smooth_ramp(RAIN_FADE_RATE * rainfall);
}

// Returns `hardness` shifted by `variation`. The shift falls to nothing at a hardness of 0 and of 1.
fn varied_hardness(hardness: f32, variation: f32) -> f32 {
    return saturate(hardness + variation * 4.0 * hardness * (1.0 - hardness));
}

// Returns 1 on slopes that are gentle enough to hold a river's sediment, and 0 on steep ones.
fn flatness(slope: f32) -> f32 {
    return smooth_ramp(2.0 - FLATNESS_FADE_RATE * slope);
}
