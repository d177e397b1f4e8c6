//! The `fourier` node: spectral synthesis, which transforms a spectrum of random coefficients into heights.
//!
//! Each coefficient is a hash of its frequency, so a finer grid keeps the same waves and only adds shorter ones.

use crate::compute::{Axis, Edge, fft};
use crate::nodes::prelude::*;

params! {
    /// Makes rolling ground from a sum of random waves. It shows no grain or grid, and repeats without a seam at the
    /// length of the world's longer side.
    ///
    /// Method: The Fourier filtering of Marques (2016), with each coefficient a hash of its frequency.
    pub(crate) struct Fourier {
        /// How fast waves get lower as they get shorter: their height goes with wavelength to this power. More is
        /// smoother.
        beta: f64 = 2.1, within(1.0, 2.9);
        /// Roughly how far the highest and lowest ground lie from zero. It is three standard deviations of the height.
        amplitude_m: f64 = 1400.0, Limits::RELIEF;
        /// Picks another pattern.
        seed: Seed = Seed(0);
    }
}

// The transform has between these numbers of samples a side. A finer grid is interpolated from the largest.
const MIN_SIZE: u32 = 16;
const MAX_SIZE: u32 = 4096;

/// Synthesis needs about this much memory for each sample of the transform.
const BYTES_PER_SAMPLE: u64 = 18;

impl Node for Fourier {
    fn info() -> Info {
        Info {
            name: "fourier",
            family: Family::Generate,
            version: 1,
            gpu: true,
            inputs: &[],
            outputs: &[Output::HEIGHT],
        }
    }

    fn reach(&self) -> Reach {
        Reach::World
    }

    #[cfg(feature = "editor")]
    fn beyond_the_world(&self) -> Option<&'static str> {
        Some("repeats outside the world square")
    }

    fn world_bytes(&self, _: World, resolution: u32) -> u64 {
        BYTES_PER_SAMPLE * u64::from((resolution - 1).clamp(MIN_SIZE, MAX_SIZE).next_power_of_two()).pow(2)
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let cells = cx.world.longer_side_m() / grid.cell_m;
        let size = (cells.round() as u32).clamp(MIN_SIZE, MAX_SIZE).next_power_of_two();
        let period = cx.once(MemoScope::Node, &format!("period {size}"), || {
            let scale_m = (self.amplitude_m / 3.0 / self.total_power().sqrt()) as f32;
            let kernel =
                Spectrum { seed: cx.seed(self.seed), size: size as i32, half_beta: self.beta as f32 / 2.0, scale_m };
            fft::synthesize(cx, cx.run_with(kernel, fft::spectrum_window(size), [], &Table::default())?)
        })?;
        let axis = Axis { scale: f64::from(size) / cells, edge: Edge::Wrap(size) };
        Resampling::new(grid.window, [axis; 2]).apply(cx, &period)
    }
}

impl Fourier {
    /// Returns the variance of the unscaled heights at the largest size, so that their scale does not depend on the
    /// size in use.
    fn total_power(&self) -> f64 {
        // Frequencies up to this one are summed one by one, and the rest are integrated.
        const MAX_SUMMED: i32 = 24;
        let summed = (-MAX_SUMMED..=MAX_SUMMED)
            .flat_map(|kx| (-MAX_SUMMED..=MAX_SUMMED).map(move |ky| kx * kx + ky * ky))
            .filter(|k_squared| (1..=MAX_SUMMED * MAX_SUMMED).contains(k_squared))
            .map(|k_squared| libm::pow(k_squared.into(), -self.beta))
            .sum::<f64>();
        let (low, high) = (f64::from(MAX_SUMMED), f64::from(MAX_SIZE / 2));
        let exponent = 2.0 - 2.0 * self.beta;
        let integral = if exponent.abs() < 1e-9 {
            libm::log(high / low)
        } else {
            (libm::pow(high, exponent) - libm::pow(low, exponent)) / exponent
        };
        // Only half of the frequencies count, because a wave and its opposite are the same wave.
        (summed + std::f64::consts::TAU * integral) / 2.0
    }
}

