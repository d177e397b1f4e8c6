//! Keeps the lines along which rivers have cut, and finds those that cross a window.

use std::collections::BTreeMap;

use glam::DVec2;

use super::waves;
use crate::nodes::prelude::*;

/// Lines are filed by squares of this many cells of the traced level.
const SQUARE_CELLS: f64 = 8.0;

/// A cut's banks reach this many of its depths beyond its edge, and this many cells of the level that it is cut into.
const BANK_DEPTHS: f32 = 5.0;
const BANK_CELLS: f32 = 3.0;

/// The sizes of the kinks in a line, in cells of the traced level. Each moves it by `KINK_SHARE` of that size.
const KINKS_CELLS: [f64; 3] = [0.064, 0.176, 0.45];
const KINK_SHARE: f64 = 0.27;

/// What a line cuts, in the order in which they are cut.
#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Landform {
    /// An old floodplain, which the river has since cut below.
    Terrace,
    Floodplain,
    /// The gravel between a river's banks.
    Bars,
    /// A shallow bed that the river has left. Only its depth counts, and not its height.
    Scar,
    Channel,
}

/// A cross-section of a cut.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct Station {
    pub at_m: DVec2,
    pub bed_m: f32,
    pub depth_m: f32,
    pub half_width_m: f32,
    pub area_km2: f32,
    /// This falls from 1 to 0 where the cut fades out.
    pub presence: f32,
}

impl Station {
    fn towards(self, other: Self, share: f32) -> Self {
        let mix = |a: f32, b: f32| a + share * (b - a);
        Self {
            at_m: self.at_m + f64::from(share) * (other.at_m - self.at_m),
            bed_m: mix(self.bed_m, other.bed_m),
            depth_m: mix(self.depth_m, other.depth_m),
            half_width_m: mix(self.half_width_m, other.half_width_m),
            area_km2: mix(self.area_km2, other.area_km2),
            presence: mix(self.presence, other.presence),
        }
    }

    /// Returns how far the banks reach beyond the cut's edge, on a level with cells of `cell_m`.
    pub fn bank_m(self, cell_m: f32) -> f32 {
        BANK_DEPTHS * self.depth_m + BANK_CELLS * cell_m
    }
}

/// A straight piece of a line.
pub struct Segment {
    pub landform: Landform,
    pub from: Station,
    pub to: Station,
}

/// The piece of a line around one of its stations. It is a quadratic spline between the midpoints to either side.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
struct Span {
    landform: Landform,
    station: u32,
    /// Nothing of the span lies further from its station than this, on a level of very small cells.
    reach_m: f32,
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Cuts {
    seed: u32,
    traced_cell_m: f64,
    /// Holds one line after another, each with its ends repeated.
    stations: Vec<Station>,
    /// The spans, by the row and column of the square that holds their station.
    squares: BTreeMap<[i32; 2], Vec<Span>>,
    max_reach_m: f32,
}

impl Cuts {
    pub fn new(seed: u32, traced_cell_m: f64) -> Self {
        Self { seed, traced_cell_m, stations: Vec::new(), squares: BTreeMap::new(), max_reach_m: 0.0 }
    }

    pub fn bytes(&self) -> usize {
        self.stations.len() * (size_of::<Station>() + size_of::<Span>())
    }

    /// Adds a line. Where it has no width or no presence, it cuts nothing.
    pub fn add(&mut self, landform: Landform, line: &[Station]) {
        let first = self.stations.len();
        self.stations.extend(line.first().into_iter().chain(line).chain(line.last()));
        for (index, three) in (first + 1..).zip(self.stations[first..].windows(3)) {
            let station = three[1];
            if station.half_width_m > 0.0 && station.presence > 0.0 {
                let reach = |end: &Station| {
                    0.5 * end.at_m.distance(station.at_m) as f32 + 2.0 * end.half_width_m + end.bank_m(0.0)
                };
                let reach_m = three.iter().map(reach).fold(0.0, max) + 0.3 * self.traced_cell_m as f32;
                self.max_reach_m = max(self.max_reach_m, reach_m);
                let square = self.square_of(station.at_m);
                self.squares.entry(square).or_default().push(Span { landform, station: index as u32, reach_m });
            }
        }
    }

