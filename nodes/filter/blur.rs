//! The `blur` node. It gives a parameter to [`gaussian::blurred`], which does the work.

use crate::nodes::prelude::*;
use crate::nodes::shared::gaussian;

params! {
    /// Smooths the ground with a Gaussian filter.
    ///
    /// Method: A separable convolution. A wide one runs on a coarser level of the lattice.
    pub(crate) struct Blur {
        /// The width of the blur, as a standard deviation. Features up to a few times this wide are smoothed away.
        radius_m: f64 = 150.0, within(0.0, 1e6).slider(5.0, 3000.0).logarithmic();
    }
}

impl Node for Blur {
    fn info() -> Info {
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "blur", family: Family::Filter, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        gaussian::blurred(cx, Input::HEIGHT, grid, self.radius_m)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use crate::suites::*;

    #[test]
    fn waves_shrink_by_the_transfer_function_at_every_level() {
        for (radius_m, cycles) in [(10.0, 40.0), (60.0, 40.0), (200.0, 12.0), (700.0, 4.0), (3000.0, 1.0)] {
            let ground =
                Ground::new(513, |x, y| 100.0 * (2.0 * PI * cycles * x / 16e3).cos() * (2.0 * PI * y / 16e3).cos());
            let gain = (-2.0 * (PI * radius_m / 16e3).powi(2) * (cycles * cycles + 1.0)).exp();
            let expected: Vec<f32> = ground.samples.iter().map(|h| h * gain as f32).collect();
            for engine in [cpu(), gpu()] {
                let graph = ground.through("blur", &format!(r#""radius": {radius_m}"#));
                assert_close(evaluate(engine, &graph, Request::new(513)).samples(), &expected, 0.2);
            }
        }
    }

    #[test]
    fn a_wide_blur_of_rough_ground_is_within_a_fifth_of_a_percent_of_the_true_gaussian() {
        for fractal in ["fbm", "ridged"] {
            let noise = format!(r#""fractal": "{fractal}""#);
            let wide =
                evaluate(cpu(), &single("noise", &noise), Request::new(513).window(Window::new(-128, -128, 769, 769)));
            let blurred = heights(&chain(&[("noise", &noise), ("blur", r#""radius": 1000"#)]), 513);
            let weights: Vec<f64> = (-128..=128).map(|i| (-f64::from(i * i) / (2.0 * 32.0 * 32.0)).exp()).collect();
            let mut squares = 0.0;
            for (x, y) in (0..81).map(|i| (i % 9 * 63, i / 9 * 61)) {
                let terms = (0..257 * 257)
                    .map(|i| weights[i % 257] * weights[i / 257] * f64::from(at(&wide, x + i % 257, y + i / 257)));
                squares +=
                    (terms.sum::<f64>() / weights.iter().sum::<f64>().powi(2) - f64::from(at(&blurred, x, y))).powi(2);
            }
            assert!((squares / 81.0).sqrt() < 0.002 * relief(&wide), "{fractal}");
        }
    }
}
