use crate::nodes::prelude::*;

params! {
    /// One value everywhere: a level plain, or a number to add or multiply by.
    ///
    /// Method: A fill.
    pub(crate) struct Constant {
        /// The value.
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
