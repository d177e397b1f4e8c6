//! Separable filters, as two passes of a symmetric convolution.

use super::{Compute, Kernel, Plane, Row, Table, View, kernel};
use crate::Result;
use crate::field::Window;

kernel! {
    /// The table holds the weights from the centre outwards; the centre's is implied by a sum of one.
    struct Convolve { dx: i32, dy: i32, radius: i32 }
    shader ["lib/convolve.wgsl"], reads [source], writes 1
}

impl Kernel<1, 1> for Convolve {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [source]: [View<'_>; 1], [out]: [&mut [f32]; 1]) {
        let (centre, out) = (source.under(row), &mut out[..row.len]);
        out.fill(0.0);
        for (step, weight) in (1..).zip(row.floats()) {
            let ahead = source.beside(row, step * self.dx, step * self.dy);
            let behind = source.beside(row, -step * self.dx, -step * self.dy);
            for i in 0..row.len {
                // Differences from the centre keep flat ground exactly flat.
                out[i] += weight * ((ahead[i] - centre[i]) + (behind[i] - centre[i]));
            }
        }
        for (out, centre) in out.iter_mut().zip(centre) {
            *out += centre;
        }
    }
}

/// The weights at 1, 2, ... cells from the centre.
pub(crate) fn gaussian_weights(sigma_cells: f64) -> Vec<f64> {
    let variance = sigma_cells * sigma_cells;
    // A sampled bell this narrow has too little variance; three taps can have exactly enough.
    if variance <= 1.0 / 3.0 {
        return vec![variance / 2.0];
    }
    let radius = Compute::gaussian_margin(sigma_cells);
    let bell: Vec<f64> = (1..=radius).map(|step| libm::exp(-f64::from(step * step) / (2.0 * variance))).collect();
    let total = 1.0 + 2.0 * bell.iter().sum::<f64>();
    bell.iter().map(|weight| weight / total).collect()
}

impl Compute<'_> {
    /// How far [`Self::gaussian`] reads beyond its window.
    pub fn gaussian_margin(sigma_cells: f64) -> u32 {
        ((4.0 * sigma_cells).ceil() as u32).max(1)
    }

    pub fn gaussian(&self, source: &Plane, window: Window, sigma_cells: f64) -> Result<Plane> {
        self.convolve(source, window, &gaussian_weights(sigma_cells))
    }

    /// `weights` are those at 1, 2, ... cells from the centre.
    pub fn convolve(&self, source: &Plane, window: Window, weights: &[f64]) -> Result<Plane> {
        let weights: Table = weights.iter().map(|&weight| weight as f32).collect();
        let radius = weights.words().len() as i32;
        let [down] =
            self.run_with(Convolve { dx: 0, dy: 1, radius }, window.grown_by(radius, 0), [source], &weights)?;
        let [across] = self.run_with(Convolve { dx: 1, dy: 0, radius }, window, [&down], &weights)?;
        Ok(across)
    }
}
