//! Routes water over the whole world, and finds the streams as chains of cells.

use glam::DVec2;

use super::APRON_CELLS;
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::{Drainage, direction_jitter};
use crate::nodes::shared::map::Map;
use crate::nodes::simulate::erode::layered::site::Site;
use crate::nodes::simulate::erode::layered::sweep::each;

/// Stands for no cell.
const NONE: u32 = u32::MAX;

/// A stream starts where about this many cells drain to it, and never fewer than `MIN_SOURCE_CELLS`.
const SOURCE_CELLS: f32 = 50.0;
const MIN_SOURCE_CELLS: f32 = 14.0;

/// Below this maturity, the ground beyond the world is the input's, which may dam a valley: an import is mirrored there,
/// and a glacier's trough ends. So the world's edge is then *open*, and water leaves wherever it reaches it.
const OPEN_EDGE_MATURITY: f32 = 0.5;

/// Streams fade out between these numbers of cells beyond the world, and sooner beyond an open edge, where they run straight.
const FADE_CELLS: [f32; 2] = [6.0, 30.0];
const OPEN_FADE_CELLS: [f32; 2] = [2.0, 8.0];

pub struct Network<'a> {
    pub site: Site<'a>,
    /// The hills that the water runs over. Beyond an open edge they are lower than the real ones.
    pub height: Map,
    pub drainage: Drainage,
    /// The cells that carry a stream, each before those that it drains to.
    pub cells: Vec<usize>,
    receivers: Vec<u32>,
    main_donors: Vec<u32>,
    pub area_km2: Map,
    /// The height of the stream in each of `cells`, which never rises downstream.
    pub level: Map,
    /// This is 1 in the world, and falls to 0 across the apron.
    pub presence: Map,
}

impl<'a> Network<'a> {
    pub fn route(compute: &Compute<'_>, site: Site<'a>, height: &Map, rain: &Map) -> Result<Self> {
        const JITTER: f32 = 0.15;
        let (recipe, cell_m, window) = (site.recipe, site.cell_m(), site.window);
        let is_open = recipe.maturity < OPEN_EDGE_MATURITY;
        let height = if is_open { opened(height, cell_m) } else { height.clone() };
        let drainage = Drainage::new(compute, &height)?;
        let filled = drainage.fill_pits(&height);
        let max_breach_m = recipe.max_breach_m();
        let receivers: Vec<u32> = (0..height.len())
            .map(|cell| {
                let direction = drainage.steepest_direction(&height, cell, direction_jitter(recipe.seed, JITTER, cell));
                let direction = direction.filter(|_| filled[cell] - height[cell] <= max_breach_m);
                direction.map_or(NONE, |direction| drainage.neighbour(cell, direction) as u32)
            })
            .collect();

        let (km2_per_cell, wholeness) = (1e-6 * cell_m * cell_m, site.wholeness());
        let source_km2 = each!(site.sweeper, |wholeness| {
            km2_per_cell
                * max(SOURCE_CELLS * math::exp2(0.8 * wholeness + 3.0 * (0.5 - recipe.gullying)), MIN_SOURCE_CELLS)
        });
        // Beyond an open edge the ground is made up, so no stream may rise there.
        let rained_on = if is_open { window.grown(-APRON_CELLS) } else { window };
        let mut area_km2 = Map::from_points(window, |x, y| {
            f32::from(rained_on.contains(Window::new(x, y, 1, 1))) * rain.at(x, y) * km2_per_cell
        });
        let (mut cells, mut main_donors) = (Vec::new(), vec![NONE; height.len()]);
        for cell in drainage.outlets_first().rev() {
            let is_stream = main_donors[cell] != NONE || area_km2[cell] > source_km2[cell];
            if is_stream {
                cells.push(cell);
            }
            let Some(below) = cell_or_none(receivers[cell]) else { continue };
            area_km2[below] += area_km2[cell];
            if is_stream && cell_or_none(main_donors[below]).is_none_or(|other| area_km2[cell] > area_km2[other]) {
                main_donors[below] = cell as u32;
            }
        }

        let [whole_cells, gone_cells] = if is_open { OPEN_FADE_CELLS } else { FADE_CELLS };
        let fade = |index: i32, first: i32, end: i32| {
            let cells_out = (APRON_CELLS - (index - first).min(end - 1 - index)) as f32;
            smooth_ramp((gone_cells - cells_out) / (gone_cells - whole_cells))
        };
        let presence =
            Map::from_points(window, |x, y| fade(x, window.x, window.right()) * fade(y, window.y, window.bottom()));
        // A pit is partly filled, and its rim is cut down to that.
        let level = each!(site.sweeper, |height, filled| lerp(
            height,
            filled,
            lerp(0.22, 0.5, max(recipe.youth(), recipe.overload()))
        ));
        let mut network = Self { site, height, drainage, cells, receivers, main_donors, area_km2, level, presence };
        network.cut_through_rises();
        Ok(network)
    }

