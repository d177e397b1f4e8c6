//! The levels of one `erode`, and how each is reached.

use std::sync::Arc;

use super::valleys::{self, Valleys};
use super::{Erode, HARDNESS, RAINFALL, gullies};
use crate::nodes::prelude::*;
use crate::nodes::shared::depth_mask::depth_mask;
use crate::nodes::shared::map::Map;
use crate::nodes::shared::world_grid::check_bounded;

/// Cells of level 0 to a feature.
const FEATURE_CELLS: f64 = 4.0;

/// The fewest and most cells of level 0 along the world, and the most of any routed level.
const COARSEST_CELLS: [f64; 2] = [8.0, 128.0];
const MOST_ROUTED_CELLS: f64 = 400.0;

/// Routed levels reach this many cells of level 0 beyond the world, so that their border is never seen.
pub const APRON_CELLS: i32 = 3;
/// Level 0 reaches further. Its rivers all end at its border, and the divide between them and the next would
/// otherwise run along the world's edge.
const NETWORK_APRON_CELLS: i32 = 5;

/// Below this cell size there are no more gullies to cut.
const FINEST_CELL_M: f64 = 0.2;
const MOST_LEVELS: u32 = 20;
/// The most that routing water on those levels takes.
pub const ROUTED_BYTES: u64 = 32 << 20;

pub struct Ladder<'a> {
    pub node: &'a Erode,
    pub cx: &'a Context<'a>,
    pub seed: u32,
    coarsest_cell_m: f64,
    /// The finest level that routes water over the whole world.
    pub last_routed: u32,
}

impl<'a> Ladder<'a> {
    pub fn new(node: &'a Erode, cx: &'a Context<'a>) -> Self {
        let side_m = cx.world.longer_side_m();
        let cells = (side_m * FEATURE_CELLS / node.feature_size_m).clamp(COARSEST_CELLS[0], COARSEST_CELLS[1]);
        let last_routed = (1..=3).rfind(|&level| cells * f64::from(1 << level) <= MOST_ROUTED_CELLS).unwrap_or(1);
        let is_enough =
            |&level: &u32| cx.draft_cell_m.is_some_and(|cell_m| side_m / cells <= 1.2 * cell_m * f64::from(1 << level));
        let last_routed = (1..last_routed).find(is_enough).unwrap_or(last_routed);
        Self { node, cx, seed: cx.seed(node.seed), coarsest_cell_m: side_m / cells, last_routed }
    }

    pub fn cell_m(&self, level: u32) -> f64 {
        self.coarsest_cell_m / f64::from(1 << level)
    }

    /// How far the ground is reshaped, from 0 to 1.
    pub fn maturity(&self) -> f32 {
        (self.node.maturity * (2.0 * self.node.strength).min(1.0)) as f32
    }

    /// From 0 to 1 at the maturity beyond which every level works in full.
    pub fn ripeness(&self) -> f32 {
        min(self.maturity() / 0.7, 1.0)
    }

    /// How hard water works on a level. The coarser it is, the more that depends on the maturity.
    pub fn vigour(&self, level: u32) -> f32 {
        let young = ((level as f32 - 2.0) / 2.0).clamp(0.0, 1.0);
        self.node.strength as f32 * lerp(self.ripeness(), 1.0, young)
    }

    /// The share of the input's own detail that is kept.
    pub fn keep(&self) -> f32 {
        max(1.0 - 1.1 * self.maturity(), 0.0)
    }

    /// The world and its apron, on a routed level.
    pub fn routed_grid(&self, level: u32) -> Grid {
        let apron = if level == 0 { NETWORK_APRON_CELLS } else { APRON_CELLS };
        let last = self.cx.world.size_m.map(|side_m| (side_m / self.coarsest_cell_m - 1e-9).ceil() as i32 + apron);
        let window = Window::between([-apron << level; 2], last.map(|last| (last << level) + 1));
        Grid { cell_m: self.cell_m(level), window }
    }

