//! Gives each river its landforms: the terrace and the floodplain that it has swept, the scars of its old courses, its
//! bars, and a bed that never climbs.

use glam::DVec2;

use super::course::{self, Point};
use super::cuts::{Cuts, Landform, Station};
use super::fans::Fan;
use super::network::Network;
use super::rivers::River;
use super::waves;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;
use crate::nodes::simulate::erode::layered::recipe::Salt;

/// A channel is this deep for each root metre of its width, as in the hydraulic geometry of real rivers.
const DEPTH_PER_ROOT_WIDTH: f32 = 0.68;
/// A floodplain lies this many depths of its river below the valley's floor, and the terrace this share of that.
const FLOODPLAIN_DEPTHS: f32 = 0.85;
const TERRACE_SHARE: f32 = 0.45;
/// The terrace and the floodplain reach about this many widths to either side of an old course.
const TERRACE_WIDTHS: f32 = 3.5;
const FLOODPLAIN_WIDTHS: f32 = 1.6;

/// A steep stream sinks this far below the traced level, as the gullies of finer levels do around it.
const RAVINE_CELLS: f32 = 0.4;
/// A stream with no floodplain runs in a trench about this much deeper than its channel.
const TRENCH_CELLS: f32 = 0.05;

/// Returns everything that the rivers have cut.
pub fn cut(network: &Network<'_>, floor: &Map, rivers: &[River], fans: &[Fan]) -> Cuts {
    let site = network.site;
    let mut cutter = Cutter { network, floor, cuts: Cuts::new(site.recipe.seed(Salt::Bends), site.grid().cell_m) };
    rivers.iter().for_each(|river| cutter.sweep_plains(river));
    // The beds come after all the plains, because a side stream must cut through its trunk's.
    let mut beds: Vec<Vec<Station>> = Vec::with_capacity(rivers.len());
    for river in rivers {
        let bed = cutter.bed(river, river.trunk.map(|[trunk, joint]| beds[trunk][joint]));
        beds.push(bed);
    }
    for (river, bed) in rivers.iter().zip(&beds) {
        cutter.leave_scars(river);
        cutter.braid(river, bed);
    }
    fans.iter().for_each(|fan| cutter.furrow(fan));
    cutter.cuts
}

fn depth_m(point: Point) -> f32 {
    DEPTH_PER_ROOT_WIDTH * min(point.width_m.sqrt(), 1.5 * point.width_m)
}

/// Returns how fully a river has swept the ground around it.
fn sweeping(point: Point) -> f32 {
    saturate(2.0 * point.freedom - 0.3)
}

struct Cutter<'a> {
    network: &'a Network<'a>,
    floor: &'a Map,
    cuts: Cuts,
}

