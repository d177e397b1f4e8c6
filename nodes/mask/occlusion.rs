//! The `occlusion` node: ambient occlusion, from the height of the [`horizon`] all round each point.

use crate::nodes::prelude::*;
use crate::nodes::shared::horizon;

params! {
    /// Makes a mask of how much sky the surrounding ground hides. It is 0 on a summit or a plain, and highest in a
    /// gorge.
    ///
    /// Method: The mean sine of the horizon in 16 directions.
    pub(crate) struct Occlusion {
        /// How far to look for the horizon.
        radius_m: f64 = 500.0, Limits::LENGTH.slider(50.0, 5000.0);
        /// Multiplies the share of the sky that is hidden.
        strength: f64 = 2.0, within(0.0, 20.0).slider(0.5, 5.0);
    }
}

impl Node for Occlusion {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::MASK];
        let inputs = &[Input::HEIGHT];
        Info { name: "occlusion", family: Family::Mask, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let bearings_deg: [f64; 16] = std::array::from_fn(|index| 22.5 * index as f64);
        let hidden = horizon::mean_sine(cx, grid, self.radius_m, &bearings_deg, self.strength)?;
        cx.clamp(&hidden, [0.0, 1.0])
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn the_bottom_of_a_funnel_loses_the_sine_of_its_slope_and_a_summit_nothing() {
        let middle = |slope: f64| {
            let funnel = Ground::new(513, |x, y| slope * (x - 8e3).hypot(y - 8e3));
            at(&heights(&funnel.through("occlusion", r#""strength": 1"#), 513), 256, 256)
        };
        assert_close(&[0.75, -0.75].map(middle), &[0.6, 0.0], 1e-3);
    }
}
