//! The sizes of blocks and patches, and the address of a block in the quadtree.

use glam::IVec2;

use crate::field::Window;

/// The cells along a side of a block.
pub(super) const BLOCK_CELLS: i32 = 256;
/// The samples along a side of a block. Neighbouring blocks share the samples on their border.
pub(super) const BLOCK_SAMPLES: u32 = BLOCK_CELLS as u32 + 1;
/// The cells along a side of a patch.
pub(super) const PATCH_CELLS: i32 = 64;
/// The patches along a side of a block.
pub(super) const BLOCK_PATCHES: i32 = BLOCK_CELLS / PATCH_CELLS;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct BlockKey {
    /// At level 0 one block spans the world. Each further level halves the cell.
    pub level: i32,
    /// The block's column and row among the blocks of its level, from the world's north-west corner.
    pub index: IVec2,
}

impl BlockKey {
    pub(super) fn parent(self) -> Self {
        Self { level: self.level - 1, index: self.index >> 1 }
    }

    /// Returns the quarter of its parent that the block covers, as 0 or 1 on each axis.
    pub(super) fn quadrant(self) -> IVec2 {
        self.index & 1
    }

    /// Returns the block's north-west corner on the lattice of its level.
    pub(super) fn first_cell(self) -> IVec2 {
        self.index * BLOCK_CELLS
    }

    /// Returns the block's samples on the lattice of its level, without a margin.
    pub(super) fn window(self) -> Window {
        Window::between(self.first_cell().into(), (self.first_cell() + BLOCK_CELLS + 1).into())
    }
}
