//! The fixed, bounded grid that a node of World reach works on, whatever resolution is being built. The node pulls its
//! inputs onto this grid, works there, and resamples its results to the grid that was requested.

use super::map::Map;
use crate::nodes::prelude::*;

/// Beyond the world's edges, a result fades to zero over this many cells.
const FADE_CELLS: i32 = 12;

/// The grid has at least this many cells along the world's longer side.
const MIN_CELLS: u32 = 4;

/// A grid that covers exactly the world, with a cell size that the node's parameters fix.
#[derive(Clone, Copy)]
pub(crate) struct WorldGrid {
    pub grid: Grid,
    /// The samples along the world's longer side. Everything upstream is pinned to this resolution.
    resolution: u32,
}

impl WorldGrid {
    /// The limits of a `cell_size` parameter.
    pub const CELL_SIZE: Limits = within(0.01, 1e6).slider(15.0, 250.0).logarithmic();

    /// Returns the grid whose cells are nearest to `cell_size_m`, with at most `max_cells` along a side.
    pub fn new(cx: &Context<'_>, cell_size_m: f64, max_cells: u32) -> Result<Self> {
        Self::for_world(cx.world, cell_size_m, max_cells)
    }

    fn for_world(world: World, cell_size_m: f64, max_cells: u32) -> Result<Self> {
        let resolution = ((world.longer_side_m() / cell_size_m).round() as u32).clamp(MIN_CELLS, max_cells) + 1;
        Ok(Self { grid: world.grid(resolution)?, resolution })
    }

    /// Returns how many samples [`Self::new`] would give, so that [`Node::world_bytes`] can estimate a node's memory.
    pub fn sample_count(world: World, cell_size_m: f64, max_cells: u32) -> u64 {
        Self::for_world(world, cell_size_m, max_cells).map_or(0, |world_grid| world_grid.grid.window.area() as u64)
    }

    /// Pulls `input` onto this grid, pinned. An input that is not wired is `default` everywhere.
    pub fn pull(&self, cx: &Context<'_>, input: Input, default: f32) -> Result<Map> {
        if !cx.is_wired(input) {
            return Ok(Map::filled(self.grid.window, default));
        }
        let map = Map::from_plane(&cx.pull_pinned(input, self.grid, self.resolution)?)?;
        check_bounded(&map, input)?;
        Ok(map)
    }

    /// Resamples `field` from this grid to `target`. Outside the world, its edge values fade to zero.
    pub fn resample(&self, cx: &Context<'_>, field: &Map, target: Grid) -> Result<Plane> {
        let world = self.grid.window;
        let fade = |index: i32, count: u32| {
            let cells_outside = (-index).max(index + 1 - count as i32);
            smooth_ramp(1.0 - cells_outside as f32 / FADE_CELLS as f32)
        };
        let resampling = Resampling::from_window(self.grid.cell_m, world.grown(FADE_CELLS), target);
        let source = Map::in_parallel(cx, resampling.source_window(), |x, y, _| {
            // A negative index wraps round to a large one, so one comparison checks both ends.
            let is_inside = (x as u32) < world.width && (y as u32) < world.height;
            if is_inside {
                field[world.index(x, y)]
            } else {
                field.at(x, y) * fade(x, world.width) * fade(y, world.height)
            }
        });
        resampling.apply(cx, &source.into_plane())
    }

    /// Works like [`Self::resample`], and clamps the result between zero and `max_value`, as interpolation overshoots.
    pub fn resample_clamped(&self, cx: &Context<'_>, field: &Map, target: Grid, max_value: f32) -> Result<Plane> {
        cx.clamp(&self.resample(cx, field, target)?, [0.0, max_value])
    }
}

/// Fails if `map`, which was pulled from `input`, holds a huge value or one that is not a number. Routing and
/// simulations sort and square heights, which such values would break.
pub(crate) fn check_bounded(map: &Map, input: Input) -> Result<()> {
    const MAX_MAGNITUDE_M: f32 = 1e9;
    // Unlike `all`, a fold has no early exit, so it can vectorise.
    if map.iter().fold(true, |all, value| all & (value.abs() <= MAX_MAGNITUDE_M)) {
        return Ok(());
    }
    Err(crate::Error::Invalid(format!(
        "input \"{}\" has values beyond a million kilometres; clamp or remap it before this node",
        input.name
    )))
}
