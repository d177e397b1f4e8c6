//! The fine levels, which cut gullies. A gully drains few cells, so a few sweeps of a 3 × 3 stencil gather its water
//! and the cells need no global order. The reach is therefore bounded, and any window can be refined alone.
//!
//! A level starts from the one before ([`prepare`](super::prepare)), runs the stencils of [`kernels`](super::kernels),
//! and keeps only the fine detail of what they changed. A *sweep* is one run of a stencil, and uses up one cell of the
//! margin.

use super::kernels::{Accumulate, FinishLevel, NormalizeWeights, Relax};
use super::ladder::{Eroded, Ladder};
use super::prepare::Prepare;
use super::{HARDNESS, RAINFALL, rock};
use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;

/// A level runs this many rounds. Each is one sweep of [`NormalizeWeights`] and then the sweeps below.
const ROUNDS: i32 = 2;
const ACCUMULATE_SWEEPS: i32 = 6;
const RELAX_SWEEPS: i32 = 2;
const ROCKFALL_SWEEPS: i32 = 2;

/// What a level changes at scales above this is taken back, so that it adds only detail.
const DETAIL_SIGMA_CELLS: f64 = 3.0;

/// The mean slope around a cell is taken with a blur of this sigma. The blur's margin must fit within the sweeps that
/// come before the first [`Relax`].
const MEAN_SLOPE_SIGMA_CELLS: f64 = 2.0;

/// How fast a stream that drains one cell cuts.
const CUTTING_RATE: f32 = 0.22;
/// The steady slope at a stream's head, as a multiple of the mean slope around it.
const HEAD_SLOPE_GAIN: f32 = 1.55;
const MAX_STEADY_SLOPE: f32 = 0.8;

/// The height of the bumps that seed new gullies, as a share of the ground's rise over one cell, and their size.
const ROUGHNESS: f32 = 0.7;
const BUMP_SIZE_CELLS: f64 = 2.6;

/// The size of the broadest beds of harder rock, in cells of level 0. Each level adds an octave of finer beds.
const STRATA_SIZE_CELLS: f64 = 3.0;
const MAX_STRATA_OCTAVES: u32 = 8;

/// Sediment this deep hides the rock. It is in cells of the level, or of `LAST_ROUGH_LEVEL` on finer levels.
const BURIAL_DEPTH_CELLS: f32 = 0.15;

/// Below a few dozen metres, ground grows smoother. Each of the `SMOOTHER_LEVELS` after `LAST_ROUGH_LEVEL` multiplies
/// the cutting rate and the roughness by their decay once more.
const LAST_ROUGH_LEVEL: u32 = 4;
const SMOOTHER_LEVELS: u32 = 4;
const CUTTING_DECAY: f32 = 0.8;
const ROUGHNESS_DECAY: f32 = 0.85;

/// Returns the factor that `decay` has built up to by `level`.
fn decayed(decay: f32, level: u32) -> f32 {
    math::pow(decay, level.saturating_sub(LAST_ROUGH_LEVEL).min(SMOOTHER_LEVELS) as f32)
}