    fn square_of(&self, at_m: DVec2) -> [i32; 2] {
        // Rounding towards zero only makes the squares beside the axes larger.
        [at_m.y, at_m.x].map(|metres| (metres / (SQUARE_CELLS * self.traced_cell_m)) as i32)
    }

    /// Returns the spans that reach into a rectangle. Their order does not depend on the rectangle.
    fn spans_within(&self, first_m: DVec2, last_m: DVec2) -> impl Iterator<Item = Span> {
        let reach_m = f64::from(self.max_reach_m);
        let ([top, left], [bottom, right]) = (self.square_of(first_m - reach_m), self.square_of(last_m + reach_m));
        let filed = self.squares.first_key_value().zip(self.squares.last_key_value());
        let rows = filed.into_iter().flat_map(move |((first, _), (last, _))| top.max(first[0])..=bottom.min(last[0]));
        let spans =
            rows.flat_map(move |row| self.squares.range([row, left]..=[row, right])).flat_map(|(_, spans)| spans);
        spans.copied().filter(move |span| {
            let at_m = self.stations[span.station as usize].at_m;
            (at_m - at_m.clamp(first_m, last_m)).abs().max_element() <= f64::from(span.reach_m)
        })
    }

    /// Returns the height of the lowest cut that covers a place, if any does.
    pub fn lowest_bed_m(&self, at_m: DVec2) -> Option<f32> {
        let covering = self.spans_within(at_m, at_m).filter_map(|span| {
            let [station, next] = [0, 1].map(|step| self.stations[span.station as usize + step]);
            let reach_m = f64::from(station.half_width_m) + 0.5 * station.at_m.distance(next.at_m);
            (station.at_m.distance_squared(at_m) < reach_m * reach_m).then_some(station.bed_m)
        });
        covering.reduce(min)
    }

    /// Returns the lines that reach into `grid`, in pieces to suit its cells. What is too small for it is left out.
    pub fn segments(&self, grid: Grid) -> Vec<Segment> {
        const MIN_CHANNEL_AREA_CELLS: f32 = 12.0;
        const MAX_PIECES: f32 = 12.0;
        let (cell_m, window) = (grid.cell_m as f32, grid.window.grown(BANK_CELLS as i32 + 1));
        let corner = |x: i32, y: i32| DVec2::new(x.into(), y.into()) * grid.cell_m;
        let mut segments = Vec::new();
        for Span { landform, station, .. } in
            self.spans_within(corner(window.x, window.y), corner(window.right(), window.bottom()))
        {
            let [before, middle, after] =
                [station - 1, station, station + 1].map(|index| self.stations[index as usize]);
            let is_too_small = match landform {
                Landform::Channel => 1e6 * middle.area_km2 < MIN_CHANNEL_AREA_CELLS * cell_m * cell_m,
                _ => middle.half_width_m < 0.3 * cell_m,
            };
            if is_too_small {
                continue;
            }
            let (start, end) = (before.towards(middle, 0.5), middle.towards(after, 0.5));
            let piece_m = max(1.5 * cell_m, 0.3 * middle.half_width_m);
            let pieces = (start.at_m.distance(end.at_m) as f32 / piece_m + 0.5).clamp(1.0, MAX_PIECES) as usize;
            let mut from = self.kinked(start, grid.cell_m);
            for share in (1..=pieces).map(|piece| piece as f32 / pieces as f32) {
                let to =
                    self.kinked(start.towards(middle, share).towards(middle.towards(end, share), share), grid.cell_m);
                segments.push(Segment { landform, from, to });
                from = to;
            }
        }
        segments
    }

    /// Gives a line the kinks, pools and narrows that are too small to be stored. They depend on the place alone, so
    /// lines that meet still do.
    fn kinked(&self, mut station: Station, cell_m: f64) -> Station {
        let Station { at_m, half_width_m, .. } = station;
        for (octave, size_m) in (0..).zip(KINKS_CELLS.map(|cells| cells * self.traced_cell_m)) {
            if size_m > 1.2 * cell_m {
                let (seed, at) = (math::hash(self.seed, octave, 0), at_m / size_m);
                station.at_m += KINK_SHARE * size_m * waves::shift(seed, at);
                station.half_width_m +=
                    min((1.5 * KINK_SHARE * size_m) as f32, 0.25 * half_width_m) * waves::across(seed ^ 1, at);
            }
        }
        station
    }
}
