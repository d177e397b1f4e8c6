//! Fritz's particle rain: an SPH fluid that runs over the ground, dissolves it, and leaves its load where it dries.

mod fluid;

use std::sync::Arc;

use glam::Vec3;

use self::fluid::{Fluid, Particle};
use crate::nodes::prelude::*;
use crate::nodes::shared::height_change;
use crate::nodes::shared::map::Map;
use crate::nodes::shared::playback::{simulate, steps_in};
use crate::nodes::shared::runoff::{INPUTS, RAINFALL};
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Rain as drops of a real fluid, by smoothed-particle hydrodynamics. They gather into streams and pools, dissolve
    /// the ground they run over, and leave it where they evaporate.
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
        /// The size of a drop, and of the cells that it works on; at most 1024 span the world.
        cell_size_m: f64 = 62.5, WorldGrid::CELL_SIZE => role(Role::CellSize);
        /// Picks other places for the drops to fall.
        seed: Seed = Seed(0);
    }
}

/// The share of its speed along the ground that a drop keeps in each step that it touches it.
const SLIDING: f32 = 0.94;

#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct Shower {
    initial_ground: Map,
    /// Kept apart from the ground, where small amounts would be rounded away.
    change: Map,
    rainfall: Map,
    particles: Vec<Particle>,
    /// The sediment that has been carried out of the world.
    lost_m: f64,
}

impl Memo for Shower {
    fn bytes(&self) -> usize {
        3 * self.change.bytes() + size_of_val(&self.particles[..])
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
        80 * WorldGrid::sample_count(world, self.cell_size_m, 1024)
    }

    fn has_timeline(&self) -> bool {
        true
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let (world, shower) = self.run(cx)?;
        height_change::output_with_burial(cx, &world, grid, &shower.initial_ground, &shower.change)
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        let (world, shower) = self.run(cx)?;
        let mut drops = Map::filled(world.grid.window, 0.0);
        for particle in &shower.particles {
            let cell = drops.nearest(particle.at.x.round() as i32, particle.at.y.round() as i32);
            drops[cell] = 1.0;
        }
        Ok(Some(Overlay { plane: world.resample(cx, &drops, grid)?, opaque_at: 0.8, paint: Paint::Water }))
    }
}

impl Sph {
    fn run(&self, cx: &Context<'_>) -> Result<(WorldGrid, Arc<Shower>)> {
        let world = WorldGrid::new(cx, self.cell_size_m, 1024)?;
        let start = || Ok(Shower::over(world.pull(cx, Input::HEIGHT, 0.0)?, world.pull(cx, RAINFALL, 1.0)?));
        let advance = |shower: &mut Shower, frame| {
            steps_in(frame, self.steps())
                .try_for_each(|step| self.step(cx, shower, world.grid.cell_m as f32, cx.seed(self.seed), step))
        };
        Ok((world, simulate(cx, start, advance)?))
    }

    /// Until the last drop has dried.
    fn steps(&self) -> u32 {
        2 * self.lifespan + 3 * self.lifespan / 2 + 1
    }

    fn step(&self, compute: &Compute<'_>, shower: &mut Shower, cell_m: f32, seed: u32, step: u32) -> Result<()> {
        compute.check_cancelled()?;
        let Window { width, height, .. } = shower.change.window;
        let size = [width, height].map(|samples| samples as f32 - 1.0);
        let total = self.rain * f64::from(size[0]) * f64::from(size[1]);
        let fallen = |step: u32| (total * (f64::from(step) / f64::from(2 * self.lifespan)).min(1.0)) as usize;
        for drop in fallen(step)..fallen(step + 1) {
            let draw = |index| math::uniform(seed, drop, index) as f32;
            let (x, y) = (draw(0) * size[0], draw(1) * size[1]);
            if draw(2) < shower.rainfall.at(x.round() as i32, y.round() as i32) {
                let steps_left = ((0.5 + draw(3)) * self.lifespan as f32) as u32;
                let at = Vec3::new(x, y, shower.surface(x, y).0 / cell_m + 1.0);
                shower.particles.push(Particle { at, steps_left, ..Particle::default() });
            }
        }
        let fluid = Fluid { size, sound_speed: 3.0, viscosity: 0.4 * self.viscosity as f32 };
        let mut particles = std::mem::take(&mut shower.particles);
        fluid.step(compute, &mut particles);
        particles.retain_mut(|particle| {
            if !((0.0..=size[0]).contains(&particle.at.x) && (0.0..=size[1]).contains(&particle.at.y)) {
                shower.lost_m += f64::from(particle.load_m);
                return false;
            }
            if particle.steps_left == 0 {
                // Spread out, or each drop would leave a mound.
                for (dx, dy) in [(0.0, 0.0), (1.2, 0.5), (-0.5, 1.2), (-1.2, -0.5), (0.5, -1.2)] {
                    shower.add(particle.at.x + dx, particle.at.y + dy, particle.load_m / 5.0);
                }
                return false;
            }
            particle.steps_left -= 1;
            let descent_m = shower.collide(particle, cell_m) * fluid.step_time();
            let taken_m = min(0.4 * self.acidity as f32 * descent_m, self.capacity_m as f32 - particle.load_m);
            if taken_m > 0.0 {
                shower.add(particle.at.x, particle.at.y, -taken_m);
                particle.load_m += taken_m;
            }
            true
        });
        // Sediment may have been dropped on top of some.
        for particle in &mut particles {
            particle.at.z = max(particle.at.z, shower.surface(particle.at.x, particle.at.y).0 / cell_m);
        }
        shower.particles = particles;
        Ok(())
    }
}

