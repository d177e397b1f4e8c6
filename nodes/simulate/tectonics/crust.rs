//! Turns the plates' [`Drift`] into heights and masks, on a grid over the whole world.
//!
//! Ranges and rifts are stacks of thin [`plateaus`] along the plates' boundaries. They stand where the plates lay at
//! the start. All the maps are bent by the same noise, so the masks fit the relief.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec2;

use super::Tectonics;
use super::plates::{BoundaryEvent, Drift};
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;
use crate::nodes::shared::partition;
use crate::nodes::shared::plateaus::{self, Edges, Plateau};
use crate::nodes::shared::polygon::Polygon;
use crate::nodes::shared::world_grid::WorldGrid;

/// The grid has this many cells along the world's longer side. Finer requests are interpolated.
pub const CELLS: u32 = 512;
/// Asking [`WorldGrid`] for cells of no size gives all [`CELLS`] of them, on a world of any size.
pub const SMALLEST_CELL_M: f64 = 0.0;

/// The highest range, and the deepest rift, is a stack of about this many plateaus.
const PLATEAUS_PER_RANGE: f64 = 40.0;

/// The polygons of a range's plateaus come in this many sizes. The first plateau takes `FIRST_SIZE`, and each later one
/// steps on by `SIZE_STRIDE`. That has no factor in common with the count, so even a low range mixes small and large.
const POLYGON_SIZES: usize = 16;
const FIRST_SIZE: usize = 5;
const SIZE_STRIDE: usize = 7;

/// The [`Edges::softness`] of ranges and rifts.
const RANGE_SOFTNESS: f64 = 0.9;
const MIN_RANGE_WIDTH_CELLS: f64 = 4.0;
/// A rift is this share of a range's width.
const RIFT_WIDTH_SHARE: f64 = 0.6;

/// These are shares of the width of an average plate. The first is how far the noise moves a boundary at a `waviness`
/// of 1, and the second is the size of its bends.
const MAX_WAVINESS_SHARE: f64 = 0.7;
const BEND_SIZE_SHARE: f64 = 0.8;

/// The steps in height between plates are blurred by this much.
const PLATE_STEP_SIGMA_CELLS: f64 = 16.0;

/// These are hashed into the seeds, so that ranges and rifts get different polygons.
const RANGE_SALT: i32 = 0;
const RIFT_SALT: i32 = 1;

/// Makes the maps of one node, for one evaluation. It holds no samples, as those are kept in the cache.
pub struct Crust<'a> {
    node: &'a Tectonics,
    cx: &'a Context<'a>,
    pub world: WorldGrid,
    drift: Arc<Drift>,
    seed: u32,
}

/// The range or rift on one boundary, while it is being stacked.
struct PlateauStack {
    /// How many plateaus its events have earned, less those that are already raised.
    pending: f64,
    raised: usize,
}

impl<'a> Crust<'a> {
    /// Simulates the plates' drift, unless the cache holds it.
    pub fn new(node: &'a Tectonics, cx: &'a Context<'a>) -> Result<Self> {
        let seed = cx.seed(node.seed);
        let drift = cx.once(MemoScope::Pinned, "drift", || {
            Drift::simulate(cx, cx.world.size_m.into(), node.plates as usize, seed)
        })?;
        Ok(Self { node, cx, world: WorldGrid::new(cx, SMALLEST_CELL_M, CELLS)?, drift, seed })
    }

    /// Returns the height that the node adds to its input by the requested frame, in metres.
    pub fn relief(&self) -> Result<Arc<Map>> {
        self.cached("relief", self.cx.frame, || {
            self.cx.progress(1, 8)?;
            let uplift = self.uplift()?;
            let plates = self.plate_mask()?.blurred(self.cx, PLATE_STEP_SIGMA_CELLS)?;
            self.cx.progress(2, 3)?;
            let rifts = self.ranges(&self.drift.rifts, RIFT_WIDTH_SHARE * self.node.range_width_m, RIFT_SALT)?;
            let height_m = self.node.height_m as f32;
            let rift_depth_m = self.node.rift_depth_m as f32;
            let plate_relief_m = self.node.plate_relief_m as f32;
            Ok(Map::from_fn(uplift.window, |cell| {
                height_m * uplift[cell] - rift_depth_m * rifts[cell] + plate_relief_m * plates[cell]
            }))
        })
    }

    /// Returns the ranges that collisions have raised by the requested frame. The highest ends at about 1.
    pub fn uplift(&self) -> Result<Arc<Map>> {
        self.cached("uplift", self.cx.frame, || {
            self.ranges(&self.drift.collisions, self.node.range_width_m, RANGE_SALT)
        })
    }

    /// Returns a map in which each plate has a value of its own. The values are evenly spaced, up to 1.
    pub fn plate_mask(&self) -> Result<Arc<Map>> {
        /// A plateau's edge is a cell wide, so neighbours that are each inset this far do not add up.
        const INSET_CELLS: f64 = 0.5;
        let count = self.drift.plates.len() as f64;
        let value = |plate: usize| (plate + 1) as f64 / count;
        self.cached("plates", 0, || self.draw(&self.plate_plateaus(0, INSET_CELLS, value), 0.0))
    }

