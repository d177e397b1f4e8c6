//! Works out the levels of one `erode` node: their cell sizes, their windows and how hard each is eroded. It also makes
//! the node's outputs, by choosing the level that suits the requested grid and resampling it.

use std::sync::Arc;

use super::valleys::{self, Valleys};
use super::{Erode, HARDNESS, RAINFALL, gullies};
use crate::nodes::prelude::*;
use crate::nodes::shared::depth_mask::depth_mask;
use crate::nodes::shared::map::Map;
use crate::nodes::shared::world_grid::check_bounded;

/// The `feature_size` parameter spans this many cells of level 0.
const CELLS_PER_FEATURE: f64 = 4.0;

/// Level 0 has between these numbers of cells along the world's longer side.
const MIN_COARSEST_CELLS: f64 = 8.0;
const MAX_COARSEST_CELLS: f64 = 128.0;

/// Water is routed over the whole world only up to this level, and only on levels with at most this many cells along
/// the world's longer side.
pub const MAX_ROUTED_LEVEL: u32 = 3;
const MAX_ROUTED_CELLS: f64 = 400.0;

/// The most memory that the routed levels take.
pub const ROUTED_BYTES: u64 = 32 << 20;

/// The *apron* is how far a routed level reaches beyond the world, so that its border is never seen. It is counted in
/// cells of level 0.
pub const APRON_CELLS: i32 = 3;
/// Level 0 has a wider apron. Its rivers all end at its border, and the divide between them and the next rivers inland
/// would otherwise run along the world's edge.
const NETWORK_APRON_CELLS: i32 = 5;

/// The ladder ends before its cells get smaller than this, or else at `MAX_LEVEL`.
const MIN_CELL_M: f64 = 0.2;
const MAX_LEVEL: u32 = 20;

/// A level is fine enough for a grid if its cells are at most this many times as wide as the grid's.
const MAX_CELL_RATIO: f64 = 1.2;

/// From this maturity on, every level erodes at its full strength.
const FULL_MATURITY: f32 = 0.7;

/// The share of the input that is kept falls at this rate with maturity, so none is left a little before 1.
const INPUT_LOSS_PER_MATURITY: f32 = 1.1;

/// One of the two depths that erosion records.
#[derive(Clone, Copy)]
pub enum ErosionLayer {
    /// The sediment that lies on the rock.
    Sediment,
    /// The rock that has been cut away.
    Wear,
}

impl ErosionLayer {
    /// Returns the depth at which the layer's mask reaches 0.5, in cells of the first fine level.
    fn half_depth_cells(self) -> f64 {
        match self {
            Self::Sediment => 0.15,
            Self::Wear => 0.5,
        }
    }
}

/// What one level hands to the next: the ground and the depth of each [`ErosionLayer`], all in metres.
pub struct Eroded {
    pub height: Plane,
    pub sediment: Plane,
    pub wear: Plane,
}

/// The node's inputs on a routed level. `hardness` and `rain` run from 0 to 1.
pub struct RoutedInputs {
    pub height: Map,
    pub hardness: Map,
    pub rain: Map,
}

