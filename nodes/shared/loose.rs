//! A loose layer, of snow or of scree, that slides over rock which stays put. No material is made or lost.
//!
//! It is the scheme of [`talus`](super::talus), except that a cell can give only the loose material that it holds.

use super::talus::{MAX_STABLE_RATE, MIN_GRADIENT_M, add_face_inflows};
use crate::nodes::prelude::*;

/// On a steep face, the layer moves one cell in this many sweeps.
const SWEEPS_PER_CELL: f64 = 4.0;

/// Every sweep widens the margin by a cell, so their number is bounded. This many move the layer 40 cells.
const MAX_SWEEPS: f64 = 160.0;

/// A cell has four faces, so giving at most this share of its depth through each keeps the depth from going negative.
const MAX_SHARE_PER_FACE: f32 = 0.25;

/// The limits of a `reach` parameter.
pub(crate) const REACH: Limits = within(0.0, 1e5).slider(0.0, 2000.0);
/// The limits of a `cell_size` parameter.
pub(crate) const CELL_SIZE: Limits = within(0.01, 1e5).slider(4.0, 250.0).logarithmic();

/// Returns how many sweeps let the layer slide `reach_m`. That is also the margin that they read, in cells.
pub(crate) fn sweeps(grid: Grid, reach_m: f64) -> u32 {
    (SWEEPS_PER_CELL * reach_m / grid.cell_m).min(MAX_SWEEPS).round() as u32
}

/// Returns the layer's depth on `grid` after it has slid off the slopes that are steeper than `talus_angle_deg`.
/// `rock` and `depth` must reach `sweeps` cells beyond the grid.
pub(crate) fn settle(
    cx: &Context<'_>,
    grid: Grid,
    rock: &Plane,
    mut depth: Plane,
    talus_angle_deg: f64,
    sweeps: u32,
) -> Result<Plane> {
    let talus_m = (grid.cell_m * libm::tan(talus_angle_deg.to_radians())) as f32;
    let slide = SlideLayer { talus_m, rate: MAX_STABLE_RATE };
    for sweep in 1..=sweeps {
        let height = cx.add_scaled(&depth, 1.0, rock)?;
        depth = cx.run(slide, grid.window.grown((sweeps - sweep) as i32), [&height, &depth])?;
        cx.progress(sweep as usize, sweeps as usize)?;
    }
    Ok(depth.cropped(grid.window))
}

kernel! {
    /// Runs one sweep and writes the layer's new depth. `height` is the top of the layer.
    struct SlideLayer {
        /// The drop over one cell at the talus angle.
        talus_m: f32,
        /// The share of the drop beyond `talus_m` that moves in one sweep.
        rate: f32,
    }
    shader ["lib/faces.wgsl", "nodes/loose.wgsl"], reads [height, depth], writes 1, shares [height, depth],
    constants [MIN_GRADIENT_M, MAX_SHARE_PER_FACE]
}

impl SlideLayer {
    /// Returns the depth that enters a cell through one face, which is negative if it leaves.
    #[inline(always)]
    fn inflow(&self, rise_m: f32, gradient_m: f32, upper_depth_m: f32) -> f32 {
        let excess_m = max(gradient_m - self.talus_m, 0.0);
        rise_m / gradient_m * min(self.rate * excess_m, MAX_SHARE_PER_FACE * upper_depth_m)
    }
}

impl Kernel<2, 1> for SlideLayer {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height, depth]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        add_face_inflows(
            row,
            height,
            depth,
            depth.under(row),
            out,
            #[inline(always)]
            |rise_m, gradient_m, upper_depth_m| self.inflow(rise_m, gradient_m, upper_depth_m),
        );
    }
}
