use glam::DVec2;

use crate::node::{Interval, Position};
use crate::nodes::prelude::*;
use crate::nodes::shared::anchor::anchor;
use crate::nodes::shared::ramp::Ramp;

params! {
    /// A slope from one point to another, for tilting a landscape or fading between two. It is level beyond them.
    ///
    /// Method: The distance along a line.
    pub(crate) struct Gradient {
        /// Where it starts.
        start_m: Position = Position([1000.0, 8000.0])
            => for_a_new_node(|world| Position::across(world, [0.0625, 0.5]));
        /// Where it ends.
        end_m: Position = Position([15_000.0, 8000.0])
            => for_a_new_node(|world| Position::across(world, [0.9375, 0.5]));
        /// Its heights at the start and at the end. From 0 to 1 it is a mask.
        range_m: Interval = Interval([0.0, 1000.0]), Limits::HEIGHT;
        /// How much it eases into the level ground at its ends.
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
        let ((cell, offset_m), along_m) =
            (anchor(grid, self.start_m.0), DVec2::from(self.end_m.0) - DVec2::from(self.start_m.0));
        let per_m = along_m / along_m.length_squared().max(grid.cell_m * grid.cell_m);
        let (per_cell, first) = ((per_m * grid.cell_m).as_vec2(), -per_m.as_vec2().dot(offset_m));
        let kernel = Ramp {
            x: cell.x,
            y: cell.y,
            per_column: per_cell.x,
            per_row: per_cell.y,
            first,
            easing: self.easing as f32,
        };
        cx.remap(&cx.run(kernel, grid.window, [])?, [0.0, 1.0], self.range_m.0.map(|end| end as f32))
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
