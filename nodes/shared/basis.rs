//! The basis functions of fractal noise. Each gives one octave, from -1 to 1. The GPU's twin is
//! shaders/nodes/noise_basis.wgsl.
//!
//! An octave has a lattice of its own, with a random value or gradient at each corner. A *phase* is a coordinate on
//! that lattice, `u` or `v`, in 12.20 fixed point. It wraps every 4096 cells, so it is as precise 10,000 km out as at
//! the origin, and both back ends see the same bits.

use noise::core::super_simplex::super_simplex_2d;
use noise::permutationtable::NoiseHasher;

use crate::nodes::prelude::*;

choice! {
    pub(crate) enum Basis { Perlin = "perlin", Simplex = "simplex", OpenSimplex = "open_simplex", Value = "value" }
}

/// The low bits of a phase give the position within a cell, and the rest number the cell.
pub(super) const FRACTION_BITS: u32 = 20;
/// The noise repeats after this many cells.
pub(super) const PERIOD: u32 = 1 << (32 - FRACTION_BITS);

// These bring each basis to a range of about -1 to 1.
pub(super) const PERLIN_SCALE: f32 = 4.0 / 3.0;
pub(super) const SIMPLEX_SCALE: f32 = 70.0;

/// This factor, (√3 - 1) / 2, skews a lattice of equilateral triangles into one of squares.
const SKEW: f64 = 0.366_025_403_784_438_6;
/// This factor, (3 - √3) / 6, undoes the skew.
const UNSKEW: f64 = 0.211_324_865_405_187_1;
pub(super) const UNSKEW_F32: f32 = UNSKEW as f32;

// The hash of a corner multiplies by these large odd numbers.
pub(super) const HASH_U: u32 = 0x9e37_79b1;
pub(super) const HASH_V: u32 = 0x85eb_ca6b;
pub(super) const HASH_MIX: u32 = 0x27d4_eb2f;

/// The mean values that stand in for an octave `n` when it is too fine for the grid.
pub(crate) struct Means {
    /// The mean of `|n|`.
    pub billow: f32,
    /// The mean of `(1 - |n|)²`.
    pub ridge: f32,
}

impl Basis {
    /// Returns the phases of a point given in the octave's cells. Phases add, so a grid needs only one pair for each
    /// column and one for each row.
    pub fn phase(self, [u, v]: [f64; 2]) -> [u32; 2] {
        let skew = if matches!(self, Self::Simplex | Self::OpenSimplex) { (u + v) * SKEW } else { 0.0 };
        [u + skew, v + skew].map(|cells| {
            let periods = cells / f64::from(PERIOD);
            ((periods - periods.floor()) * 4_294_967_296.0) as u64 as u32
        })
    }

    /// Returns the means of this basis. They are measured, and a test checks them.
    pub fn means(self) -> Means {
        match self {
            Self::Perlin => Means { billow: 0.242, ridge: 0.604 },
            Self::Simplex => Means { billow: 0.255, ridge: 0.586 },
            Self::OpenSimplex => Means { billow: 0.357, ridge: 0.463 },
            Self::Value => Means { billow: 0.379, ridge: 0.447 },
        }
    }
}

/// Returns the position of a phase within its cell, from 0 to 1.
#[inline(always)]
fn fraction(phase: u32) -> f32 {
    (phase & ((1 << FRACTION_BITS) - 1)) as i32 as f32 * (1.0 / (1 << FRACTION_BITS) as f32)
}

/// Hashes a corner of the lattice. Only the upper bits are well mixed: noise needs no more, and hashing is most of
/// its cost.
#[inline(always)]
fn corner_hash(seed: u32, u: u32, v: u32) -> u32 {
    (seed ^ (u % PERIOD).wrapping_mul(HASH_U) ^ (v % PERIOD).wrapping_mul(HASH_V)).wrapping_mul(HASH_MIX)
}