impl Cutter<'_> {
    /// Returns a station at `point`, as wide and deep as its channel.
    fn station(&self, point: Point) -> Station {
        let Point { at_m, level_m, area_km2, width_m, .. } = point;
        let presence = self.network.sample(&self.network.presence, at_m);
        Station { at_m, bed_m: level_m, depth_m: depth_m(point), half_width_m: 0.5 * width_m, area_km2, presence }
    }

    /// Returns how far the floodplain lies below the valley's floor.
    fn incision_m(&self, point: Point) -> f32 {
        let site = self.network.site;
        FLOODPLAIN_DEPTHS * depth_m(point) * point.freedom * lerp(0.3, 1.0, site.recipe.level_share(site.level - 1))
    }

    /// Planes off the ground that the river has swept: a terrace around its oldest course, and a floodplain around the
    /// later ones. Their widths wander, so their edges are scalloped.
    fn sweep_plains(&mut self, river: &River) {
        if river.old_lines.is_empty() {
            return;
        }
        for (age, line) in river.old_lines.iter().chain([&river.line]).enumerate().step_by(2) {
            let seed = math::hash(river.seed, age as i32, 1);
            let (landform, share, widths, wandering) = match age {
                0 => (Landform::Terrace, TERRACE_SHARE, TERRACE_WIDTHS, 0.7),
                _ => (Landform::Floodplain, 1.0, FLOODPLAIN_WIDTHS, 0.0),
            };
            let station = |(index, &point): (usize, &Point)| {
                let half_width_m =
                    widths * point.width_m * sweeping(point) * max(1.0 + 0.9 * waves::along(seed, index, 11.0), 0.2);
                // A terrace's height wanders, so its scarps come and go.
                let share = saturate(share + wandering * waves::along(seed ^ 1, index, 8.0));
                let aside_m = wandering * half_width_m * waves::along(!seed, index, 14.0);
                let (at_m, depth_m) =
                    (point.at_m + course::normal(line, index) * f64::from(aside_m), self.incision_m(point));
                Station { at_m, bed_m: point.level_m - share * depth_m, depth_m, half_width_m, ..self.station(point) }
            };
            self.cuts.add(landform, &line.iter().enumerate().map(station).collect::<Vec<_>>());
        }
    }

    /// Leaves broken scars where the river once ran, which are its scroll bars and oxbows.
    fn leave_scars(&mut self, river: &River) {
        for (age, line) in (0..).zip(&river.old_lines).skip(1) {
            let station = |(index, &point): (usize, &Point)| {
                let freshness =
                    sweeping(point) * saturate(0.4 + 1.2 * waves::along(math::hash(river.seed, age, 2), index, 13.0));
                Station {
                    depth_m: 0.16 * freshness * depth_m(point),
                    half_width_m: 0.25 * point.width_m * sweeping(point),
                    ..self.station(point)
                }
            };
            self.cuts.add(Landform::Scar, &line.iter().enumerate().map(station).collect::<Vec<_>>());
        }
    }

    /// Returns a bed that lies below the ground all along, never climbs, and ends no lower than the trunk's at `joint`.
    fn bed(&self, river: &River, joint: Option<Station>) -> Vec<Station> {
        const SMOOTHING_PASSES: usize = 6;
        let (network, cell_m) = (self.network, self.network.site.cell_m());
        let ravine_m = RAVINE_CELLS * cell_m * network.site.share();
        let mut bed_m = f32::MAX;
        let station = |(index, &point): (usize, &Point)| {
            let station = self.station(point);
            let [hill_m, floor_m] = [&network.height, self.floor].map(|map| network.sample(map, point.at_m));
            let mut bank_m = min(point.level_m - self.incision_m(point), max(hill_m, floor_m));
            if floor_m > hill_m - 0.6 * cell_m {
                bank_m = min(bank_m, self.cuts.lowest_bed_m(point.at_m).unwrap_or(bank_m));
            }
            // A ravine deepens over its first few points, from a sharp head, and gives out at a valley's floor.
            let is_in_hills = saturate(0.2 + 2.0 * (point.level_m - floor_m) / cell_m);
            bank_m -= ravine_m
                * min(3.0 * course::slope(&river.line, index), 1.0)
                * is_in_hills
                * saturate(0.2 * (index + 1) as f32);
            let trench_m = TRENCH_CELLS
                * cell_m
                * (1.0 - point.freedom)
                * max(0.7 + 1.5 * waves::along(river.seed ^ 1, index, 5.0), 0.0);
            let depth_m = station.depth_m + trench_m;
            bed_m = min(bed_m - 2.0 * network.site.recipe.min_stream_slope() * point.width_m, bank_m - depth_m);
            let half_width_m = station.half_width_m * (1.0 + 0.55 * waves::along(river.seed ^ 2, index, 2.5));
            Station { bed_m, depth_m, half_width_m, ..station }
        };
        let mut bed: Vec<Station> = river.line.iter().enumerate().map(station).collect();
        if let Some(joint) = joint {
            bed.iter_mut().for_each(|station| station.bed_m = max(station.bed_m, joint.bed_m + 0.3 * joint.depth_m));
            bed.last_mut().into_iter().for_each(|mouth| mouth.bed_m = joint.bed_m);
        }
        let shares: Vec<f32> = (bed.windows(3))
            .map(|three| [0, 2].map(|end| three[end].at_m.distance(three[1].at_m)))
            .map(|[back_m, on_m]| (back_m / (back_m + on_m).max(1e-12)) as f32)
            .collect();
        for _ in 0..SMOOTHING_PASSES {
            for (before, share) in shares.iter().enumerate() {
                bed[before + 1].bed_m = bed[before].bed_m + share * (bed[before + 2].bed_m - bed[before].bed_m);
            }
        }
        bed
    }

    /// Cuts the channel. On a floodplain it wanders over a wider bed of gravel, with lesser threads that part and
    /// rejoin it around bars. The less a river meanders, the wider that bed and the more its threads.
    fn braid(&mut self, river: &River, bed: &[Station]) {
        let braiding = saturate(1.0 - 1.5 * self.network.site.recipe.meanders);
        let gravel = |index: usize| river.line[index].freedom * saturate(river.line[index].width_m / 3.0 - 0.7);
        if (0..bed.len()).all(|index| gravel(index) == 0.0) {
            return self.cuts.add(Landform::Channel, bed);
        }
        let spread_m = |index: usize| {
            let widths = (0.6 + 5.0 * braiding * braiding) * (1.0 + 0.8 * waves::along(river.seed ^ 3, index, 7.0));
            bed[index].half_width_m * gravel(index) * widths
        };
        let bars = |(index, &station): (usize, &Station)| Station {
            half_width_m: if gravel(index) > 0.0 { station.half_width_m + spread_m(index) } else { 0.0 },
            bed_m: station.bed_m + lerp(0.25, 0.5, braiding) * station.depth_m,
            ..station
        };
        self.cuts.add(Landform::Bars, &bed.iter().enumerate().map(bars).collect::<Vec<_>>());
        for thread in 0..2 + (5.0 * braiding) as i32 {
            let seed = math::hash(river.seed, thread, 3);
            let station = |(index, &station): (usize, &Station)| {
                // The threads come together at the mouth, where the bed must meet the trunk's.
                let room_m = (spread_m(index) + 0.3 * station.half_width_m * gravel(index))
                    * saturate(0.25 * (bed.len() - 1 - index) as f32);
                let aside_m = room_m * (waves::along(seed, index, 3.7) + 0.4 * waves::along(!seed, index, 1.7));
                let (aside_m, width, depth) = match thread {
                    0 => (0.4 * aside_m, 1.0 - 0.4 * gravel(index), 1.0),
                    _ => (0.85 * aside_m, 0.3 * gravel(index), lerp(0.12, 0.28, braiding) * gravel(index)),
                };
                let at_m = station.at_m + course::normal(&river.line, index) * f64::from(aside_m);
                Station {
                    at_m,
                    half_width_m: width * station.half_width_m,
                    depth_m: depth * station.depth_m,
                    ..station
                }
            };
            let line: Vec<Station> = bed.iter().enumerate().map(station).collect();
            self.cuts.add(if thread == 0 { Landform::Channel } else { Landform::Scar }, &line);
        }
    }

    /// Furrows a fan with the beds that its stream has left, which radiate from the apex.
    fn furrow(&mut self, fan: &Fan) {
        const FURROWS: i32 = 5;
        const POINTS: usize = 12;
        let (network, cell_m) = (self.network, self.network.site.cell_m());
        let area_km2 = network.area_km2[fan.apex];
        let width_m = min(network.site.recipe.river_width_m * area_km2.sqrt(), 0.2 * cell_m);
        for furrow in 0..FURROWS {
            let seed = math::hash(network.site.seed(Salt::Rivers), fan.apex as i32, furrow);
            let mut at_m = network.place_m(fan.apex);
            let station = |index: usize| {
                let aside = 1.3 * math::signed_unit(seed) + 0.6 * waves::along(seed, index, 2.0);
                let heading: DVec2 = (fan.heading + fan.heading.perp() * f64::from(aside)).normalize_or_zero();
                at_m += heading * f64::from(2.0 * fan.radius_m + cell_m) / POINTS as f64;
                let is_on_fan = saturate(
                    0.5 + 10.0 * (network.sample(self.floor, at_m) - network.sample(&network.height, at_m)) / cell_m,
                );
                let station = self.station(Point { at_m, level_m: 0.0, area_km2, width_m, freedom: 0.0 });
                Station { depth_m: 0.8 * station.depth_m * is_on_fan * (1.0 - index as f32 / POINTS as f32), ..station }
            };
            let line: Vec<Station> = (0..POINTS).map(station).collect();
            self.cuts.add(Landform::Scar, &line);
        }
    }
}
