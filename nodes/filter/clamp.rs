//! The `clamp` node, which limits heights to a range and rounds the creases that this would leave.

use crate::node::Interval;
use crate::nodes::prelude::*;

params! {
    /// Holds the ground between a floor and a ceiling, which makes plains and plateaus.
    ///
    /// Method: A clamp whose corners are rounded by parabolas.
    pub(crate) struct Clamp {
        /// The heights of the floor and the ceiling.
        range_m: Interval = Interval([-200.0, 500.0]), Limits::HEIGHT;
        /// The ground starts to level off this far before it would reach the floor or the ceiling.
        softness_m: f64 = 150.0, Limits::RELIEF.slider(0.0, 1000.0);
    }
}

impl Node for Clamp {
    fn info() -> Info {
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "clamp", family: Family::Filter, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let [low_m, high_m] = self.range_m.ordered().map(|end| end as f32);
        // The two rounded corners must not overlap, and the kernel divides by their width.
        let softness_m = max(min(self.softness_m as f32, 0.5 * (high_m - low_m)), 1e-9);
        cx.run(SoftClamp { low_m, high_m, softness_m }, grid.window, [&cx.pull(Input::HEIGHT, grid)?])
    }
}

kernel! {
    /// Clamps `height`, and rounds each corner with a parabola that reaches `softness_m` to either side of it.
    struct SoftClamp { low_m: f32, high_m: f32, softness_m: f32 }
    shader ["nodes/soft_clamp.wgsl"], reads [height], writes 1
}

impl Kernel<1, 1> for SoftClamp {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        let curvature = 0.25 / self.softness_m;
        let rounding = |from_limit_m: f32| {
            let overlap_m = max(self.softness_m - from_limit_m.abs(), 0.0);
            curvature * overlap_m * overlap_m
        };
        for (out, &height) in out.iter_mut().zip(height.under(row)) {
            *out = min(max(height, self.low_m), self.high_m)
                + (rounding(height - self.low_m) - rounding(height - self.high_m));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn it_leaves_the_middle_alone_and_rounds_each_corner_by_a_quarter_of_the_softness() {
        let field =
            heights(&Ground::new(9, |x, _| 0.05 * x).through("clamp", r#""range": (200, 600), "softness": 100"#), 9);
        assert_eq!(field.samples()[..9], [200.0, 200.0, 225.0, 300.0, 400.0, 500.0, 575.0, 600.0, 600.0]);
    }
}
