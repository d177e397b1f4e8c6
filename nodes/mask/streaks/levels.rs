//! Sums the exposure over four levels. Three measure the ground, on cells of a half, one and two times the scale. A
//! finer one only adds thin streaks, which follow the ground of the level above it.

use super::kernels::{MeasureGround, SlopeSize};
use super::{FLOW, SEDIMENT, Streaks};
use crate::compute::try_array;
use crate::nodes::prelude::*;
use crate::nodes::shared::fall_line::{SMOOTHING_CELLS, Smear, Uphill};
use crate::nodes::shared::fractal::FractalNoise;
use crate::nodes::shared::{gaussian, survey};

const THIN_STREAKS: usize = 0;
const FINEST_MEASURED: usize = 1;
const LEVELS: usize = 4;

// The gain of each measure on each level, from the finest. They give every measure a standard deviation of about 1 on
// eroded ground.
const SLOPE_GAINS: [f64; LEVELS] = [0.0, 3.9, 1.6, 1.0];
const CURVATURE_GAINS: [f64; LEVELS] = [0.0, 1.5, 1.35, 1.2];
const FLOW_GAINS: [f64; LEVELS] = [0.0, 2.4, 1.8, 1.2];
const SEDIMENT_GAINS: [f64; LEVELS] = [0.0, 4.0, 4.0, 3.2];
const ALTITUDE_GAINS: [f64; LEVELS] = [0.0, 2.5, 0.0, 0.0];
const NOISE_GAINS: [f64; LEVELS] = [3.6, 3.6, 2.9, 2.3];
const PATCH_GAIN: f64 = 8.0;

/// A short smear averages less of the noise away, so noise that is not smeared at all gets only this share of its gain.
const UNSMEARED_NOISE_SHARE: f64 = 0.3;
/// The node's own estimate of flow or sediment keeps this share of its weight when that input is wired.
const ESTIMATE_SHARE: f64 = 0.5;
const PATCH_PERSISTENCE: f64 = 0.85;
const MAX_PATCH_OCTAVES: f64 = 12.0;

const SMEAR_PASSES: u32 = 4;
const SMEAR_DECAY: f32 = 0.93;
/// Ground counts as level below this share of the typical slope.
const LEVEL_SHARE: f32 = 0.12;
const WANDER: f32 = 0.45;

/// The surroundings are measured on cells of which this many span their sigma.
const SURROUNDINGS_SIGMA_CELLS: f64 = 12.0;

pub(super) struct Levels<'a> {
    node: &'a Streaks,
    cx: &'a Context<'a>,
    /// How often the lattices were doubled, to bound the cost of a grid that is too coarse to show the scale.
    doublings: i32,
}

impl<'a> Levels<'a> {
    pub fn new(node: &'a Streaks, cx: &'a Context<'a>, grid: Grid) -> Self {
        let mut levels = Self { node, cx, doublings: 0 };
        while 2.0 * levels.cell_m(FINEST_MEASURED) < grid.cell_m {
            levels.doublings += 1;
        }
        levels
    }

    pub fn exposure(&self, grid: Grid) -> Result<Plane> {
        // A grid that shows the scale gets the same value at a point as any finer grid. A coarser one gets averages.
        let (finest, resampling) = match self.doublings {
            0 => (THIN_STREAKS, Resampling::interpolating(self.cell_m(THIN_STREAKS), grid)),
            _ => (FINEST_MEASURED, Resampling::from_lattice(self.cell_m(FINEST_MEASURED), grid)),
        };
        let lattice = Grid { cell_m: self.cell_m(finest), window: resampling.source_window() };
        let [exposure] = self.cx.stage(&format!("exposure from level {finest}"), lattice, |part| {
            Ok([self.cx.add_scaled(&self.sum_from(finest, part)?, 1.0, &self.patches(part)?)?])
        })?;
        resampling.apply(self.cx, &exposure)
    }

    fn cell_m(&self, level: usize) -> f64 {
        libm::ldexp(self.node.scale_m / 4.0, self.doublings + level as i32)
    }

    fn patches(&self, grid: Grid) -> Result<Plane> {
        let Streaks { feature_size_m, scale_m, patches, seed, .. } = *self.node;
        let octaves = libm::log2(2.0 * feature_size_m / scale_m).ceil().clamp(1.0, MAX_PATCH_OCTAVES) as u32;
        let plain = FractalNoise::perlin(self.cx.seed(seed), feature_size_m / 2.0, octaves, PATCH_GAIN * patches);
        FractalNoise { persistence: PATCH_PERSISTENCE, ..plain }.sample(self.cx, grid)
    }