    fn cut_through_rises(&mut self) {
        for &cell in &self.cells {
            if let Some(below) = self.receiver(cell) {
                self.level[below] =
                    min(self.level[below], self.level[cell] - self.site.recipe.min_stream_slope() * self.site.cell_m());
            }
        }
    }

    /// Lifts the small streams onto their fans. The rivers are strong enough to cut through those.
    pub fn ride_on(&mut self, floor: &Map) {
        for &cell in &self.cells {
            if !self.is_river(cell) {
                self.level[cell] = max(self.level[cell], floor[cell]);
            }
        }
        self.cut_through_rises();
    }

    /// Returns the cell that `cell` drains to.
    pub fn receiver(&self, cell: usize) -> Option<usize> {
        cell_or_none(self.receivers[cell])
    }

    /// Returns the neighbour whose stream brings `cell` the most water.
    pub fn main_donor(&self, cell: usize) -> Option<usize> {
        cell_or_none(self.main_donors[cell])
    }

    /// Returns the cells of the main stream that ends at `mouth`, from there up to its source.
    pub fn upstream_from(&self, mouth: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(mouth), |&cell| self.main_donor(cell))
    }

    /// Returns the area that drains through `cell` in *valleys*. One valley is four cells of level 0, or 1 km² at the
    /// default `feature_size`, so landforms keep their proportions at any other.
    pub fn valleys(&self, cell: usize) -> f32 {
        let coarsest_cell_km = 1e-3 * self.site.recipe.coarsest_cell_m as f32;
        self.area_km2[cell] / (4.0 * coarsest_cell_km * coarsest_cell_km)
    }

    pub fn is_river(&self, cell: usize) -> bool {
        self.valleys(cell) > 3.0
    }

    pub fn place_m(&self, cell: usize) -> DVec2 {
        let [x, y] = self.height.point(cell);
        DVec2::new(x.into(), y.into()) * self.site.grid().cell_m
    }

    pub fn distance_m(&self, from: usize, to: usize) -> f32 {
        self.place_m(from).distance(self.place_m(to)) as f32
    }

    /// Returns the value of `map`, which lies on the traced level, at a place, by bilinear interpolation.
    pub fn sample(&self, map: &Map, at_m: DVec2) -> f32 {
        let (window, at) = (map.window, at_m / self.site.grid().cell_m);
        let split = |at: f64, first: i32| {
            let from_first = (at - f64::from(first)).clamp(0.0, 1e6);
            (first + from_first as i32, (from_first - f64::from(from_first as i32)) as f32)
        };
        let ((x, east), (y, south)) = (split(at.x, window.x), split(at.y, window.y));
        let along_row = |y: i32| lerp(map.at(x, y), map.at(x + 1, y), east);
        lerp(along_row(y), along_row(y + 1), south)
    }
}

/// Returns `height` with its apron lowered where need be, so that it falls away from every point of the world's edge.
fn opened(height: &Map, cell_m: f32) -> Map {
    const SLOPE: f32 = 0.02;
    let world = height.window.grown(-APRON_CELLS);
    Map::from_points(height.window, |x, y| {
        let [edge_x, edge_y] = [x.clamp(world.x, world.right() - 1), y.clamp(world.y, world.bottom() - 1)];
        let cells_out = ((x - edge_x).abs() + (y - edge_y).abs()) as f32;
        min(height.at(x, y), height.at(edge_x, edge_y) - SLOPE * cell_m * cells_out)
    })
}

fn cell_or_none(cell: u32) -> Option<usize> {
    (cell != NONE).then_some(cell as usize)
}
