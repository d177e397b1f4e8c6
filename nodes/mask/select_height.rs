//! The `select_height` node, which selects the ground between two heights.

use crate::node::Interval;
use crate::nodes::prelude::*;

params! {
    /// Makes a mask of the ground that lies between two heights.
    ///
    /// Method: A smooth step at each end.
    pub(crate) struct SelectHeight {
        /// The heights to select between. The mask is a half at each, and rises to 1 between them.
        range_m: Interval = Interval([200.0, 9000.0]), Limits::HEIGHT;
        /// The height over which each edge fades.
        softness_m: f64 = 200.0, within(0.001, 1e6).slider(1.0, 1000.0).logarithmic();
    }
}

impl Node for SelectHeight {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::MASK];
        let inputs = &[Input::HEIGHT];
        Info { name: "select_height", family: Family::Mask, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let [low_m, high_m] = self.range_m.ordered().map(|end| end as f32);
        let kernel = HeightRange { low_m, high_m, softness_m: self.softness_m as f32 };
        cx.run(kernel, grid.window, [&cx.pull(Input::HEIGHT, grid)?])
    }
}

kernel! {
    /// Writes a mask that is a half at `low_m` and `high_m`, and fades over `softness_m` around each.
    struct HeightRange { low_m: f32, high_m: f32, softness_m: f32 }
    shader ["nodes/select_height.wgsl"], reads [height], writes 1
}

impl Kernel<1, 1> for HeightRange {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        for (out, height) in out.iter_mut().zip(height.under(row)) {
            let inside_m = min(height - self.low_m, self.high_m - height);
            *out = smooth_ramp(0.5 + inside_m / self.softness_m);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn it_is_a_half_at_each_end_in_either_order() {
        let slope = Ground::new(17, |x, _| 0.1 * x);
        for range in ["(400, 1000)", "(1000, 400)"] {
            let field = heights(&slope.through("select_height", &format!(r#""range": {range}"#)), 17);
            assert_eq!([3, 4, 5, 9, 10, 11].map(|x| at(&field, x, 3)), [0.0, 0.5, 1.0, 1.0, 0.5, 0.0]);
        }
    }
}
