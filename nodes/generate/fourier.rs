//! Spectral synthesis. Each frequency's coefficient is a hash of that frequency, so a finer grid only adds detail.

use crate::compute::{Axis, Edge, fft};
use crate::nodes::prelude::*;

params! {
    /// Filtered white noise, shaped in the frequency domain. It has no grain or grid, and repeats without a seam at
    /// the length of the world's longer side.
    ///
    /// Method: The Fourier filtering of Marques (2016), with each coefficient a hash of its frequency.
    pub(crate) struct Fourier {
        /// Each wave's height is scaled by its frequency to the power of minus this. More is smoother.
        beta: f64 = 2.1, within(1.0, 2.9);
        /// About how far the highest and lowest ground lie from zero: three standard deviations.
        amplitude_m: f64 = 1400.0, Limits::RELIEF;
        /// Picks another pattern.
        seed: Seed = Seed(0);
    }
}

/// The transform's limits. Beyond the upper one, samples are interpolated.
const SIZES: [u32; 2] = [16, 4096];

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
        18 * u64::from((resolution - 1).clamp(SIZES[0], SIZES[1]).next_power_of_two()).pow(2)
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let cells = cx.world.longer_side_m() / grid.cell_m;
        let size = (cells.round() as u32).clamp(SIZES[0], SIZES[1]).next_power_of_two();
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
    /// The variance at the largest size, so that heights do not depend on the size in use: low frequencies one by
    /// one, and the rest as an integral.
    fn total_power(&self) -> f64 {
        const SUMMED: i32 = 24;
        let squares = (-SUMMED..=SUMMED).flat_map(|x| (-SUMMED..=SUMMED).map(move |y| x * x + y * y));
        let near = squares.filter(|square| (1..=SUMMED * SUMMED).contains(square));
        let (low, high, power) = (f64::from(SUMMED), f64::from(SIZES[1] / 2), 2.0 - 2.0 * self.beta);
        let tail = if power.abs() < 1e-9 {
            libm::log(high / low)
        } else {
            (libm::pow(high, power) - libm::pow(low, power)) / power
        };
        // Half of the plane: a wave and its opposite are one wave.
        (near.map(|square| libm::pow(square.into(), -self.beta)).sum::<f64>() + std::f64::consts::TAU * tail) / 2.0
    }
}

kernel! {
    struct Spectrum { seed: u32, size: i32, half_beta: f32, scale_m: f32 }
    shader ["nodes/fourier.wgsl"], reads [], writes 2
}

/// The sum of four bytes is close to a normal variable; this has mean 0 and variance 1.
#[inline(always)]
fn bell(bits: u32) -> f32 {
    ((bits & 255) + (bits >> 8 & 255) + (bits >> 16 & 255) + (bits >> 24)) as i32 as f32 / 147.8 - 510.0 / 147.8
}

impl Kernel<0, 2> for Spectrum {
    #[inline(always)]
    fn row(&self, row: Row<'_>, []: [View<'_>; 0], [real, imaginary]: [&mut [f32]; 2]) {
        let (kx, half) = (row.y, self.size / 2);
        for (i, (real, imaginary)) in real.iter_mut().zip(imaginary).enumerate() {
            let ky = ((row.x + i as i32 + half) & (self.size - 1)) - half;
            let square = kx * kx + ky * ky;
            let height_m = self.scale_m * math::pow(max(square as f32, 1.0), -self.half_beta);
            let height_m = if (kx > 0 || ky > 0) && square < half * half { height_m } else { 0.0 };
            *real = height_m * bell(math::hash(self.seed, kx, ky));
            *imaginary = height_m * bell(math::hash(!self.seed, kx, ky));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    /// The mean squared amplitude around a ring of frequencies, by direct sums.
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
