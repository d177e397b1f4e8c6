//! The fixed, bounded grid that a node of World reach works on, whatever resolution is being built.

use std::sync::Arc;

use super::depth_mask::depth_mask;
use super::map::Map;
use crate::nodes::prelude::*;

/// Beyond the world's edges, its effects fade out over this many cells.
const FADE_CELLS: i32 = 12;

/// While a simulation is played, its state is kept every so many frames, so that scrubbing back is quick.
const CHECKPOINT_FRAMES: u32 = 4;

#[derive(Clone, Copy)]
pub(crate) struct WorldGrid {
    pub grid: Grid,
    resolution: u32,
}

impl WorldGrid {
    /// For a `cell_size` parameter.
    pub const CELL_SIZE: Limits = within(0.01, 1e6).slider(15.0, 250.0).logarithmic();

    /// With cells as near to `cell_size_m` as fit the world, and at most `most_cells` along a side.
    pub fn new(cx: &Context<'_>, cell_size_m: f64, most_cells: u32) -> Result<Self> {
        Self::over(cx.world, cell_size_m, most_cells)
    }

    fn over(world: World, cell_size_m: f64, most_cells: u32) -> Result<Self> {
        let resolution = ((world.longer_side_m() / cell_size_m).round() as u32).clamp(4, most_cells) + 1;
        Ok(Self { grid: world.grid(resolution)?, resolution })
    }

    /// Of such a grid, for [`Node::world_bytes`].
    pub fn samples(world: World, cell_size_m: f64, most_cells: u32) -> u64 {
        Self::over(world, cell_size_m, most_cells).map_or(0, |own| own.grid.window.area() as u64)
    }

    /// An input that is not wired is `default` everywhere.
    pub fn pull(&self, cx: &Context<'_>, input: Input, default: f32) -> Result<Map> {
        if !cx.is_wired(input) {
            return Ok(Map::filled(self.grid.window, default));
        }
        let map = Map::from_plane(&cx.pull_pinned(input, self.grid, self.resolution)?)?;
        check_bounded(&map, input).map(|()| map)
    }

    /// A field on this grid, brought to `target`, and zero far outside the world.
    pub fn spread(&self, cx: &Context<'_>, field: &Map, target: Grid) -> Result<Plane> {
        let world = self.grid.window;
        let fade = |index: i32, count: u32| {
            smooth_ramp(1.0 - (-index).max(index + 1 - count as i32) as f32 / FADE_CELLS as f32)
        };
        let whole = Resampling::from_window(self.grid.cell_m, world.grown(FADE_CELLS), target);
        let read = Map::in_parallel(cx, whole.source_window(), |x, y, _| {
            let is_inside = (x as u32) < world.width && (y as u32) < world.height;
            if is_inside {
                field[world.index(x, y)]
            } else {
                field.at(x, y) * fade(x, world.width) * fade(y, world.height)
            }
        });
        whole.apply(cx, &read.into_plane())
    }

    /// One of [`MOVED_OUTPUTS`]. Deep sediment also buries what the input has of detail finer than this grid.
    pub fn moved_output(&self, cx: &Context<'_>, grid: Grid, before: &Map, change: &Map) -> Result<Plane> {
        const BURIED_AT_CELLS: f32 = 0.2;
        let spread = self.spread(cx, change, grid)?;
        let moved = moved_output(cx, grid, &spread)?;
        if cx.output != Output::HEIGHT {
            return Ok(moved);
        }
        let smooth = Resampling::from_window(self.grid.cell_m, before.window, grid).apply(cx, &before.plane())?;
        let is_inside = |x: i32, y: i32| f32::from(change.window.grown(-1).contains(Window::new(x, y, 1, 1)));
        let buried =
            |x, y| is_inside(x, y) * smooth_ramp(change.at(x, y) / (BURIED_AT_CELLS * self.grid.cell_m as f32));
        let cover = self.spread(cx, &Map::from_points(change.window, buried), grid)?;
        cx.blend(&moved, &cx.add_scaled(&smooth, 1.0, &spread)?, &cover)
    }

    /// Like [`Self::spread`], for a field that must not overshoot zero or `most`.
    pub fn spread_within(&self, cx: &Context<'_>, field: &Map, target: Grid, most: f32) -> Result<Plane> {
        cx.clamp(&self.spread(cx, field, target)?, [0.0, most])
    }
}

/// Serial methods compare and square heights, which only works for numbers of a sane size.
pub(crate) fn check_bounded(map: &Map, input: Input) -> Result<()> {
    if map.iter().fold(true, |all, value| all & (value.abs() <= 1e9)) {
        return Ok(());
    }
    Err(crate::Error::Invalid(format!("input \"{}\" has values beyond a million kilometres", input.name)))
}

/// A simulation's state at the frame asked for. `advance` runs it through the frame of that number, from 0.
pub(crate) fn simulate<S: Memo + Clone + serde::Serialize + serde::de::DeserializeOwned>(
    cx: &Context<'_>,
    start: impl Fn() -> Result<S>,
    advance: impl Fn(&mut S, u32) -> Result<()>,
) -> Result<Arc<S>> {
    let label = |frame: u32| format!("frame {frame}");
    cx.once(MemoScope::Pinned, &label(cx.frame), || {
        let checkpoint =
            (0..cx.frame).rev().find_map(|frame| Some((frame, cx.kept::<S>(MemoScope::Pinned, &label(frame))?)));
        let (first, mut state) = match checkpoint {
            Some((frame, state)) => (frame, S::clone(&state)),
            None => (0, start()?),
        };
        for frame in first..cx.frame {
            if cx.frame < FRAMES && frame % CHECKPOINT_FRAMES == 0 {
                cx.once(MemoScope::Pinned, &label(frame), || Ok(state.clone()))?;
            }
            cx.progress((frame - first) as usize, (cx.frame - first) as usize)?;
            advance(&mut state, frame)?;
        }
        Ok(state)
    })
}

/// Which of `total` steps belong to a frame.
pub(crate) fn steps_in(frame: u32, total: u32) -> std::ops::Range<u32> {
    let before = |frame: u32| (u64::from(total) * u64::from(frame) / u64::from(FRAMES)) as u32;
    before(frame)..before(frame + 1)
}

/// `ground` with a rim that carries on its slope where that falls, so that water can leave the world.
pub(crate) fn with_outfall(ground: &Map) -> Plane {
    let world = ground.window;
    let height = |x: i32, y: i32| {
        let [edge_x, edge_y] = [x.clamp(world.x, world.right() - 1), y.clamp(world.y, world.bottom() - 1)];
        let edge = ground.at(x, y);
        min(edge, edge + (edge - ground.at(2 * edge_x - x, 2 * edge_y - y)))
    };
    Map::from_points(world.grown(1), height).plane()
}

/// The outputs of a simulation that moves material, from the change it made.
pub(crate) const MOVED_OUTPUTS: [Output; 3] = [Output::HEIGHT, Output::WEAR, Output::DEPOSIT];

/// One of [`MOVED_OUTPUTS`].
pub(crate) fn moved_output(cx: &Context<'_>, grid: Grid, change: &Plane) -> Result<Plane> {
    /// The depth of wear or deposit that shows as a half in their masks.
    const MASK_DEPTH_M: f64 = 10.0;
    match cx.output {
        Output::HEIGHT => cx.add_scaled(&cx.pull_or(Input::HEIGHT, grid, 0.0)?, 1.0, change),
        Output::WEAR => depth_mask(cx, change, -MASK_DEPTH_M),
        _ => depth_mask(cx, change, MASK_DEPTH_M),
    }
}
