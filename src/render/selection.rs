//! The result of walking the quadtree for one frame: the patches to draw, and the blocks that are missing.

use std::sync::Arc;

use glam::IVec2;

use super::block::Block;
use super::block_key::BlockKey;

/// How far the children of a split patch can reach beyond their level's range, in their own cells. It allows for the
/// patch's diagonal and some relief.
const OVERHANG_CELLS: f64 = 300.0;

pub(super) struct Patch {
    pub block: Arc<Block>,
    /// The patch's column and row among the patches of its level, from the world's north-west corner.
    pub index: IVec2,
    /// The distance from the eye to the nearest point of the patch's bounding box.
    pub distance_m: f64,
    /// The least morph of any of its vertices. It falls from 1 to 0 while a new block fades in.
    pub min_morph: f32,
    /// One bit for each side that needs a skirt: north, east, south and west. A skirt is a strip that hangs from the
    /// patch's edge to hide a crack.
    pub skirts: u32,
    /// One bit for each side that lies on the edge of the world, where the skirt is drawn as a wall.
    pub walls: u32,
}

#[derive(Default)]
pub(crate) struct Selection {
    /// The patches to draw, the nearest first.
    pub(super) patches: Vec<Patch>,
    /// The number of patches that lay outside the frustum.
    pub culled: usize,
    /// The blocks that are wanted but not loaded, the coarsest first.
    pub missing: Vec<BlockKey>,
    /// The range of every level: the distance, in its own cells, up to which it is drawn.
    pub(super) range_cells: f64,
}

impl Selection {
    #[cfg(feature = "editor")]
    pub fn patch_count(&self) -> usize {
        self.patches.len()
    }

    /// Returns whether a block is fading in, so that the same view will look different a moment later.
    #[cfg(feature = "editor")]
    pub fn is_fading(&self) -> bool {
        self.patches.iter().any(|patch| patch.min_morph > 0.0)
    }

    /// Returns the size of the finest cell that is drawn.
    #[cfg(any(feature = "editor", test))]
    pub fn finest_cell_m(&self) -> Option<f64> {
        self.patches.iter().map(|patch| patch.block.info.cell_m).reduce(f64::min)
    }

    /// Returns the distances at which a level with this cell starts and ends morphing into its parent. It starts beyond
    /// the overhang of its children, whose edges must meet its unmorphed mesh.
    pub(super) fn morph_range_m(&self, cell_m: f64) -> [f64; 2] {
        let start_cells = (0.5 * (self.range_cells + OVERHANG_CELLS)).max(0.7 * self.range_cells);
        [start_cells * cell_m, 0.99 * self.range_cells * cell_m]
    }
}
