//! What one level hands to the next.

use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// The number of maps in a [`Ground`].
pub const MAPS: usize = 6;

/// The hills of one level, without the floors of their valleys. All but `scree` are in metres.
pub struct Ground {
    pub height: Map,
    /// The part of the height that is the node's input. It is pulled afresh on each level, so it stays sharp.
    pub kept: Map,
    /// The depth of soil or scree on the rock. It is negative where rock stands out of them, so that a finer level can
    /// place the rock's edge between these samples.
    pub cover: Map,
    /// The share of the cover that is scree.
    pub scree: Map,
    /// The area that drains through each cell, divided by the cell's width. Unlike the area, this can be resampled.
    pub runoff: Map,
    /// The depth that gullies have cut.
    pub wear: Map,
}

impl Ground {
    pub fn maps(&self) -> [&Map; MAPS] {
        [&self.height, &self.kept, &self.cover, &self.scree, &self.runoff, &self.wear]
    }

    pub fn from_maps([height, kept, cover, scree, runoff, wear]: [Map; MAPS]) -> Self {
        Self { height, kept, cover, scree, runoff, wear }
    }
}

/// Returns the share of a cell that is bare rock.
#[inline(always)]
pub fn bareness(cover_m: f32, cell_m: f32) -> f32 {
    /// Rock gives way to cover over this depth.
    const EDGE_DEPTH_CELLS: f32 = 0.3;
    smooth_ramp(0.5 - cover_m * (1.0 / (EDGE_DEPTH_CELLS * cell_m)))
}
