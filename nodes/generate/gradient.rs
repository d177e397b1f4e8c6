//! The `gradient` node, which makes a straight slope between two points.

use glam::DVec2;

use crate::node::{Interval, Position};
use crate::nodes::prelude::*;
use crate::nodes::shared::anchor::anchor;
use crate::nodes::shared::ramp::Ramp;

params! {
    /// Makes a slope from one point to another, for tilting a landscape or fading between two. The ground is level
    /// beyond the points.
    ///
    /// Method: The height follows the distance along the line between the points.
    pub(crate) struct Gradient {
        /// Where the slope starts.
        start_m: Position = Position([1000.0, 8000.0])
            => for_a_new_node(|world| Position::across(world, [0.0625, 0.5]));
        /// Where the slope ends.
        end_m: Position = Position([15_000.0, 8000.0])
            => for_a_new_node(|world| Position::across(world, [0.9375, 0.5]));
        /// The heights at the start and at the end. Set them to 0 and 1 to make a mask.
        range_m: Interval = Interval([0.0, 1000.0]), Limits::HEIGHT;
        /// How much the slope eases into the level ground at its ends.
        easing: f64 = 0.0, Limits::SHARE;
    }
}

impl Node for Gradient {
    fn info() -> Info {
        let inputs = &[];
        Info { name: "gradient", family: Family::Generate, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let (anchor, offset_m) = anchor(grid, self.start_m.0);
        let along_m = DVec2::from(self.end_m.0) - DVec2::from(self.start_m.0);
        // The lower bound keeps the slope finite when the two points meet.
        let per_m = along_m / along_m.length_squared().max(grid.cell_m * grid.cell_m);
        let per_cell = (per_m * grid.cell_m).as_vec2();
        let kernel = Ramp {
            anchor_x: anchor.x,
            anchor_y: anchor.y,
            at_anchor: -per_m.as_vec2().dot(offset_m),
            per_column: per_cell.x,
            per_row: per_cell.y,
            easing: self.easing as f32,
        };
        let shares = cx.run(kernel, grid.window, [])?;
        cx.remap(&shares, [0.0, 1.0], self.range_m.0.map(|end| end as f32))
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn it_rises_along_its_line_and_is_level_across_it_and_beyond() {
        let field =
            heights(&single("gradient", r#""start": (2100, 2100), "end": (10100, 10100), "range": (100, 900)"#), 17);
        assert_close(
            &[(0, 0), (6, 6), (12, 0), (16, 16)].map(|(x, y)| at(&field, x, y)),
            &[100.0, 490.0, 490.0, 900.0],
            1e-3,
        );
    }
}