/// Returns the hashes at the corners of the cell that holds a point, in the order (0, 0), (1, 0), (0, 1), (1, 1).
#[inline(always)]
fn corner_hashes(seed: u32, u: u32, v: u32) -> [u32; 4] {
    let (u, v) = (u >> FRACTION_BITS, v >> FRACTION_BITS);
    [corner_hash(seed, u, v), corner_hash(seed, u + 1, v), corner_hash(seed, u, v + 1), corner_hash(seed, u + 1, v + 1)]
}

/// Turns a hash into a gradient of about unit length. Parabolas stand in for sine and cosine, so gradients point
/// every way and no direction shows. The hash's top bit gives the sign of the second component.
#[inline(always)]
fn gradient(hash: u32) -> [f32; 2] {
    let t = math::signed_unit(hash << 1);
    [t * (2.0 - t.abs()), f32::from_bits((1.0 - t * t).to_bits() ^ (hash & (1 << 31)))]
}

/// Returns the dot product of a corner's gradient and the offset (`x`, `y`) from that corner.
#[inline(always)]
fn gradient_dot(hash: u32, x: f32, y: f32) -> f32 {
    let [east, south] = gradient(hash);
    east * x + south * y
}

/// Returns Perlin's quintic fade curve, whose slope and curvature are zero at 0 and at 1.
#[inline(always)]
fn fade(x: f32) -> f32 {
    x * x * x * (x * (x * 6.0 - 15.0) + 10.0)
}

/// Blends the values at a cell's four corners, at the position (`x`, `y`) within it.
#[inline(always)]
fn interpolate([a, b, c, d]: [f32; 4], x: f32, y: f32) -> f32 {
    let (across, down) = (fade(x), fade(y));
    let (north, south) = (a + (b - a) * across, c + (d - c) * across);
    north + (south - north) * down
}

#[inline(always)]
pub(super) fn perlin(seed: u32, u: u32, v: u32) -> f32 {
    let [a, b, c, d] = corner_hashes(seed, u, v);
    let (x, y) = (fraction(u), fraction(v));
    let corner_values = [
        gradient_dot(a, x, y),
        gradient_dot(b, x - 1.0, y),
        gradient_dot(c, x, y - 1.0),
        gradient_dot(d, x - 1.0, y - 1.0),
    ];
    interpolate(corner_values, x, y) * PERLIN_SCALE
}

/// Computes Perlin noise for an octave that is not rotated, so that its lattice rows run along the grid's.
///
/// The noise and its southward slope are worked out once along each lattice row. Every grid row between two lattice
/// rows is then a blend of them, which takes a tenth of the work.
pub(super) struct PerlinRows<const LEN: usize> {
    /// The number of the first lattice row in `cached`, if that holds any.
    north_row: Option<u32>,
    /// The lattice rows north and south of the last grid row.
    cached: [LatticeRow<LEN>; 2],
}

/// The noise along one lattice row, at each of the grid's columns.
#[derive(Clone, Copy)]
struct LatticeRow<const LEN: usize> {
    values: [f32; LEN],
    southward_slopes: [f32; LEN],
}