// The sum of four random bytes has this mean and this standard deviation.
const BYTE_SUM_MEAN: f32 = 510.0;
const BYTE_SUM_DEVIATION: f32 = 147.8;

kernel! {
    /// Writes the real and imaginary parts of each wave's coefficient, laid out as [`fft::spectrum_window`] says.
    struct Spectrum { seed: u32, size: i32, half_beta: f32, scale_m: f32 }
    shader ["nodes/fourier.wgsl"], reads [], writes 2, constants [BYTE_SUM_MEAN, BYTE_SUM_DEVIATION]
}

/// Turns a hash into a nearly normal number with mean 0 and variance 1, by summing its four bytes.
#[inline(always)]
fn standard_normal(bits: u32) -> f32 {
    let sum = (bits & 255) + (bits >> 8 & 255) + (bits >> 16 & 255) + (bits >> 24);
    sum as i32 as f32 / BYTE_SUM_DEVIATION - BYTE_SUM_MEAN / BYTE_SUM_DEVIATION
}

impl Kernel<0, 2> for Spectrum {
    #[inline(always)]
    fn row(&self, row: Row<'_>, []: [PlaneView<'_>; 0], [real, imaginary]: [&mut [f32]; 2]) {
        let nyquist = self.size / 2;
        let kx = row.y;
        for (i, (real, imaginary)) in real.iter_mut().zip(imaginary).enumerate() {
            let ky = ((row.x + i as i32 + nyquist) & (self.size - 1)) - nyquist;
            let k_squared = kx * kx + ky * ky;
            // This drops the mean, the waves whose opposites are kept, and those too short for the transform.
            let is_kept = (kx > 0 || ky > 0) && k_squared < nyquist * nyquist;
            let height_m = self.scale_m * math::pow(max(k_squared as f32, 1.0), -self.half_beta);
            let height_m = if is_kept { height_m } else { 0.0 };
            *real = height_m * standard_normal(math::hash(self.seed, kx, ky));
            *imaginary = height_m * standard_normal(math::hash(!self.seed, kx, ky));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    /// Returns the mean squared amplitude around a ring of frequencies, by direct sums.
    fn power_at(field: &Field, radius: f64) -> f64 {
        let ring = (0..64).flat_map(|x| (-64..64).map(move |y| [f64::from(x), f64::from(y)]));
        let ring: Vec<[f64; 2]> =
            ring.filter(|[x, y]| (x.hypot(*y) / radius).ln().abs() < 2.0 / (radius * radius) + 0.02).collect();
        ring.iter().map(|&frequency| amplitude_at(field, frequency).powi(2)).sum::<f64>() / ring.len() as f64
    }

    #[test]
    fn the_spectrum_falls_as_frequency_to_the_minus_beta() {
        for beta in [1.0, 2.0, 2.9] {
            let fields = [1, 2, 3, 4]
                .map(|seed| heights(&single("fourier", &format!(r#""beta": {beta}, "seed": {seed}"#)), 129));
            let [low, high] = [6.0, 30.0].map(|radius| fields.iter().map(|field| power_at(field, radius)).sum::<f64>());
            let slope = (high / low).ln() / 5.0_f64.ln() / 2.0;
            assert!((slope + beta).abs() < 0.08, "a slope of {slope} at beta {beta}");
        }
    }

    #[test]
    fn it_repeats_without_a_seam_and_has_the_stated_spread() {
        let mut variance = 0.0;
        for seed in 0..60 {
            let field = heights(&single("fourier", &format!(r#""amplitude": 300, "seed": {seed}"#)), 33);
            assert_eq!(field.samples()[..33], field.samples()[32 * 33..]);
            variance += field.samples().iter().map(|&h| f64::from(h * h)).sum::<f64>() / (33.0 * 33.0 * 60.0);
        }
        assert!((variance.sqrt() - 100.0).abs() < 8.0, "{}", variance.sqrt());
    }
}
