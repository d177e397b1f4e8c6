//! The `draw` node, which smooths the user's splines into strokes and applies them with [`brush`].

use crate::node::{Stroke, Strokes};
use crate::nodes::prelude::*;
use crate::nodes::shared::brush;

params! {
    /// Draws ridges and valleys along splines, with a height at each point. Select the node, and click on the terrain.
    ///
    /// Method: Catmull-Rom splines are kept in metres, and drawn afresh on each grid.
    pub(crate) struct Draw {
        /// The splines that you have drawn. A ridge raises the ground to its heights, and a valley lowers it to them.
        splines: Strokes<true> = Strokes(Vec::new());
    }
}

impl Node for Draw {
    fn info() -> Info {
        let inputs = &[Input::OPTIONAL_HEIGHT, Input::MASK];
        Info { name: "draw", family: Family::Sketch, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let ground = cx.pull_or(Input::HEIGHT, grid, 0.0)?;
        brush::apply(cx, grid, &ground, self.splines.0.iter().map(Stroke::smoothed))
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn a_ridge_passes_through_its_points_and_a_valley_cuts_it() {
        let splines = r#""splines": [("ridge", 1500, [(2000, 4000, 600), (6000, 7000, 900), (13000, 7000, 900)]),
            ("valley", 800, [(10000, 2000, 200), (10000, 12000, 200)])]"#;
        let field = heights(&single("draw", splines), 161);
        assert_close(
            &[(20, 40), (60, 70), (130, 70), (100, 30), (60, 100)].map(|(x, y)| at(&field, x, y)),
            &[600.0, 900.0, 900.0, 0.0, 0.0],
            0.01,
        );
        assert!(
            ((60..85).map(|y| at(&field, 100, y)).fold(0.0, f32::max) - 200.0).abs() < 0.01
                && field.range()[1] < 900.01
        );
    }
}