    /// Returns a mask of soft lines along the plates' boundaries, as they lie in `frame`.
    pub fn boundaries(&self, frame: u32, half_width_cells: f64) -> Result<Arc<Map>> {
        self.cached(&format!("boundaries of {half_width_cells}"), frame, || {
            let interiors = self.draw(&self.plate_plateaus(frame, half_width_cells, |_| 1.0), 0.0)?;
            let interiors = interiors.blurred(self.cx, half_width_cells / 3.0)?;
            Ok(Map::from_fn(interiors.window, |cell| saturate(1.0 - interiors[cell])))
        })
    }

    /// Returns the map of this `name` and `frame` from the cache, and calls `make` if it is not there.
    fn cached(&self, name: &str, frame: u32, make: impl Fn() -> Result<Map>) -> Result<Arc<Map>> {
        self.cx.once(MemoScope::Pinned, &format!("{name} in frame {frame}"), make)
    }

    /// Returns the sum of `plateaus`, with their edges bent by the node's noise.
    fn draw(&self, plateaus: &[Plateau], softness: f64) -> Result<Map> {
        let [width_m, height_m] = self.cx.world.size_m;
        let plate_width_m = (width_m * height_m / f64::from(self.node.plates)).sqrt();
        let edges = Edges {
            softness,
            waviness_m: MAX_WAVINESS_SHARE * self.node.waviness * plate_width_m,
            bend_size_m: BEND_SIZE_SHARE * plate_width_m,
            unmoved: None,
            seed: self.seed,
        };
        Map::from_plane(&plateaus::raise(self.cx, self.world.grid, plateaus, &edges)?)
    }

    /// Returns a range along each boundary, as high as the sum of its `events` before the requested frame. The heights
    /// are scaled so that the highest reaches 1 in the last frame. A rift is such a range, turned upside down.
    fn ranges(&self, events: &[BoundaryEvent], width_m: f64, salt: i32) -> Result<Map> {
        let mut totals: BTreeMap<[usize; 2], f64> = BTreeMap::new();
        for event in events {
            *totals.entry(event.plates).or_default() += event.amount;
        }
        let largest_total = totals.values().copied().fold(f64::MIN_POSITIVE, f64::max);
        let width_m = width_m.max(MIN_RANGE_WIDTH_CELLS * self.world.grid.cell_m);

        let mut stacks: BTreeMap<[usize; 2], PlateauStack> = BTreeMap::new();
        let mut plateaus = Vec::new();
        for event in events.iter().filter(|event| event.frame < self.cx.frame) {
            // Starting from a half rounds each range to the nearest whole number of plateaus.
            let stack = stacks.entry(event.plates).or_insert(PlateauStack { pending: 0.5, raised: 0 });
            stack.pending += PLATEAUS_PER_RANGE * event.amount / largest_total;
            while stack.pending >= 1.0 {
                let size = (FIRST_SIZE + SIZE_STRIDE * stack.raised) % POLYGON_SIZES;
                let spacing_m = partition::spacing_m(width_m, size, POLYGON_SIZES);
                let seed = math::hash(self.seed, plateaus.len() as i32, salt);
                let polygons = partition::cells_along(event.segment, spacing_m, seed);
                plateaus.push(Plateau { polygons, height_m: 1.0 / PLATEAUS_PER_RANGE, crest: event.segment });
                stack.pending -= 1.0;
                stack.raised += 1;
            }
        }
        self.draw(&plateaus, RANGE_SOFTNESS)
    }

    /// Returns a plateau for each plate as it lies in `frame`, with its edges moved inwards by `inset_cells`. `height`
    /// takes the plate's index. The outer plates reach far beyond the world, so the noise cannot bend a gap into view.
    fn plate_plateaus(&self, frame: u32, inset_cells: f64, height: impl Fn(usize) -> f64) -> Vec<Plateau> {
        let sites = &self.drift.sites;
        let size_m = DVec2::from(self.cx.world.size_m);
        let surroundings = Polygon::rectangle(-DVec2::splat(size_m.max_element()), size_m + size_m.max_element());
        let plateau = |(plate, &site): (usize, &DVec2)| {
            let outline = surroundings.voronoi_cell(site, sites).inset(inset_cells * self.world.grid.cell_m);
            let transform = self.drift.transforms[frame as usize][plate];
            let corners: Vec<DVec2> = outline.0.iter().map(|&corner| transform.transform_point2(corner)).collect();
            // The inset may leave nothing of a narrow plate.
            let polygons = if corners.len() >= 3 { vec![Polygon(corners)] } else { Vec::new() };
            Plateau { polygons, height_m: height(plate), crest: [site; 2] }
        };
        sites.iter().enumerate().map(plateau).collect()
    }
}
