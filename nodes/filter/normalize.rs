//! The `normalize` node, which measures its input's range over the world and maps that to a new one.

use crate::node::Interval;
use crate::nodes::prelude::*;

params! {
    /// Stretches the ground so that its lowest and highest points in the world have the heights you set.
    ///
    /// Method: A linear map from the range in the world, which is measured at up to 2049 samples.
    pub(crate) struct Normalize {
        /// The new heights of the lowest and the highest point. An input that is all level gets the first.
        range_m: Interval = Interval([0.0, 2000.0]), Limits::HEIGHT;
    }
}

impl Node for Normalize {
    fn info() -> Info {
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "normalize", family: Family::Filter, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::World
    }

    #[cfg(feature = "editor")]
    fn beyond_the_world(&self) -> Option<&'static str> {
        Some("measures its input only inside the world square")
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let source = cx.pull(Input::HEIGHT, grid)?;
        cx.remap(&source, cx.input_range(Input::HEIGHT)?, self.range_m.0.map(|end| end as f32))
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn the_ends_are_exact_and_flat_ground_is_no_error() {
        let range = ("normalize", r#""range": (-12.5, 320.574)"#);
        assert_eq!(heights(&chain(&[("noise", ""), range]), 200).range(), [-12.5, 320.574]);
        assert_eq!(heights(&chain(&[("constant", ""), range]), 9).range(), [-12.5, -12.5]);
    }
}
