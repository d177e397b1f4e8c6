//! Cuts the rivers' landforms into a window of one level.

use glam::Vec2;

use super::cuts::{Cuts, Landform, Segment};
use super::swales;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;
use crate::nodes::simulate::erode::layered::recipe::Salt;
use crate::nodes::simulate::erode::layered::site::Site;
use crate::nodes::simulate::erode::layered::sweep::each;

/// How deep the channels are cut.
#[derive(Clone, Copy, PartialEq)]
pub enum Water {
    /// To their beds.
    Drained,
    /// To the tops of their banks, which is what the hills around them are graded to.
    Brimming,
}

pub struct Carved {
    pub height: Map,
    /// This is 1 on terraces, floodplains and bars.
    pub plain: Map,
    /// This is 1 on the gravel between a river's banks.
    pub bars: Map,
    /// This is 1 in a channel. The narrowest is still an unbroken chain of cells above a half.
    pub channel: Map,
    /// The area that drains through each cell of a channel.
    pub area_km2: Map,
    /// Ground lower than this would leave a stream perched above it.
    pub least_height: Map,
}

pub fn carve(site: Site<'_>, cuts: &Cuts, height: Map, water: Water) -> Carved {
    let (sweeper, cell_m) = (site.sweeper, site.cell_m());
    let zeros = Map::filled(site.window, 0.0);
    let least_height = Map::filled(site.window, f32::MIN);
    let mut carved = Carved {
        height,
        plain: zeros.clone(),
        bars: zeros.clone(),
        channel: zeros.clone(),
        area_km2: zeros,
        least_height,
    };
    let segments = cuts.segments(site.grid());
    let mut ragged = None;
    for landform in [Landform::Terrace, Landform::Floodplain, Landform::Bars] {
        if let Some(nearest) = Nearest::among(site, &segments, landform) {
            let traced_level = site.recipe.traced_level;
            let ragged = ragged.get_or_insert_with(|| {
                site.field(Salt::Ragged, traced_level, |octave| 0.06 * site.recipe.cell_m(octave) as f32)
            });
            let inside = carved.plane_off(site, &nearest, ragged);
            if landform == Landform::Bars {
                carved.bars = inside;
            }
        }
    }
    if ragged.is_some() {
        let (height, plain, swales) = (&carved.height, &carved.plain, swales(site));
        carved.height = each!(sweeper, |height, plain, swales| height + plain * swales);
    }
    // Scars are too shallow to matter to the hills.
    let scars = if water == Water::Drained { Nearest::among(site, &segments, Landform::Scar) } else { None };
    if let Some(Nearest { outside_m, depth_m, presence, .. }) = scars {
        let height = &carved.height;
        carved.height = each!(sweeper, |height, outside_m, depth_m, presence| {
            height - presence * depth_m * smooth_ramp(0.5 - outside_m / (1.5 * cell_m + 5.0 * depth_m))
        });
    }
    if let Some(nearest) = Nearest::among(site, &segments, Landform::Channel) {
        carved.cut_channels(site, nearest, water);
    }
    carved
}

impl Carved {
    /// Lowers the ground to a plain, and returns the plain's mask. `ragged` is noise in metres, for its edge.
    fn plane_off(&mut self, site: Site<'_>, nearest: &Nearest, ragged: &Map) -> Map {
        const SCARP_SLOPE: f32 = 0.4;
        /// A level planes off only ground that is about this low, so a plain ends along the foot of the hills.
        const MAX_CUT_CELLS: f32 = 0.7;
        let (sweeper, cell_m, height) = (site.sweeper, site.cell_m(), &mut self.height);
        let Nearest { outside_m, bed_m, depth_m, presence, .. } = nearest;
        let outside_m =
            each!(sweeper, |outside_m, depth_m, ragged| outside_m + min(depth_m, 2.0) * (ragged + 0.5 * depth_m).abs());
        *height = each!(sweeper, |height, outside_m, bed_m, depth_m, presence| {
            // A scarp is at least a cell wide, or it would show the grid's steps.
            let scarp_slope = min(max(depth_m / (1.2 * cell_m), 0.15), SCARP_SLOPE);
            let is_low = smooth_ramp(1.5 - 0.75 * (height - bed_m) / (MAX_CUT_CELLS * cell_m + 2.0 * depth_m));
            height - presence * is_low * max(height - bed_m - max(outside_m, 0.0) * scarp_slope, 0.0)
        });
        let inside = each!(sweeper, |height, outside_m, bed_m, depth_m, presence| {
            presence
                * saturate(0.5 - outside_m / cell_m)
                * saturate(2.0 - (height - bed_m) / (0.2 * cell_m + 0.2 * depth_m))
        });
        let plain = &self.plain;
        self.plain = each!(sweeper, |plain, inside| max(plain, inside));
        inside
    }

