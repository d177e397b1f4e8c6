//! The `layered` method, in which water cuts through rock that has structure and carries a cover of loose material.
//!
//! It climbs the same ladder of levels as `gullies` does, from the same river network on level 0. Every later level is
//! cut into patches ([`tiling`]), and each is eroded alone from the level before ([`patch`]). So water is routed on every
//! level, a window costs only the patches that it touches, and the ground beyond the world is eroded like that within.
//! What no patch can know is where the streams run. Those are traced once over the whole world ([`streams`]).
//!
//! All of it runs on the CPU from pinned inputs, because one flipped bit would move a gully.

mod ground;
mod levels;
mod patch;
mod pits;
mod pyramid;
mod recipe;
mod routing;
mod site;
mod streams;
mod structure;
mod surface;
mod sweep;
mod tiling;

use std::cell::Cell;
use std::sync::Arc;

use parking_lot::Mutex;

use self::ground::Ground;
use self::recipe::Recipe;
use self::site::Site;
use self::streams::Streams;
pub use self::surface::Aspect;
use self::sweep::{Sweeper, each};
use self::tiling::Tiling;
use super::ladder::{Ladder, RoutedInputs};
use super::{Erode, HARDNESS, RAINFALL, network, rock};
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;
use crate::nodes::shared::world_grid::check_bounded;

/// Streams are traced on this level, or on the finest before it that has at most this many cells along the world.
const MAX_TRACED_LEVEL: i32 = 4;
const MAX_TRACED_CELLS: f64 = 600.0;

/// The most memory that tracing the streams takes, and that the patches in the making take besides their planes.
pub const WORLD_BYTES: u64 = 72 << 20;

/// The ladder ends before its cells get smaller than this, or else at `MAX_LEVEL`.
const MIN_CELL_M: f64 = 0.2;
const MAX_LEVEL: i32 = 20;

/// A level is fine enough for a grid if its cells are at most this many times as wide as the grid's.
const MAX_CELL_RATIO: f64 = 1.2;

/// Everything upstream sees the world at this resolution, whatever is being built.
const PINNED_RESOLUTION: u32 = 513;

/// The river network of level 0 fades into the input over this many cells at the edge of its apron.
const NETWORK_FADE_CELLS: f32 = 3.0;

impl Memo for Streams {
    fn bytes(&self) -> usize {
        self.bytes()
    }
}

/// The levels of one node, for one evaluation. It holds no samples, as those are kept in the cache.
pub struct Layered<'a> {
    node: &'a Erode,
    cx: &'a Context<'a>,
    recipe: Recipe,
    /// The finest level that this evaluation will make, by which its progress is measured.
    last_level: Cell<i32>,
}

impl<'a> Layered<'a> {
    pub fn new(node: &'a Erode, cx: &'a Context<'a>) -> Self {
        let ladder = Ladder::new(node, cx);
        let is_small_enough = |&level: &i32| {
            let cell_m = ladder.cell_m(level as u32);
            // A draft traces its streams on the first level that is about as fine as the draft itself.
            let is_wanted = cx.draft_cell_m.is_none_or(|draft_cell_m| 2.0 * cell_m > MAX_CELL_RATIO * draft_cell_m);
            cx.world.longer_side_m() <= MAX_TRACED_CELLS * cell_m && is_wanted
        };
        let recipe = Recipe {
            seed: ladder.seed,
            coarsest_cell_m: ladder.cell_m(0),
            traced_level: (1..=MAX_TRACED_LEVEL).rfind(is_small_enough).unwrap_or(1),
            strength: node.strength as f32,
            maturity: ladder.maturity(),
            sediment: node.sediment as f32,
            soil: node.soil as f32,
            cliffs: node.cliffs as f32,
            gullying: node.gullying as f32,
            meanders: node.meanders as f32,
            river_width_m: node.river_width_m as f32,
            bed_thickness_m: node.bed_thickness_m,
            dip_deg: node.dip_deg,
            dip_direction_deg: node.dip_direction_deg,
        };
        Self { node, cx, recipe, last_level: Cell::new(recipe.traced_level) }
    }

    pub fn traced_level(&self) -> u32 {
        self.recipe.traced_level as u32
    }

