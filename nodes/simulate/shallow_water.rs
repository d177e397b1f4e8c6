//! Mei, Decaudin and Hu's virtual pipes. Four things keep them stable at every setting: the time step follows the CFL
//! condition, a pipe is never deeper than that step allows, friction is implicit, and outflow is scaled to the water
//! that a cell holds.

mod kernels;

use std::sync::Arc;

use self::kernels::{Flow, Pipes};
use crate::nodes::prelude::*;
use crate::nodes::shared::playback::{simulate, steps_in};
use crate::nodes::shared::runoff::{self, Runoff};
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// A storm of running water with momentum. Where it is fast it picks up sediment, and where it slows it drops
    /// it, which cuts channels and builds fans and deltas.
    ///
    /// Method: Mei's virtual pipes.
    pub(crate) struct ShallowWater {
        /// How many time steps are taken. Each is as long as the deepest water allows.
        iterations: u32 = 1200, within(0.0, 10_000.0).slider(0.0, 3000.0);
        /// The rain that falls in a minute.
        rain_m: f64 = 0.1, within(0.0, 100.0).slider(0.0, 0.5);
        /// How much sediment fast water can carry.
        capacity: f64 = 8.0, within(0.0, 100.0).slider(0.0, 20.0);
        /// How quickly water takes up what it can carry.
        erosion: f64 = 0.3, Limits::SHARE;
        /// How quickly it drops what it cannot.
        deposition: f64 = 0.3, Limits::SHARE;
        /// How readily banks give way. More makes channels wider and fewer.
        slumping: f64 = 0.3, Limits::SHARE;
        /// The bed's drag coefficient. More makes the water slower and deeper.
        friction: f64 = 0.03, Limits::SHARE.slider(0.0, 0.2);
        /// The share of the water that evaporates in a minute.
        evaporation: f64 = 0.05, Limits::SHARE;
        /// The scale that the simulation works at, on at most 2048 cells a side. Finer detail is kept.
        cell_size_m: f64 = 40.0, WorldGrid::CELL_SIZE => role(Role::CellSize);
    }
}

const GRAVITY: f32 = 9.81;

/// The share of a cell that the fastest wave crosses in a step, and the most it may before the scheme would ring.
const COURANT: [f32; 2] = [0.45, 0.6];

/// Finding the deepest water makes the GPU wait, so it is done once in this many steps.
const STEPS_PER_CHECK: usize = 8;

#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct Storm {
    runoff: Runoff,
    /// West, east, north and south, in metres of the cell's depth a second.
    outflows: [Plane; 4],
    elapsed_s: f64,
}

impl Memo for Storm {
    fn bytes(&self) -> usize {
        self.runoff.bytes() + 4 * self.outflows[0].bytes()
    }
}

impl Storm {
    fn still(compute: &Compute<'_>, runoff: Runoff) -> Result<Self> {
        let none = compute.fill(runoff.ground.window(), 0.0)?;
        Ok(Self { runoff, outflows: [(); 4].map(|()| none.clone()), elapsed_s: 0.0 })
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
        100 * WorldGrid::sample_count(world, self.cell_size_m, runoff::MAX_CELLS)
    }

    fn has_timeline(&self) -> bool {
        true
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let (world, storm) = self.run(cx)?;
        storm.runoff.output(cx, &world, grid)
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        let (world, storm) = self.run(cx)?;
        storm.runoff.overlay(cx, &world, grid, 50.0 * self.rain_m as f32)
    }
}

impl ShallowWater {
    fn run(&self, cx: &Context<'_>) -> Result<(WorldGrid, Arc<Storm>)> {
        let world = WorldGrid::new(cx, self.cell_size_m, runoff::MAX_CELLS)?;
        let cell_m = world.grid.cell_m as f32;
        let advance =
            |storm: &mut Storm, frame| self.advance(cx, storm, cell_m, steps_in(frame, self.iterations).len());
        Ok((world, simulate(cx, || Storm::still(cx, Runoff::from_inputs(cx, &world)?), advance)?))
    }