    /// Puts the ground exactly at the bed in each channel, between banks that are cut back or built up to suit.
    fn cut_channels(&mut self, site: Site<'_>, nearest: Nearest, water: Water) {
        const LEVEE_SLOPE: f32 = 0.3;
        let (sweeper, cell_m) = (site.sweeper, site.cell_m());
        let Nearest { outside_m, bed_m, depth_m, presence, area_km2 } = nearest;
        let (filled_depths, levee_depths, bank_slope) =
            if water == Water::Brimming { (1.0, 0.1, 0.5) } else { (0.0, 0.3, 0.8) };
        let bed_m = each!(sweeper, |bed_m, depth_m| bed_m + filled_depths * depth_m);
        let least = each!(sweeper, |outside_m, bed_m, depth_m, presence| {
            let levee_m = min(LEVEE_SLOPE * max(outside_m, 0.0), levee_depths * depth_m);
            if presence > 0.0 {
                bed_m + levee_m - LEVEE_SLOPE * max(outside_m - cell_m - 3.0 * depth_m, 0.0)
            } else {
                f32::MIN
            }
        });
        let height = &self.height;
        self.height = each!(sweeper, |height, least, outside_m, bed_m, presence| {
            lerp(height, min(max(height, least), bed_m + bank_slope * max(outside_m, 0.0)), presence)
        });
        let channel = each!(sweeper, |outside_m, presence| presence * saturate(0.85 - outside_m / cell_m));
        self.area_km2 = each!(sweeper, |channel, area_km2| saturate(2.0 * channel - 0.5) * area_km2);
        (self.channel, self.least_height) = (channel, least);
    }
}

/// A segment is stamped in runs of this many samples, because most of its rows are too short for a plain loop to vectorise.
const LANES: usize = 16;

/// What the nearby lines of one landform are like, at each sample. The heights, depths and areas are means that strongly
/// favour the nearest line, so they have no step where two lines are equally near.
struct Nearest {
    /// The distance beyond the nearest cut's edge, which is negative inside it.
    outside_m: Map,
    /// This is 1 in a cut, and falls to 0 where its banks end.
    presence: Map,
    bed_m: Map,
    depth_m: Map,
    area_km2: Map,
}

impl Nearest {
    fn among(site: Site<'_>, segments: &[Segment], landform: Landform) -> Option<Self> {
        /// This stands for the distance to no line at all.
        const FAR_M: f32 = 1e12;
        let mut segments = segments.iter().filter(|segment| segment.landform == landform).peekable();
        segments.peek()?;
        let mut sums = [FAR_M, 0.0, 0.0, 0.0, 0.0, 0.0].map(|value| vec![value; site.window.area() + LANES]);
        site.sweeper.0.vectorised(
            #[inline(always)]
            || {
                for segment in segments {
                    stamp(site.grid(), segment, &mut sums);
                }
            },
        );
        let [outside_m, presence, weights, beds, depths, areas] = sums.map(|mut sums| {
            sums.truncate(site.window.area());
            Map::new(site.window, sums)
        });
        let [bed_m, depth_m, area_km2] =
            [beds, depths, areas].map(|sums| each!(site.sweeper, |sums, weights| sums / max(weights, 1e-36)));
        Some(Self { outside_m, presence, bed_m, depth_m, area_km2 })
    }
}

