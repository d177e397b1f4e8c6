//! Moves a fluid by weakly compressible smoothed-particle hydrodynamics, with Wendland's C2 smoothing function W.
//!
//! Lengths are in particle spacings, and z is up. Gravity, a particle's mass and the rest density are all 1. For a
//! particle i and a neighbour j at the distance r, with `q = r / SUPPORT` below 1,
//!
//! ```text
//! W            = SMOOTHING_SCALE × (1 - q)⁴ × (1 + 4q)
//! G            = -(dW/dr) / r = 20 × SMOOTHING_SCALE × (1 - q)³ / SUPPORT²
//! density ρ    = sum of W
//! pressure p   = sound_speed² × max(ρ - 1, 0)
//! acceleration = gravity + sum of G × ((pi / ρi² + pj / ρj²) × (xi - xj) + 4 × viscosity × (vj - vi) / (ρi + ρj))
//! ```
//!
//! Taking the pressure straight from the density lets the fluid compress a little, but needs no global solve.

use std::f32::consts::PI;

use glam::Vec3;

use crate::nodes::prelude::*;

/// The radius within which particles act on each other.
const SUPPORT: f32 = 2.0;

/// This makes the smoothing function integrate to 1.
const SMOOTHING_SCALE: f32 = 21.0 / (2.0 * PI * SUPPORT * SUPPORT * SUPPORT);

/// In one time step, sound crosses this share of the support, which meets the Courant-Friedrichs-Lewy condition.
const COURANT_NUMBER: f32 = 0.3;

/// No particle may move faster than this many times the speed of sound, so none jumps through its neighbours.
const MAX_MACH_NUMBER: f32 = 1.5;

const PARTICLES_PER_TASK: usize = 1024;

#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub struct Particle {
    pub position: Vec3,
    pub velocity: Vec3,
    pub density: f32,
    /// The sediment that it carries, as a depth over one cell.
    pub load_m: f32,
    /// The time steps until it evaporates.
    pub steps_left: u32,
}

/// The properties that all the particles share.
pub struct Fluid {
    /// The extent of the ground along x and y, from the origin.
    pub size: [f32; 2],
    pub sound_speed: f32,
    pub viscosity: f32,
}

/// Finds a particle's neighbours. The ground is divided into square *bins* as wide as the support, so all neighbours
/// lie in the 3 × 3 bins around. The particles are sorted by bin, so each row of three bins is one slice of them.
struct NeighbourGrid {
    /// The number of bins along x and y.
    bin_counts: [usize; 2],
    /// The index of the first particle in each bin, row by row, and then the number of particles.
    starts: Vec<u32>,
}

/// Returns the column and row of the bin that holds `position`, or of the nearest bin.
fn bin_of(position: Vec3, [columns, rows]: [usize; 2]) -> [usize; 2] {
    [((position.x / SUPPORT) as usize).min(columns - 1), ((position.y / SUPPORT) as usize).min(rows - 1)]
}

impl NeighbourGrid {
    /// Sorts `particles` by bin, and returns the grid that indexes them. The counting sort is stable, which fixes the
    /// order of every sum over neighbours.
    fn sort(particles: &mut Vec<Particle>, size: [f32; 2]) -> Self {
        let bin_counts @ [columns, rows] = size.map(|side| (side / SUPPORT) as usize + 1);
        let bin_index = |particle: &Particle| {
            let [column, row] = bin_of(particle.position, bin_counts);
            row * columns + column
        };
        // Each bin is counted two places on, so summing leaves its start one place on. That entry then advances as the
        // bin is filled, and ends as the start of the next bin.
        let mut starts = vec![0_u32; columns * rows + 2];
        for particle in particles.iter() {
            starts[bin_index(particle) + 2] += 1;
        }
        for index in 2..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut sorted = vec![Particle::default(); particles.len()];
        for particle in particles.iter() {
            let next = &mut starts[bin_index(particle) + 1];
            sorted[*next as usize] = *particle;
            *next += 1;
        }
        starts.pop();
        *particles = sorted;
        Self { bin_counts, starts }
    }

    /// Calls `visit` with each particle in the bins around `position`, the offset from it to `position`, and its
    /// *closeness*, which is `1 - q` inside the support and zero outside.
    #[inline(always)]
    fn for_each_near(&self, particles: &[Particle], position: Vec3, mut visit: impl FnMut(&Particle, Vec3, f32)) {
        let [columns, rows] = self.bin_counts;
        let [x, y] = bin_of(position, self.bin_counts);
        for row in y.saturating_sub(1)..(y + 2).min(rows) {
            let first = self.starts[row * columns + x.saturating_sub(1)];
            let end = self.starts[row * columns + (x + 2).min(columns)];
            for other in &particles[first as usize..end as usize] {
                let offset = position - other.position;
                visit(other, offset, max(1.0 - offset.length() * (1.0 / SUPPORT), 0.0));
            }
        }
    }
}

