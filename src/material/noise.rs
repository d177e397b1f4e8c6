//! Patterns that repeat without a seam. Lengths are in texels.

use glam::Vec2;

use super::TEXELS;
use super::dice::Dice;
use super::map::{Map, SIDE};
use crate::compute::math::{hash, lerp, signed_unit, smooth_ramp};

/// Each octave has this many times the cells of the last. It is not 2, so that their lattices do not line up.
const LACUNARITY: f32 = 2.13;

/// Returns 0 where `x` is at `from`, 1 where it is at `to`, and a smooth step between. Either may be the larger.
#[inline(always)]
pub(super) fn ramp(x: f32, from: f32, to: f32) -> f32 {
    smooth_ramp((x - from) * (1.0 / (to - from)))
}

/// Returns fractal noise with a mean of 0 and a standard deviation of 1. The first octave has `cells` along a side,
/// and each of the others is `gain` times as strong as the last.
pub(super) fn noise(dice: &mut Dice, cells: u16, octaves: u32, gain: f32) -> Map {
    stretched_noise(dice, [cells; 2], octaves, gain)
}

/// Returns `noise` that has different numbers of cells across and down.
pub(super) fn stretched_noise(dice: &mut Dice, cells: [u16; 2], octaves: u32, gain: f32) -> Map {
    let mut sum = Map::filled(0.0);
    let (mut cells, mut strength) = (cells.map(f32::from), 1.0);
    for _ in 0..octaves {
        add_octave(&mut sum, dice, cells.map(|count| (count as usize).min(TEXELS / 2)), strength);
        cells = cells.map(|count| count * LACUNARITY);
        strength *= gain;
    }
    sum.standardized()
}

/// Returns a number from -1 to 1 for each texel, unrelated to its neighbours'.
pub(super) fn grain(dice: &mut Dice) -> Map {
    let seed = dice.bits();
    Map::from_fn(|i| signed_unit(hash(seed, i as i32, 0)))
}

/// Returns wind ripples from about -1 to 1, with `count` crests that run along the rows and fork here and there.
pub(super) fn ripples(dice: &mut Dice, count: u16) -> Map {
    // Noise turns the phase of a plane wave. A crest forks wherever both parts of the noise are zero.
    let [real, imaginary] = [(); 2].map(|()| stretched_noise(dice, [count / 5, count / 3], 2, 0.25));
    let turn = std::f32::consts::TAU * f32::from(count) / SIDE;
    let waves: Vec<Vec2> = (0..TEXELS).map(|y| libm::sincosf(turn * y as f32).into()).collect();
    Map::from_fn(|i| {
        let wave = waves[i / TEXELS].rotate(Vec2::new(real[i] + 0.3, imaginary[i]));
        let wave = wave / (wave.length_squared() + 0.15).sqrt();
        // The second harmonic makes the lee side steeper.
        wave.x + 0.45 * wave.x * wave.y
    })
}

/// Adds gradient noise whose lattice points have random values too, which hides the lattice.
fn add_octave(sum: &mut Map, dice: &mut Dice, [across, down]: [usize; 2], strength: f32) {
    let (seed, shift) = (dice.bits(), dice.place());
    let locate = |texel: usize, shift: f32, cells: usize| {
        let place = (texel as f32 + shift) * cells as f32 / SIDE;
        let within = place - (place as usize) as f32;
        (place as usize % cells, within, smooth_ramp(within))
    };
    let columns: Vec<_> = (0..TEXELS).map(|x| locate(x, shift.x, across)).collect();
    // The noise along a row of the lattice, and its slope down the rows there.
    let lattice_row = |row: usize| {
        let plane = |column: usize| {
            let bits = hash(seed, if column == across { 0 } else { column as i32 }, (row % down) as i32);
            [0.5 * signed_unit(bits), signed_unit(bits << 10), signed_unit(bits << 20)].map(|part| part * strength)
        };
        let planes: Vec<_> = (0..=across).map(plane).collect();
        let (mut values, mut slopes) = ([0.0; TEXELS], [0.0; TEXELS]);
        for (x, &(column, u, fade)) in columns.iter().enumerate() {
            let (left, right) = (planes[column], planes[column + 1]);
            values[x] = lerp(left[0] + left[1] * u, right[0] + right[1] * (u - 1.0), fade);
            slopes[x] = lerp(left[2], right[2], fade);
        }
        (values, slopes)
    };
    let mut current = locate(0, shift.y, down).0;
    let (mut above, mut below) = (lattice_row(current), lattice_row(current + 1));
    for (y, out) in sum.0.chunks_exact_mut(TEXELS).enumerate() {
        let (row, v, fade) = locate(y, shift.y, down);
        if row != current {
            (current, above, below) = (row, below, lattice_row(row + 1));
        }
        for (x, out) in out.iter_mut().enumerate() {
            *out += lerp(above.0[x] + above.1[x] * v, below.0[x] + below.1[x] * (v - 1.0), fade);
        }
    }
}
