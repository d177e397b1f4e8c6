//! The `parcels` node, which divides the land into farm fields. [`survey`] lays them out once for the whole world, and
//! this file draws that layout on whatever grid is requested.

mod survey;

use std::f64::consts::TAU;

use glam::DVec2;

use self::survey::{Border, Layout, Parcel, Part, Survey};
use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;
use crate::nodes::shared::map::Map;
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Divides the land into farm fields, in blocks between lanes that keep to valleys and level ground. The crop output
    /// gives each parcel its own value, from 0 to 1 on level ground and nearer to 0 on steep. The hedge and lane outputs
    /// are the borders, and the rows output has stripes along each parcel.
    ///
    /// Method: A binary space partition, whose first cuts are the easiest of several routes over the ground.
    pub(crate) struct Parcels {
        /// The side of a square as large as a typical parcel. It is at least a 512th of the world's longer side.
        feature_size_m: f64 = 200.0, within(1.0, 1e6).slider(50.0, 1000.0).logarithmic();
        /// The furthest that a border strays from a straight line, as a share of the feature size.
        waviness: f64 = 0.4, Limits::SHARE;
        /// A parcel of this mean slope has a crop of 0. Slopes of under half of it have no effect.
        steepest_deg: f64 = 16.0, within(0.1, 89.0).slider(2.0, 45.0);
        /// The share of the borders between parcels that have a hedge. Lanes have one on each side if this is over 0.
        hedges: f64 = 0.75, Limits::SHARE;
        /// The width of a hedge.
        hedge_width_m: f64 = 7.0, within(0.0, 1e4).slider(0.0, 30.0);
        /// The width of a lane.
        lane_width_m: f64 = 5.0, within(0.0, 1e4).slider(0.0, 30.0);
        /// The distance from one stripe of the rows output to the next. They fade out on a grid too coarse for them.
        row_spacing_m: f64 = 6.0, within(0.01, 1e4).slider(1.0, 30.0);
        /// The width over which each edge fades. Edges are jagged in a build whose cells are wider than this.
        softness_m: f64 = 4.0, within(0.01, 1e3).slider(0.5, 30.0).logarithmic();
        /// Picks another layout.
        seed: Seed = Seed(0);
    }
}

const CROP: Output = Output::mask("crop");
const HEDGE: Output = Output::mask("hedge");
const LANE: Output = Output::mask("lane");
const ROWS: Output = Output::mask("rows");

/// The most parcels of the typical size that fit along the world's longer side.
const MAX_PARCELS_A_SIDE: f64 = 512.0;
/// The ground is measured on a grid with this many cells to a parcel's side, and at most `MAX_CELLS` to the world's.
const CELLS_PER_PARCEL: f64 = 8.0;
const MAX_CELLS: u32 = 1024;
/// The largest bends of a border are this many parcels long.
const BEND_PARCELS: f64 = 4.0;
const BEND_OCTAVES: u32 = 3;

impl Node for Parcels {
    fn info() -> Info {
        let (inputs, outputs) = (&[Input::HEIGHT], &[CROP, HEDGE, LANE, ROWS]);
        Info { name: "parcels", family: Family::Mask, version: 1, gpu: false, inputs, outputs }
    }

    fn reach(&self) -> Reach {
        Reach::World
    }

    fn world_bytes(&self, world: World, _resolution: u32) -> u64 {
        const BYTES_PER_SAMPLE: u64 = 64;
        BYTES_PER_SAMPLE * WorldGrid::sample_count(world, self.size_m(world) / CELLS_PER_PARCEL, MAX_CELLS)
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let (size_m, seed, world_size_m) = (self.size_m(cx.world), cx.seed(self.seed), DVec2::from(cx.world.size_m));
        let layout = cx.once(MemoScope::Pinned, "layout", || {
            let world = WorldGrid::new(cx, size_m / CELLS_PER_PARCEL, MAX_CELLS)?;
            let height = world.pull(cx, Input::HEIGHT, 0.0)?;
            let steepest_grade = libm::tan(self.steepest_deg.to_radians());
            let survey =
                Survey { height, cell_m: world.grid.cell_m, size_m, steepest_grade, hedges: self.hedges, seed };
            Ok(survey.divide(world_size_m))
        })?;
        let offsets_m = |axis| {
            let (seed, max_offset_m) = (math::hash(seed, axis, 1), self.waviness * size_m);
            let bends = FractalNoise::perlin(seed, BEND_PARCELS * size_m, BEND_OCTAVES, max_offset_m);
            Map::from_plane(&bends.sample(cx, grid)?)
        };
        let (east_m, south_m) = (offsets_m(0)?, offsets_m(1)?);
        let painter = Painter { params: self, layout: &layout, output: cx.output, cell_m: grid.cell_m };
        let mask = Map::in_parallel(cx, grid.window, |x, y, index| {
            let point_m = DVec2::new(x.into(), y.into()) * grid.cell_m;
            let outside_m = (-point_m).max(point_m - world_size_m).max_element();
            let bent_m = point_m + DVec2::new(east_m[index].into(), south_m[index].into());
            smooth_ramp((1.0 - outside_m / size_m) as f32) * painter.value(0, bent_m)
        });
        Ok(mask.into_plane())
    }
}

