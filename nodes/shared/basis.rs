//! One octave of noise, from -1 to 1, at a phase.
//!
//! A phase is a position on the octave's lattice in 12.20 fixed point. It wraps every 4096 cells, so it is as precise
//! 10,000 km out as at the origin, and both back ends see the same bits.

use noise::core::super_simplex::super_simplex_2d;
use noise::permutationtable::NoiseHasher;

use crate::nodes::prelude::*;

choice! {
    pub(crate) enum Basis { Perlin = "perlin", Simplex = "simplex", OpenSimplex = "open_simplex", Value = "value" }
}

const FRACTION_BITS: u32 = 20;
const PERIOD: u32 = 1 << (32 - FRACTION_BITS);
const PERLIN_SCALE: f32 = 4.0 / 3.0;
const SKEW: f64 = 0.366_025_403_784_438_6;
const UNSKEW: f64 = 0.211_324_865_405_187_1;

impl Basis {
    /// The phase of a point given in lattice cells. Phases add, so a grid needs one for each column and each row.
    pub fn phase(self, [u, v]: [f64; 2]) -> [u32; 2] {
        let skew = if matches!(self, Self::Simplex | Self::OpenSimplex) { (u + v) * SKEW } else { 0.0 };
        [u + skew, v + skew].map(|cells| {
            let turns = cells / f64::from(PERIOD);
            ((turns - turns.floor()) * 4_294_967_296.0) as u64 as u32
        })
    }

    /// The means of `|n|` and of `(1 - |n|)²`: what an octave too fine for the grid leaves behind.
    pub fn means(self) -> [f32; 2] {
        match self {
            Self::Perlin => [0.242, 0.604],
            Self::Simplex => [0.255, 0.586],
            Self::OpenSimplex => [0.357, 0.463],
            Self::Value => [0.379, 0.447],
        }
    }
}

#[inline(always)]
fn fraction(phase: u32) -> f32 {
    (phase & ((1 << FRACTION_BITS) - 1)) as i32 as f32 * (1.0 / (1 << FRACTION_BITS) as f32)
}

/// Only the upper bits are well mixed. Noise needs no more, and this is most of its cost.
#[inline(always)]
fn corner_hash(seed: u32, u: u32, v: u32) -> u32 {
    (seed ^ (u % PERIOD).wrapping_mul(0x9e37_79b1) ^ (v % PERIOD).wrapping_mul(0x85eb_ca6b)).wrapping_mul(0x27d4_eb2f)
}

/// The hashes at a cell's corners: (0, 0), (1, 0), (0, 1), (1, 1).
#[inline(always)]
fn corners(seed: u32, u: u32, v: u32) -> [u32; 4] {
    let (u, v) = (u >> FRACTION_BITS, v >> FRACTION_BITS);
    [corner_hash(seed, u, v), corner_hash(seed, u + 1, v), corner_hash(seed, u, v + 1), corner_hash(seed, u + 1, v + 1)]
}

/// Parabolas stand in for sine and cosine, so gradients point every way and no direction shows.
#[inline(always)]
fn gradient(hash: u32) -> [f32; 2] {
    let t = math::signed_unit(hash << 1);
    [t * (2.0 - t.abs()), f32::from_bits((1.0 - t * t).to_bits() ^ (hash & (1 << 31)))]
}

#[inline(always)]
fn slope(hash: u32, x: f32, y: f32) -> f32 {
    let [east, south] = gradient(hash);
    east * x + south * y
}

#[inline(always)]
fn ease(x: f32) -> f32 {
    x * x * x * (x * (x * 6.0 - 15.0) + 10.0)
}

#[inline(always)]
fn interpolate([a, b, c, d]: [f32; 4], x: f32, y: f32) -> f32 {
    let (across, down) = (ease(x), ease(y));
    let (north, south) = (a + (b - a) * across, c + (d - c) * across);
    north + (south - north) * down
}

#[inline(always)]
pub(super) fn perlin(seed: u32, u: u32, v: u32) -> f32 {
    let ([a, b, c, d], x, y) = (corners(seed, u, v), fraction(u), fraction(v));
    let slopes = [slope(a, x, y), slope(b, x - 1.0, y), slope(c, x, y - 1.0), slope(d, x - 1.0, y - 1.0)];
    interpolate(slopes, x, y) * PERLIN_SCALE
}

/// Perlin noise on a lattice whose rows are the grid's. Along each lattice row the noise and its southward slope are
/// worked out once, and every grid row between two of them is then a blend: a tenth of the work.
pub(super) struct PerlinRows<const LEN: usize> {
    north_row: Option<u32>,
    /// For the rows north and south: the values, and the slopes.
    lines: [[[f32; LEN]; 2]; 2],
}

