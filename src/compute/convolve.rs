//! Separable filters, as a symmetric convolution down the columns and then along the rows.

use super::{Compute, Kernel, Plane, PlaneView, Row, Table, kernel};
use crate::Result;
use crate::field::Window;

/// The shader's workgroup memory has room for this radius. Wider filters work on a coarser level of the lattice.
const MAX_RADIUS: i32 = 64;

kernel! {
    /// The table holds the weights from the centre outwards; the centre's is implied by a sum of one.
    struct Convolve { radius: i32 }
    shader ["lib/convolve.wgsl"], reads [source], writes 1, constants [MAX_RADIUS]
}

impl Kernel<1, 1> for Convolve {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 1], outputs: [&mut [f32]; 1]) {
        self.band(row, inputs, outputs);
    }

    #[inline(always)]
    fn band(&self, first: Row<'_>, [source]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        let (radius, rows) = (self.radius as usize, (out.len() / first.len) as i32);
        let read = Window::new(first.x, first.y, first.len as u32, rows as u32).grown(self.radius);
        let ((samples, stride), mut down) = (source.block(read), vec![0.0; read.width as usize]);
        for (index, out) in out.chunks_mut(first.len).enumerate() {
            filter(&mut down, samples, (index + radius) * stride, stride, first.floats());
            filter(out, &down, radius, 1, first.floats());
        }
    }
}

/// Filters along one axis. `out[0]` is centred on `samples[centre]`, and the samples that it sums lie `stride` apart.
#[inline(always)]
fn filter(out: &mut [f32], samples: &[f32], centre: usize, stride: usize, weights: &[f32]) {
    /// Sums are made in an array of this size, which the compiler knows to overlap no input, and so vectorises.
    const CHUNK: usize = 1024;
    let mut sums = [0.0; CHUNK];
    for (out, centre) in out.chunks_mut(CHUNK).zip((centre..).step_by(CHUNK)) {
        let len = out.len().min(CHUNK);
        let (own, sums) = (&samples[centre..][..len], &mut sums[..len]);
        macro_rules! pair {
            ($tap:expr) => {{
                let reach = ($tap + 1) * stride;
                (weights[$tap], &samples[centre + reach..][..len], &samples[centre - reach..][..len])
            }};
        }
        // Differences from the centre keep flat ground exactly flat.
        macro_rules! term {
            ($pair:ident, $i:ident) => {
                $pair.0 * (($pair.1[$i] + $pair.2[$i]) - 2.0 * own[$i])
            };
        }
        sums.fill(0.0);
        // Adding four weights in one pass saves most of the loads and stores of the sum.
        for tap in (0..weights.len() / 4).map(|pass| 4 * pass) {
            let (a, b, c, d) = (pair!(tap), pair!(tap + 1), pair!(tap + 2), pair!(tap + 3));
            for i in 0..len {
                sums[i] += (term!(a, i) + term!(b, i)) + (term!(c, i) + term!(d, i));
            }
        }
        for tap in (0..weights.len() % 4).map(|rest| weights.len() / 4 * 4 + rest) {
            let last = pair!(tap);
            for i in 0..len {
                sums[i] += term!(last, i);
            }
        }
        for i in 0..len {
            out[i] = sums[i] + own[i];
        }
    }
}

/// Returns a Gaussian's weights at 1, 2, ... cells from the centre.
pub(crate) fn gaussian_weights(sigma_cells: f64) -> Vec<f64> {
    let variance = sigma_cells * sigma_cells;
    // A sampled Gaussian this narrow would have too little variance. Three weights can have exactly enough.
    if variance <= 1.0 / 3.0 {
        return vec![variance / 2.0];
    }
    let radius = Compute::gaussian_margin(sigma_cells);
    let unscaled: Vec<f64> = (1..=radius).map(|step| libm::exp(-f64::from(step * step) / (2.0 * variance))).collect();
    let total = 1.0 + 2.0 * unscaled.iter().sum::<f64>();
    unscaled.iter().map(|weight| weight / total).collect()
}

impl Compute<'_> {
    /// Returns how many cells [`Self::gaussian`] reads beyond its window.
    pub fn gaussian_margin(sigma_cells: f64) -> u32 {
        ((4.0 * sigma_cells).ceil() as u32).max(1)
    }

    pub fn gaussian(&self, source: &Plane, window: Window, sigma_cells: f64) -> Result<Plane> {
        self.convolve(source, window, &gaussian_weights(sigma_cells))
    }

    /// Convolves with a symmetric filter whose `weights` are those at 1, 2, ... cells from the centre.
    pub fn convolve(&self, source: &Plane, window: Window, weights: &[f64]) -> Result<Plane> {
        assert!(weights.len() <= MAX_RADIUS as usize, "a filter is too wide for its level");
        let (kernel, table) =
            (Convolve { radius: weights.len() as i32 }, weights.iter().map(|&weight| weight as f32).collect::<Table>());
        self.run_with(kernel, window, [source], &table).map(|[plane]| plane)
    }
}