    /// Returns one output on `grid`, from the first level that is about as fine as the grid.
    pub fn output(&self, aspect: Aspect, grid: Grid) -> Result<Plane> {
        self.output_up_to(MAX_LEVEL as u32, aspect, grid)
    }

    /// Works like [`Self::output`], but uses no level finer than `max_level`.
    pub fn output_up_to(&self, max_level: u32, aspect: Aspect, grid: Grid) -> Result<Plane> {
        let (cx, recipe) = (self.cx, &self.recipe);
        let is_fine_enough =
            |level: &i32| recipe.cell_m(*level) <= (MAX_CELL_RATIO * grid.cell_m).max(2.0 * MIN_CELL_M);
        // Level 0 has heights, but no materials.
        let first_level = i32::from(aspect != Aspect::Height);
        let level = (first_level..MAX_LEVEL).find(is_fine_enough).unwrap_or(MAX_LEVEL).min(max_level as i32);
        let eroded = if level == 0 {
            let change = self.network_change()?;
            let change =
                Resampling::from_window(recipe.cell_m(0), change.window, grid).apply(cx, &change.to_plane())?;
            cx.add_scaled(&change, 1.0, &cx.pull(Input::HEIGHT, grid)?)?
        } else {
            self.last_level.set(level.max(recipe.traced_level));
            // A mask is resampled without overshoot, so that the materials still add up to 1.
            let resampling = Resampling::from_lattice(recipe.cell_m(level), grid);
            let resampling =
                if aspect == Aspect::Height { resampling } else { Resampling::linear(recipe.cell_m(level), grid) };
            resampling.apply(&cx.on_cpu(), &self.finish(level, resampling.source_window(), aspect)?)?
        };
        let eroded = if aspect == Aspect::Height { eroded } else { cx.on_cpu().clamp(&eroded, [0.0, 1.0])? };
        self.spare_what_is_not_exposed(eroded, aspect, grid)
    }

    /// Returns one output on `window` of `level`. Each patch's square is a task of its own.
    fn finish(&self, level: i32, window: Window, aspect: Aspect) -> Result<Plane> {
        let (streams, patches) = (self.streams()?, self.patches(level, window)?);
        let tiling = Tiling::new(self.cx.world, self.recipe.cell_m(level));
        let squares = tiling.patches_in(window).into_iter().map(|patch| tiling.square(patch).overlap(window));
        let (compute, sweeper, recipe) = (self.cx.on_cpu(), self.sweeper(), &self.recipe);
        let pieces = Mutex::new(Vec::new());
        compute.cpu.for_each(squares.filter(|square| square.area() > 0).collect(), &|window| {
            if compute.check_cancelled().is_ok() {
                let piece =
                    surface::finish(Site { sweeper, recipe, level, window }, &patches.ground(window), &streams, aspect);
                pieces.lock().push(piece.into_plane());
            }
        });
        compute.check_cancelled()?;
        compute.stitch(window, &pieces.into_inner().iter().collect::<Vec<_>>())
    }

    /// Puts back the input where the rock is wholly hard or dry, or the strength is 0. Such ground counts as bare rock.
    fn spare_what_is_not_exposed(&self, eroded: Plane, aspect: Aspect, grid: Grid) -> Result<Plane> {
        /// Erosion fades out below a strength of one over this.
        const STRENGTH_FADE_RATE: f32 = 10.0;
        let (cx, node) = (self.cx, self.node);
        let by_strength = saturate(STRENGTH_FADE_RATE * node.strength as f32);
        if !cx.is_wired(HARDNESS)
            && !cx.is_wired(RAINFALL)
            && by_strength * rock::exposure(node.hardness as f32, 1.0) == 1.0
        {
            return Ok(eroded);
        }
        let hardness = Map::from_plane(&cx.pull_or(HARDNESS, grid, node.hardness)?)?;
        let rain = Map::from_plane(&cx.pull_or(RAINFALL, grid, 1.0)?)?;
        let exposure = each!(self.sweeper(), |hardness, rain| by_strength * rock::exposure(hardness, rain));
        let spared = match aspect {
            Aspect::Height => cx.pull(Input::HEIGHT, grid)?,
            _ => cx.fill(grid.window, f32::from(aspect == Aspect::Rock))?,
        };
        cx.blend(&spared, &eroded, &exposure.into_plane())
    }

