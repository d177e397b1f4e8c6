//! The `sph` node, after Fritz. Rain falls as the particles of a fluid, called *drops* here. Each runs over the ground,
//! dissolves it, and deposits its *load* of sediment where it evaporates.
//!
//! [`fluid`] moves the drops by smoothed-particle hydrodynamics (SPH), and [`bed`] is the ground that they erode.
//! Positions are in cells of the simulation's grid, and that includes their heights.

mod bed;
mod fluid;

use std::sync::Arc;

use glam::Vec3;

use self::bed::Bed;
use self::fluid::{Fluid, Particle};
use crate::nodes::prelude::*;
use crate::nodes::shared::height_change;
use crate::nodes::shared::map::Map;
use crate::nodes::shared::playback::{simulate, steps_in};
use crate::nodes::shared::runoff::{INPUTS, RAINFALL};
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Simulates rain as the drops of a fluid. They gather into streams and pools, dissolve the ground that they run
    /// over, and deposit it where they evaporate.
    ///
    /// Method: Smoothed particle hydrodynamics, after Fritz (2016).
    pub(crate) struct Sph {
        /// How many drops fall on each cell.
        rain: f64 = 0.7, within(0.0, 4.0).slider(0.0, 1.5);
        /// How many time steps a drop lasts, on average. The rain falls for twice as long.
        lifespan: u32 = 140, within(1.0, 2000.0).slider(20.0, 500.0);
        /// How quickly a drop dissolves the ground that it runs down.
        acidity: f64 = 0.3, Limits::SHARE;
        /// The most sediment a drop can carry, as a depth over one cell.
        capacity_m: f64 = 50.0, within(0.0, 1000.0).slider(0.0, 150.0);
        /// How much drops drag on one another.
        viscosity: f64 = 0.3, Limits::SHARE;
        /// The size of a drop, and the cell size of the simulation's grid, which has at most 1024 cells a side.
        cell_size_m: f64 = 62.5, WorldGrid::CELL_SIZE => role(Role::CellSize);
        /// Each seed makes the drops fall in different places.
        seed: Seed = Seed(0);
    }
}

/// The simulation's grid has at most this many cells along a side of the world.
const MAX_CELLS: u32 = 1024;

/// The fluid's speed of sound. A faster one would make it stiffer, and would need more time steps.
const SOUND_SPEED: f32 = 3.0;

/// The fluid's viscosity when the `viscosity` parameter is 1.
const MAX_VISCOSITY: f32 = 0.4;

/// At an `acidity` of 1, a drop dissolves this depth of ground for each metre that it runs down.
const MAX_DISSOLVED_PER_DESCENT: f32 = 0.4;

/// A drop appears this far above the ground.
const START_HEIGHT_CELLS: f32 = 1.0;

/// An evaporating drop divides its load among these offsets, in cells. It would otherwise leave a mound.
const DEPOSIT_OFFSETS: [[f32; 2]; 5] = [[0.0, 0.0], [1.2, 0.5], [-0.5, 1.2], [-1.2, -0.5], [0.5, -1.2]];

/// The viewport's plane of drops is 1 at each drop, and is painted as opaque from this value on.
const OPAQUE_AT: f32 = 0.8;

/// The state of the simulation.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct RainState {
    bed: Bed,
    /// The chance that a drop which is due on a cell does fall.
    rainfall: Map,
    particles: Vec<Particle>,
    /// The sediment that has been carried out of the world, as a depth over one cell.
    lost_m: f64,
}

impl Memo for RainState {
    fn bytes(&self) -> usize {
        3 * self.rainfall.bytes() + size_of_val(&self.particles[..])
    }
}

impl RainState {
    /// Returns the state before any rain has fallen on `ground`.
    fn dry(ground: Map, rainfall: Map) -> Self {
        Self { bed: Bed::new(ground), rainfall, particles: Vec::new(), lost_m: 0.0 }
    }
}

impl Node for Sph {
    fn info() -> Info {
        Info {
            name: "sph",
            family: Family::Simulate,
            version: 1,
            gpu: false,
            inputs: INPUTS,
            outputs: &height_change::OUTPUTS,
        }
    }

    fn reach(&self) -> Reach {
        Reach::World
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn world_bytes(&self, world: World, _resolution: u32) -> u64 {
        const BYTES_PER_SAMPLE: u64 = 80;
        BYTES_PER_SAMPLE * WorldGrid::sample_count(world, self.cell_size_m, MAX_CELLS)
    }

    fn has_timeline(&self) -> bool {
        true
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let (world, state) = self.run(cx)?;
        height_change::output_with_burial(cx, &world, grid, &state.bed.initial_ground, &state.bed.change)
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        let (world, state) = self.run(cx)?;
        let mut drops = Map::filled(world.grid.window, 0.0);
        for Particle { position, .. } in &state.particles {
            let cell = drops.nearest(position.x.round() as i32, position.y.round() as i32);
            drops[cell] = 1.0;
        }
        Ok(Some(Overlay { plane: world.resample(cx, &drops, grid)?, opaque_at: OPAQUE_AT, style: OverlayStyle::Water }))
    }
}

impl Sph {
    /// Returns the simulation's grid, and its state at the frame that `cx` asks for.
    fn run(&self, cx: &Context<'_>) -> Result<(WorldGrid, Arc<RainState>)> {
        let world = WorldGrid::new(cx, self.cell_size_m, MAX_CELLS)?;
        let cell_m = world.grid.cell_m as f32;
        let seed = cx.seed(self.seed);
        let start = || Ok(RainState::dry(world.pull(cx, Input::HEIGHT, 0.0)?, world.pull(cx, RAINFALL, 1.0)?));
        let advance = |state: &mut RainState, frame| {
            steps_in(frame, self.total_steps()).try_for_each(|step| self.step(cx, state, cell_m, seed, step))
        };
        Ok((world, simulate(cx, start, advance)?))
    }