    /// The input, its hardness and its rainfall on a routed level.
    pub fn pinned(&self, level: u32) -> Result<[Map; 3]> {
        let grid = self.routed_grid(level);
        let resolution = (self.cx.world.longer_side_m() / self.cell_m(self.last_routed)).round() as u32 + 1;
        let pull = |input: Input, default: f64| {
            if !self.cx.is_wired(input) {
                return Ok(Map::filled(grid.window, default as f32));
            }
            let mut map = Map::from_plane(&self.cx.pull_pinned(input, grid, resolution)?)?;
            check_bounded(&map, input)?;
            if input != Input::HEIGHT {
                map.iter_mut().for_each(|value| *value = saturate(*value));
            }
            Ok(map)
        };
        Ok([pull(Input::HEIGHT, 0.0)?, pull(HARDNESS, self.node.hardness)?, pull(RAINFALL, 1.0)?])
    }

    fn valleys(&self) -> Result<Arc<Valleys>> {
        self.cx.once(MemoScope::Pinned, "valleys", || valleys::carve(self))
    }

    pub fn flow(&self, grid: Grid) -> Result<Plane> {
        let flow = self.cx.once(MemoScope::Pinned, "flow", || self.valleys()?.flow(self))?;
        self.cx.clamp(&self.spread(&flow, self.last_routed, grid)?, [0.0, 1.0])
    }

    /// A field of a routed level, brought to `grid`.
    fn spread(&self, field: &Plane, level: u32, grid: Grid) -> Result<Plane> {
        Resampling::from_window(self.cell_m(level), field.window(), grid).apply(self.cx, field)
    }

    /// The height, the depth of sediment and the depth of wear, on the last routed level or a finer one.
    pub fn level(&self, level: u32, window: Window) -> Result<[Plane; 3]> {
        let grid = Grid { cell_m: self.cell_m(level), window };
        if level > self.last_routed {
            return self.cx.stage("level", grid, |grid| gullies::cut(self, level, grid));
        }
        let [sediment, wear] = &self.valleys()?.depths;
        Ok([self.height(level, grid)?, self.spread(sediment, level, grid)?, self.spread(wear, level, grid)?])
    }

    /// The ground on `grid`, from the first level that is about as fine, or else from `finest_level`.
    pub fn height(&self, finest_level: u32, grid: Grid) -> Result<Plane> {
        let is_enough = |level: &u32| self.cell_m(*level) <= (1.2 * grid.cell_m).max(2.0 * FINEST_CELL_M);
        let level = (self.last_routed..MOST_LEVELS).find(is_enough).unwrap_or(MOST_LEVELS).min(finest_level);
        let cx = self.cx;
        if level <= self.last_routed {
            let [made, weight] = &self.valleys()?.levels[level as usize];
            // Where erosion fades out the input counts in full, so that it goes on beyond the apron.
            let input = cx.pull(Input::HEIGHT, grid)?;
            let kept = cx.blend(
                &input,
                &cx.remap(&input, [0.0, 1.0], [0.0, self.keep()])?,
                &self.spread(weight, level, grid)?,
            )?;
            return cx.add_scaled(&self.spread(made, level, grid)?, 1.0, &kept);
        }
        let resampling = Resampling::from_lattice(self.cell_m(level), grid);
        let own = Grid { cell_m: self.cell_m(level), window: resampling.source_window() };
        let [height, ..] = self.level(level, own.window)?;
        if own == grid {
            return Ok(height);
        }
        // The kept share of the input goes round the resampling, so that it loses no sharpness there.
        let made = resampling.apply(cx, &cx.add_scaled(&height, -self.keep(), &cx.pull(Input::HEIGHT, own)?)?)?;
        cx.add_scaled(&made, self.keep(), &cx.pull(Input::HEIGHT, grid)?)
    }

    /// Of sediment (0) or wear (1), at a half where that is `half_cells` deep. It comes from the first fine level
    /// whatever is built, so it is the same at every resolution.
    pub fn depth_mask(&self, which: usize, half_cells: f64, grid: Grid) -> Result<Plane> {
        let (level, cell_m) = (self.last_routed + 1, self.cell_m(self.last_routed + 1));
        // A grid this coarse shows no gullies, and might span a great many.
        let depth = if grid.cell_m > 8.0 * cell_m {
            self.spread(&self.valleys()?.depths[which], self.last_routed, grid)?
        } else {
            let resampling = Resampling::from_lattice(cell_m, grid);
            resampling.apply(self.cx, &self.level(level, resampling.source_window())?[1 + which])?
        };
        depth_mask(self.cx, &depth, half_cells * cell_m)
    }
}
