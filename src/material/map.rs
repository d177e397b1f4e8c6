//! A square of values whose opposite edges meet, and the filters that work on it. Lengths are in texels.

use std::ops::{Index, IndexMut};

use glam::Vec2;

use super::TEXELS;

/// The length of a side.
pub(super) const SIDE: f32 = TEXELS as f32;
/// The number of texels.
pub(super) const AREA: usize = TEXELS * TEXELS;
/// Adding this to a number under four million rounds it to an integer, and leaves that in the low bits.
pub(super) const ROUNDER: f32 = 12_582_912.0;

/// A value for each texel, row after row.
#[derive(Clone)]
pub(super) struct Map<T = f32>(pub Box<[T; AREA]>);

/// Returns the index of a texel. Coordinates wrap around.
#[inline(always)]
pub(super) fn index(x: i32, y: i32) -> usize {
    y as usize % TEXELS * TEXELS + x as usize % TEXELS
}

/// Returns the index of the texel that lies `dx` to the right of texel `i`, and `dy` below it.
#[inline(always)]
pub(super) fn beside(i: usize, dx: i32, dy: i32) -> usize {
    index(i as i32 + dx, (i / TEXELS) as i32 + dy)
}

/// Returns the place of texel `i`.
#[inline(always)]
pub(super) fn place_of(i: usize) -> Vec2 {
    Vec2::new((i % TEXELS) as f32, (i / TEXELS) as f32)
}

/// Rounds down, without the call that `f32::floor` needs on the oldest processors.
#[inline(always)]
pub(super) fn floor(x: f32) -> i32 {
    let nearest = x + ROUNDER;
    nearest.to_bits().wrapping_sub(ROUNDER.to_bits()) as i32 - i32::from(nearest - ROUNDER > x)
}

impl<T: Copy> Map<T> {
    #[inline(always)]
    pub fn from_fn(value: impl FnMut(usize) -> T) -> Self {
        let values: Box<[T]> = (0..AREA).map(value).collect();
        Self(values.try_into().unwrap_or_else(|_| unreachable!("there is a value for each texel")))
    }

    pub fn filled(value: T) -> Self {
        Self::from_fn(|_| value)
    }

    /// Returns the value of the texel that holds `place`.
    pub fn at(&self, place: Vec2) -> T {
        self[index(floor(place.x), floor(place.y))]
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(|i| self[i % TEXELS * TEXELS + i / TEXELS])
    }
}

impl Map {
    pub fn mean(&self) -> f32 {
        // Summing by columns first keeps the rounding small, and lets the compiler use vectors.
        let mut columns = [0.0; TEXELS];
        for row in self.0.chunks_exact(TEXELS) {
            columns.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
        }
        columns.iter().sum::<f32>() / AREA as f32
    }

    /// Shifts and scales the values to a mean of 0 and, unless they are all alike, a standard deviation of 1.
    pub fn standardized(mut self) -> Self {
        let mean = self.mean();
        let deviation = Self::from_fn(|i| (self[i] - mean) * (self[i] - mean)).mean().sqrt();
        let scale = if deviation > 1e-4 { 1.0 / deviation } else { 0.0 };
        self.0.iter_mut().for_each(|value| *value = (*value - mean) * scale);
        self
    }

    /// Returns the mean of the square that reaches `radius` from each texel.
    pub fn blurred(&self, radius: i32) -> Self {
        let scale = 1.0 / ((2 * radius + 1) * (2 * radius + 1)) as f32;
        let row = |y| &self.0[index(0, y)..][..TEXELS];
        let mut columns = [0.0; TEXELS];
        for y in -radius..=radius {
            columns.iter_mut().zip(row(y)).for_each(|(sum, value)| *sum += value);
        }
        let mut blurred = Self::filled(0.0);
        for (y, out) in (0..).zip(blurred.0.chunks_exact_mut(TEXELS)) {
            let mut sum: f32 = (-radius..=radius).map(|x| columns[index(x, 0)]).sum();
            for (x, out) in (0..).zip(out) {
                *out = sum * scale;
                sum += columns[index(x + radius + 1, 0)] - columns[index(x - radius, 0)];
            }
            for ((sum, entering), leaving) in columns.iter_mut().zip(row(y + radius + 1)).zip(row(y - radius)) {
                *sum += entering - leaving;
            }
        }
        blurred
    }

    /// Returns the rise towards the right and down the rows at texel `i`.
    #[inline(always)]
    pub fn slope(&self, i: usize) -> Vec2 {
        0.5 * Vec2::new(self[beside(i, 1, 0)] - self[beside(i, -1, 0)], self[beside(i, 0, 1)] - self[beside(i, 0, -1)])
    }
}

impl<T> Index<usize> for Map<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, i: usize) -> &T {
        &self.0[i]
    }
}

impl<T> IndexMut<usize> for Map<T> {
    #[inline(always)]
    fn index_mut(&mut self, i: usize) -> &mut T {
        &mut self.0[i]
    }
}
