//! Makes the outputs of a simulation that moves material, from the change in height that it caused. The change is added
//! to the input, so detail finer than the simulation's grid survives.

use super::depth_mask::depth_mask;
use super::map::Map;
use super::world_grid::WorldGrid;
use crate::nodes::prelude::*;

/// The outputs that a change in height gives.
pub(crate) const OUTPUTS: [Output; 3] = [Output::HEIGHT, Output::WEAR, Output::DEPOSIT];

/// The wear and deposit masks reach 0.5 at this depth.
const MASK_HALF_DEPTH_M: f64 = 10.0;

/// Sediment this deep, in cells of the simulation's grid, wholly buries the input's finer detail.
const BURIAL_DEPTH_CELLS: f32 = 0.2;

/// Returns the one of [`OUTPUTS`] that `cx` asks for. `change` is on `grid`, and is negative where ground was removed.
pub(crate) fn output(cx: &Context<'_>, grid: Grid, change: &Plane) -> Result<Plane> {
    match cx.output {
        Output::HEIGHT => cx.add_scaled(&cx.pull_or(Input::HEIGHT, grid, 0.0)?, 1.0, change),
        Output::WEAR => depth_mask(cx, change, -MASK_HALF_DEPTH_M),
        _ => depth_mask(cx, change, MASK_HALF_DEPTH_M),
    }
}

/// Works like [`output`], but lets deep sediment bury the input's finer detail. `before` is the ground that the
/// simulation started from. It and `change` are on `world`.
pub(crate) fn output_with_burial(
    cx: &Context<'_>,
    world: &WorldGrid,
    grid: Grid,
    before: &Map,
    change: &Map,
) -> Result<Plane> {
    let resampled_change = world.resample(cx, change, grid)?;
    let unburied = output(cx, grid, &resampled_change)?;
    if cx.output != Output::HEIGHT {
        return Ok(unburied);
    }
    let smooth_before =
        Resampling::from_window(world.grid.cell_m, before.window, grid).apply(cx, &before.to_plane())?;
    // The smooth ground is known only inside the world, so nothing is buried from its border outwards.
    let is_inside = |x: i32, y: i32| f32::from(change.window.grown(-1).contains(Window::new(x, y, 1, 1)));
    let burial_depth_m = BURIAL_DEPTH_CELLS * world.grid.cell_m as f32;
    let burial =
        Map::from_points(change.window, |x, y| is_inside(x, y) * smooth_ramp(change.at(x, y) / burial_depth_m));
    let burial = world.resample(cx, &burial, grid)?;
    cx.blend(&unburied, &cx.add_scaled(&smooth_before, 1.0, &resampled_change)?, &burial)
}
