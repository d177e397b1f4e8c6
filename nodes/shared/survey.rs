//! Measuring the ground at a scale in metres. That scale fixes the lattice measured on, so the answer is the same at
//! every resolution that is about as fine.

use super::gaussian;
use crate::compute::try_array;
use crate::nodes::prelude::*;

/// For a `scale` parameter.
pub(crate) const SCALE: Limits = within(0.01, 1e6).slider(5.0, 2000.0).logarithmic();

/// What `measure` makes on a lattice of `cell_m`, brought to `grid`. A far coarser grid gets a coarser lattice.
pub(crate) fn on_lattice<const N: usize>(
    cx: &Context<'_>,
    label: &str,
    grid: Grid,
    mut cell_m: f64,
    measure: impl Fn(Grid) -> Result<[Plane; N]>,
) -> Result<[Plane; N]> {
    while 2.0 * cell_m < grid.cell_m {
        cell_m *= 2.0;
    }
    let resampling = Resampling::from_lattice(cell_m, grid);
    let planes = cx.stage(label, Grid { cell_m, window: resampling.source_window() }, measure)?;
    try_array(|index| resampling.apply(cx, &planes[index]))
}

/// The input's slope eastwards and southwards, and its Laplacian, after a blur of sigma `scale_m`.
pub(crate) fn derivatives(cx: &Context<'_>, grid: Grid, scale_m: f64) -> Result<[Plane; 3]> {
    on_lattice(cx, "derivatives", grid, scale_m / 2.0, |level| {
        let smooth = gaussian::blurred(cx, Input::HEIGHT, level.with(level.window.grown(1)), scale_m)?;
        differences(cx, &smooth, level)
    })
}

/// The same for a plane that reaches a cell beyond `grid`, as it is.
pub(crate) fn differences(compute: &Compute<'_>, height: &Plane, grid: Grid) -> Result<[Plane; 3]> {
    compute.run_with(Differences { per_cell: 1.0 / grid.cell_m as f32 }, grid.window, [height], &Table::default())
}

kernel! {
    struct Differences { per_cell: f32 }
    shader ["nodes/differences.wgsl"], reads [height], writes 3
}

impl Kernel<1, 3> for Differences {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height]: [View<'_>; 1], [east, south, bend]: [&mut [f32]; 3]) {
        let [[_, n, _], [w, c, e], [_, s, _]] = height.around(row);
        for (out, [before, after]) in [(east, [w, e]), (south, [n, s])] {
            out.iter_mut()
                .zip(before)
                .zip(after)
                .for_each(|((out, before), after)| *out = 0.5 * self.per_cell * (after - before));
        }
        for (i, out) in bend[..row.len].iter_mut().enumerate() {
            *out = (((w[i] - c[i]) + (e[i] - c[i])) + ((n[i] - c[i]) + (s[i] - c[i]))) * self.per_cell * self.per_cell;
        }
    }
}
