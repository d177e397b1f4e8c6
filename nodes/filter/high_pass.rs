//! The `high_pass` node, which subtracts a blurred copy from its input.

use std::f64::consts::TAU;

use crate::nodes::prelude::*;
use crate::nodes::shared::gaussian;

params! {
    /// Keeps the detail and drops the broad shapes, so that the detail can be added to other ground.
    ///
    /// Method: The input minus its Gaussian blur, as in Marques (2016).
    pub(crate) struct HighPass {
        /// The wavelength that divides detail from broad shapes. The blur's standard deviation is this divided by 2π.
        cutoff_m: f64 = 2000.0, within(0.0, 1e7).slider(50.0, 20_000.0).logarithmic();
    }
}

impl Node for HighPass {
    fn info() -> Info {
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "high_pass", family: Family::Filter, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        // The blur goes first. If it pulls the input on this level, the cache serves the second pull from its wider
        // window.
        let broad = gaussian::blurred(cx, Input::HEIGHT, grid, self.cutoff_m / TAU)?;
        cx.add_scaled(&cx.pull(Input::HEIGHT, grid)?, -1.0, &broad)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use crate::suites::*;

    #[test]
    fn a_wave_at_the_cutoff_keeps_its_share_and_the_mean_height_is_removed() {
        let wave = |x: f64| 100.0 * (TAU * x / 2000.0).cos();
        let expected = Ground::new(513, |x, _| wave(x) * (1.0 - (-0.5_f64).exp()));
        let ground = Ground::new(513, |x, _| 3000.0 + wave(x));
        assert_close(heights(&ground.through("high_pass", r#""cutoff": 2000"#), 513).samples(), &expected.samples, 0.2);
    }
}
