//! Lays the ice that is left over the finished bed. The ice's surface is smooth, and its depth is whatever lies between
//! that and the bed, so its edge is as sharp and as detailed as the ground.

use super::grids::{Grids, MARGIN_CELLS, extrapolated, resample};
use super::shallow_ice::Climate;
use super::steady_state::steady_depth;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// The equation spreads a thin film over every high slope, where real snow would slide off. This much is taken off the
/// ice everywhere, so a glacier's *margin* is where the equation gives this depth.
pub(super) const FILM_M: f32 = 10.0;

/// The ice is blurred by this much, which hides the steps that the grid leaves in its margin.
pub(super) const OUTLINE_SIGMA_CELLS: f64 = 0.8;

/// The smooth surface passes above the gullies of bare ground too. To keep ice out of them, it is limited to this many
/// times the equation's depth in excess of half the film.
const MAX_DEEPENING: f32 = 8.0;

#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct IceCover {
    surface: Map,
    max_depth: Map,
}

impl Memo for IceCover {
    fn bytes(&self) -> usize {
        self.surface.bytes() + self.max_depth.bytes()
    }
}

impl IceCover {
    pub fn new(compute: &Compute<'_>, grid: Grid, bed: &Map, climate: Climate) -> Result<Self> {
        let depth = steady_depth(compute, grid, bed, climate)?;
        let surface = Map::from_fn(grid.window, |i| bed[i] + depth[i] - FILM_M);
        let surface = extrapolated(&surface, MARGIN_CELLS as i32).blurred(compute, OUTLINE_SIGMA_CELLS)?;
        let depth = depth.blurred(compute, OUTLINE_SIGMA_CELLS)?;
        Ok(Self { surface, max_depth: Map::from_fn(grid.window, |i| MAX_DEEPENING * (depth[i] - 0.5 * FILM_M)) })
    }

    /// Returns the depth of the ice above `bed`, which lies on `grid`.
    pub fn depth_above(&self, cx: &Context<'_>, grids: &Grids, grid: Grid, bed: &Plane) -> Result<Plane> {
        let surface = resample(cx, &self.surface, grids.ice.grid.cell_m, grid)?;
        cx.run(IceDepth {}, grid.window, [bed, &surface, &grids.ice.resample(cx, &self.max_depth, grid)?])
    }
}

kernel! {
    /// Measures from `bed` up to `surface`, between zero and `max_depth`.
    struct IceDepth {}
    shader ["nodes/glacier_ice.wgsl"], reads [bed, surface, max_depth], writes 1
}

impl Kernel<3, 1> for IceDepth {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [bed, surface, max_depth]: [PlaneView<'_>; 3], [out]: [&mut [f32]; 1]) {
        let (bed, surface, max_depth) = (bed.under(row), surface.under(row), max_depth.under(row));
        for (i, out) in out[..row.len].iter_mut().enumerate() {
            *out = max(min(surface[i] - bed[i], max_depth[i]), 0.0);
        }
    }
}
