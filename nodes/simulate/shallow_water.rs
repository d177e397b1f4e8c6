//! The `shallow_water` node, which uses Mei, Decaudin and Hu's virtual pipes. A *pipe* joins each cell to each of its
//! four neighbours, and keeps its flow from one time step to the next, which gives the water momentum.
//!
//! Four things keep the scheme stable at every setting:
//!
//! - The time step follows the Courant-Friedrichs-Lewy (CFL) condition, so no wave crosses a whole cell in one step.
//! - A pipe never counts as deeper than that time step allows.
//! - Friction is implicit.
//! - A cell's outflows are scaled down to the water that it holds.

mod kernels;

use std::sync::Arc;

use self::kernels::{GRAVITY_M_PER_S2, Pipes, Transport};
use crate::nodes::prelude::*;
use crate::nodes::shared::playback::{simulate, steps_in};
use crate::nodes::shared::runoff::{self, Runoff};
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Simulates a storm of running water that has momentum. Fast water picks up sediment and slow water deposits it,
    /// which cuts channels and builds fans and deltas.
    ///
    /// Method: Mei's virtual pipes.
    pub(crate) struct ShallowWater {
        /// How many time steps are taken. Each is as long as the deepest water allows.
        iterations: u32 = 1200, within(0.0, 10_000.0).slider(0.0, 3000.0);
        /// The rain that falls in a minute.
        rain_m: f64 = 0.1, within(0.0, 100.0).slider(0.0, 0.5);
        /// How much sediment fast water can carry.
        capacity: f64 = 8.0, within(0.0, 100.0).slider(0.0, 20.0);
        /// How quickly water picks up the sediment that it can carry.
        erosion: f64 = 0.3, Limits::SHARE;
        /// How quickly water deposits the sediment that it cannot carry.
        deposition: f64 = 0.3, Limits::SHARE;
        /// How readily banks give way. A higher value makes channels wider and fewer.
        slumping: f64 = 0.3, Limits::SHARE;
        /// The bed's drag coefficient. A higher value makes the water slower and deeper.
        friction: f64 = 0.03, Limits::SHARE.slider(0.0, 0.2);
        /// The share of the water that evaporates in a minute.
        evaporation: f64 = 0.05, Limits::SHARE;
        /// The cell size of the simulation's grid, which has at most 2048 cells a side. Finer detail is kept.
        cell_size_m: f64 = 40.0, WorldGrid::CELL_SIZE => role(Role::CellSize);
    }
}

/// The time step lets the fastest wave cross this share of a cell.
const COURANT_NUMBER: f32 = 0.45;

/// Water may deepen after the time step is chosen. The depth in a pipe is capped so that its waves still cross no more
/// than this share of a cell, beyond which the scheme would oscillate.
const MAX_COURANT_NUMBER: f32 = 0.6;

/// The time step is chosen as if the water were at least this deep, which bounds it on dry ground.
const MIN_DEPTH_CELLS: f32 = 0.2;

/// Finding the deepest water makes the CPU wait for the GPU, so the time step is chosen once in this many steps.
const STEPS_PER_DEPTH_CHECK: usize = 8;

/// These are the rates that the `erosion` and `deposition` parameters give at 1. Their unit of time is
/// `sqrt(cell_m / gravity)`, which is about how long water takes to fall through one cell.
const MAX_EROSION_RATE: f64 = 0.05;
const MAX_DEPOSITION_RATE: f64 = 0.1;

/// One step closes at most this share of the gap between the water's load and its capacity.
const MAX_SHARE_PER_STEP: f32 = 0.5;

/// At a `slumping` of 1, one step moves this share of the difference in height between neighbours.
const MAX_SLUMPING_SHARE: f32 = 0.002;

/// The viewport paints water as opaque where it is as deep as the rain of this many minutes.
const OPAQUE_RAIN_MINUTES: f32 = 50.0;

const SECONDS_PER_MINUTE: f32 = 60.0;

/// The state of the simulation.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct PipeState {
    runoff: Runoff,
    /// Each cell's flow to the west, east, north and south, in metres of its depth per second.
    outflows: [Plane; 4],
    elapsed_s: f64,
}

impl Memo for PipeState {
    fn bytes(&self) -> usize {
        self.runoff.bytes() + 4 * self.outflows[0].bytes()
    }
}

impl PipeState {
    /// Returns the state in which the water of `runoff` is not moving.
    fn at_rest(compute: &Compute<'_>, runoff: Runoff) -> Result<Self> {
        let zeros = compute.fill(runoff.ground.window(), 0.0)?;
        Ok(Self { runoff, outflows: std::array::from_fn(|_| zeros.clone()), elapsed_s: 0.0 })
    }