/// Computes the fine `level` on `grid`, from the level before it.
pub fn cut(ladder: &Ladder<'_>, level: u32, grid: Grid) -> Result<Eroded> {
    let cx = ladder.cx;
    let strength = ladder.strength(level);
    let cell_m = grid.cell_m as f32;
    let no_table = Table::default();
    let sweeps = ROUNDS * (1 + ACCUMULATE_SWEEPS + RELAX_SWEEPS + ROCKFALL_SWEEPS);
    let mut window = grid.window.grown(Compute::gaussian_margin(DETAIL_SIGMA_CELLS) as i32 + sweeps);
    let Prepared { ground: uncut, hardness, erodibility, rise, rain, sediment, wear } =
        prepare(ladder, level, grid.with(window))?;
    let rise_margin = Compute::gaussian_margin(MEAN_SLOPE_SIGMA_CELLS) as i32;
    let mean_rise = cx.gaussian(&rise, window.grown(-rise_margin), MEAN_SLOPE_SIGMA_CELLS)?;
    // Planes are dropped as soon as they are done with, which lowers the peak of memory.
    drop(rise);

    let mut next_window = || {
        window = window.grown(-1);
        window
    };
    let relax = Relax {
        cutting_rate: CUTTING_RATE * strength * decayed(CUTTING_DECAY, level),
        // A strength above 1 makes streams settle at gentler slopes, and so cut deeper.
        head_slope_gain: HEAD_SLOPE_GAIN / max(strength, 1.0).sqrt(),
        max_drop_m: MAX_STEADY_SLOPE * cell_m,
    };
    let rockfall = rock::rockfall(grid.cell_m, level, strength);
    let mut ground = uncut.clone();
    // At first, each cell drains only its own rain.
    let mut outflow = rain.clone();
    let mut normalizer = cx.fill(uncut.window(), 1.0)?;
    for round in 0..ROUNDS {
        cx.progress(round as usize, ROUNDS as usize)?;
        [normalizer, outflow] =
            cx.run_with(NormalizeWeights { cell_m }, next_window(), [&ground, &normalizer, &outflow], &no_table)?;
        for _ in 0..ACCUMULATE_SWEEPS {
            outflow = cx.run(Accumulate {}, next_window(), [&ground, &rain, &normalizer, &outflow])?;
        }
        let before = ground.clone();
        for _ in 0..RELAX_SWEEPS {
            ground =
                cx.run(relax, next_window(), [&before, &ground, &normalizer, &outflow, &erodibility, &mean_rise])?;
        }
        for _ in 0..ROCKFALL_SWEEPS {
            ground = cx.run(rockfall, next_window(), [&ground, &hardness])?;
        }
    }
    drop((outflow, normalizer, rain, hardness, mean_rise));

    let change = cx.add_scaled(&ground, -1.0, &uncut)?;
    let broad_change = cx.gaussian(&change, grid.window, DETAIL_SIGMA_CELLS)?;
    let inputs = [&uncut, &change, &broad_change, &erodibility, &sediment, &wear];
    let [height, sediment, wear] = cx.run_with(FinishLevel {}, grid.window, inputs, &no_table)?;
    Ok(Eroded { height, sediment, wear })
}

/// A fine level before its gullies are cut.
struct Prepared {
    ground: Plane,
    /// The hardness that resists rockfall.
    hardness: Plane,
    /// How readily gullies form.
    erodibility: Plane,
    /// The ground's rise over one cell, in metres.
    rise: Plane,
    rain: Plane,
    /// The depths of sediment and wear, upsampled from the level before.
    sediment: Plane,
    wear: Plane,
}

/// Upsamples the level before to `grid`, and runs [`Prepare`] on it.
fn prepare(ladder: &Ladder<'_>, level: u32, grid: Grid) -> Result<Prepared> {
    let cx = ladder.cx;
    // The kernel reads one cell beyond its window to find the slope.
    let with_margin = grid.with(grid.window.grown(1));
    let resampling = Resampling::from_lattice(2.0 * grid.cell_m, with_margin);
    let upsample = |plane: &Plane| resampling.apply(cx, plane);
    let coarse_grid = Grid { cell_m: 2.0 * grid.cell_m, window: resampling.source_window() };
    let coarse = ladder.eroded(level - 1, coarse_grid.window)?;
    let height = upsample(&coarse.height)?;
    let sediment = upsample(&coarse.sediment)?;
    let wear = upsample(&coarse.wear)?;
    // This is what the input has on this level and lacks on the one before.
    let input_detail =
        cx.add_scaled(&cx.pull(Input::HEIGHT, with_margin)?, -1.0, &upsample(&cx.pull(Input::HEIGHT, coarse_grid)?)?)?;
    let input_hardness = cx.pull_or(HARDNESS, grid, ladder.node.hardness)?;
    let rain = cx.clamp(&cx.pull_or(RAINFALL, grid, 1.0)?, [0.0, 1.0])?;

    let noise = |salt, size_m, octaves| {
        FractalNoise::perlin(math::hash(ladder.seed, salt, -1), size_m, octaves, 1.0).sample(cx, grid)
    };
    let bumps = noise(level as i32, BUMP_SIZE_CELLS * grid.cell_m, 1)?;
    // The salt is the same on every level, so all see the same beds of harder rock.
    let strata = noise(-1, STRATA_SIZE_CELLS * ladder.cell_m(0), level.min(MAX_STRATA_OCTAVES))?;

    let capped_strength = min(ladder.strength(level), 1.0);
    let kernel = Prepare {
        cell_m: grid.cell_m as f32,
        input_share: ladder.input_share(),
        roughness: ROUGHNESS * capped_strength * decayed(ROUGHNESS_DECAY, level),
        burial_depth_m: BURIAL_DEPTH_CELLS * ladder.cell_m(level.min(LAST_ROUGH_LEVEL)) as f32,
        capped_strength,
    };
    let inputs = [&height, &sediment, &input_detail, &bumps, &strata, &input_hardness, &rain];
    let [ground, hardness, erodibility, rise] = cx.run_with(kernel, grid.window, inputs, &Table::default())?;
    Ok(Prepared { ground, hardness, erodibility, rise, rain, sediment, wear })
}
