//! Octaves of a basis, summed as a weighted mean. Octaves finer than the grid fade to their mean, so a coarse grid
//! neither aliases nor sinks.

use std::f64::consts::TAU;

use super::basis::{self, Basis, PerlinRows};
use crate::nodes::prelude::*;

choice! {
    pub(crate) enum Fractal { Fbm = "fbm", Ridged = "ridged", Billow = "billow", Hybrid = "hybrid" }
}

#[derive(Clone, Copy)]
pub(crate) struct FractalNoise {
    pub basis: Basis,
    pub fractal: Fractal,
    pub feature_size_m: f64,
    pub octaves: u32,
    pub lacunarity: f64,
    pub persistence: f64,
    pub amplitude: f64,
    /// The point of the pattern that lies at the world's corner.
    pub origin_m: [f64; 2],
    pub seed: u32,
}

/// Table words before an octave's phases: its seed, weight and visibility.
const HEADER: usize = 3;

/// Samples worked on at once, so that the scratch rows stay in the first-level cache.
const CHUNK: usize = 256;

impl FractalNoise {
    /// Plain Perlin fBm, within ±`amplitude`.
    pub fn perlin(seed: u32, feature_size_m: f64, octaves: u32, amplitude: f64) -> Self {
        let (basis, fractal) = (Basis::Perlin, Fractal::Fbm);
        Self {
            basis,
            fractal,
            feature_size_m,
            octaves,
            lacunarity: 2.0,
            persistence: 0.5,
            amplitude,
            origin_m: [0.0; 2],
            seed,
        }
    }

    pub fn sample(&self, compute: &Compute<'_>, grid: Grid) -> Result<Plane> {
        let weights = (0..self.octaves).map(|octave| libm::pow(self.persistence, octave.into()));
        let total_weight: f64 = weights.clone().sum();
        let mut table = Table::default();
        for (octave, weight) in weights.enumerate() {
            let spacing_m = self.feature_size_m / libm::pow(self.lacunarity, octave as f64);
            let visibility = (spacing_m / grid.cell_m - 1.0).clamp(0.0, 1.0);
            table.extend([math::hash(self.seed, octave as i32, 0)]);
            table.extend([(self.amplitude * weight / total_weight) as f32, visibility as f32]);
            self.push_phases(&mut table, grid, octave, spacing_m);
        }
        let [mean_size, mean_ridge] = self.basis.means();
        let kernel = Octaves {
            basis: self.basis as u32,
            fractal: self.fractal as u32,
            octaves: self.octaves as i32,
            turned_octaves: self.turned_octaves(),
            mean_size,
            mean_ridge,
        };
        compute.run_with(kernel, grid.window, [], &table).map(|[plane]| plane)
    }

    /// Turning a lattice hides its axes, but rules out [`PerlinRows`]. Without creases to give them away, the axes
    /// show only in the largest hills.
    fn turned_octaves(&self) -> u32 {
        let is_creased = matches!(self.fractal, Fractal::Ridged | Fractal::Billow);
        if self.basis == Basis::Perlin && !is_creased { 2 } else { self.octaves }
    }

    /// Each octave is shifted its own way, so that no two lattices line up.
    fn push_phases(&self, table: &mut Table, grid: Grid, octave: usize, spacing_m: f64) {
        let draw = |index| math::uniform(self.seed, octave, index);
        let (sin, cos) = libm::sincos(if octave < self.turned_octaves() as usize { TAU * draw(1) } else { 0.0 });
        let cells = |index: i32, axis: usize| (f64::from(index) * grid.cell_m + self.origin_m[axis]) / spacing_m;
        let window = grid.window;
        let columns = (window.x..window.right()).map(|x| cells(x, 0)).map(|x| [cos * x, sin * x]);
        let rows = (window.y..window.bottom()).map(|y| cells(y, 1)).map(|y| [draw(2) - sin * y, draw(3) + cos * y]);
        let phases: Vec<[u32; 2]> = columns.chain(rows).map(|point| self.basis.phase(point)).collect();
        table.extend(phases.iter().map(|phase| phase[0]));
        table.extend(phases.iter().map(|phase| phase[1]));
    }
}

