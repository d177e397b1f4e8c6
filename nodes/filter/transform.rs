//! The `transform` node, which rotates, scales and moves its input through a [`Mapping`].

use glam::{DMat2, DVec2};

use crate::node::Position;
use crate::nodes::prelude::*;
use crate::nodes::shared::gather::Mapping;

params! {
    /// Turns and scales the ground about a pivot, and then moves it. Heights stay as they are.
    ///
    /// Method: The input is computed on a lattice of the scaled cell, so it keeps its detail, and interpolated.
    pub(crate) struct Transform {
        /// How far the ground moves east and south.
        offset_m: Position = Position([0.0, 0.0]);
        /// How far the ground turns, clockwise as seen from above.
        angle_deg: f64 = 0.0, within(-360.0, 360.0).slider(-180.0, 180.0);
        /// How many times as wide the ground becomes.
        scale: f64 = 1.0, within(0.001, 1000.0).slider(0.1, 10.0).logarithmic();
        /// The point that the ground turns and grows about.
        pivot_m: Position = Position([8000.0, 8000.0]) => for_a_new_node(Position::centre_of);
    }
}

impl Node for Transform {
    fn info() -> Info {
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "transform", family: Family::Filter, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Mapped
    }

    #[cfg(feature = "editor")]
    fn has_a_handle_for(&self, position: &str) -> bool {
        position == "pivot"
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let (sin, cos) = libm::sincos(self.angle_deg.to_radians());
        // The mapping runs from the result back to the input, so this is the inverse of the node's rotation.
        let rotation = DMat2::from_cols_array(&[cos, -sin, sin, cos]);
        let pivot_m = DVec2::from(self.pivot_m.0);
        let shift = (pivot_m * self.scale - rotation * (pivot_m + DVec2::from(self.offset_m.0))) / grid.cell_m;
        let mapping = Mapping { source_cell_m: grid.cell_m / self.scale, rotation, shift };
        let no_offset = cx.fill(grid.window, 0.0)?;
        mapping.gather(cx, grid.window, [&no_offset, &no_offset])
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn a_cone_lands_where_it_is_sent_at_its_new_width() {
        let cone = |params: &str| format!(r#""form": "cone", "roughness": 0, {params}"#);
        let params = r#""angle": 90, "scale": 2, "offset": (-1000, 330)"#;
        let moved = chain(&[("shape", &cone(r#""position": (10000, 8000), "radius": 1500"#)), ("transform", params)]);
        let expected = heights(&single("shape", &cone(r#""position": (7000, 12330), "radius": 3000"#)), 200);
        for engine in [cpu(), gpu()] {
            assert!(rms_difference(&evaluate(engine, &moved, Request::new(200)), &expected) < 0.7);
        }
        assert_eq!(heights(&chain(&[("noise", ""), ("transform", "")]), 65), heights(&single("noise", ""), 65));
    }
}
