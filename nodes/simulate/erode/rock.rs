//! How hardness, rain and sediment bear on erosion, alike on every level.

use crate::nodes::prelude::*;
use crate::nodes::shared::talus::{MAX_STABLE_RATE, Slide};

/// 1 for rock of middling hardness.
#[inline(always)]
pub fn erodibility(hardness: f32) -> f32 {
    2.0 * (1.0 - hardness)
}

/// 0 on rock that is wholly hard or wholly dry, and 1 on most.
#[inline(always)]
pub fn exposure(hardness: f32, rain: f32) -> f32 {
    smooth_ramp(5.0 * (1.0 - hardness)) * smooth_ramp(3.0 * rain)
}

/// Harder or softer by `strata`, except at the extremes, which are kept as they were set.
#[inline(always)]
pub fn varied(hardness: f32, strata: f32) -> f32 {
    saturate(hardness + strata * 4.0 * hardness * (1.0 - hardness))
}

/// 1 on slopes gentle enough for a river's sediment, and 0 on steeper ones.
#[inline(always)]
pub fn flatness(slope: f32) -> f32 {
    smooth_ramp(2.0 - 8.0 * slope)
}

/// Small faces stand steeper than whole mountainsides do.
pub fn rockfall(cell_m: f64, level: u32, vigour: f32) -> Slide {
    let talus = 0.383 + 0.02 * level.min(5) as f32;
    // Ground that is meant to keep its shape keeps its cliffs too.
    let restraint = 1.0 / max(min(vigour, 1.0), 0.1);
    Slide {
        talus_m: talus * restraint * cell_m as f32,
        rate: MAX_STABLE_RATE * min(vigour, 1.0),
        hardness_damping: 0.0,
        hardness_steepening: 1.2,
    }
}
