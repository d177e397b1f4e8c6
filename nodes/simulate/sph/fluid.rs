//! Weakly compressible smoothed-particle hydrodynamics, with Wendland's C2 kernel.
//!
//! Lengths are in particle spacings, z is up, and gravity, a particle's mass and the rest density are all 1.

use std::f32::consts::PI;

use glam::Vec3;

use crate::nodes::prelude::*;

/// The radius within which particles feel each other, and the side of the neighbour grid's columns.
const SUPPORT: f32 = 2.0;
const KERNEL_SCALE: f32 = 21.0 / (2.0 * PI * SUPPORT * SUPPORT * SUPPORT);

const TASK_PARTICLES: usize = 1024;

#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub struct Particle {
    pub at: Vec3,
    pub velocity: Vec3,
    pub density: f32,
    /// The sediment it carries, in metres over one cell.
    pub load_m: f32,
    pub steps_left: u32,
}

pub struct Fluid {
    /// The ground covered, from the origin.
    pub size: [f32; 2],
    pub sound_speed: f32,
    pub viscosity: f32,
}

/// Particles sorted by column, so that a row of three columns is one run of them.
struct Columns {
    counts: [usize; 2],
    starts: Vec<u32>,
}

impl Columns {
    fn of(counts: [usize; 2], at: Vec3) -> [usize; 2] {
        [((at.x / SUPPORT) as usize).min(counts[0] - 1), ((at.y / SUPPORT) as usize).min(counts[1] - 1)]
    }

    /// A stable sort, so the order of every sum is fixed.
    fn sort(particles: &mut Vec<Particle>, size: [f32; 2]) -> Self {
        let counts = size.map(|side| (side / SUPPORT) as usize + 1);
        let column = |particle: &Particle| {
            Self::of(counts, particle.at).into_iter().zip([1, counts[0]]).map(|(i, n)| i * n).sum::<usize>()
        };
        let mut starts = vec![0_u32; counts[0] * counts[1] + 2];
        particles.iter().for_each(|particle| starts[column(particle) + 2] += 1);
        (2..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut sorted = vec![Particle::default(); particles.len()];
        for particle in particles.iter() {
            let next = &mut starts[column(particle) + 1];
            sorted[*next as usize] = *particle;
            *next += 1;
        }
        *particles = sorted;
        Self { counts, starts }
    }

    /// Calls `visit` with each particle within the support, the way from it, and how far inside that is, from 0 to 1.
    #[inline(always)]
    fn near(&self, particles: &[Particle], at: Vec3, mut visit: impl FnMut(&Particle, Vec3, f32)) {
        let [x, y] = Self::of(self.counts, at);
        for row in y.saturating_sub(1)..(y + 2).min(self.counts[1]) {
            let [first, end] =
                [x.saturating_sub(1), (x + 2).min(self.counts[0])].map(|x| self.starts[row * self.counts[0] + x]);
            for other in &particles[first as usize..end as usize] {
                let away = at - other.at;
                visit(other, away, max(1.0 - away.length() * (1.0 / SUPPORT), 0.0));
            }
        }
    }
}

impl Fluid {
    /// By the CFL condition.
    pub fn step_time(&self) -> f32 {
        0.3 * SUPPORT / self.sound_speed
    }

    /// Water does not pull, so thin films do not clump.
    pub fn pressure(&self, density: f32) -> f32 {
        self.sound_speed * self.sound_speed * max(density - 1.0, 0.0)
    }

    /// Moves the particles through one step, with no regard for the ground.
    pub fn step(&self, compute: &Compute<'_>, particles: &mut Vec<Particle>) {
        let (columns, time) = (Columns::sort(particles, self.size), self.step_time());
        let update = |particles: &mut Vec<Particle>, change: &(dyn Fn(&mut Particle, &[Particle]) + Sync)| {
            let before = particles.clone();
            let each = |task: &mut [Particle]| task.iter_mut().for_each(|particle| change(particle, &before));
            compute.cpu.for_each(particles.chunks_mut(TASK_PARTICLES).collect(), &each);
        };
        update(particles, &|own, all| {
            let mut sum = 0.0;
            columns
                .near(all, own.at, |_, _, inside| sum += (inside * inside) * (inside * inside) * (5.0 - 4.0 * inside));
            own.density = KERNEL_SCALE * sum;
        });
        update(particles, &|own, all| {
            let stress = |particle: &Particle| self.pressure(particle.density) / (particle.density * particle.density);
            let (own_stress, mut force) = (stress(own), Vec3::ZERO);
            columns.near(all, own.at, |other, away, inside| {
                if inside > 0.0 {
                    let drag = (other.velocity - own.velocity) * (4.0 * self.viscosity / (own.density + other.density));
                    force += (away * (own_stress + stress(other)) + drag) * (inside * inside * inside);
                }
            });
            let acceleration = force * (20.0 * KERNEL_SCALE / (SUPPORT * SUPPORT)) - Vec3::Z;
            own.velocity = (own.velocity + acceleration * time).clamp_length_max(1.5 * self.sound_speed);
            own.at += own.velocity * time;
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::test_back_ends;

    #[test]
    fn a_column_settles_to_hydrostatic_pressure() {
        let ([compute, _], fluid) = (test_back_ends(), Fluid { size: [9.0; 2], sound_speed: 14.0, viscosity: 0.5 });
        let place = |i: i32| {
            Vec3::new((i % 10) as f32, (i / 10 % 10) as f32, (i / 100) as f32)
                + 0.1 * math::signed_unit(math::hash(1, i, 0))
        };
        let mut particles: Vec<Particle> =
            (0..2000).map(|i| Particle { at: place(i), ..Particle::default() }).collect();
        for _ in 0..900 {
            fluid.step(&compute, &mut particles);
            for particle in &mut particles {
                let inside = particle.at.clamp(Vec3::ZERO, Vec3::new(9.0, 9.0, f32::MAX));
                particle.velocity = Vec3::select(inside.cmpeq(particle.at), particle.velocity * 0.995, Vec3::ZERO);
                particle.at = inside;
            }
        }
        assert!(particles.iter().map(|particle| particle.velocity.length()).sum::<f32>() < 0.05 * 2000.0);
        // Away from the walls, where particles lack neighbours, pressure must fall by the density for each unit of height.
        let layer = |z: f32| {
            let is_inner = |p: &&Particle| (p.at - Vec3::new(4.5, 4.5, z)).abs().cmplt(Vec3::new(2.5, 2.5, 1.5)).all();
            let inner: Vec<Vec3> = particles
                .iter()
                .filter(is_inner)
                .map(|p| Vec3::new(fluid.pressure(p.density), p.density, p.at.z))
                .collect();
            inner.iter().sum::<Vec3>() / inner.len() as f32
        };
        let (low, high) = (layer(3.5), layer(10.5));
        let ratio = (low.x - high.x) / ((high.z - low.z) * low.y.midpoint(high.y));
        assert!((ratio - 1.0).abs() < 0.1, "the gradient is {ratio} of the hydrostatic one");
    }
}