    fn advance(&self, compute: &Compute<'_>, storm: &mut Storm, cell_m: f32, steps: usize) -> Result<()> {
        let (window, no_table) = (storm.runoff.ground.window(), Table::default());
        for first in (0..steps).step_by(STEPS_PER_CHECK) {
            let deepest_m = compute.range(&storm.runoff.water)?[1].max(0.2 * cell_m);
            let step_s = COURANT[0] * cell_m / (GRAVITY * deepest_m).sqrt();
            let fastest_wave = COURANT[1] * cell_m / step_s;
            let pipes = Pipes {
                cell_m,
                step_s,
                gravity: GRAVITY,
                friction: self.friction as f32,
                deepest_m: fastest_wave * fastest_wave / GRAVITY,
            };
            // The rates are for the time in which water falls through one cell.
            let share = |rate: f64| min(rate as f32 * step_s * (GRAVITY / cell_m).sqrt(), 0.5);
            let flow = Flow {
                cell_m,
                step_s,
                rain_m: self.rain_m as f32 * step_s / 60.0,
                retained: libm::pow(1.0 - self.evaporation, f64::from(step_s) / 60.0) as f32,
                capacity: self.capacity as f32,
                erosion: share(0.05 * self.erosion),
                deposition: share(0.1 * self.deposition),
                slumping: 0.002 * self.slumping as f32,
            };
            for _ in first..steps.min(first + STEPS_PER_CHECK) {
                let Storm { runoff: Runoff { ground, water, load, rainfall, .. }, outflows, elapsed_s } = storm;
                let [west, east, north, south] = &*outflows;
                *outflows = compute.run_with(pipes, window, [ground, water, west, east, north, south], &no_table)?;
                let [west, east, north, south] = &*outflows;
                let inputs = [&*ground, water, load, rainfall, west, east, north, south];
                [*ground, *water, *load] = compute.run_with(flow, window, inputs, &no_table)?;
                *elapsed_s += f64::from(step_s);
            }
        }
        Ok(())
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

    fn flooded(compute: &Compute<'_>, ground: &Map, depth: impl Fn(i32, i32) -> f32) -> Storm {
        let mut runoff = Runoff::dry(compute, ground, &Map::filled(ground.window, 0.0)).unwrap();
        runoff.water = compute.resident(&Map::from_points(runoff.water.window(), depth).to_plane()).unwrap();
        Storm::still(compute, runoff).unwrap()
    }

    #[test]
    fn water_rock_and_sediment_are_conserved() {
        for compute in test_back_ends() {
            let (rainfall, cells) = shower();
            let mut storm = Storm::still(&compute, Runoff::dry(&compute, &bowl(), &rainfall).unwrap()).unwrap();
            ShallowWater { rain_m: 0.3, ..CALM }.advance(&compute, &mut storm, 30.0, 200).unwrap();
            let [moved, missing] = moved_and_missing(&storm.runoff);
            assert!(moved > 1000.0 && missing.abs() < 1e-4 * moved, "{missing} of {moved}");
            assert!((total(&storm.runoff.water) / (0.3 * cells * storm.elapsed_s / 60.0) - 1.0).abs() < 1e-4);
        }
    }

    #[test]
    fn a_lake_at_rest_stays_at_rest() {
        for compute in test_back_ends() {
            let bowl = bowl();
            let mut storm = flooded(&compute, &bowl, |x, y| max(200.0 - bowl.at(x, y), 0.0));
            let before = storm.runoff.water.to_vec().unwrap();
            CALM.advance(&compute, &mut storm, 30.0, 300).unwrap();
            crate::suites::assert_close(&storm.runoff.water.to_vec().unwrap(), &before, 5e-3);
            assert!(moved_and_missing(&storm.runoff)[0] < 1e-3 * bowl.len() as f64);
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
            let mut storm = flooded(&compute, &walls, depth);
            ShallowWater { friction: 0.0, capacity: 0.0, ..CALM }.advance(&compute, &mut storm, 5.0, 300).unwrap();
            let water = Map::from_plane(&storm.runoff.water).unwrap();
            let front = (200..398).rfind(|&x| f64::from(water.at(x, 3)) > middle.midpoint(lower)).unwrap();
            let speed = f64::from(front - 199) * 5.0 / storm.elapsed_s;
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
            let mut storm = Storm::still(&compute, Runoff::dry(&compute, &bowl(), &shower().0).unwrap()).unwrap();
            harsh.advance(&compute, &mut storm, cell_m, 3000).unwrap();
            let ([before, after], water) = (
                [&storm.runoff.initial_ground, &storm.runoff.ground].map(|p| compute.range(p).unwrap()),
                &storm.runoff.water,
            );
            assert!(after[0] >= before[0] - 1.0 && after[1] <= before[1] + 1.0, "{after:?} at {cell_m} m");
            assert!(
                compute.range(water).unwrap()[0] >= 0.0
                    && total(water) <= 1.001 * 100.0 * 1600.0 * storm.elapsed_s / 60.0
            );
        }
    }
}
