//! Turns the chains of cells into smooth lines, lets those on valley floors meander, and joins each to its trunk.

use parking_lot::Mutex;

use super::course::{self, Point};
use super::network::Network;
use super::waves;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;
use crate::nodes::simulate::erode::layered::recipe::Salt;

/// No stream is wider than this.
const MAX_WIDTH_CELLS: f32 = 8.0;

/// A stream that is steeper than this, or narrower than this, does not meander.
const MAX_MEANDERING_SLOPE: f32 = 0.11;
const MIN_MEANDERING_WIDTH_CELLS: f32 = 0.065;

/// A river meanders for this many *ages*. Each but the last leaves its course behind.
const AGES: usize = 7;
/// In each age, the line is twice moved by this many steps and then spaced out again.
const STEPS_PER_SPACING: usize = 3;

/// A stream from its source to where it joins a larger one, or leaves the world.
pub struct River {
    pub line: Vec<Point>,
    /// The courses that it has left, the oldest first.
    pub old_lines: Vec<Vec<Point>>,
    /// The river that it joins, which comes earlier in the list, and the point of that river's line where it does.
    pub trunk: Option<[usize; 2]>,
    pub seed: u32,
}

/// Returns every river, each after the one that it joins.
pub fn trace(compute: &Compute<'_>, network: &Network<'_>, floor: &Map) -> Vec<River> {
    let mut river_of = vec![0_u32; floor.len()];
    let (mut chains, mut trunks) = (Vec::new(), Vec::new());
    for &mouth in network.cells.iter().rev() {
        let below = network.receiver(mouth);
        if below.is_some_and(|below| network.main_donor(below) == Some(mouth)) {
            continue;
        }
        let mut cells: Vec<usize> = below.into_iter().chain(network.upstream_from(mouth)).collect();
        network.upstream_from(mouth).for_each(|cell| river_of[cell] = chains.len() as u32);
        cells.reverse();
        trunks.push(below.map(|below| river_of[below] as usize));
        chains.push((mouth, cells));
    }
    let shaped = Mutex::new(Vec::with_capacity(chains.len()));
    compute.cpu.for_each(chains.into_iter().enumerate().collect(), &|(number, (mouth, cells))| {
        let river = River::along(network, floor, mouth, &cells);
        shaped.lock().push((number, river));
    });
    let mut shaped = shaped.into_inner();
    shaped.sort_unstable_by_key(|&(number, _)| number);
    let mut rivers: Vec<River> = Vec::with_capacity(shaped.len());
    for ((_, mut river), trunk) in shaped.into_iter().zip(trunks) {
        river.trunk = trunk.map(|trunk| [trunk, river.join(&rivers[trunk].line, network.site.cell_m())]);
        rivers.push(river);
    }
    rivers
}

/// Returns the distance between the points of a line, which sets the length of its meanders.
fn spacing_m(point: Point, cell_m: f32) -> f32 {
    max(1.2 * point.width_m, cell_m * lerp(0.5, 0.3, point.freedom))
}

impl River {
    /// Shapes the river that runs through `cells`. The last of them may be its trunk's.
    fn along(network: &Network<'_>, floor: &Map, mouth: usize, cells: &[usize]) -> Self {
        let (recipe, cell_m) = (network.site.recipe, network.site.cell_m());
        let point = |&cell: &usize| {
            let area_km2 = min(network.area_km2[cell], network.area_km2[mouth]);
            let width_m = min(recipe.river_width_m * area_km2.sqrt(), MAX_WIDTH_CELLS * cell_m);
            let is_on_floor = saturate(0.5 + (floor[cell] - network.height[cell]) / (0.2 * cell_m));
            let freedom = is_on_floor * saturate(0.5 * width_m / (MIN_MEANDERING_WIDTH_CELLS * cell_m) - 0.5);
            Point { at_m: network.place_m(cell), level_m: network.level[cell], area_km2, width_m, freedom }
        };
        let mut line: Vec<Point> = cells.iter().map(point).collect();
        for index in 0..line.len() {
            line[index].freedom *= saturate(1.3 * (1.0 - course::slope(&line, index) / MAX_MEANDERING_SLOPE));
        }
        let seed = math::hash(recipe.seed(Salt::Rivers), mouth as i32, 0);
        let mut river = Self { line, old_lines: Vec::new(), trunk: None, seed };
        if cells.len() > 1 {
            river.round_off(network);
            if river.line.iter().filter(|point| point.freedom > 0.2).count() > 8 {
                river.meander(network);
            }
        }
        river
    }

