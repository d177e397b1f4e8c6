//! Lays the ice age out over the timeline's frames: the ice advances, carves its bed, and retreats.

use super::moraines::HALTS;
use crate::nodes::prelude::*;

/// The first and last frame of each phase.
const ADVANCE: [u32; 2] = [0, 12];
const CARVING: [u32; 2] = [8, 24];
const RETREAT: [u32; 2] = [24, FRAMES];

/// How things stand in one frame.
pub(super) struct Moment {
    /// Where the equilibrium line is, from 0 at its lowest to 1 at the highest summit.
    pub warmth: f32,
    /// How much of the carving has been done.
    pub carved_share: f32,
    /// How many of the [`HALTS`] have left their moraine.
    pub halts_reached: usize,
}

impl Moment {
    /// `retreat` is the warmth in the last frame.
    pub fn at(frame: u32, retreat: f32) -> Self {
        let share_of = |[first, last]: [u32; 2]| saturate(frame.saturating_sub(first) as f32 / (last - first) as f32);
        Self {
            warmth: max(1.0 - share_of(ADVANCE), retreat * share_of(RETREAT)),
            carved_share: share_of(CARVING),
            halts_reached: HALTS.iter().filter(|halt| halt.retreat_share < share_of(RETREAT)).count(),
        }
    }
}
