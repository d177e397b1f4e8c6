//! The `hydraulic` node: Olsen's cellular automaton, with Fritz's hardness by steepness.
//!
//! In each time step, water runs to lower neighbours with its *load*, which is the sediment that it carries. Some of it
//! evaporates and more rain falls. It then dissolves the ground, or deposits the load that it cannot hold.

mod kernels;

use std::sync::Arc;

use self::kernels::{Carry, Spill};
use crate::nodes::prelude::*;
use crate::nodes::shared::playback::{simulate, steps_in};
use crate::nodes::shared::runoff::{self, Runoff};
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Simulates rain that dissolves the ground and deposits it where the water dries up. This carves small channels,
    /// softens slopes and levels hollows.
    ///
    /// Method: Olsen's hydraulic erosion, as in Fritz (2016).
    pub(crate) struct Hydraulic {
        /// How many time steps are taken.
        iterations: u32 = 300, within(0.0, 5000.0).slider(0.0, 1200.0);
        /// The depth of rain that falls in each step.
        rain_m: f64 = 0.12, within(0.0, 100.0).slider(0.0, 1.0);
        /// The ground that a metre of water dissolves in one step, in metres.
        solubility: f64 = 0.05, Limits::SHARE.slider(0.0, 0.4);
        /// The sediment that a metre of water can hold, in metres.
        capacity: f64 = 0.4, within(0.0, 10.0).slider(0.0, 2.0);
        /// The share of the water that evaporates in each step.
        evaporation: f64 = 0.03, Limits::SHARE.slider(0.0, 0.2);
        /// The hardness of level ground. At 1 it does not dissolve.
        hardness_flat: f64 = 0.0, Limits::SHARE;
        /// The hardness of slopes of 45 degrees and more.
        hardness_steep: f64 = 0.4, Limits::SHARE;
        /// The cell size of the simulation's grid, which has at most 2048 cells a side. Finer detail is kept.
        cell_size_m: f64 = 31.25, WorldGrid::CELL_SIZE => role(Role::CellSize);
    }
}

/// The viewport paints water as opaque where it is as deep as the rain of this many steps.
const OPAQUE_RAIN_STEPS: f32 = 120.0;

impl Node for Hydraulic {
    fn info() -> Info {
        let (inputs, outputs) = (runoff::INPUTS, runoff::OUTPUTS);
        Info { name: "hydraulic", family: Family::Simulate, version: 1, gpu: true, inputs, outputs }
    }

    fn reach(&self) -> Reach {
        Reach::World
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn world_bytes(&self, world: World, _resolution: u32) -> u64 {
        const BYTES_PER_SAMPLE: u64 = 80;
        BYTES_PER_SAMPLE * WorldGrid::sample_count(world, self.cell_size_m, runoff::MAX_CELLS)
    }

    fn has_timeline(&self) -> bool {
        true
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let (world, state) = self.run(cx)?;
        state.output(cx, &world, grid)
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        let (world, state) = self.run(cx)?;
        state.overlay(cx, &world, grid, OPAQUE_RAIN_STEPS * self.rain_m as f32)
    }
}

impl Hydraulic {
    /// Returns the simulation's grid, and its state at the frame that `cx` asks for.
    fn run(&self, cx: &Context<'_>) -> Result<(WorldGrid, Arc<Runoff>)> {
        let world = WorldGrid::new(cx, self.cell_size_m, runoff::MAX_CELLS)?;
        let carry = Carry {
            cell_m: world.grid.cell_m as f32,
            rain_m: self.rain_m as f32,
            solubility: self.solubility as f32,
            capacity: self.capacity as f32,
            evaporation: self.evaporation as f32,
            hardness_flat: self.hardness_flat as f32,
            hardness_steep: self.hardness_steep as f32,
        };
        let advance =
            |state: &mut Runoff, frame| steps_in(frame, self.iterations).try_for_each(|_| step(cx, state, carry));
        Ok((world, simulate(cx, || Runoff::from_inputs(cx, &world), advance)?))
    }
}

/// Advances `state` by one time step.
fn step(compute: &Compute<'_>, state: &mut Runoff, carry: Carry) -> Result<()> {
    let window = state.ground.window();
    let no_table = Table::default();
    let [surface, water_per_drop, load_per_drop] =
        compute.run_with(Spill {}, window, [&state.ground, &state.water, &state.load], &no_table)?;
    let inputs = [&state.ground, &state.water, &state.load, &surface, &water_per_drop, &load_per_drop, &state.rainfall];
    [state.ground, state.water, state.load] = compute.run_with(carry, window, inputs, &no_table)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::test_back_ends;
    use crate::nodes::shared::map::Map;
    use crate::nodes::shared::runoff::tests::*;

    const CARRY: Carry = Carry {
        cell_m: 30.0,
        rain_m: 0.1,
        solubility: 0.1,
        capacity: 1.0,
        evaporation: 0.02,
        hardness_flat: 0.0,
        hardness_steep: 0.5,
    };

    #[test]
    fn rock_and_sediment_are_conserved_and_water_follows_rain_less_evaporation() {
        for compute in test_back_ends() {
            let (rainfall, cells) = shower();
            let mut state = Runoff::dry(&compute, &bowl(), &rainfall).unwrap();
            (0..100).for_each(|_| step(&compute, &mut state, CARRY).unwrap());
            let [moved, missing] = moved_and_missing(&state);
            assert!(moved > 1000.0 && missing.abs() < 1e-4 * moved, "{missing} of {moved}");
            let geometric_series = 0.1 * cells * (1.0 - 0.98_f64.powi(100)) / 0.02;
            assert!((total(&state.water) / geometric_series - 1.0).abs() < 1e-4);
        }
    }

    #[test]
    fn steep_ground_dissolves_by_its_own_hardness() {
        let [compute, _] = test_back_ends();
        let dissolved_m = |slope: f32| {
            let ramp = Map::from_points(Window::new(0, 0, 5, 5), |x, _| 30.0 * slope * x as f32);
            let mut state = Runoff::dry(&compute, &ramp, &Map::filled(ramp.window, 1.0)).unwrap();
            step(&compute, &mut state, CARRY).unwrap();
            Map::from_plane(&state.load).unwrap().at(2, 2)
        };
        crate::suites::assert_close(&[0.2, 1.0, 2.0].map(dissolved_m), &[0.009, 0.005, 0.005], 2e-5);
    }
}
