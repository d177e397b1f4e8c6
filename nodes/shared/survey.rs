//! Measures the ground at a scale given in metres. That scale fixes the lattice on which it is measured, so a slope or
//! a curvature is the same at every resolution that is about as fine as that lattice, or finer.

use super::gaussian;
use crate::compute::try_array;
use crate::nodes::prelude::*;

/// The limits of a parameter that sets such a scale.
pub(crate) const SCALE: Limits = within(0.01, 1e6).slider(5.0, 2000.0).logarithmic();

/// Runs `measure` on a lattice of `cell_m`, and resamples its planes to `grid`. They are cached as a stage under
/// `label`. If `grid` is over twice as coarse, the lattice is coarsened to suit it, which bounds the cost.
pub(crate) fn on_lattice<const N: usize>(
    cx: &Context<'_>,
    label: &str,
    grid: Grid,
    cell_m: f64,
    measure: impl Fn(Grid) -> Result<[Plane; N]>,
) -> Result<[Plane; N]> {
    on_lattice_with(cx, label, grid, cell_m, Resampling::from_lattice, measure)
}

/// Works like [`on_lattice`], with the resampling that `plan` makes from the lattice's cell size and `grid`.
pub(crate) fn on_lattice_with<const N: usize>(
    cx: &Context<'_>,
    label: &str,
    grid: Grid,
    mut cell_m: f64,
    plan: fn(f64, Grid) -> Resampling,
    measure: impl Fn(Grid) -> Result<[Plane; N]>,
) -> Result<[Plane; N]> {
    while 2.0 * cell_m < grid.cell_m {
        cell_m *= 2.0;
    }
    let resampling = plan(cell_m, grid);
    let planes = cx.stage(label, Grid { cell_m, window: resampling.source_window() }, measure)?;
    try_array(|index| resampling.apply(cx, &planes[index]))
}

/// Returns the height input's eastward slope, southward slope and Laplacian, after a Gaussian blur of sigma `scale_m`.
pub(crate) fn derivatives(cx: &Context<'_>, grid: Grid, scale_m: f64) -> Result<[Plane; 3]> {
    on_lattice(cx, "derivatives", grid, scale_m / 2.0, |level| {
        let smooth = gaussian::blurred(cx, Input::HEIGHT, level.with(level.window.grown(1)), scale_m)?;
        differences(cx, &smooth, level)
    })
}

/// Returns the eastward slope, southward slope and Laplacian of `height`, which must reach one cell beyond `grid`.
pub(crate) fn differences(compute: &Compute<'_>, height: &Plane, grid: Grid) -> Result<[Plane; 3]> {
    compute.run_with(Differences { cells_per_m: 1.0 / grid.cell_m as f32 }, grid.window, [height], &Table::default())
}

kernel! {
    /// Takes central differences, and the five-point Laplacian.
    struct Differences { cells_per_m: f32 }
    shader ["nodes/differences.wgsl"], reads [height], writes 3
}

impl Kernel<1, 3> for Differences {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height]: [PlaneView<'_>; 1], [east, south, laplacian]: [&mut [f32]; 3]) {
        let [[_, n, _], [w, c, e], [_, s, _]] = height.around(row);
        for (out, [before, after]) in [(east, [w, e]), (south, [n, s])] {
            for ((out, before), after) in out.iter_mut().zip(before).zip(after) {
                *out = 0.5 * self.cells_per_m * (after - before);
            }
        }
        for (i, out) in laplacian[..row.len].iter_mut().enumerate() {
            // Subtracting the centre first keeps small differences precise on high ground.
            let along_x = (w[i] - c[i]) + (e[i] - c[i]);
            let along_y = (n[i] - c[i]) + (s[i] - c[i]);
            *out = (along_x + along_y) * self.cells_per_m * self.cells_per_m;
        }
    }
}
