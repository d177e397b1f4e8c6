//! Fractal noise: the weighted mean of ever finer layers, or octaves, of a basis function.
//!
//! An octave's *visibility* falls from 1 to 0 as it becomes too fine for the grid, and the octave fades to its mean.
//! A coarse grid therefore neither aliases nor lies lower than a fine one.

use std::f64::consts::TAU;

use super::basis::{
    self, Basis, FRACTION_BITS, HASH_MIX, HASH_U, HASH_V, PERIOD, PERLIN_SCALE, PerlinRows, SIMPLEX_SCALE, UNSKEW_F32,
};
use crate::nodes::prelude::*;

choice! {
    pub(crate) enum Fractal { Fbm = "fbm", Ridged = "ridged", Billow = "billow", Hybrid = "hybrid" }
}

/// The settings of a field of fractal noise.
#[derive(Clone, Copy)]
pub(crate) struct FractalNoise {
    pub basis: Basis,
    pub fractal: Fractal,
    /// The width of a cell of the first octave.
    pub feature_size_m: f64,
    pub octaves: u32,
    /// Each octave is this many times as fine as the one before.
    pub lacunarity: f64,
    /// Each octave has this share of the weight of the one before.
    pub persistence: f64,
    /// The noise stays within this distance of zero.
    pub amplitude: f64,
    /// The point of the pattern that lies at the world's corner.
    pub origin_m: [f64; 2],
    pub seed: u32,
}

/// In the table, this many words come before an octave's phases: its seed, weight and visibility.
const HEADER_WORDS: i32 = 3;

/// The CPU works on this many columns at once, so that its scratch rows stay in the first-level cache.
const CHUNK: usize = 256;

/// The cubic `2 s - MEAN_GAIN_CUBIC s³` stands in for the mean of a ridged octave's gain, `saturate(2 s)`, over the
/// detail that the grid leaves out.
const MEAN_GAIN_CUBIC: f32 = 1.44;
/// A hybrid octave multiplies the gain by this plus its noise, so low ground damps the finer octaves.
const HYBRID_OFFSET: f32 = 0.95;

// The kernel knows the basis and the fractal by these numbers.
const BASIS_PERLIN: u32 = Basis::Perlin as u32;
const BASIS_SIMPLEX: u32 = Basis::Simplex as u32;
const BASIS_OPEN_SIMPLEX: u32 = Basis::OpenSimplex as u32;
const FRACTAL_FBM: u32 = Fractal::Fbm as u32;
const FRACTAL_RIDGED: u32 = Fractal::Ridged as u32;
const FRACTAL_BILLOW: u32 = Fractal::Billow as u32;

impl FractalNoise {
    /// Returns the settings for plain Perlin fBm (fractional Brownian motion), within ±`amplitude`.
    pub fn perlin(seed: u32, feature_size_m: f64, octaves: u32, amplitude: f64) -> Self {
        Self {
            basis: Basis::Perlin,
            fractal: Fractal::Fbm,
            feature_size_m,
            octaves,
            lacunarity: 2.0,
            persistence: 0.5,
            amplitude,
            origin_m: [0.0; 2],
            seed,
        }
    }

    /// Computes the noise on `grid`.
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
        let means = self.basis.means();
        let kernel = Octaves {
            basis: self.basis as u32,
            fractal: self.fractal as u32,
            octaves: self.octaves as i32,
            rotated_octaves: self.rotated_octaves(),
            mean_billow: means.billow,
            mean_ridge: means.ridge,
        };
        compute.run_with(kernel, grid.window, [], &table).map(|[plane]| plane)
    }

    /// Returns how many of the first octaves are rotated. Rotating a lattice hides its axes, but rules out the faster
    /// [`PerlinRows`]. Without creases to give them away, the axes show only in the largest hills.
    fn rotated_octaves(&self) -> u32 {
        let is_creased = matches!(self.fractal, Fractal::Ridged | Fractal::Billow);
        if self.basis == Basis::Perlin && !is_creased { 2 } else { self.octaves }
    }

    /// Appends an octave's phases to the table: `u` for each column and each row, and then `v` for each. Every octave
    /// has a random shift, so that no two lattices line up.
    fn push_phases(&self, table: &mut Table, grid: Grid, octave: usize, spacing_m: f64) {
        let random = |draw| math::uniform(self.seed, octave, draw);
        let angle_rad = if octave < self.rotated_octaves() as usize { TAU * random(1) } else { 0.0 };
        let (sin, cos) = libm::sincos(angle_rad);
        let cells = |index: i32, axis: usize| (f64::from(index) * grid.cell_m + self.origin_m[axis]) / spacing_m;
        let window = grid.window;
        let columns = (window.x..window.right()).map(|x| cells(x, 0)).map(|x| [cos * x, sin * x]);
        let rows = (window.y..window.bottom()).map(|y| cells(y, 1)).map(|y| [random(2) - sin * y, random(3) + cos * y]);
        let phases: Vec<[u32; 2]> = columns.chain(rows).map(|point| self.basis.phase(point)).collect();
        table.extend(phases.iter().map(|phase| phase[0]));
        table.extend(phases.iter().map(|phase| phase[1]));
    }
}

/// Returns two independent noise fields for bending straight edges. They say how far each point moves east and
/// south, within ±`max_offset_m`.
pub(crate) fn warp(
    compute: &Compute<'_>,
    grid: Grid,
    seed: u32,
    feature_size_m: f64,
    max_offset_m: f64,
) -> Result<[Plane; 2]> {
    let offset_m = |axis| {
        let plain = FractalNoise::perlin(math::hash(seed, axis, 1), feature_size_m, 7, max_offset_m);
        FractalNoise { persistence: 0.45, ..plain }.sample(compute, grid)
    };
    Ok([offset_m(0)?, offset_m(1)?])
}