    /// Advances the state by one time step.
    fn step(&mut self, compute: &Compute<'_>, pipes: Pipes, transport: Transport) -> Result<()> {
        let Runoff { ground, water, load, rainfall, .. } = &mut self.runoff;
        let window = ground.window();
        let no_table = Table::default();

        let [west, east, north, south] = &self.outflows;
        self.outflows = compute.run_with(pipes, window, [ground, water, west, east, north, south], &no_table)?;

        let [west, east, north, south] = &self.outflows;
        let inputs = [&*ground, water, load, rainfall, west, east, north, south];
        [*ground, *water, *load] = compute.run_with(transport, window, inputs, &no_table)?;
        self.elapsed_s += f64::from(pipes.step_s);
        Ok(())
    }
}

impl Node for ShallowWater {
    fn info() -> Info {
        let (inputs, outputs) = (runoff::INPUTS, runoff::OUTPUTS);
        Info { name: "shallow_water", family: Family::Simulate, version: 1, gpu: true, inputs, outputs }
    }

    fn reach(&self) -> Reach {
        Reach::World
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn world_bytes(&self, world: World, _resolution: u32) -> u64 {
        const BYTES_PER_SAMPLE: u64 = 100;
        BYTES_PER_SAMPLE * WorldGrid::sample_count(world, self.cell_size_m, runoff::MAX_CELLS)
    }

    fn has_timeline(&self) -> bool {
        true
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let (world, state) = self.run(cx)?;
        state.runoff.output(cx, &world, grid)
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        let (world, state) = self.run(cx)?;
        state.runoff.overlay(cx, &world, grid, OPAQUE_RAIN_MINUTES * self.rain_m as f32)
    }
}

impl ShallowWater {
    /// Returns the simulation's grid, and its state at the frame that `cx` asks for.
    fn run(&self, cx: &Context<'_>) -> Result<(WorldGrid, Arc<PipeState>)> {
        let world = WorldGrid::new(cx, self.cell_size_m, runoff::MAX_CELLS)?;
        let cell_m = world.grid.cell_m as f32;
        let start = || PipeState::at_rest(cx, Runoff::from_inputs(cx, &world)?);
        let advance =
            |state: &mut PipeState, frame| self.advance(cx, state, cell_m, steps_in(frame, self.iterations).len());
        Ok((world, simulate(cx, start, advance)?))
    }

    /// Advances `state` by a number of time steps, whose length depends on the deepest water.
    fn advance(&self, compute: &Compute<'_>, state: &mut PipeState, cell_m: f32, steps: usize) -> Result<()> {
        for first in (0..steps).step_by(STEPS_PER_DEPTH_CHECK) {
            let [_, deepest_m] = compute.range(&state.runoff.water)?;
            let wave_speed = (GRAVITY_M_PER_S2 * deepest_m.max(MIN_DEPTH_CELLS * cell_m)).sqrt();
            let step_s = COURANT_NUMBER * cell_m / wave_speed;
            let pipes = self.pipes(cell_m, step_s);
            let transport = self.transport(cell_m, step_s);
            for _ in first..steps.min(first + STEPS_PER_DEPTH_CHECK) {
                state.step(compute, pipes, transport)?;
            }
        }
        Ok(())
    }

    fn pipes(&self, cell_m: f32, step_s: f32) -> Pipes {
        let max_wave_speed = MAX_COURANT_NUMBER * cell_m / step_s;
        let max_depth_m = max_wave_speed * max_wave_speed / GRAVITY_M_PER_S2;
        Pipes { cell_m, step_s, friction: self.friction as f32, max_depth_m }
    }