impl Shower {
    fn over(initial_ground: Map, rainfall: Map) -> Self {
        Self {
            change: Map::filled(initial_ground.window, 0.0),
            initial_ground,
            rainfall,
            particles: Vec::new(),
            lost_m: 0.0,
        }
    }

    /// The height at a position in cells, and its rise over one cell eastwards and southwards.
    fn surface(&self, x: f32, y: f32) -> (f32, [f32; 2]) {
        let Window { width, height, .. } = self.change.window;
        let (column, row) = ((x as usize).min(width as usize - 2), (y as usize).min(height as usize - 2));
        let (across, down, first) = (x - column as f32, y - row as f32, row * width as usize + column);
        let [nw, ne, sw, se] =
            [0, 1, width as usize, width as usize + 1].map(|i| self.initial_ground[first + i] + self.change[first + i]);
        let (north, south) = (lerp(nw, ne, across), lerp(sw, se, across));
        (lerp(north, south, down), [lerp(ne - nw, se - sw, down), south - north])
    }

    /// Puts a sunken drop back on the ground, and returns how fast it runs down it, in metres for each unit of time.
    fn collide(&self, particle: &mut Particle, cell_m: f32) -> f32 {
        let (height_m, [east, south]) = self.surface(particle.at.x, particle.at.y);
        if particle.at.z > height_m / cell_m {
            return 0.0;
        }
        let normal = Vec3::new(-east, -south, cell_m).normalize();
        particle.at.z = height_m / cell_m;
        particle.velocity = (particle.velocity - normal * min(particle.velocity.dot(normal), 0.0)) * SLIDING;
        max(-(particle.velocity.x * east + particle.velocity.y * south), 0.0)
    }

    /// Spreads `depth_m` over the nine cells around a position, by a quadratic B-spline.
    fn add(&mut self, x: f32, y: f32, depth_m: f32) {
        let weights = |t: f32| [0.5 * (0.5 - t) * (0.5 - t), 0.75 - t * t, 0.5 * (0.5 + t) * (0.5 + t)];
        // Truncation rounds for the positions that occur, which are above -2.
        let [column, row] = [x, y].map(|at| (at + 2.5) as i32 - 2);
        let (across, down) = (weights(x - column as f32), weights(y - row as f32));
        for (y, down) in (row - 1..).zip(down) {
            for (x, across) in (column - 1..).zip(across) {
                let cell = self.change.nearest(x, y);
                self.change[cell] += depth_m * across * down;
            }
        }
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
        let ([compute, _], mut shower) = (test_back_ends(), Shower::over(hills, Map::filled(window, 1.0)));
        for step in 0..node.steps() {
            node.step(&compute, &mut shower, 30.0, 1, step).unwrap();
            let is_sound =
                |p: &Particle| p.at.z >= shower.surface(p.at.x, p.at.y).0 / 30.0 && (0.0..=20.001).contains(&p.load_m);
            assert!(shower.particles.iter().all(is_sound));
        }
        let sum = |of: fn(f32) -> f32| shower.change.iter().map(|&change| f64::from(of(change))).sum::<f64>();
        assert!(shower.particles.is_empty() && shower.lost_m > 100.0 && sum(f32::abs) > 10_000.0);
        assert!((sum(|change| change) + shower.lost_m).abs() < 1e-5 * sum(f32::abs));
    }
}
