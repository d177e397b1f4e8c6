//! The rules for how hardness, rain and slope bear on erosion, which the levels share. Hardness and rain run from 0 to
//! 1. The twin is shaders/nodes/erode_rock.wgsl.

use crate::nodes::prelude::*;
use crate::nodes::shared::talus::{MAX_STABLE_RATE, Slide};

/// The erodibility of the softest rock.
pub const MAX_ERODIBILITY: f32 = 2.0;

/// Erosion fades out over the last fifth of the range of hardness, and over the first third of the range of rain.
pub const HARDNESS_FADE_RATE: f32 = 5.0;
pub const RAIN_FADE_RATE: f32 = 3.0;

/// River sediment gives way to bare rock between a slope of one over this and a slope of two over this.
pub const FLATNESS_FADE_RATE: f32 = 8.0;

/// After the step to a finer level, this share of the wear is kept, so the mask mostly shows the finer cuts.
pub const INHERITED_WEAR_SHARE: f32 = 0.5;

/// A stream cuts no faster for draining more cells than this.
pub const MAX_CUTTING_AREA_CELLS: f32 = 100.0;

/// Returns how readily water cuts the rock: 1 at a hardness of 0.5, and 0 at a hardness of 1.
#[inline(always)]
pub fn erodibility(hardness: f32) -> f32 {
    MAX_ERODIBILITY * (1.0 - hardness)
}

/// Returns how fully erosion applies: 0 on rock that is wholly hard or wholly dry, and 1 on most other ground.
#[inline(always)]
pub fn exposure(hardness: f32, rain: f32) -> f32 {
    smooth_ramp(HARDNESS_FADE_RATE * (1.0 - hardness)) * smooth_ramp(RAIN_FADE_RATE * rain)
}

/// Returns `hardness` shifted by `variation`. The shift is whole at a hardness of 0.5 and falls to nothing at 0 and 1,
/// so rock that was made wholly soft or wholly hard stays so.
#[inline(always)]
pub fn varied_hardness(hardness: f32, variation: f32) -> f32 {
    saturate(hardness + variation * 4.0 * hardness * (1.0 - hardness))
}

/// Returns 1 on slopes that are gentle enough to hold a river's sediment, and 0 on steep ones.
#[inline(always)]
pub fn flatness(slope: f32) -> f32 {
    smooth_ramp(2.0 - FLATNESS_FADE_RATE * slope)
}

/// Returns how much steeper the rock stands than rock of hardness 0.5 does. Only the routed levels use this.
#[inline(always)]
pub fn slope_factor(hardness: f32) -> f32 {
    0.5 + hardness
}

/// Returns the kernel that lets rock fall from the steep faces of `level`, where water works with `strength`.
pub fn rockfall(cell_m: f64, level: u32, strength: f32) -> Slide {
    /// The steepest stable slope of the softest rock. It grows with each level up to `LAST_STEEPER_LEVEL`, because
    /// small faces stand steeper than whole mountainsides do.
    const BASE_TALUS_SLOPE: f32 = 0.383;
    const TALUS_SLOPE_PER_LEVEL: f32 = 0.02;
    const LAST_STEEPER_LEVEL: u32 = 5;
    /// Weak erosion divides the stable slope by its strength, so that ground which keeps its shape keeps its cliffs.
    /// This bounds the divisor.
    const MIN_STRENGTH: f32 = 0.1;
    const HARDNESS_STEEPENING: f32 = 1.2;

    let talus_slope = BASE_TALUS_SLOPE + TALUS_SLOPE_PER_LEVEL * level.min(LAST_STEEPER_LEVEL) as f32;
    let capped_strength = min(strength, 1.0);
    let steepening = 1.0 / max(capped_strength, MIN_STRENGTH);
    Slide {
        talus_m: talus_slope * steepening * cell_m as f32,
        rate: MAX_STABLE_RATE * capped_strength,
        hardness_damping: 0.0,
        hardness_steepening: HARDNESS_STEEPENING,
    }
}
