//! Olsen's cellular automaton, with Fritz's hardness by steepness. Each step it rains, water dissolves the ground,
//! runs to lower neighbours with its load, and partly evaporates, dropping what it can no longer hold.

use std::sync::Arc;

use crate::nodes::prelude::*;
use crate::nodes::shared::playback::{simulate, steps_in};
use crate::nodes::shared::runoff::{self, Runoff};
use crate::nodes::shared::stencil::sum_around;
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Rain that dissolves the ground and leaves it where the water dries up. It carves runnels, softens slopes and
    /// levels hollows.
    ///
    /// Method: Olsen's hydraulic erosion, as in Fritz (2016).
    pub(crate) struct Hydraulic {
        /// How many showers fall.
        iterations: u32 = 300, within(0.0, 5000.0).slider(0.0, 1200.0);
        /// The depth of each shower.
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
        /// The scale that the simulation works at, on at most 2048 cells a side. Finer detail is kept.
        cell_size_m: f64 = 31.25, WorldGrid::CELL_SIZE => role(Role::CellSize);
    }
}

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
        80 * WorldGrid::sample_count(world, self.cell_size_m, runoff::MAX_CELLS)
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
        state.overlay(cx, &world, grid, 120.0 * self.rain_m as f32)
    }
}

impl Hydraulic {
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

fn step(compute: &Compute<'_>, state: &mut Runoff, carry: Carry) -> Result<()> {
    let (window, no_table) = (state.ground.window(), Table::default());
    let [surface, water_out, load_out] =
        compute.run_with(Spill {}, window, [&state.ground, &state.water, &state.load], &no_table)?;
    let inputs = [&state.ground, &state.water, &state.load, &surface, &water_out, &load_out, &state.rainfall];
    [state.ground, state.water, state.load] = compute.run_with(carry, window, inputs, &no_table)?;
    Ok(())
}

kernel! {
    /// The water's surface, and the water and load that a cell gives a neighbour for each metre of drop. It gives what
    /// would level it with them, if it has that much.
    struct Spill {}
    shader ["lib/around.wgsl", "nodes/hydraulic_spill.wgsl"], reads [ground, water, load], writes 3, shares [ground, water]
}

impl Kernel<3, 3> for Spill {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [ground, water, load]: [View<'_>; 3], [surface, water_out, load_out]: [&mut [f32]; 3]) {
        for ((surface, ground), water) in surface.iter_mut().zip(ground.under(row)).zip(water.under(row)) {
            *surface = ground + water;
        }
        water_out.fill(0.0);
        load_out.fill(0.0);
        let Some(row) = row.inside_rim() else { return };
        let (g, w, load) = (ground.around(row), water.around(row), load.under(row));
        for (i, out) in water_out[1..][..row.len].iter_mut().enumerate() {
            let own = g[1][1][i] + w[1][1][i];
            let total = sum_around!(|y, x, nearness| max(own - (g[y][x][i] + w[y][x][i]), 0.0) * nearness);
            *out = min(w[1][1][i] / max(total, 1e-12), 1.0 / 9.0);
        }
        for (((out, water_out), load), water) in load_out[1..].iter_mut().zip(&water_out[1..]).zip(load).zip(w[1][1]) {
            *out = water_out * load / max(*water, 1e-12);
        }
    }
}

kernel! {
    struct Carry {
        cell_m: f32, rain_m: f32, solubility: f32, capacity: f32, evaporation: f32, hardness_flat: f32, hardness_steep: f32,
    }
    shader ["lib/around.wgsl", "nodes/hydraulic_carry.wgsl"],
    reads [ground, water, load, surface, water_out, load_out, rainfall], writes 3
}

/// Adds to `amount` what the neighbours give, less what is given to them.
#[inline(always)]
fn exchange(out: &mut [f32], amount: &[f32], surface: [[&[f32]; 3]; 3], given: [[&[f32]; 3]; 3]) {
    for (i, out) in out[..amount.len()].iter_mut().enumerate() {
        let gained = sum_around!(|y, x, nearness| {
            let rise = (surface[y][x][i] - surface[1][1][i]) * nearness;
            rise * if rise > 0.0 { given[y][x][i] } else { given[1][1][i] }
        });
        *out = max(amount[i] + gained, 0.0);
    }
}

impl Kernel<7, 3> for Carry {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [View<'_>; 7], [new_ground, new_water, new_load]: [&mut [f32]; 3]) {
        let [ground, water, load, surface, water_out, load_out, rainfall] = inputs;
        new_ground.copy_from_slice(ground.under(row));
        new_water.fill(0.0);
        new_load.fill(0.0);
        let Some(row) = row.inside_rim() else { return };
        let (new_ground, new_water, new_load) =
            (&mut new_ground[1..][..row.len], &mut new_water[1..][..row.len], &mut new_load[1..][..row.len]);
        exchange(new_water, water.under(row), surface.around(row), water_out.around(row));
        exchange(new_load, load.under(row), surface.around(row), load_out.around(row));
        let (g, rainfall) = (ground.around(row), rainfall.under(row));
        for (i, out) in new_ground.iter_mut().enumerate() {
            // About the drop over one cell down the slope, and zero in a pit, which therefore never deepens.
            let drop = 0.5 * sum_around!(|y, x, nearness| max(g[1][1][i] - g[y][x][i], 0.0) * nearness * nearness);
            let water = new_water[i] * (1.0 - self.evaporation) + self.rain_m * rainfall[i];
            let room = self.capacity * water - new_load[i];
            let softness = 1.0 - lerp(self.hardness_flat, self.hardness_steep, saturate(drop / self.cell_m));
            let dissolved =
                min(min(self.solubility * softness * water, 0.05 * drop), max(room, 0.0)) + 0.25 * min(room, 0.0);
            (*out, new_water[i]) = (g[1][1][i] - dissolved, water);
            new_load[i] = max(new_load[i] + dissolved, 0.0);
        }
    }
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
