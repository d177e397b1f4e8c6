//! The `remap` node, which scales and shifts heights along the straight line through two pairs of values.

use crate::node::Interval;
use crate::nodes::prelude::*;

params! {
    /// Scales and shifts heights, so that one range of them becomes another. Unlike normalize it does not measure its
    /// input, so it also works in an endless world.
    ///
    /// Method: A linear map, which is not clamped.
    pub(crate) struct Remap {
        /// Two heights of the input. Higher and lower ground is scaled with them. If they are equal, the result is
        /// level.
        from_m: Interval = Interval([0.0, 1000.0]), Limits::HEIGHT;
        /// The heights that those two become.
        to_m: Interval = Interval([500.0, 2000.0]), Limits::HEIGHT;
    }
}

impl Node for Remap {
    fn info() -> Info {
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "remap", family: Family::Filter, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let [from, to] = [&self.from_m, &self.to_m].map(|range| range.0.map(|end| end as f32));
        cx.remap(&cx.pull(Input::HEIGHT, grid)?, from, to)
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn it_is_the_line_through_both_pairs() {
        let field =
            heights(&Ground::new(5, |x, _| 0.1 * x).through("remap", r#""from": (400, 800), "to": (1, -1)"#), 5);
        assert_eq!(field.samples()[..5], [3.0, 1.0, -1.0, -3.0, -5.0]);
    }
}