    /// Returns the exposure of `level`, on whose lattice `grid` lies, and of all coarser levels.
    fn sum_from(&self, level: usize, grid: Grid) -> Result<Plane> {
        let own = self.measure(level, grid)?;
        if level + 1 == LEVELS {
            return Ok(own);
        }
        let coarser = self.upsampled(level + 1, grid, |coarse| self.sum_from(level + 1, coarse))?;
        self.cx.add_scaled(&own, 1.0, &coarser)
    }

    /// Makes a plane on the lattice of `level`, and resamples it to `grid`.
    fn upsampled(&self, level: usize, grid: Grid, make: impl Fn(Grid) -> Result<Plane>) -> Result<Plane> {
        let cell_m = self.cell_m(level);
        let resampling = Resampling::from_lattice(cell_m, grid);
        resampling.apply(self.cx, &make(Grid { cell_m, window: resampling.source_window() })?)
    }

    fn smooth_height(&self, level: usize, grid: Grid) -> Result<Plane> {
        if level == THIN_STREAKS {
            return self.upsampled(FINEST_MEASURED, grid, |coarse| self.smooth_height(FINEST_MEASURED, coarse));
        }
        gaussian::blurred(self.cx, Input::HEIGHT, grid, SMOOTHING_CELLS * grid.cell_m)
    }

    /// Returns the mean height and the typical slope around each point of `grid`.
    fn surroundings(&self, grid: Grid) -> Result<[Plane; 2]> {
        let (cx, sigma_m) = (self.cx, self.node.surroundings_sigma_m());
        survey::on_lattice(cx, "surroundings", grid, sigma_m / SURROUNDINGS_SIGMA_CELLS, |coarse| {
            let sigma_cells = sigma_m / coarse.cell_m;
            let wide = coarse.window.grown(Compute::gaussian_margin(sigma_cells) as i32);
            let height = cx.pull(Input::HEIGHT, coarse.with(wide.grown(1)))?;
            let slope = cx.run(SlopeSize { cells_per_m: 1.0 / coarse.cell_m as f32 }, wide, [&height])?;
            try_array(|index| cx.gaussian([&height, &slope][index], coarse.window, sigma_cells))
        })
    }

    /// Returns the exposure of one level.
    fn measure(&self, level: usize, grid: Grid) -> Result<Plane> {
        let Self { node, cx, .. } = *self;
        let step_cells = (node.reach_m / (f64::from(1 << SMEAR_PASSES) * grid.cell_m)).min(1.0);
        let smear = Smear { passes: SMEAR_PASSES, step_cells: step_cells as f32, decay: SMEAR_DECAY };
        let wide = grid.window.grown(smear.margin());
        let height = self.smooth_height(level, grid.with(wide.grown(2)))?;
        let [mean_height, typical_slope] = self.surroundings(grid.with(wide.grown(1)))?;

        // A lattice keeps its noise when it becomes another level, so the broad streaks stay where they are.
        let seed = |draw| math::hash(cx.seed(node.seed), self.doublings + level as i32, draw);
        let cells_per_m = 1.0 / grid.cell_m as f32;
        let uphill = |step_cells, wander| {
            let kernel = Uphill { cells_per_m, step_cells, level_share: LEVEL_SHARE, wander, seed: seed(1) };
            cx.run_with(kernel, wide.grown(1), [&height, &typical_slope], &Table::default())
        };
        let gain = |weight: f64, gains: [f64; LEVELS]| (weight * gains[level]) as f32;
        let estimate = |input| if cx.is_wired(input) { ESTIMATE_SHARE } else { 1.0 };
        let kernel = MeasureGround {
            cells_per_m,
            slope_gain: gain(node.slope, SLOPE_GAINS),
            curvature_gain: gain(node.curvature, CURVATURE_GAINS),
            flow_gain: gain(node.flow * estimate(FLOW), FLOW_GAINS),
            sediment_gain: gain(node.sediment * estimate(SEDIMENT), SEDIMENT_GAINS),
            altitude_gain_per_m: gain(node.altitude / node.feature_size_m, ALTITUDE_GAINS),
            noise_gain: gain(node.noise * step_cells.sqrt().max(UNSMEARED_NOISE_SHARE), NOISE_GAINS),
            seed: seed(2),
        };
        let [uphill_east, uphill_south] = uphill(1.0, 0.0)?;
        let inputs = [&height, &mean_height, &typical_slope, &uphill_east, &uphill_south];
        let [in_place, carried] = cx.run_with(kernel, wide, inputs, &Table::default())?;
        let [carried] = smear.apply(cx, grid.window, uphill(smear.step_cells, WANDER)?, [carried])?;
        cx.add_scaled(&carried, 1.0, &in_place)
    }
}
