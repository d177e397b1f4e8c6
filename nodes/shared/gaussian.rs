//! A Gaussian blur of a node's input, at a cost that does not grow with its width.

use crate::nodes::prelude::*;

/// Sigma spans at least this many cells of the level it is computed on.
const LEAST_SIGMA_CELLS: f64 = 4.0;

/// A wide blur pulls its input on a coarser level of the lattice, and interpolates the result.
pub(crate) fn blurred(cx: &Context<'_>, input: Input, grid: Grid, sigma_m: f64) -> Result<Plane> {
    let mut cell_m = grid.cell_m;
    while sigma_m >= 2.0 * LEAST_SIGMA_CELLS * cell_m {
        cell_m *= 2.0;
    }
    let resampling = Resampling::from_lattice(cell_m, grid);
    let level = Grid { cell_m, window: resampling.source_window() };
    let source = cx.pull(input, level.padded(Compute::gaussian_margin(sigma_m / cell_m)))?;
    resampling.apply(cx, &cx.gaussian(&source, level.window, sigma_m / cell_m)?)
}
