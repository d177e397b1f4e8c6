//! The `paint` node, which applies the user's strokes with [`brush`]. The mask and erase tools make its `painted`
//! output, and the other tools change the height.

use crate::node::{Stroke, Strokes, Tool};
use crate::nodes::prelude::*;
use crate::nodes::shared::brush;

params! {
    /// Raises, lowers, flattens and masks the ground where you brush it. Select the node, and drag on the terrain.
    ///
    /// Method: Strokes are kept in metres, and drawn afresh on each grid.
    pub(crate) struct Paint {
        /// The strokes, in the order they were made.
        strokes: Strokes<false> = Strokes(Vec::new());
    }
}

const PAINTED: Output = Output::mask("painted");

impl Node for Paint {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::HEIGHT, PAINTED];
        let inputs = &[Input::OPTIONAL_HEIGHT, Input::MASK];
        Info { name: "paint", family: Family::Sketch, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        if cx.output == PAINTED {
            return self.painted_mask(cx, grid);
        }
        let ground = cx.pull_or(Input::HEIGHT, grid, 0.0)?;
        brush::apply(cx, grid, &ground, self.strokes.0.iter().filter(|stroke| !paints_the_mask(stroke)).cloned())
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        if !self.strokes.0.iter().any(|stroke| stroke.tool == Tool::Mask) {
            return Ok(None);
        }
        Ok(Some(Overlay { plane: self.painted_mask(cx, grid)?, opaque_at: 4.0, style: OverlayStyle::Marks }))
    }
}

impl Paint {
    fn painted_mask(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let blank = cx.fill(grid.window, 0.0)?;
        brush::apply(cx, grid, &blank, self.strokes.0.iter().filter(|stroke| paints_the_mask(stroke)).cloned())
    }
}

fn paints_the_mask(stroke: &Stroke) -> bool {
    matches!(stroke.tool, Tool::Mask | Tool::Erase)
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn a_stroke_has_its_height_and_the_volume_of_its_profile_at_any_resolution() {
        let graph =
            single("paint", r#""strokes": [("raise", 1000, [(4000, 8000, 50), (7000, 8000, 50), (12000, 8000, 50)])]"#);
        // A smooth step fills half of its width, and three tenths of its disc.
        let volume_m3 = 50.0 * (8000.0 * 1000.0 + 0.3 * std::f64::consts::PI * 1e6);
        for cells in [128, 700] {
            let field = heights(&graph, cells + 1);
            assert!(
                (mean(&field) * (16e3 * f64::from(cells + 1) / f64::from(cells)).powi(2) / volume_m3 - 1.0).abs()
                    < 1e-3
            );
            assert_close(&field.range(), &[0.0, 50.0], 1e-3);
        }
    }

    #[test]
    fn strokes_act_in_order_and_masks_leave_the_ground_alone() {
        let strokes = r#""strokes": [("flatten", 2000, [(8000, 8000, 300)]), ("lower", 500, [(8000, 8000, 40)]),
            ("mask", 2000, [(8000, 8000, 1)]), ("erase", 300, [(8000, 8000, 0.75)])]"#;
        let graph = chain(&[("noise", ""), ("paint", strokes)]);
        let [height, painted] =
            ["out", "out.painted"].map(|link| evaluate_port(cpu(), &graph, link, Request::new(161)));
        let along = |field: &Field| [80, 88, 110].map(|x| at(field, x, 80));
        assert_close(&along(&height), &[260.0, 300.0, at(&heights(&single("noise", ""), 161), 110, 80)], 1e-3);
        assert_eq!(along(&painted), [0.25, 1.0, 0.0]);
    }

    #[test]
    fn bad_strokes_are_refused_with_the_cause() {
        for (strokes, cause) in [
            (r#"[("rais", 9, [(0, 0, 1)])]"#, "\"raise\"?"),
            (r#"[("raise", 0, [(0, 0, 1)])]"#, "stroke 1"),
            (r#"[("raise", 9, [])]"#, "one point"),
            ("[(1, 2)]", "a list of"),
        ] {
            assert!(
                single("paint", &format!(r#""strokes": {strokes}"#)).problems()[0].cause.contains(cause),
                "{strokes}"
            );
        }
    }
}
