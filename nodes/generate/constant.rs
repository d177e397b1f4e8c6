//! The `constant` node, which gives the same value everywhere.

use crate::nodes::prelude::*;

params! {
    /// Gives one value everywhere: a level plain, or a number to add or multiply by.
    ///
    /// Method: Every sample is set to the value.
    pub(crate) struct Constant {
        /// The height of the plain, or the number to compute with.
        value_m: f64 = 1.0, Limits::HEIGHT;
    }
}

impl Node for Constant {
    fn info() -> Info {
        Info {
            name: "constant",
            family: Family::Generate,
            version: 1,
            gpu: true,
            inputs: &[],
            outputs: &[Output::HEIGHT],
        }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        cx.fill(grid.window, self.value_m as f32)
    }
}