/// The levels of one node, for one evaluation. It holds no samples, as those are kept in the cache.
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
        let cells = (side_m * CELLS_PER_FEATURE / node.feature_size_m).clamp(MIN_COARSEST_CELLS, MAX_COARSEST_CELLS);
        let coarsest_cell_m = side_m / cells;
        let is_small_enough = |&level: &u32| cells * f64::from(1 << level) <= MAX_ROUTED_CELLS;
        let mut last_routed = (1..=MAX_ROUTED_LEVEL).rfind(is_small_enough).unwrap_or(1);
        // A draft stops routing at the first level that is about as fine as the draft itself.
        if let Some(draft_cell_m) = cx.draft_cell_m {
            let is_fine_enough =
                |&level: &u32| coarsest_cell_m <= MAX_CELL_RATIO * draft_cell_m * f64::from(1 << level);
            last_routed = (1..last_routed).find(is_fine_enough).unwrap_or(last_routed);
        }
        Self { node, cx, seed: cx.seed(node.seed), coarsest_cell_m, last_routed }
    }

    pub fn cell_m(&self, level: u32) -> f64 {
        self.coarsest_cell_m / f64::from(1 << level)
    }

    /// Returns how far the ground is reshaped, from 0 to 1. This is the `maturity` parameter, scaled down below a
    /// `strength` of 0.5 so that a strength of 0 changes nothing.
    pub fn maturity(&self) -> f32 {
        (self.node.maturity * (2.0 * self.node.strength).min(1.0)) as f32
    }

    /// Returns the share of their strength with which the coarse levels work. It reaches 1 at [`FULL_MATURITY`].
    pub fn coarse_strength_share(&self) -> f32 {
        min(self.maturity() / FULL_MATURITY, 1.0)
    }

    /// Returns how hard water works on `level`. A low maturity weakens levels up to 2 in full, level 3 by half as much,
    /// and finer levels not at all, so young ground keeps its shape and still gains gullies.
    pub fn strength(&self, level: u32) -> f32 {
        let independence = ((level as f32 - 2.0) / 2.0).clamp(0.0, 1.0);
        self.node.strength as f32 * lerp(self.coarse_strength_share(), 1.0, independence)
    }

    /// Returns the share of the input's own detail that is kept.
    pub fn input_share(&self) -> f32 {
        max(1.0 - INPUT_LOSS_PER_MATURITY * self.maturity(), 0.0)
    }

    /// Returns the grid of a routed level, which covers the world and its apron.
    pub fn routed_grid(&self, level: u32) -> Grid {
        /// Rounding must not add a cell to a side that is a whole number of cells long.
        const TOLERANCE_CELLS: f64 = 1e-9;
        let apron = if level == 0 { NETWORK_APRON_CELLS } else { APRON_CELLS };
        let coarse_cells = |side_m: f64| (side_m / self.coarsest_cell_m - TOLERANCE_CELLS).ceil() as i32;
        let end = self.cx.world.size_m.map(|side_m| ((coarse_cells(side_m) + apron) << level) + 1);
        Grid { cell_m: self.cell_m(level), window: Window::between([-apron << level; 2], end) }
    }

    /// Pulls the node's inputs onto a routed level, pinned to the resolution of the last routed level.
    pub fn routed_inputs(&self, level: u32) -> Result<RoutedInputs> {
        let grid = self.routed_grid(level);
        let resolution = (self.cx.world.longer_side_m() / self.cell_m(self.last_routed)).round() as u32 + 1;
        let pull = |input: Input, default: f64| -> Result<Map> {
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
        Ok(RoutedInputs {
            height: pull(Input::HEIGHT, 0.0)?,
            hardness: pull(HARDNESS, self.node.hardness)?,
            rain: pull(RAINFALL, 1.0)?,
        })
    }

    /// Returns the results of the routed levels, which are computed once for the whole world.
    fn valleys(&self) -> Result<Arc<Valleys>> {
        self.cx.once(MemoScope::Pinned, "valleys", || valleys::carve(self))
    }

    /// Resamples `field` from the routed `level` to `grid`.
    fn resample_routed(&self, field: &Plane, level: u32, grid: Grid) -> Result<Plane> {
        Resampling::from_window(self.cell_m(level), field.window(), grid).apply(self.cx, field)
    }

    /// Returns a window of the last routed level or of a finer one. A fine level calls this for the level before it.
    pub fn eroded(&self, level: u32, window: Window) -> Result<Eroded> {
        let grid = Grid { cell_m: self.cell_m(level), window };
        if level > self.last_routed {
            let [height, sediment, wear] = self.cx.stage("level", grid, |grid| {
                let Eroded { height, sediment, wear } = gullies::cut(self, level, grid)?;
                Ok([height, sediment, wear])
            })?;
            return Ok(Eroded { height, sediment, wear });
        }
        let valleys = self.valleys()?;
        Ok(Eroded {
            height: self.routed_height(level, grid)?,
            sediment: self.resample_routed(&valleys.sediment, level, grid)?,
            wear: self.resample_routed(&valleys.wear, level, grid)?,
        })
    }

    /// Returns the eroded ground on `grid`, from the first level that is about as fine as the grid.
    pub fn height(&self, grid: Grid) -> Result<Plane> {
        self.height_up_to(MAX_LEVEL, grid)
    }

    /// Works like [`Self::height`], but uses no level finer than `max_level`.
    pub fn height_up_to(&self, max_level: u32, grid: Grid) -> Result<Plane> {
        let is_fine_enough = |level: &u32| self.cell_m(*level) <= (MAX_CELL_RATIO * grid.cell_m).max(2.0 * MIN_CELL_M);
        let level = (self.last_routed..MAX_LEVEL).find(is_fine_enough).unwrap_or(MAX_LEVEL).min(max_level);
        if level <= self.last_routed { self.routed_height(level, grid) } else { self.fine_height(level, grid) }
    }

    /// Returns the ground of a routed level on `grid`, as its residual plus the kept share of the input.
    fn routed_height(&self, level: u32, grid: Grid) -> Result<Plane> {
        let cx = self.cx;
        let valleys = self.valleys()?;
        let result = &valleys.levels[level as usize];
        let input = cx.pull(Input::HEIGHT, grid)?;
        // Where erosion fades out, the input counts in full, so the ground carries on beyond the apron.
        let kept_input = cx.blend(
            &input,
            &cx.remap(&input, [0.0, 1.0], [0.0, self.input_share()])?,
            &self.resample_routed(&result.weight, level, grid)?,
        )?;
        cx.add_scaled(&self.resample_routed(&result.residual, level, grid)?, 1.0, &kept_input)
    }

    /// Returns the ground of a fine level on `grid`.
    fn fine_height(&self, level: u32, grid: Grid) -> Result<Plane> {
        let cx = self.cx;
        let resampling = Resampling::from_lattice(self.cell_m(level), grid);
        let level_grid = Grid { cell_m: self.cell_m(level), window: resampling.source_window() };
        let height = self.eroded(level, level_grid.window)?.height;
        if level_grid == grid {
            return Ok(height);
        }
        // Only the residual is resampled. The kept share of the input is pulled on `grid`, so it loses no sharpness.
        let share = self.input_share();
        let residual = resampling.apply(cx, &cx.add_scaled(&height, -share, &cx.pull(Input::HEIGHT, level_grid)?)?)?;
        cx.add_scaled(&residual, share, &cx.pull(Input::HEIGHT, grid)?)
    }

    /// Returns the flow mask, which shows drainage area on a log scale. It comes from the last routed level.
    pub fn flow_mask(&self, grid: Grid) -> Result<Plane> {
        let flow = self.cx.once(MemoScope::Pinned, "flow", || self.valleys()?.flow_mask(self))?;
        self.cx.clamp(&self.resample_routed(&flow, self.last_routed, grid)?, [0.0, 1.0])
    }

    /// Returns the sediment or wear mask. It comes from the first fine level however fine `grid` is, so it is the same
    /// in the preview and in the build.
    pub fn layer_mask(&self, layer: ErosionLayer, grid: Grid) -> Result<Plane> {
        /// A grid whose cells are this many times as wide as the level's shows no gullies, and might span a great many.
        /// It takes the last routed level instead.
        const MAX_GULLY_CELL_RATIO: f64 = 8.0;
        let level = self.last_routed + 1;
        let cell_m = self.cell_m(level);
        let depth = if grid.cell_m > MAX_GULLY_CELL_RATIO * cell_m {
            let valleys = self.valleys()?;
            let depth = match layer {
                ErosionLayer::Sediment => &valleys.sediment,
                ErosionLayer::Wear => &valleys.wear,
            };
            self.resample_routed(depth, self.last_routed, grid)?
        } else {
            let resampling = Resampling::from_lattice(cell_m, grid);
            let eroded = self.eroded(level, resampling.source_window())?;
            let depth = match layer {
                ErosionLayer::Sediment => &eroded.sediment,
                ErosionLayer::Wear => &eroded.wear,
            };
            resampling.apply(self.cx, depth)?
        };
        depth_mask(self.cx, &depth, layer.half_depth_cells() * cell_m)
    }
}