    /// Returns for how many time steps the rain falls.
    fn rain_steps(&self) -> u32 {
        2 * self.lifespan
    }

    /// Returns how many time steps pass until the last drop has evaporated. A drop lasts at most 1.5 lifespans.
    fn total_steps(&self) -> u32 {
        self.rain_steps() + 3 * self.lifespan / 2 + 1
    }

    /// Advances `state` through the time step that has the number `step`.
    fn step(&self, compute: &Compute<'_>, state: &mut RainState, cell_m: f32, seed: u32, step: u32) -> Result<()> {
        compute.check_cancelled()?;
        self.add_rain(state, cell_m, seed, step);
        let RainState { bed, particles, lost_m, .. } = state;
        let viscosity = MAX_VISCOSITY * self.viscosity as f32;
        let fluid = Fluid { size: bed.size_cells(), sound_speed: SOUND_SPEED, viscosity };
        fluid.step(compute, particles);
        particles.retain_mut(|particle| {
            if !bed.contains(particle.position) {
                *lost_m += f64::from(particle.load_m);
                return false;
            }
            if particle.steps_left == 0 {
                deposit_load(bed, particle);
                return false;
            }
            particle.steps_left -= 1;
            let descent_m = bed.collide(particle, cell_m) * fluid.time_step();
            self.dissolve(bed, particle, descent_m);
            true
        });
        // Lift the drops that were buried by the sediment of others.
        for Particle { position, .. } in particles {
            position.z = max(position.z, bed.height_m(position.x, position.y) / cell_m);
        }
        Ok(())
    }

    /// Adds the drops that fall during the time step that has the number `step`.
    fn add_rain(&self, state: &mut RainState, cell_m: f32, seed: u32, step: u32) {
        let [width, height] = state.bed.size_cells();
        let total_drops = self.rain * f64::from(width) * f64::from(height);
        let drops_before =
            |step: u32| (total_drops * (f64::from(step) / f64::from(self.rain_steps())).min(1.0)) as usize;
        for number in drops_before(step)..drops_before(step + 1) {
            let random = |draw| math::uniform(seed, number, draw) as f32;
            let (x, y) = (random(0) * width, random(1) * height);
            if random(2) < state.rainfall.at(x.round() as i32, y.round() as i32) {
                let steps_left = ((0.5 + random(3)) * self.lifespan as f32) as u32;
                let position = Vec3::new(x, y, state.bed.height_m(x, y) / cell_m + START_HEIGHT_CELLS);
                state.particles.push(Particle { position, steps_left, ..Particle::default() });
            }
        }
    }

    /// Moves ground into the load of a drop that has run `descent_m` downhill, as far as the drop has room for it.
    fn dissolve(&self, bed: &mut Bed, particle: &mut Particle, descent_m: f32) {
        let spare_capacity_m = self.capacity_m as f32 - particle.load_m;
        let dissolved_m = min(MAX_DISSOLVED_PER_DESCENT * self.acidity as f32 * descent_m, spare_capacity_m);
        if dissolved_m > 0.0 {
            bed.raise(particle.position.x, particle.position.y, -dissolved_m);
            particle.load_m += dissolved_m;
        }
    }
}

/// Spreads the whole load of an evaporating drop over the ground around it.
fn deposit_load(bed: &mut Bed, particle: &Particle) {
    let depth_m = particle.load_m / DEPOSIT_OFFSETS.len() as f32;
    for [dx, dy] in DEPOSIT_OFFSETS {
        bed.raise(particle.position.x + dx, particle.position.y + dy, depth_m);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::test_back_ends;

    #[test]
    fn material_is_conserved_loads_keep_to_the_capacity_and_no_drop_ends_a_step_underground() {
        let node = Sph {
            rain: 1.0,
            lifespan: 60,
            acidity: 0.5,
            capacity_m: 20.0,
            viscosity: 0.3,
            cell_size_m: 30.0,
            seed: Seed(0),
        };
        let window = Window::new(0, 0, 50, 50);
        let hills =
            Map::from_points(window, |x, y| 150.0 * (x as f32 / 5.0).sin() * (y as f32 / 7.0).cos() + 6.0 * x as f32);
        let [compute, _] = test_back_ends();
        let mut state = RainState::dry(hills, Map::filled(window, 1.0));
        for step in 0..node.total_steps() {
            node.step(&compute, &mut state, 30.0, 1, step).unwrap();
            for Particle { position, load_m, .. } in &state.particles {
                assert!(position.z >= state.bed.height_m(position.x, position.y) / 30.0);
                assert!((0.0..=20.001).contains(load_m));
            }
        }
        let moved_m: f64 = state.bed.change.iter().map(|&change| f64::from(change.abs())).sum();
        let net_change_m: f64 = state.bed.change.iter().map(|&change| f64::from(change)).sum();
        assert!(state.particles.is_empty() && state.lost_m > 100.0 && moved_m > 10_000.0);
        assert!((net_change_m + state.lost_m).abs() < 1e-5 * moved_m);
    }
}