/// Two independent fields for bending straight edges: how far each point moves east and south, within ±`reach_m`.
pub(crate) fn warp(
    compute: &Compute<'_>,
    grid: Grid,
    seed: u32,
    feature_size_m: f64,
    reach_m: f64,
) -> Result<[Plane; 2]> {
    let along = |axis| {
        FractalNoise {
            persistence: 0.45,
            ..FractalNoise::perlin(math::hash(seed, axis, 1), feature_size_m, 7, reach_m)
        }
        .sample(compute, grid)
    };
    Ok([along(0)?, along(1)?])
}

kernel! {
    /// For each octave the table holds a header, the u phases of the columns and of the rows, and their v phases.
    struct Octaves { basis: u32, fractal: u32, octaves: i32, turned_octaves: u32, mean_size: f32, mean_ridge: f32 }
    shader ["nodes/noise.wgsl"], reads [], writes 1
}

impl Kernel<0, 1> for Octaves {
    const BAND_SAMPLES: usize = 65_536;

    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [View<'_>; 0], outputs: [&mut [f32]; 1]) {
        self.band(row, inputs, outputs);
    }

    #[inline(always)]
    fn band(&self, first: Row<'_>, []: [View<'_>; 0], [out]: [&mut [f32]; 1]) {
        let lines = (first.window.width + first.window.height) as usize;
        let first_line = first.len + (first.y - first.window.y) as usize;
        let (mut noise, mut aligned) = ([0.0; CHUNK], PerlinRows::<CHUNK>::new());
        let mut gains = vec![0.0; out.len() / first.len * CHUNK.min(first.len)];
        out.fill(0.0);
        for start in (0..first.len).step_by(CHUNK) {
            let noise = &mut noise[..CHUNK.min(first.len - start)];
            gains.fill(1.0);
            for (index, octave) in first.table.chunks_exact(HEADER + 2 * lines).enumerate() {
                let (seed, weight, visibility) = (octave[0], f32::from_bits(octave[1]), f32::from_bits(octave[2]));
                let (us, vs) = octave[HEADER..].split_at(lines);
                aligned.forget();
                for ((out, gain), line) in
                    out.chunks_mut(first.len).zip(gains.chunks_mut(noise.len())).zip(first_line..)
                {
                    if visibility == 0.0 {
                        noise.fill(0.0);
                    } else if index >= self.turned_octaves as usize {
                        aligned.sample(noise, seed, &us[start..], [us[line], vs[line]]);
                    } else {
                        self.sample(noise, seed, [&us[start..], &vs[start..]], [us[line], vs[line]]);
                    }
                    self.add(&mut out[start..], gain, noise, weight, visibility);
                }
            }
        }
    }
}

impl Octaves {
    #[inline(always)]
    fn sample(&self, noise: &mut [f32], seed: u32, [us, vs]: [&[u32]; 2], [row_u, row_v]: [u32; 2]) {
        macro_rules! fill {
            ($basis:path) => {
                for ((noise, u), v) in noise.iter_mut().zip(us).zip(vs) {
                    *noise = $basis(seed, u.wrapping_add(row_u), v.wrapping_add(row_v));
                }
            };
        }
        match self.basis {
            0 => fill!(basis::perlin),
            1 => fill!(basis::simplex),
            2 => fill!(basis::open_simplex),
            _ => fill!(basis::value),
        }
    }

    /// `gain` lets an octave damp those after it, which keeps the valleys of ridged and hybrid terrain smooth.
    #[inline(always)]
    fn add(&self, out: &mut [f32], gain: &mut [f32], noise: &[f32], weight: f32, visibility: f32) {
        let samples = out.iter_mut().zip(gain).zip(noise);
        match self.fractal {
            0 => {
                for ((out, _), n) in samples {
                    *out += weight * visibility * n;
                }
            }
            1 => {
                for ((out, gain), n) in samples {
                    let ridge = 1.0 - n.abs();
                    let signal = lerp(self.mean_ridge, ridge * ridge, visibility) * *gain;
                    *out += weight * signal;
                    // Below full visibility, the mean of the clamped gain over the detail that is left out.
                    *gain = lerp(2.0 * signal - 1.44 * signal * signal * signal, saturate(2.0 * signal), visibility);
                }
            }
            2 => {
                for ((out, _), n) in samples {
                    *out += weight * lerp(self.mean_size, n.abs(), visibility);
                }
            }
            _ => {
                for ((out, gain), n) in samples {
                    *out += weight * visibility * n * *gain;
                    *gain = saturate(*gain * (0.95 + visibility * n));
                }
            }
        }
    }
}
