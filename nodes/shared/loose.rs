//! A loose layer, of snow or of scree, that slides on rock which stays put. No material is made or lost.

use super::talus::{STABLE_RATE, over_faces};
use crate::nodes::prelude::*;

/// On a steep face, the layer moves a cell in this many sweeps.
const SWEEPS_A_CELL: f64 = 4.0;
const MOST_SWEEPS: f64 = 160.0;

/// For a `reach` parameter.
pub(crate) const REACH: Limits = within(0.0, 1e5).slider(0.0, 2000.0);
/// For a `cell_size` parameter.
pub(crate) const CELL_SIZE: Limits = within(0.01, 1e5).slider(4.0, 250.0).logarithmic();

/// How many sweeps let it slide for `reach_m`, which is also the margin that they read.
pub(crate) fn sweeps(grid: Grid, reach_m: f64) -> u32 {
    (SWEEPS_A_CELL * reach_m / grid.cell_m).min(MOST_SWEEPS).round() as u32
}

/// The depth of the layer on `grid`, once it has slid off what is steeper than `rest_deg`.
pub(crate) fn settled(
    cx: &Context<'_>,
    grid: Grid,
    [rock, mut depth]: [Plane; 2],
    rest_deg: f64,
    sweeps: u32,
) -> Result<Plane> {
    let slip = Slip { talus_m: (grid.cell_m * libm::tan(rest_deg.to_radians())) as f32, rate: STABLE_RATE };
    for sweep in 1..=sweeps {
        depth =
            cx.run(slip, grid.window.grown((sweeps - sweep) as i32), [&cx.add_scaled(&depth, 1.0, &rock)?, &depth])?;
        cx.progress(sweep as usize, sweeps as usize)?;
    }
    Ok(depth.cropped(grid.window))
}

kernel! {
    /// One sweep, which returns the new depth.
    struct Slip { talus_m: f32, rate: f32 }
    shader ["lib/faces.wgsl", "nodes/loose.wgsl"], reads [height, depth], writes 1, shares [height, depth]
}

impl Slip {
    /// What enters a cell through one face. The upper cell gives at most a quarter of what it has.
    #[inline(always)]
    fn inflow(&self, rise: f32, steepness: f32, upper_depth: f32) -> f32 {
        rise / steepness * min(self.rate * max(steepness - self.talus_m, 0.0), 0.25 * upper_depth)
    }
}

impl Kernel<2, 1> for Slip {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [top, depth]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        over_faces(
            row,
            [top, depth],
            depth.under(row),
            out,
            #[inline(always)]
            |rise, steepness, upper_depth| self.inflow(rise, steepness, upper_depth),
        );
    }
}