impl Parcels {
    fn size_m(&self, world: World) -> f64 {
        self.feature_size_m.max(world.longer_side_m() / MAX_PARCELS_A_SIDE)
    }
}

/// Works out one output at any point.
struct Painter<'a> {
    params: &'a Parcels,
    layout: &'a Layout,
    output: Output,
    cell_m: f64,
}

impl Painter<'_> {
    /// Returns the output at a point, as the part at `index` and the parts within it have it.
    fn value(&self, mut index: usize, point_m: DVec2) -> f32 {
        let Parcels { lane_width_m, hedge_width_m, softness_m, .. } = *self.params;
        let border_reach_m = 0.5 * (lane_width_m + softness_m) + hedge_width_m;
        loop {
            let cut = match &self.layout.parts[index] {
                Part::Parcel(parcel) => return self.in_parcel(parcel, point_m),
                Part::Cut(cut) => cut,
            };
            let ahead_m = cut.normal.dot(point_m) - cut.offset_m;
            index = cut.sides[usize::from(ahead_m > 0.0)];
            if ahead_m.abs() < border_reach_m {
                let mut value = self.value(index, point_m);
                let other_share = self.step(-ahead_m.abs());
                if other_share > 0.0 {
                    value = lerp(value, self.value(cut.sides[usize::from(ahead_m <= 0.0)], point_m), other_share);
                }
                return self.with_border(value, cut.border, ahead_m);
            }
        }
    }

    fn in_parcel(&self, parcel: &Parcel, point_m: DVec2) -> f32 {
        match self.output {
            CROP => parcel.crop,
            ROWS => {
                let spacing_m = self.params.row_spacing_m;
                let visibility = (0.5 * spacing_m / self.cell_m - 1.0).clamp(0.0, 1.0);
                (0.5 + 0.5 * visibility * libm::cos(TAU * parcel.across.dot(point_m) / spacing_m)) as f32
            }
            _ => 0.0,
        }
    }

    /// Draws a border over the `value` of the land beside it, at a point that is `ahead_m` from its middle.
    fn with_border(&self, value: f32, border: Border, ahead_m: f64) -> f32 {
        let Parcels { lane_width_m, hedge_width_m, hedges, .. } = *self.params;
        let band = |width_m: f64| self.step(ahead_m + 0.5 * width_m) - self.step(ahead_m - 0.5 * width_m);
        match (self.output, border) {
            (LANE, Border::Lane) => max(value, band(lane_width_m)),
            (HEDGE, Border::Hedge) => max(value, band(hedge_width_m)),
            (HEDGE, Border::Lane) if hedges > 0.0 => {
                saturate(max(value, band(lane_width_m + 2.0 * hedge_width_m)) - band(lane_width_m))
            }
            _ => value,
        }
    }

    /// Rises from 0 to 1 across the softness, and is a half where `distance_m` is 0.
    fn step(&self, distance_m: f64) -> f32 {
        smooth_ramp((0.5 + distance_m / self.params.softness_m) as f32)
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    fn mean_of(output: &str, grade: f64, params: &str) -> f64 {
        let ground = Ground::new(257, |x, _| grade * x);
        mean(&evaluate_port(cpu(), &ground.through("parcels", params), &format!("out.{output}"), Request::new(513)))
    }

    #[test]
    fn crops_are_uniform_on_level_ground_and_fall_to_zero_by_the_steepest_slope() {
        let [level, between, steep] = [0.0, 0.75, 1.5].map(|grade| mean_of("crop", grade, r#""steepest": 45"#));
        assert!(
            (level - 0.5).abs() < 0.02 && (between - 0.25).abs() < 0.015 && steep < 0.005,
            "{level} {between} {steep}"
        );
    }

    #[test]
    fn hedges_cover_about_as_much_as_those_of_a_square_grid() {
        // Squares of side s have 2 / s of border to a unit of area. Oblongs of mixed sizes have somewhat more.
        let cover = mean_of("hedge", 0.0, r#""hedges": 1, "hedge_width": 4, "lane_width": 0"#);
        assert!((1.0..1.5).contains(&(cover / (4.0 * 2.0 / 200.0))), "{cover}");
        assert_eq!(mean_of("hedge", 0.0, r#""hedges": 0"#), 0.0);
    }
}