kernel! {
    /// Sums the octaves. For each one the table holds a header, the `u` phases of the columns and rows, and then their
    /// `v` phases.
    struct Octaves { basis: u32, fractal: u32, octaves: i32, rotated_octaves: u32, mean_billow: f32, mean_ridge: f32 }
    shader ["nodes/noise_basis.wgsl", "nodes/noise.wgsl"], reads [], writes 1,
    constants [
        FRACTION_BITS, PERIOD, PERLIN_SCALE, SIMPLEX_SCALE, UNSKEW_F32, HASH_U, HASH_V, HASH_MIX,
        HEADER_WORDS, MEAN_GAIN_CUBIC, HYBRID_OFFSET,
        BASIS_PERLIN, BASIS_SIMPLEX, BASIS_OPEN_SIMPLEX, FRACTAL_FBM, FRACTAL_RIDGED, FRACTAL_BILLOW
    ]
}

impl Kernel<0, 1> for Octaves {
    const BAND_SAMPLES: usize = 65_536;

    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 0], outputs: [&mut [f32]; 1]) {
        self.band(row, inputs, outputs);
    }

    #[inline(always)]
    fn band(&self, first: Row<'_>, []: [PlaneView<'_>; 0], [out]: [&mut [f32]; 1]) {
        let phases_per_axis = (first.window.width + first.window.height) as usize;
        let octave_words = HEADER_WORDS as usize + 2 * phases_per_axis;
        let first_row_entry = first.len + (first.y - first.window.y) as usize;
        let mut noise = [0.0; CHUNK];
        let mut perlin_rows = PerlinRows::<CHUNK>::new();
        let mut gains = vec![0.0; out.len() / first.len * CHUNK.min(first.len)];
        out.fill(0.0);
        // Rows are the innermost loop, so that `perlin_rows` can reuse its work from one to the next.
        for start in (0..first.len).step_by(CHUNK) {
            let noise = &mut noise[..CHUNK.min(first.len - start)];
            gains.fill(1.0);
            for (octave, words) in first.table.chunks_exact(octave_words).enumerate() {
                let seed = words[0];
                let weight = f32::from_bits(words[1]);
                let visibility = f32::from_bits(words[2]);
                let (us, vs) = words[HEADER_WORDS as usize..].split_at(phases_per_axis);
                perlin_rows.clear();
                let rows = out.chunks_mut(first.len).zip(gains.chunks_mut(noise.len()));
                for ((out, gain), row_entry) in rows.zip(first_row_entry..) {
                    let row_phase = [us[row_entry], vs[row_entry]];
                    if visibility == 0.0 {
                        noise.fill(0.0);
                    } else if octave >= self.rotated_octaves as usize {
                        perlin_rows.sample(noise, seed, &us[start..], row_phase);
                    } else {
                        self.sample_basis(noise, seed, [&us[start..], &vs[start..]], row_phase);
                    }
                    self.add_octave(&mut out[start..], gain, noise, weight, visibility);
                }
            }
        }
    }
}

impl Octaves {
    /// Fills `noise` with one octave, from the phases of the columns and of the row.
    #[inline(always)]
    fn sample_basis(&self, noise: &mut [f32], seed: u32, [us, vs]: [&[u32]; 2], [row_u, row_v]: [u32; 2]) {
        macro_rules! fill {
            ($basis:path) => {
                for ((noise, u), v) in noise.iter_mut().zip(us).zip(vs) {
                    *noise = $basis(seed, u.wrapping_add(row_u), v.wrapping_add(row_v));
                }
            };
        }
        match self.basis {
            BASIS_PERLIN => fill!(basis::perlin),
            BASIS_SIMPLEX => fill!(basis::simplex),
            BASIS_OPEN_SIMPLEX => fill!(basis::open_simplex),
            _ => fill!(basis::value),
        }
    }

    /// Adds one octave's `noise` to `out`. Through `gain` an octave damps those after it, which keeps the valleys of
    /// ridged and hybrid terrain smooth.
    #[inline(always)]
    fn add_octave(&self, out: &mut [f32], gain: &mut [f32], noise: &[f32], weight: f32, visibility: f32) {
        let samples = out.iter_mut().zip(gain).zip(noise);
        match self.fractal {
            FRACTAL_FBM => {
                for ((out, _), n) in samples {
                    *out += weight * visibility * n;
                }
            }
            FRACTAL_RIDGED => {
                for ((out, gain), n) in samples {
                    let ridge = 1.0 - n.abs();
                    let signal = lerp(self.mean_ridge, ridge * ridge, visibility) * *gain;
                    *out += weight * signal;
                    let mean_gain = 2.0 * signal - MEAN_GAIN_CUBIC * signal * signal * signal;
                    *gain = lerp(mean_gain, saturate(2.0 * signal), visibility);
                }
            }
            FRACTAL_BILLOW => {
                for ((out, _), n) in samples {
                    *out += weight * lerp(self.mean_billow, n.abs(), visibility);
                }
            }
            _ => {
                for ((out, gain), n) in samples {
                    *out += weight * visibility * n * *gain;
                    *gain = saturate(*gain * (HYBRID_OFFSET + visibility * n));
                }
            }
        }
    }
}
