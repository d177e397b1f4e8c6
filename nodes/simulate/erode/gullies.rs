//! The fine levels. A gully's catchment is small, so a few sweeps of a stencil gather it and no global order is
//! needed: the reach is bounded, and any spot can be refined alone.

use super::kernels::{Finish, Gather, Part, Prepare, Relax};
use super::ladder::Ladder;
use super::{HARDNESS, RAINFALL, rock};
use crate::compute::try_array;
use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;

const STEPS: i32 = 2;
const GATHER_SWEEPS: i32 = 6;
const RELAX_SWEEPS: i32 = 2;
const SLIDE_SWEEPS: i32 = 2;

/// What a level changes at scales above this is taken back, so that it adds only detail.
const DETAIL_SIGMA_CELLS: f64 = 3.0;

/// The scale at which the mean slope is taken. Its margin fits within the first step's gathering.
const MEAN_SLOPE_SIGMA_CELLS: f64 = 2.0;

/// One level from the one before: the height, the depth of sediment and the depth of wear.
pub fn cut(ladder: &Ladder<'_>, level: u32, grid: Grid) -> Result<[Plane; 3]> {
    let (cx, vigour, cell_m, no_table) = (ladder.cx, ladder.vigour(level), grid.cell_m as f32, Table::default());
    let margin =
        Compute::gaussian_margin(DETAIL_SIGMA_CELLS) as i32 + STEPS * (1 + GATHER_SWEEPS + RELAX_SWEEPS + SLIDE_SWEEPS);
    let mut window = grid.window.grown(margin);
    // Below a few dozen metres, ground grows smoother with each level.
    let fineness = level.saturating_sub(4).min(4) as f32;
    let Start { ground: start, hardness, softness, rise, rain, depths } =
        start(ladder, level, grid.with(window), fineness)?;
    let rise_margin = Compute::gaussian_margin(MEAN_SLOPE_SIGMA_CELLS) as i32;
    let mean_rise = cx.gaussian(&rise, window.grown(-rise_margin), MEAN_SLOPE_SIGMA_CELLS)?;
    drop(rise);

    let mut shrunk = || {
        window = window.grown(-1);
        window
    };
    let relax = Relax {
        rate: 0.22 * vigour * math::pow(0.8, fineness),
        head_gain: 1.55 / max(vigour, 1.0).sqrt(),
        steepest_m: 0.8 * cell_m,
    };
    let (mut ground, mut outflow, mut parting) = (start.clone(), rain.clone(), cx.fill(start.window(), 1.0)?);
    for step in 0..STEPS {
        cx.progress(step as usize, STEPS as usize)?;
        [parting, outflow] = cx.run_with(Part { cell_m }, shrunk(), [&ground, &parting, &outflow], &no_table)?;
        for _ in 0..GATHER_SWEEPS {
            outflow = cx.run(Gather {}, shrunk(), [&ground, &rain, &parting, &outflow])?;
        }
        let before = ground.clone();
        for _ in 0..RELAX_SWEEPS {
            ground = cx.run(relax, shrunk(), [&before, &ground, &parting, &outflow, &softness, &mean_rise])?;
        }
        for _ in 0..SLIDE_SWEEPS {
            ground = cx.run(rock::rockfall(grid.cell_m, level, vigour), shrunk(), [&ground, &hardness])?;
        }
    }
    drop((outflow, parting, rain, hardness, mean_rise));
    let change = cx.add_scaled(&ground, -1.0, &start)?;
    let broad = cx.gaussian(&change, grid.window, DETAIL_SIGMA_CELLS)?;
    cx.run_with(Finish {}, grid.window, [&start, &change, &broad, &softness, &depths[0], &depths[1]], &no_table)
}

struct Start {
    ground: Plane,
    hardness: Plane,
    /// How readily gullies form.
    softness: Plane,
    /// The rise over one cell.
    rise: Plane,
    rain: Plane,
    /// Of sediment and of wear.
    depths: [Plane; 2],
}

fn start(ladder: &Ladder<'_>, level: u32, grid: Grid, fineness: f32) -> Result<Start> {
    let (cx, wide, calm) = (ladder.cx, grid.with(grid.window.grown(1)), min(ladder.vigour(level), 1.0));
    let resampling = Resampling::from_lattice(2.0 * grid.cell_m, wide);
    let coarse = Grid { cell_m: 2.0 * grid.cell_m, window: resampling.source_window() };
    let before = ladder.level(level - 1, coarse.window)?;
    let [height, sediment, wear]: [Plane; 3] = try_array(|plane| resampling.apply(cx, &before[plane]))?;
    let band =
        cx.add_scaled(&cx.pull(Input::HEIGHT, wide)?, -1.0, &resampling.apply(cx, &cx.pull(Input::HEIGHT, coarse)?)?)?;
    let rock = cx.pull_or(HARDNESS, grid, ladder.node.hardness)?;
    let rain = cx.clamp(&cx.pull_or(RAINFALL, grid, 1.0)?, [0.0, 1.0])?;
    let noise = |stream, size_m, octaves| {
        FractalNoise::perlin(math::hash(ladder.seed, stream, -1), size_m, octaves, 1.0).sample(cx, grid)
    };
    let bumps = noise(level as i32, 2.6 * grid.cell_m, 1)?;
    // Every level sees the same beds of harder rock, and finer ones within them.
    let strata = noise(-1, 3.0 * ladder.cell_m(0), level.min(8))?;
    let prepare = Prepare {
        cell_m: grid.cell_m as f32,
        keep: ladder.keep(),
        roughness: 0.7 * calm * math::pow(0.85, fineness),
        buried_m: 0.15 * ladder.cell_m(level.min(4)) as f32,
        calm,
    };
    let inputs = [&height, &sediment, &band, &bumps, &strata, &rock, &rain];
    let [ground, hardness, softness, rise] = cx.run_with(prepare, grid.window, inputs, &Table::default())?;
    Ok(Start { ground, hardness, softness, rise, rain, depths: [sediment, wear] })
}
