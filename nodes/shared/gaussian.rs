//! A Gaussian blur of a node's input, at a cost that does not grow with its width.

use crate::compute::gaussian_weights;
use crate::nodes::prelude::*;

/// Sigma spans at least this many cells of the level it is computed on.
const LEAST_SIGMA_CELLS: f64 = 4.0;

pub(crate) fn blurred(cx: &Context<'_>, input: Input, grid: Grid, sigma_m: f64) -> Result<Plane> {
    filtered(cx, input, grid, sigma_m, gaussian_weights)
}

/// A wide filter pulls its input on a coarser level of the lattice, and interpolates the result. `weights` takes
/// sigma in cells.
pub(crate) fn filtered(
    cx: &Context<'_>,
    input: Input,
    grid: Grid,
    sigma_m: f64,
    weights: fn(f64) -> Vec<f64>,
) -> Result<Plane> {
    let mut cell_m = grid.cell_m;
    while sigma_m >= 2.0 * LEAST_SIGMA_CELLS * cell_m {
        cell_m *= 2.0;
    }
    let (resampling, weights) = (Resampling::from_lattice(cell_m, grid), weights(sigma_m / cell_m));
    let level = Grid { cell_m, window: resampling.source_window() };
    let source = cx.pull(input, level.padded(weights.len() as u32))?;
    resampling.apply(cx, &cx.convolve(&source, level.window, &weights)?)
}
