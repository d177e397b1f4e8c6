//! Blurs a node's input, at a cost that does not grow with the blur's width.

use crate::compute::gaussian_weights;
use crate::nodes::prelude::*;

/// A filter moves to a coarser level only if its standard deviation, sigma, still spans this many cells there.
const MIN_SIGMA_CELLS: f64 = 4.0;

/// Returns `input` on `grid` after a Gaussian blur with a standard deviation of `sigma_m`.
pub(crate) fn blurred(cx: &Context<'_>, input: Input, grid: Grid, sigma_m: f64) -> Result<Plane> {
    filtered(cx, input, grid, sigma_m, gaussian_weights)
}

/// Returns `input` on `grid` after a symmetric, separable filter. `weights` takes sigma in cells, and returns the
/// weights at one cell from the centre, at two cells, and so on.
///
/// A wide filter pulls its input on a coarser level of the lattice, and interpolates the result.
pub(crate) fn filtered(
    cx: &Context<'_>,
    input: Input,
    grid: Grid,
    sigma_m: f64,
    weights: fn(f64) -> Vec<f64>,
) -> Result<Plane> {
    let mut cell_m = grid.cell_m;
    while sigma_m >= 2.0 * MIN_SIGMA_CELLS * cell_m {
        cell_m *= 2.0;
    }
    let resampling = Resampling::from_lattice(cell_m, grid);
    let weights = weights(sigma_m / cell_m);
    let level = Grid { cell_m, window: resampling.source_window() };
    let source = cx.pull(input, level.padded(weights.len() as u32))?;
    resampling.apply(cx, &cx.convolve(&source, level.window, &weights)?)
}
