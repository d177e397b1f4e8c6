//! The `color_ramp` node, which looks up a colour for each value in a gradient, a channel at a time.
//!
//! A *stop* is a colour at a position in the gradient, and a *piece* is the stretch between two stops.

use crate::node::{Color, Gradient, Interval};
use crate::nodes::prelude::*;

params! {
    /// Colours a height or a mask from a gradient. Make it the graph's color output to see it on the ground.
    ///
    /// Method: Linear interpolation between the stops, in sRGB.
    pub(crate) struct ColorRamp {
        /// The colours, at positions from 0 to 1. A graph file may name a preset instead.
        gradient: Gradient = Gradient::default();
        /// Stretches the gradient from the input's lowest value in the world to its highest.
        fit: bool = true;
        /// The input's values at the gradient's two ends, when fit is off.
        range_m: Interval = Interval([0.0, 1.0]), Limits::HEIGHT;
    }
}

impl Node for ColorRamp {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::COLOR];
        let inputs = &[Input::HEIGHT];
        Info { name: "color_ramp", family: Family::Color, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        if self.fit { Reach::World } else { Reach::Point }
    }

    #[cfg(feature = "editor")]
    fn beyond_the_world(&self) -> Option<&'static str> {
        self.fit.then_some("measures its input only inside the world square")
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let source = cx.pull(Input::HEIGHT, grid)?;
        let [low, high] = if self.fit { cx.input_range(Input::HEIGHT)? } else { self.range_m.0.map(|end| end as f32) };
        let stops = &self.gradient.0;
        let piece = |pair: &[(f64, Color)]| {
            let [(start, from), (end, to)] = [pair[0], pair[1]];
            // The lower bound lets two stops share a position, which makes a sharp edge.
            let per_width = (1.0 / (end - start).max(1e-4)) as f32;
            let rise = to.channel(cx.channel) - from.channel(cx.channel);
            [start as f32, per_width, rise]
        };
        let table = stops.windows(2).flat_map(piece).collect();
        let per_unit = if (high - low).abs() < 1e-20 { 0.0 } else { 1.0 / (high - low) };
        let kernel =
            Lookup { low, per_unit, first_stop: stops[0].1.channel(cx.channel), pieces: stops.len() as i32 - 1 };
        cx.run_with(kernel, grid.window, [&source], &table).map(|[plane]| plane)
    }
}

/// A piece takes this many words of the table.
const PIECE_WORDS: i32 = 3;

kernel! {
    /// Writes one channel: its value at the first stop, plus as much of each piece's rise as the sample has passed. For
    /// each piece the table holds its start, one over its width, and its rise.
    struct Lookup { low: f32, per_unit: f32, first_stop: f32, pieces: i32 }
    shader ["nodes/color_ramp.wgsl"], reads [source], writes 1, constants [PIECE_WORDS]
}

impl Kernel<1, 1> for Lookup {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [source]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        out.fill(self.first_stop);
        for &[start, per_width, rise] in row.floats().as_chunks::<{ PIECE_WORDS as usize }>().0 {
            for (out, value) in out.iter_mut().zip(source.under(row)) {
                let position = (value - self.low) * self.per_unit;
                *out = saturate(*out + rise * saturate((position - start) * per_width));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn it_meets_each_stop_and_holds_the_ends() {
        let stops = r##""gradient": [(0.25, "#ff0000"), (0.75, "#00ff3300")]"##;
        let field = heights(&Ground::new(5, |x, _| x - 300.0).through("color_ramp", stops), 5);
        let rows = [0, 1, 2, 3].map(|channel| &field.samples()[25 * channel..][..5]).concat();
        let expected = [
            [1.0, 1.0, 0.5, 0.0, 0.0],
            [0.0, 0.0, 0.5, 1.0, 1.0],
            [0.0, 0.0, 0.1, 0.2, 0.2],
            [1.0, 1.0, 0.5, 0.0, 0.0],
        ];
        assert_close(&rows, expected.as_flattened(), 1e-6);
    }
}