    /// Takes the grid's corners out of the line, and gives it the small bends that rock and boulders would.
    fn round_off(&mut self, network: &Network<'_>) {
        const WIDE_RIVER_PASSES: usize = 6;
        /// The size of the bends, and how far they move the line, both in cells.
        const BENDS_CELLS: [(f64, f64); 2] = [(1.1, 0.42), (2.7, 0.5)];
        let (site, cell_m) = (network.site, network.site.cell_m());
        self.line = course::smoothed(&self.line, |_| 1.0);
        for _ in 0..WIDE_RIVER_PASSES {
            self.line = course::smoothed(&self.line, |point| saturate(point.width_m / cell_m));
        }
        self.line = course::resampled(&self.line, |point| spacing_m(point, cell_m));
        for point in &mut self.line {
            let at = point.at_m / site.grid().cell_m;
            let reach_m = f64::from(cell_m * lerp(0.5, 1.0, site.share()) * max(1.0 - point.width_m / cell_m, 0.4));
            for (octave, (size, amount)) in (0..).zip(BENDS_CELLS) {
                point.at_m += reach_m * amount * waves::shift(site.seed(Salt::Bends) ^ octave, at / size);
            }
        }
    }

    fn meander(&mut self, network: &Network<'_>) {
        /// The rate at which bends grow, at the least and the most `meanders`.
        const RATES: [f32; 2] = [0.06, 0.4];
        let (site, cell_m) = (network.site, network.site.cell_m());
        let rate =
            lerp(RATES[0], RATES[1], site.recipe.meanders) * lerp(0.3, 1.0, site.recipe.level_share(site.level - 1));
        // A straight line would stay straight, so it is given small bends to grow from.
        let seeded = |(index, &point): (usize, &Point)| {
            let shift_m = 0.8 * point.freedom * spacing_m(point, cell_m) * waves::along(self.seed, index, 3.3);
            Point { at_m: point.at_m + course::normal(&self.line, index) * f64::from(shift_m), ..point }
        };
        self.line = self.line.iter().enumerate().map(seeded).collect();
        // The valley's walls stop the river, and its banks are firmer in some places than in others.
        let erodibility = |point: Point, to_m| {
            let wall_m = network.sample(&network.height, to_m) - point.level_m;
            let firmness = waves::across(site.seed(Salt::Rivers), to_m / (4.0 * site.grid().cell_m));
            saturate(1.0 - wall_m / (0.25 * cell_m + 0.4 * point.width_m)) * (1.0 - 0.5 * firmness)
        };
        for age in 0..AGES {
            if age > 0 {
                self.old_lines.push(self.line.clone());
            }
            for _ in 0..2 {
                (0..STEPS_PER_SPACING).for_each(|_| course::migrate(&mut self.line, rate, erodibility));
                course::cut_necks(&mut self.line);
                self.line = course::resampled(&self.line, |point| spacing_m(point, cell_m));
            }
        }
    }

    /// Ends the line where it first meets `trunk`, which may have wandered, or leads it there by the shortest way.
    /// Returns that point of the trunk.
    fn join(&mut self, trunk: &[Point], cell_m: f32) -> usize {
        /// The search covers this many points to either side on the trunk, and this many of the line.
        const TRUNK_POINTS: usize = 40;
        const OWN_POINTS: usize = 30;
        let mouth = self.line[self.line.len() - 1];
        let level_with = trunk.partition_point(|point| point.level_m > mouth.level_m).min(trunk.len() - 1);
        let near = level_with.saturating_sub(TRUNK_POINTS)..(level_with + TRUNK_POINTS).min(trunk.len());
        let own_points = if trunk[level_with].freedom > 0.0 { OWN_POINTS } else { 3 };
        let (mut least_m, mut last, mut joint) = (f32::MAX, self.line.len() - 1, level_with);
        for own in self.line.len().saturating_sub(own_points).max(1)..self.line.len() {
            let squared = |index: &usize| trunk[*index].at_m.distance_squared(self.line[own].at_m);
            let nearest = near.clone().min_by(|a, b| squared(a).total_cmp(&squared(b))).unwrap_or(level_with);
            let distance_m = self.line[own].distance_m(trunk[nearest]);
            if distance_m < least_m {
                (least_m, last, joint) = (distance_m, own, nearest);
            }
            if distance_m < spacing_m(trunk[nearest], cell_m) {
                break;
            }
        }
        self.line.truncate((last + usize::from(least_m > cell_m)).max(1));
        // The trunk is drawn as a spline, which passes a little inside its points.
        let beside = trunk[joint.saturating_sub(1)].towards(trunk[(joint + 1).min(trunk.len() - 1)], 0.5);
        let (on_trunk, end) = (trunk[joint].towards(beside, 0.25), self.line[self.line.len() - 1]);
        self.line.push(Point { at_m: on_trunk.at_m, level_m: min(on_trunk.level_m, end.level_m), ..end });
        joint
    }
}