    fn sweeper(&self) -> Sweeper<'a> {
        Sweeper(self.cx.compute.cpu)
    }

    /// Reports that `level` is about to be made. Each level has four times the cells of the one before.
    fn report_progress(&self, level: i32) -> Result<()> {
        self.cx.progress(1, 4 << (2 * (self.last_level.get() - level).clamp(0, 8)))
    }

    /// Pulls `input` pinned onto a window of `level`, if it is wired. A mask is held between 0 and 1.
    fn pull(&self, input: Input, level: i32, window: Window) -> Result<Option<Map>> {
        if !self.cx.is_wired(input) {
            return Ok(None);
        }
        let grid = Grid { cell_m: self.recipe.cell_m(level), window };
        // A draft must not make the nodes upstream measure the world more finely than it is drawn.
        let resolution = self
            .cx
            .draft_cell_m
            .map_or(PINNED_RESOLUTION, |cell_m| (self.cx.world.longer_side_m() / cell_m) as u32 + 2);
        let map = Map::from_plane(&self.cx.pull_pinned(input, grid, resolution)?)?;
        check_bounded(&map, input)?;
        Ok(Some(if input == Input::HEIGHT { map } else { each!(self.sweeper(), |map| saturate(map)) }))
    }

    /// Returns what the river network changes on level 0. That is nothing at the map's edges, and beyond them.
    fn network_change(&self) -> Result<Arc<Map>> {
        self.cx.once(MemoScope::Pinned, "network", || {
            let ladder = Ladder::new(self.node, self.cx);
            let window = ladder.routed_grid(0).window;
            let pull = |input: Input, usual: f64| {
                Ok::<_, crate::Error>(self.pull(input, 0, window)?.unwrap_or_else(|| Map::filled(window, usual as f32)))
            };
            let inputs = RoutedInputs {
                height: pull(Input::HEIGHT, 0.0)?,
                hardness: pull(HARDNESS, self.node.hardness)?,
                rain: pull(RAINFALL, 1.0)?,
            };
            let settled = network::settle(&ladder, &inputs)?;
            let fade = |index: i32, first: i32, end: i32| {
                smooth_ramp((index - first).min(end - 1 - index) as f32 / NETWORK_FADE_CELLS)
            };
            Ok(Map::from_points(window, |x, y| {
                let share =
                    self.recipe.maturity * fade(x, window.x, window.right()) * fade(y, window.y, window.bottom());
                let exposure = rock::exposure(inputs.hardness.at(x, y), inputs.rain.at(x, y));
                share * exposure * (settled.at(x, y) - inputs.height.at(x, y))
            }))
        })
    }

    /// Returns a window of level 0.
    fn base_ground(&self, window: Window) -> Result<Ground> {
        let (change, zeros) = (self.network_change()?, Map::filled(window, 0.0));
        let input = self.pull(Input::HEIGHT, 0, window)?.unwrap_or_else(|| zeros.clone());
        let height = Map::from_points(window, |x, y| input.at(x, y) + change.at(x, y));
        let input_share = self.recipe.input_share();
        let kept = each!(self.sweeper(), |input| input_share * input);
        Ok(Ground { height, kept, cover: zeros.clone(), scree: zeros.clone(), runoff: zeros.clone(), wear: zeros })
    }

    /// Returns the streams, which are traced once for the whole world.
    fn streams(&self) -> Result<Arc<Streams>> {
        self.cx.once(MemoScope::Pinned, "streams", || {
            let (recipe, level) = (&self.recipe, self.recipe.traced_level);
            let end = self.cx.world.size_m.map(|side_m| (side_m / recipe.cell_m(level)).ceil() as i32 + 1);
            let window = Window::between([0, 0], end).grown(streams::APRON_CELLS);
            let height = self.patches(level, window)?.ground(window).height;
            let rain = self.pull(RAINFALL, level, window)?.unwrap_or_else(|| Map::filled(window, 1.0));
            Streams::trace(&self.cx.on_cpu(), Site { sweeper: self.sweeper(), recipe, level, window }, &height, &rain)
        })
    }
}

#[cfg(test)]
mod tests;