/// Adds one segment to the least distance, the greatest presence, the sum of weights, and the weighted sums of the bed,
/// the depth and the area.
#[inline(always)]
fn stamp(grid: Grid, &Segment { landform, from, to }: &Segment, sums: &mut [Vec<f32>; 6]) {
    let cell_m = grid.cell_m as f32;
    let run: Vec2 = (to.at_m - from.at_m).as_vec2();
    let length_m = max(run.length(), 1e-3 * cell_m);
    // A gentle channel is at least a cell wide, or it would be a chain of pits. A steep one drains anyway.
    let slope = (from.bed_m - to.bed_m) / length_m;
    let least_m = if landform == Landform::Channel { max(0.55 - slope, 0.15) * cell_m } else { 0.0 };
    let (from_half_m, to_half_m, bank_m) =
        (max(from.half_width_m, least_m), max(to.half_width_m, least_m), from.bank_m(cell_m));
    let reach_m = f64::from(max(from_half_m, to_half_m) + bank_m);
    let first = ((from.at_m.min(to.at_m) - reach_m) / grid.cell_m).ceil().as_ivec2();
    let last = ((from.at_m.max(to.at_m) + reach_m) / grid.cell_m).floor().as_ivec2();
    let part = Window::between(first.into(), [last.x.saturating_add(1), last.y.saturating_add(1)]).overlap(grid.window);
    if part.area() == 0 {
        return;
    }
    // Places are measured from the segment's own corner, so that they are rounded alike in every window.
    let start = (from.at_m - first.as_dvec2() * grid.cell_m).as_vec2();
    let (per_length_squared, per_bank_m) = (1.0 / (length_m * length_m), 1.0 / bank_m);
    let core_m2 = 0.1 * from_half_m * from_half_m + 0.25 * cell_m * cell_m;
    let length_cells = length_m / cell_m;
    let [outside, presence, weights, beds, depths, areas] = sums;
    for y in part.y..part.bottom() {
        let south_m = (y - first.y) as f32 * cell_m - start.y;
        for x in (part.x..part.right()).step_by(LANES) {
            let (mut outside_m, mut fade, mut weight, mut bed_m) =
                ([0.0; LANES], [0.0; LANES], [0.0; LANES], [0.0; LANES]);
            for lane in 0..LANES {
                let east_m = (x - first.x + lane as i32) as f32 * cell_m - start.x;
                let along = saturate((east_m * run.x + south_m * run.y) * per_length_squared);
                let (east_m, south_m) = (east_m - along * run.x, south_m - along * run.y);
                let distance_m2 = east_m * east_m + south_m * south_m;
                let beyond_m = distance_m2.sqrt() - lerp(from_half_m, to_half_m, along);
                fade[lane] =
                    if x + (lane as i32) < part.right() { smooth_ramp(1.5 - 1.5 * beyond_m * per_bank_m) } else { 0.0 };
                outside_m[lane] = if fade[lane] > 0.0 { beyond_m } else { f32::MAX };
                let nearness = core_m2 / (core_m2 + distance_m2);
                weight[lane] = fade[lane] * nearness * nearness * nearness * length_cells;
                bed_m[lane] = from.bed_m + along * (to.bed_m - from.bed_m);
            }
            let first = grid.window.index(x, y);
            change_run(&mut outside[first..], |lane, least| min(least, outside_m[lane]));
            change_run(&mut presence[first..], |lane, most| max(most, fade[lane] * from.presence));
            change_run(&mut weights[first..], |lane, sum| sum + weight[lane]);
            change_run(&mut beds[first..], |lane, sum| sum + weight[lane] * bed_m[lane]);
            change_run(&mut depths[first..], |lane, sum| sum + weight[lane] * from.depth_m);
            change_run(&mut areas[first..], |lane, sum| sum + weight[lane] * from.area_km2);
        }
    }
}

#[inline(always)]
fn change_run(samples: &mut [f32], value: impl Fn(usize, f32) -> f32) {
    for (lane, sample) in samples[..LANES].iter_mut().enumerate() {
        math::overwrite(sample, value(lane, *sample));
    }
}