    fn transport(&self, cell_m: f32, step_s: f32) -> Transport {
        let share_per_step =
            |rate: f64| min(rate as f32 * step_s * (GRAVITY_M_PER_S2 / cell_m).sqrt(), MAX_SHARE_PER_STEP);
        let step_minutes = f64::from(step_s) / f64::from(SECONDS_PER_MINUTE);
        Transport {
            cell_m,
            step_s,
            rain_m: self.rain_m as f32 * step_s / SECONDS_PER_MINUTE,
            retained_share: libm::pow(1.0 - self.evaporation, step_minutes) as f32,
            capacity: self.capacity as f32,
            erosion_share: share_per_step(MAX_EROSION_RATE * self.erosion),
            deposition_share: share_per_step(MAX_DEPOSITION_RATE * self.deposition),
            slumping_share: MAX_SLUMPING_SHARE * self.slumping as f32,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::test_back_ends;
    use crate::nodes::shared::map::Map;
    use crate::nodes::shared::runoff::tests::*;

    const CALM: ShallowWater = ShallowWater {
        iterations: 0,
        rain_m: 0.0,
        capacity: 8.0,
        erosion: 0.3,
        deposition: 0.3,
        slumping: 0.3,
        friction: 0.03,
        evaporation: 0.0,
        cell_size_m: 0.0,
    };

    /// Returns still water of the given `depth` on `ground`, with no rainfall.
    fn flooded(compute: &Compute<'_>, ground: &Map, depth: impl Fn(i32, i32) -> f32) -> PipeState {
        let mut runoff = Runoff::dry(compute, ground, &Map::filled(ground.window, 0.0)).unwrap();
        runoff.water = compute.resident(&Map::from_points(runoff.water.window(), depth).to_plane()).unwrap();
        PipeState::at_rest(compute, runoff).unwrap()
    }

    #[test]
    fn water_rock_and_sediment_are_conserved() {
        for compute in test_back_ends() {
            let (rainfall, cells) = shower();
            let mut state = PipeState::at_rest(&compute, Runoff::dry(&compute, &bowl(), &rainfall).unwrap()).unwrap();
            ShallowWater { rain_m: 0.3, ..CALM }.advance(&compute, &mut state, 30.0, 200).unwrap();
            let [moved, missing] = moved_and_missing(&state.runoff);
            assert!(moved > 1000.0 && missing.abs() < 1e-4 * moved, "{missing} of {moved}");
            assert!((total(&state.runoff.water) / (0.3 * cells * state.elapsed_s / 60.0) - 1.0).abs() < 1e-4);
        }
    }

    #[test]
    fn a_lake_at_rest_stays_at_rest() {
        for compute in test_back_ends() {
            let bowl = bowl();
            let mut state = flooded(&compute, &bowl, |x, y| max(200.0 - bowl.at(x, y), 0.0));
            let before = state.runoff.water.to_vec().unwrap();
            CALM.advance(&compute, &mut state, 30.0, 300).unwrap();
            crate::suites::assert_close(&state.runoff.water.to_vec().unwrap(), &before, 5e-3);
            assert!(moved_and_missing(&state.runoff)[0] < 1e-3 * bowl.len() as f64);
        }
    }

    #[test]
    fn a_dam_break_advances_at_about_the_speed_of_stokers_solution() {
        // The depth between the two waves is where the rarefaction's velocity equals the bore's.
        let (upper, lower, g) = (10.0_f64, 7.0_f64, 9.81);
        let bore_speed = |middle: f64| (g * middle * (middle + lower) / (2.0 * lower)).sqrt();
        let is_too_shallow = |middle: &f64| {
            2.0 * ((g * upper).sqrt() - (g * middle).sqrt()) > bore_speed(*middle) * (1.0 - lower / middle)
        };
        let middle = (0..3000).map(|mm| lower + f64::from(mm) / 1000.0).take_while(is_too_shallow).last().unwrap();

        let walls = Map::from_points(Window::new(0, 0, 400, 7), |x, y| {
            if (2..398).contains(&x) && (2..5).contains(&y) { 0.0 } else { 50.0 }
        });
        for compute in test_back_ends() {
            let depth = |x: i32, y: i32| {
                if walls.at(x, y) > 0.0 {
                    0.0
                } else if x < 200 {
                    upper as f32
                } else {
                    lower as f32
                }
            };
            let mut state = flooded(&compute, &walls, depth);
            ShallowWater { friction: 0.0, capacity: 0.0, ..CALM }.advance(&compute, &mut state, 5.0, 300).unwrap();
            let water = Map::from_plane(&state.runoff.water).unwrap();
            let front = (200..398).rfind(|&x| f64::from(water.at(x, 3)) > middle.midpoint(lower)).unwrap();
            let speed = f64::from(front - 199) * 5.0 / state.elapsed_s;
            assert!((speed / bore_speed(middle) - 1.0).abs() < 0.1, "{speed} m/s, not {}", bore_speed(middle));
            assert!(((190..210).map(|x| f64::from(water.at(x, 3))).sum::<f64>() / 20.0 - middle).abs() < 0.15);
        }
    }

    #[test]
    fn the_harshest_settings_stay_bounded() {
        let [compute, _] = test_back_ends();
        let harsh =
            ShallowWater { rain_m: 100.0, capacity: 100.0, erosion: 1.0, deposition: 1.0, friction: 0.0, ..CALM };
        for cell_m in [0.5, 30.0, 3000.0] {
            let mut state = PipeState::at_rest(&compute, Runoff::dry(&compute, &bowl(), &shower().0).unwrap()).unwrap();
            harsh.advance(&compute, &mut state, cell_m, 3000).unwrap();
            let Runoff { initial_ground, ground, water, .. } = &state.runoff;
            let [before, after] = [initial_ground, ground].map(|plane| compute.range(plane).unwrap());
            assert!(after[0] >= before[0] - 1.0 && after[1] <= before[1] + 1.0, "{after:?} at {cell_m} m");
            assert!(
                compute.range(water).unwrap()[0] >= 0.0
                    && total(water) <= 1.001 * 100.0 * 1600.0 * state.elapsed_s / 60.0
            );
        }
    }
}
