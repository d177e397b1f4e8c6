//! How much of the world a view shows: the world square, or everything as far as one can see.

use crate::graph::ViewSettings;

/// The coarsest level of an endless world. Its blocks are 256 times as wide as the world square.
const COARSEST_LEVEL: i32 = -8;

/// The part of a view that decides which blocks exist. A change to it needs a new scene.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Extent {
    pub is_endless: bool,
    /// The level of the blocks that have no parent. It is negative where one sees further than the world is wide.
    pub root_level: i32,
}

impl Extent {
    /// Returns the extent of a view of a world whose longer side is `side_m`.
    pub fn of(view: &ViewSettings, side_m: f64) -> Self {
        let root_level = if view.endless { (side_m / visibility_m(view, side_m)).log2().floor() as i32 } else { 0 };
        Self { is_endless: view.endless, root_level: root_level.clamp(COARSEST_LEVEL, 0) }
    }
}

/// Returns how far one sees through the air. A setting of 0 stands for a distance that suits the world's size.
pub(super) fn visibility_m(view: &ViewSettings, side_m: f64) -> f64 {
    match view.visibility_m {
        0.0 if view.endless => (4.0 * side_m).clamp(40e3, 120e3).max(side_m),
        0.0 => (10.0 * side_m).max(100e3),
        setting_m => setting_m.max(1.0),
    }
}
