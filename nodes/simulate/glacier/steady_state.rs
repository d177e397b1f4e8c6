//! Finds the ice that a climate keeps up for ever. Ice crosses only one cell in a step, so it is first grown on coarse
//! cells, and each finer level only corrects the one before.

use super::grids::regrid;
use super::shallow_ice::{Climate, FlowLaw, IceSheet};
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// The coarsest level has cells of at least this size, or else no more than [`COARSEST_SAMPLES`] along a side.
const COARSEST_CELL_M: f64 = 400.0;
const COARSEST_SAMPLES: u32 = 20;

/// A level takes this many steps divided by the samples along its side, within [`STEP_LIMITS`].
const STEP_BUDGET: u32 = 45_000;
const STEP_LIMITS: [u32; 2] = [150, 700];

/// The longest time step, at a snowfall of 1.
const MAX_STEP_YEARS: f32 = 4.0;

/// A finer level starts with at most this many times the coarser one's depth, so ice does not appear in bare valleys.
const MAX_DEEPENING: f32 = 2.0;

/// Returns the depth of the ice on `bed`, which lies on `grid`.
pub(super) fn steady_depth(compute: &Compute<'_>, grid: Grid, bed: &Map, climate: Climate) -> Result<Map> {
    if bed.iter().all(|&height_m| height_m <= climate.equilibrium_line_m) {
        return Ok(Map::filled(grid.window, 0.0));
    }
    let samples = grid.window.width.max(grid.window.height);
    let start = if grid.cell_m >= COARSEST_CELL_M || samples <= COARSEST_SAMPLES {
        Map::filled(grid.window, 0.0)
    } else {
        depth_from_coarser_level(compute, grid, bed, climate)?
    };
    let mut sheet = IceSheet::new(FlowLaw::VALLEY_GLACIER, grid.cell_m as f32, bed, &start);
    for _ in 0..(STEP_BUDGET / samples).clamp(STEP_LIMITS[0], STEP_LIMITS[1]) {
        compute.check_cancelled()?;
        sheet.step(climate, MAX_STEP_YEARS / climate.snowfall);
    }
    Ok(sheet.depth())
}

/// Solves on cells of twice the size, and returns the depth that gives the same surface on `grid`.
fn depth_from_coarser_level(compute: &Compute<'_>, grid: Grid, bed: &Map, climate: Climate) -> Result<Map> {
    let window = Window::new(0, 0, grid.window.width / 2 + 1, grid.window.height / 2 + 1);
    let coarse = Grid { cell_m: 2.0 * grid.cell_m, window };
    let coarse_bed = regrid(compute, bed, grid.cell_m, coarse)?;
    let depth = regrid(compute, &steady_depth(compute, coarse, &coarse_bed, climate)?, coarse.cell_m, grid)?;
    let smooth_bed = regrid(compute, &coarse_bed, coarse.cell_m, grid)?;
    Ok(Map::from_fn(grid.window, |i| max(min(depth[i] + (smooth_bed[i] - bed[i]), MAX_DEEPENING * depth[i]), 0.0)))
}
