//! The `smooth` node: an exponential filter, and an edge-preserving one that removes the steps of quantised heights.

use crate::nodes::prelude::*;
use crate::nodes::shared::gaussian;

choice! {
    enum SmoothMode { Band = "band", KeepEdges = "keep_edges" }
}

params! {
    /// Takes the roughness off the ground, or the steps out of an 8-bit heightmap while its cliffs stay sharp.
    ///
    /// Method: band is the filter of Murphy (2016), which blends each sample with the one before, both ways along rows
    /// and columns. It is computed as the equivalent two-sided exponential. keep_edges takes the widest of four
    /// Gaussian blurs that stays near the input.
    pub(crate) struct Smooth {
        /// band smooths everything. keep_edges moves no sample by more than half a step.
        mode: SmoothMode = SmoothMode::Band;
        /// The width of the smoothing, as a standard deviation. For keep_edges, use about the width of the widest step.
        radius_m: f64 = 120.0, within(0.0, 1e6).slider(5.0, 3000.0).logarithmic();
        /// The height of the steps that keep_edges removes: an 8-bit file's range divided by 255.
        step_m: f64 = 8.0, within(0.001, 1e5).slider(0.5, 100.0).logarithmic();
    }
}

impl Node for Smooth {
    fn info() -> Info {
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "smooth", family: Family::Filter, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        if self.mode == SmoothMode::Band {
            return gaussian::filtered(cx, Input::HEIGHT, grid, self.radius_m, band_weights);
        }
        let height = cx.pull(Input::HEIGHT, grid)?;
        let kernel = KeepNear { half_step_m: 0.5 * self.step_m as f32 };
        let mut best = height.clone();
        for share in [0.125, 0.25, 0.5, 1.0] {
            let wider = gaussian::blurred(cx, Input::HEIGHT, grid, share * self.radius_m)?;
            best = cx.run(kernel, grid.window, [&height, &best, &wider])?;
        }
        Ok(best)
    }
}

/// Returns the weights of the two-sided exponential filter at one cell from the centre, at two cells, and so on.
///
/// Blending a share `decay` of each sample into the next, there and back, has a variance of 2 decay / (1 - decay)².
/// This solves that for `decay`.
fn band_weights(sigma_cells: f64) -> Vec<f64> {
    let variance = sigma_cells * sigma_cells;
    let decay = variance / (variance + 1.0 + (2.0 * variance + 1.0).sqrt());
    (1..=(7.0 * sigma_cells) as u32 + 4)
        .map(|step| libm::pow(decay, step.into()) * (1.0 - decay) / (1.0 + decay))
        .collect()
}

kernel! {
    /// Replaces `best`, the result so far, by the `wider` blur wherever that lies within about half a step of `height`.
    struct KeepNear { half_step_m: f32 }
    shader ["nodes/smooth.wgsl"], reads [height, best, wider], writes 1
}

impl Kernel<3, 1> for KeepNear {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height, best, wider]: [PlaneView<'_>; 3], [out]: [&mut [f32]; 1]) {
        for (((out, height), &best), wider) in
            out.iter_mut().zip(height.under(row)).zip(best.under(row)).zip(wider.under(row))
        {
            let change_m = wider - height;
            let limited = height + min(max(change_m, -self.half_step_m), self.half_step_m);
            *out = lerp(limited, best, smooth_ramp(change_m.abs() / self.half_step_m - 1.0));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn band_smoothing_equals_four_sweeps_of_the_recurrence() {
        let rough = heights(&single("noise", ""), 129);
        let mut swept = rough.samples().to_vec();
        // With a decay of 1/2 the variance is 4 cells².
        for (along, across) in [(1, 129), (129, 1)] {
            for line in 0..129 {
                let index = |step: usize| line * across + step * along;
                for (from, to) in (1..129).map(|i| (i - 1, i)).chain((1..129).rev().map(|i| (i, i - 1))) {
                    swept[index(to)] = swept[index(from)] * 0.5 + swept[index(to)] * 0.5;
                }
            }
        }
        let smooth = heights(&chain(&[("noise", ""), ("smooth", r#""radius": 250"#)]), 129);
        assert_close(&smooth.samples()[64 * 129..][25..104], &swept[64 * 129..][25..104], 0.02);
    }

    #[test]
    fn keeping_edges_recovers_a_slope_from_its_steps_and_leaves_a_cliff() {
        let true_m = |x: f64, y: f64| 0.02 * x + 0.007 * y + if x > 8010.0 { 400.0 } else { 0.0 };
        let (truth, stepped) = (Ground::new(513, true_m), Ground::new(513, |x, y| (true_m(x, y) / 8.0).round() * 8.0));
        let mended = heights(&stepped.through("smooth", r#""mode": "keep_edges", "radius": 250"#), 513);
        assert!(rms_between(mended.samples(), &truth.samples) < 0.45 * rms_between(&stepped.samples, &truth.samples));
        assert_close(mended.samples(), &stepped.samples, 4.001);
    }
}