impl<const LEN: usize> PerlinRows<LEN> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { north_row: None, lines: [[[0.0; LEN]; 2]; 2] }
    }

    /// Before a change of anything but `v`.
    #[inline(always)]
    pub fn forget(&mut self) {
        self.north_row = None;
    }

    #[inline(always)]
    pub fn sample(&mut self, noise: &mut [f32], seed: u32, us: &[u32], [row_u, v]: [u32; 2]) {
        let (north_row, len) = (v >> FRACTION_BITS, noise.len().min(LEN));
        let first_stale = match self.north_row.replace(north_row) {
            Some(last) if last == north_row => 2,
            Some(last) if last + 1 == north_row => {
                self.lines[0] = self.lines[1];
                1
            }
            _ => 0,
        };
        for (line, [values, slopes]) in self.lines.iter_mut().enumerate().skip(first_stale) {
            for ((value, slope), u) in values.iter_mut().zip(slopes).zip(&us[..len]) {
                let (u, row) = (u.wrapping_add(row_u), north_row + line as u32);
                let (x, column) = (fraction(u), u >> FRACTION_BITS);
                let (west, east) =
                    (gradient(corner_hash(seed, column, row)), gradient(corner_hash(seed, column + 1, row)));
                (*value, *slope) = (lerp(west[0] * x, east[0] * (x - 1.0), ease(x)), lerp(west[1], east[1], ease(x)));
            }
        }
        let y = fraction(v);
        let (north, south) = (PERLIN_SCALE * (1.0 - ease(y)), PERLIN_SCALE * ease(y));
        let [[north_values, north_slopes], [south_values, south_slopes]] = &self.lines;
        for (i, noise) in noise[..len].iter_mut().enumerate() {
            *noise = north * (north_values[i] + north_slopes[i] * y)
                + south * (south_values[i] + south_slopes[i] * (y - 1.0));
        }
    }
}

#[inline(always)]
pub(super) fn value(seed: u32, u: u32, v: u32) -> f32 {
    let ([a, b, c, d], unit) = (corners(seed, u, v), math::signed_unit);
    interpolate([unit(a), unit(b), unit(c), unit(d)], fraction(u), fraction(v))
}

/// The gradient is two stretches of the hash, taken as numbers. Such gradients are as strong one way as any other.
#[inline(always)]
fn simplex_corner(hash: u32, x: f32, y: f32) -> f32 {
    let falloff = max(0.5 - x * x - y * y, 0.0);
    (falloff * falloff) * (falloff * falloff) * (hash as i32 as f32 * x + (hash << 8) as i32 as f32 * y)
}

#[inline(always)]
pub(super) fn simplex(seed: u32, u: u32, v: u32) -> f32 {
    const STEP: f32 = UNSKEW as f32;
    let ([a, b, c, d], u, v) = (corners(seed, u, v), fraction(u), fraction(v));
    let (x, y) = (u - (u + v) * STEP, v - (u + v) * STEP);
    let (middle, east, south) = if u > v { (b, STEP - 1.0, STEP) } else { (c, STEP, STEP - 1.0) };
    let far = simplex_corner(d, x + (2.0 * STEP - 1.0), y + (2.0 * STEP - 1.0));
    (simplex_corner(a, x, y) + simplex_corner(middle, x + east, y + south) + far) * (70.0 / 2_147_483_648.0)
}

/// Gives the `noise` crate the lattice hash that the shader has too.
struct CornerHasher(u32);

impl NoiseHasher for CornerHasher {
    fn hash(&self, corner: &[isize]) -> usize {
        (corner_hash(self.0, corner[0] as u32, corner[1] as u32) >> 29) as usize
    }
}

/// OpenSimplex2S, which the `noise` crate calls SuperSimplex. Its older `OpenSimplex` has steps in it.
#[inline(always)]
pub(super) fn open_simplex(seed: u32, u: u32, v: u32) -> f32 {
    // A period further on, clear of zero, where the crate's floor is off by one.
    let [u, v] = [u, v].map(|phase| f64::from(phase) / f64::from(1 << FRACTION_BITS) + f64::from(PERIOD));
    let unskew = (u + v) * UNSKEW;
    super_simplex_2d([u - unskew, v - unskew].into(), &CornerHasher(seed)) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    type Sampler = fn(u32, u32, u32) -> f32;
    const BASES: [(Basis, Sampler); 4] =
        [(Basis::Perlin, perlin), (Basis::Simplex, simplex), (Basis::OpenSimplex, open_simplex), (Basis::Value, value)];

    #[test]
    fn each_basis_is_bounded_centred_and_has_its_stated_means() {
        for (basis, sample) in BASES {
            let values: Vec<f32> = (0..200_000).map(|i| sample(5, math::hash(1, i, 0), math::hash(2, i, 0))).collect();
            let mean = |of: fn(f32) -> f32| values.iter().map(|&n| f64::from(of(n))).sum::<f64>() as f32 / 200_000.0;
            let measured = [mean(f32::abs), mean(|n| (1.0 - n.abs()).powi(2))];
            assert!(values.iter().all(|n| n.abs() <= 1.001) && values.iter().any(|n| n.abs() > 0.85), "{basis:?}");
            assert!(mean(|n| n).abs() < 0.005, "{basis:?}");
            assert!((0..2).all(|i| (measured[i] - basis.means()[i]).abs() < 0.004), "{basis:?}: {measured:?}");
        }
    }

    #[test]
    fn each_basis_is_continuous_across_cells_and_the_wrap() {
        for (basis, sample) in BASES {
            let along = |step: i32| sample(5, (step * 1000) as u32, (step * 377 + 99_999) as u32);
            assert!((-9000..9000).all(|step| (along(step + 1) - along(step)).abs() < 0.01), "{basis:?}");
        }
    }
}
