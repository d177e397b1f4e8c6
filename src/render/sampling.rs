//! Where in a pixel each sample of a frame lies.

use glam::DVec2;

/// Returns a point of Sobol's sequence, from 0 to 1. Each run of 2ⁿ points covers the square evenly, so a picture is
/// good after 2, 4 or 8 samples, and can go on from there.
pub(super) fn sobol_point(sample: u32) -> DVec2 {
    let directions = std::iter::successors(Some(1_u32 << 31), |direction| Some(direction ^ direction >> 1));
    let y = directions.zip(0..u32::BITS).fold(0, |y, (direction, bit)| y ^ (direction * (sample >> bit & 1)));
    DVec2::new(sample.reverse_bits().into(), y.into()) / 2.0_f64.powi(32)
}

/// Returns a sample's offset from the middle of its pixel. The mean of the first four is zero.
pub(super) fn jitter_px(sample: u32) -> DVec2 {
    sobol_point(sample) - 0.375
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn sixteen_samples_fill_every_grid_of_sixteen_cells() {
        for columns in [1.0, 2.0, 4.0, 8.0, 16.0] {
            let cell = |sample| (sobol_point(sample) * DVec2::new(columns, 16.0 / columns)).as_ivec2();
            assert_eq!((0..16).map(cell).collect::<HashSet<_>>().len(), 16, "{columns}");
        }
    }
}
