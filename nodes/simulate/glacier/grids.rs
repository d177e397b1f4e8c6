//! The two grids that `glacier` works on, and the ways to move and smooth fields on them.

use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;
use crate::nodes::shared::world_grid::WorldGrid;

/// The ice's grid has at most this many cells along a side of the world.
const MAX_CELLS: u32 = 512;

/// The bed is carved on cells this many times smaller than the ice's, which keeps the ridges between bowls sharp.
const REFINEMENT: u32 = 4;

/// Heights are kept this far beyond the world, which is further than the node's effect takes to fade out.
pub(super) const MARGIN_CELLS: u32 = 14;

/// No blur is wider than this, or its margin would dwarf a tiny world.
const MAX_SIGMA_CELLS: f64 = 16.0;

#[derive(Clone, Copy)]
pub(super) struct Grids {
    pub ice: WorldGrid,
    pub fine: WorldGrid,
}

impl Grids {
    pub fn new(cx: &Context<'_>, cell_size_m: f64) -> Result<Self> {
        let ice = WorldGrid::new(cx, cell_size_m, MAX_CELLS)?;
        Ok(Self { ice, fine: WorldGrid::new(cx, ice.grid.cell_m / f64::from(REFINEMENT), REFINEMENT * MAX_CELLS)? })
    }

    /// Returns the cell size of a new node. A small world can afford finer cells.
    pub fn cell_size_for(world: World) -> f64 {
        const SMALL_WORLD_M: f64 = 8000.0;
        if world.longer_side_m() <= SMALL_WORLD_M { 31.25 } else { 62.5 }
    }

    /// Estimates the most memory that the work on both grids takes.
    pub fn peak_bytes(world: World, cell_size_m: f64) -> u64 {
        const BYTES_PER_ICE_SAMPLE: u64 = 160;
        const BYTES_PER_FINE_SAMPLE: u64 = 32;
        let bytes = BYTES_PER_ICE_SAMPLE + BYTES_PER_FINE_SAMPLE * u64::from(REFINEMENT * REFINEMENT);
        bytes * WorldGrid::sample_count(world, cell_size_m, MAX_CELLS)
    }
}

/// Resamples `field`, whose cells are `cell_m` wide. Its edge values repeat beyond it, and do not fade.
pub(super) fn resample(compute: &Compute<'_>, field: &Map, cell_m: f64, target: Grid) -> Result<Plane> {
    Resampling::from_window(cell_m, field.window, target).apply(compute, &field.to_plane())
}

/// Works like [`resample`], but always on the CPU, so that the back end cannot change the result's bits.
pub(super) fn regrid(compute: &Compute<'_>, field: &Map, cell_m: f64, target: Grid) -> Result<Map> {
    Map::from_plane(&resample(&compute.on_cpu(), field, cell_m, target)?)
}

/// Blurs `field`, whose cells are `cell_m` wide, by a width in metres.
pub(super) fn blur(compute: &Compute<'_>, field: &Map, cell_m: f64, sigma_m: f64) -> Result<Map> {
    const MIN_SIGMA_CELLS: f64 = 0.5;
    field.blurred(compute, (sigma_m / cell_m).clamp(MIN_SIGMA_CELLS, MAX_SIGMA_CELLS))
}

/// Returns `height` with a margin that carries on its slope at the edges.
pub(super) fn extrapolated(height: &Map, margin_cells: i32) -> Map {
    let window = height.window;
    Map::from_points(window.grown(margin_cells), |x, y| {
        let [edge_x, edge_y] = [x.clamp(window.x, window.right() - 1), y.clamp(window.y, window.bottom() - 1)];
        2.0 * height.at(x, y) - height.at(2 * edge_x - x, 2 * edge_y - y)
    })
}

/// Returns the slope of `height`, as rise over run.
pub(super) fn slopes(height: &Map, cell_m: f64) -> Map {
    Map::from_points(height.window, |x, y| height.rise_per_cell(x, y) / cell_m as f32)
}

/// Returns 0 where `value` is `from`, 1 where it is `to`, and a smooth step between. Either end may be the greater.
#[inline(always)]
pub(super) fn ramp(value: f32, [from, to]: [f32; 2]) -> f32 {
    smooth_ramp((value - from) / (to - from))
}