/// Calls `update` on all threads, with each particle and with a copy of them all from before any was updated.
fn update_all(compute: &Compute<'_>, particles: &mut [Particle], update: impl Fn(&mut Particle, &[Particle]) + Sync) {
    let before = particles.to_vec();
    let update_task = |task: &mut [Particle]| task.iter_mut().for_each(|particle| update(particle, &before));
    compute.cpu.for_each(particles.chunks_mut(PARTICLES_PER_TASK).collect(), &update_task);
}

impl Fluid {
    /// Returns the time that one call of [`Self::step`] covers.
    pub fn time_step(&self) -> f32 {
        COURANT_NUMBER * SUPPORT / self.sound_speed
    }

    /// Returns the pressure at `density`. It is never negative, as tension would pull thin films into clumps.
    fn pressure(&self, density: f32) -> f32 {
        self.sound_speed * self.sound_speed * max(density - 1.0, 0.0)
    }

    /// Moves the particles through one time step, with no regard for the ground. It also reorders them.
    pub fn step(&self, compute: &Compute<'_>, particles: &mut Vec<Particle>) {
        let grid = NeighbourGrid::sort(particles, self.size);
        update_all(compute, particles, |own, all| {
            let mut sum = 0.0;
            grid.for_each_near(all, own.position, |_, _, closeness| {
                sum += (closeness * closeness) * (closeness * closeness) * (5.0 - 4.0 * closeness);
            });
            own.density = SMOOTHING_SCALE * sum;
        });
        let time_step = self.time_step();
        update_all(compute, particles, |own, all| {
            let velocity = own.velocity + self.acceleration(own, all, &grid) * time_step;
            own.velocity = velocity.clamp_length_max(MAX_MACH_NUMBER * self.sound_speed);
            own.position += own.velocity * time_step;
        });
    }

    /// Returns the acceleration of `own` by pressure, viscosity and gravity.
    fn acceleration(&self, own: &Particle, all: &[Particle], grid: &NeighbourGrid) -> Vec3 {
        let pressure_term =
            |particle: &Particle| self.pressure(particle.density) / (particle.density * particle.density);
        let own_term = pressure_term(own);
        let mut sum = Vec3::ZERO;
        grid.for_each_near(all, own.position, |other, offset, closeness| {
            if closeness > 0.0 {
                let push = offset * (own_term + pressure_term(other));
                let drag = (other.velocity - own.velocity) * (4.0 * self.viscosity / (own.density + other.density));
                sum += (push + drag) * (closeness * closeness * closeness);
            }
        });
        sum * (20.0 * SMOOTHING_SCALE / (SUPPORT * SUPPORT)) - Vec3::Z
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::test_back_ends;

    #[test]
    fn a_column_settles_to_hydrostatic_pressure() {
        let [compute, _] = test_back_ends();
        let fluid = Fluid { size: [9.0; 2], sound_speed: 14.0, viscosity: 0.5 };
        let place = |i: i32| {
            Vec3::new((i % 10) as f32, (i / 10 % 10) as f32, (i / 100) as f32)
                + 0.1 * math::signed_unit(math::hash(1, i, 0))
        };
        let mut particles: Vec<Particle> =
            (0..2000).map(|i| Particle { position: place(i), ..Particle::default() }).collect();
        for _ in 0..900 {
            fluid.step(&compute, &mut particles);
            for particle in &mut particles {
                let inside = particle.position.clamp(Vec3::ZERO, Vec3::new(9.0, 9.0, f32::MAX));
                particle.velocity =
                    Vec3::select(inside.cmpeq(particle.position), particle.velocity * 0.995, Vec3::ZERO);
                particle.position = inside;
            }
        }
        assert!(particles.iter().map(|particle| particle.velocity.length()).sum::<f32>() < 0.05 * 2000.0);
        // Pressure must fall by the density for each unit of height. Particles at the walls lack neighbours, so they
        // are left out. A layer's vector holds its mean pressure, density and height.
        let layer = |z: f32| {
            let is_inner =
                |p: &&Particle| (p.position - Vec3::new(4.5, 4.5, z)).abs().cmplt(Vec3::new(2.5, 2.5, 1.5)).all();
            let inner: Vec<Vec3> = particles
                .iter()
                .filter(is_inner)
                .map(|p| Vec3::new(fluid.pressure(p.density), p.density, p.position.z))
                .collect();
            inner.iter().sum::<Vec3>() / inner.len() as f32
        };
        let (low, high) = (layer(3.5), layer(10.5));
        let ratio = (low.x - high.x) / ((high.z - low.z) * low.y.midpoint(high.y));
        assert!((ratio - 1.0).abs() < 0.1, "the gradient is {ratio} of the hydrostatic one");
    }
}
