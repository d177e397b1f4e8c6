//! The `terrace` node. It gives parameters to the [`Steps`] kernel, which does the work.

use crate::nodes::prelude::*;
use crate::nodes::shared::steps::Steps;

params! {
    /// Cuts slopes into steps: the benches of a canyon, or fields on a hillside.
    ///
    /// Method: A smooth step between uneven levels.
    pub(crate) struct Terrace {
        /// The mean height of a step.
        step_m: f64 = 160.0, within(0.01, 1e5).slider(2.0, 1000.0).logarithmic();
        /// The share of each step that is flat. More makes the slopes between the flats steeper.
        tread: f64 = 0.55, within(0.0, 0.95);
        /// How level the flats are. At 0 the ground is left as it is.
        strength: f64 = 0.8, Limits::SHARE;
        /// How much the steps differ in height.
        unevenness: f64 = 0.6, Limits::SHARE;
        /// Picks other steps.
        seed: Seed = Seed(0);
    }
}

/// At full unevenness a level moves by up to this share of a step. It is under a half, so levels never swap places.
const MAX_JITTER: f32 = 0.45;

impl Node for Terrace {
    fn info() -> Info {
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "terrace", family: Family::Filter, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let kernel = Steps {
            step_m: self.step_m as f32,
            tread: self.tread as f32,
            strength: self.strength as f32,
            jitter: MAX_JITTER * self.unevenness as f32,
            seed: cx.seed(self.seed),
        };
        let height = cx.pull(Input::HEIGHT, grid)?;
        cx.run(kernel, grid.window, [&height, &height])
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn treads_lie_at_whole_steps_and_uneven_ones_never_turn_a_slope_over() {
        let slope = Ground::new(161, |x, _| 0.1 * x - 800.0);
        let even =
            heights(&slope.through("terrace", r#""step": 100, "strength": 1, "unevenness": 0, "tread": 0.6"#), 161);
        assert_close(
            &[68, 72, 75, 78, 83, 91].map(|x| at(&even, x, 0)),
            &[-100.0, -100.0, -50.0, 0.0, 0.0, 100.0],
            1e-3,
        );
        let uneven = heights(&slope.through("terrace", r#""unevenness": 1"#), 161);
        assert!(uneven.samples()[..161].is_sorted() && rms_between(uneven.samples(), &slope.samples) > 10.0);
    }
}