impl<const LEN: usize> PerlinRows<LEN> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { north_row: None, cached: [LatticeRow { values: [0.0; LEN], southward_slopes: [0.0; LEN] }; 2] }
    }

    /// Drops the cached rows. Call it before any argument of [`Self::sample`] changes, other than `v`.
    #[inline(always)]
    pub fn clear(&mut self) {
        self.north_row = None;
    }

    /// Fills `noise` for one grid row, from the phases of its columns and of the row itself.
    #[inline(always)]
    pub fn sample(&mut self, noise: &mut [f32], seed: u32, column_us: &[u32], [row_u, v]: [u32; 2]) {
        let north_row = v >> FRACTION_BITS;
        let len = noise.len().min(LEN);
        let valid_rows = match self.north_row.replace(north_row) {
            Some(last) if last == north_row => 2,
            Some(last) if last + 1 == north_row => {
                self.cached[0] = self.cached[1];
                1
            }
            _ => 0,
        };
        for (offset, LatticeRow { values, southward_slopes }) in self.cached.iter_mut().enumerate().skip(valid_rows) {
            let row = north_row + offset as u32;
            for ((value, slope), column_u) in values.iter_mut().zip(southward_slopes).zip(&column_us[..len]) {
                let u = column_u.wrapping_add(row_u);
                let column = u >> FRACTION_BITS;
                let x = fraction(u);
                let west = gradient(corner_hash(seed, column, row));
                let east = gradient(corner_hash(seed, column + 1, row));
                *value = lerp(west[0] * x, east[0] * (x - 1.0), fade(x));
                *slope = lerp(west[1], east[1], fade(x));
            }
        }
        let y = fraction(v);
        let (north_weight, south_weight) = (PERLIN_SCALE * (1.0 - fade(y)), PERLIN_SCALE * fade(y));
        let [north, south] = &self.cached;
        for (i, noise) in noise[..len].iter_mut().enumerate() {
            *noise = north_weight * (north.values[i] + north.southward_slopes[i] * y)
                + south_weight * (south.values[i] + south.southward_slopes[i] * (y - 1.0));
        }
    }
}

#[inline(always)]
pub(super) fn value(seed: u32, u: u32, v: u32) -> f32 {
    let [a, b, c, d] = corner_hashes(seed, u, v);
    let corner_values = [math::signed_unit(a), math::signed_unit(b), math::signed_unit(c), math::signed_unit(d)];
    interpolate(corner_values, fraction(u), fraction(v))
}

/// Returns one corner's part of simplex noise at the offset (`x`, `y`) from it, times 2³¹. The gradient is two runs
/// of the hash's bits, read as signed numbers. Such gradients are as strong in one direction as in any other.
#[inline(always)]
fn simplex_corner(hash: u32, x: f32, y: f32) -> f32 {
    let falloff = max(0.5 - x * x - y * y, 0.0);
    (falloff * falloff) * (falloff * falloff) * (hash as i32 as f32 * x + (hash << 8) as i32 as f32 * y)
}

#[inline(always)]
pub(super) fn simplex(seed: u32, u: u32, v: u32) -> f32 {
    let [a, b, c, d] = corner_hashes(seed, u, v);
    let (u, v) = (fraction(u), fraction(v));
    let (x, y) = (u - (u + v) * UNSKEW_F32, v - (u + v) * UNSKEW_F32);
    // The cell's diagonal separates two triangles. They share the near and far corners, and differ in the middle one.
    let (middle_hash, dx, dy) =
        if u > v { (b, UNSKEW_F32 - 1.0, UNSKEW_F32) } else { (c, UNSKEW_F32, UNSKEW_F32 - 1.0) };
    let near = simplex_corner(a, x, y);
    let middle = simplex_corner(middle_hash, x + dx, y + dy);
    let far = simplex_corner(d, x + (2.0 * UNSKEW_F32 - 1.0), y + (2.0 * UNSKEW_F32 - 1.0));
    (near + middle + far) * (SIMPLEX_SCALE / 2_147_483_648.0)
}

/// Makes the `noise` crate pick its eight gradients by the same hash as the shader does. It holds the seed.
struct CornerHasher(u32);

impl NoiseHasher for CornerHasher {
    fn hash(&self, corner: &[isize]) -> usize {
        (corner_hash(self.0, corner[0] as u32, corner[1] as u32) >> 29) as usize
    }
}

/// Returns OpenSimplex2S noise, which the `noise` crate calls SuperSimplex. The crate's `OpenSimplex` has steps in it.
#[inline(always)]
pub(super) fn open_simplex(seed: u32, u: u32, v: u32) -> f32 {
    // Adding a period keeps the point clear of zero, where the crate's floor is off by one.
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
            let stated = [basis.means().billow, basis.means().ridge];
            assert!((0..2).all(|i| (measured[i] - stated[i]).abs() < 0.004), "{basis:?}: {measured:?}");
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
