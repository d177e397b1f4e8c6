//! The `spline_map` node, which scales its input to a range of 0 to 1 and passes it through a [`pchip`] curve.

use crate::node::Curve;
use crate::nodes::prelude::*;
use crate::nodes::shared::pchip;

choice! {
    enum Scale { Unit = "unit", Input = "input" }
}

params! {
    /// Maps heights through a curve, to make a weight for other detail or a new profile for the ground itself.
    ///
    /// Method: The spline mapping of Marques (2016), through a monotone cubic Hermite curve.
    pub(crate) struct SplineMap {
        /// The curve's points, from 0 to 1 on both axes. x runs from the input's lowest value to its highest. The curve
        /// never overshoots its points, and is level beyond the first and the last.
        points: Curve = Curve(vec![[0.0, 0.0], [0.5, 0.3], [1.0, 1.0]]);
        /// The range of the result. unit gives the curve's 0 to 1, and input stretches that back over the input's
        /// heights.
        output: Scale = Scale::Unit;
    }
}

impl Node for SplineMap {
    fn info() -> Info {
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "spline_map", family: Family::Filter, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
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
        let range = cx.input_range(Input::HEIGHT)?;
        let pieces = pchip::pieces(&self.points.0);
        let mut table = Table::default();
        for piece in &pieces {
            table.extend([piece.start, piece.width].into_iter().chain(piece.coefficients).map(|value| value as f32));
        }
        let [low, high] = if self.output == Scale::Input { range } else { [0.0, 1.0] };
        let shares = cx.remap(&source, range, [0.0, 1.0])?;
        cx.run_with(Spline { pieces: pieces.len() as i32, low, high }, grid.window, [&shares], &table)
            .map(|[plane]| plane)
    }
}

/// A piece of the curve takes this many words of the table: its start, its width and four coefficients.
const PIECE_WORDS: i32 = 6;

kernel! {
    /// Evaluates the curve in the table at `shares`, and scales the result to run from `low` to `high`.
    struct Spline { pieces: i32, low: f32, high: f32 }
    shader ["nodes/spline_map.wgsl"], reads [shares], writes 1, constants [PIECE_WORDS]
}

impl Kernel<1, 1> for Spline {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [shares]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        // Before its first point, the curve keeps the first piece's constant term.
        out.fill(row.floats()[2]);
        // Every piece is tried on every sample: unlike a search, that vectorises.
        for &[start, width, a, b, c, d] in row.floats().as_chunks::<{ PIECE_WORDS as usize }>().0 {
            for (out, &x) in out.iter_mut().zip(shares.under(row)) {
                let t = saturate((x - start) / width);
                math::overwrite(out, if x >= start { a + t * (b + t * (c + t * d)) } else { *out });
            }
        }
        for out in out {
            *out = lerp(self.low, self.high, saturate(*out));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn values_are_those_of_scipy() {
        // The expected values are from scipy.interpolate.PchipInterpolator (SciPy 1.17), at nine even steps.
        let cases = [
            (
                "[(0, 0.1), (0.5, 0.4), (1, 1)]",
                [0.1, 0.149219, 0.21875, 0.303906, 0.4, 0.514844, 0.65625, 0.819531, 1.0],
            ),
            (
                "[(0, 0), (0.15, 0.6), (0.2, 0.6), (0.7, 0.9), (0.8, 0.2), (1, 0.25)]",
                [0.0, 0.579861, 0.6084, 0.684525, 0.7944, 0.881775, 0.55, 0.202637, 0.25],
            ),
        ];
        let ramp = Ground::new(9, |x, _| x - 700.0);
        for (points, expected) in cases {
            for engine in [cpu(), gpu()] {
                let field =
                    evaluate(engine, &ramp.through("spline_map", &format!(r#""points": {points}"#)), Request::new(9));
                assert_close(&field.samples()[..9], &expected, 2e-6);
            }
        }
    }

    #[test]
    fn it_is_level_beyond_its_points_and_can_return_to_metres() {
        let ramp = Ground::new(5, |x, _| x);
        let field = heights(&ramp.through("spline_map", r#""points": [(0.25, 1), (0.75, 0.5)], "output": "input""#), 5);
        assert_close(&field.samples()[..5], &[16e3, 16e3, 12e3, 8e3, 8e3], 0.01);
    }
}
