//! The `color_mix` node, which blends one colour layer over another, a channel at a time.

use crate::node::{Color, PortType};
use crate::nodes::prelude::*;

choice! {
    enum BlendMode { Mix = "mix", Multiply = "multiply", Screen = "screen", Overlay = "overlay", Add = "add" }
}

params! {
    /// Paints b, or one plain colour, over a wherever the mask allows: rock on cliffs, sand on beaches, snow on top.
    ///
    /// Method: The blend modes of image editors, in sRGB. The alpha of b counts as opacity.
    pub(crate) struct ColorMix {
        /// How the colours blend. mix covers, multiply darkens, and screen and add lighten. overlay darkens the dark
        /// parts of a and lightens its light parts.
        mode: BlendMode = BlendMode::Mix;
        /// The colour that is painted if b is not wired.
        color: Color = Color([0x7d, 0x76, 0x6c, 0xff]);
        /// How strongly the colour is painted.
        opacity: f64 = 1.0, Limits::SHARE;
    }
}

const A: Input = Input::required("a", PortType::Color);
const B: Input = Input { optional: true, ..Input::required("b", PortType::Color) };

impl Node for ColorMix {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::COLOR];
        let inputs = &[A, B, Input::MASK];
        Info { name: "color_mix", family: Family::Color, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let paint = |channel: usize| cx.pull_or(B.channel(channel), grid, self.color.channel(channel).into());
        // In every mode, painting moves the alpha channel towards opaque.
        let (over, mode) = if cx.channel == Color::ALPHA_CHANNEL {
            (cx.fill(grid.window, 1.0)?, BlendMode::Mix)
        } else {
            (paint(cx.channel)?, self.mode)
        };
        let kernel = BlendLayers { mode: mode as u32, opacity: self.opacity as f32 };
        cx.run(kernel, grid.window, [&cx.pull(A.channel(cx.channel), grid)?, &over, &paint(Color::ALPHA_CHANNEL)?])
    }
}

// The kernel knows the modes by these numbers.
const MODE_MIX: u32 = BlendMode::Mix as u32;
const MODE_MULTIPLY: u32 = BlendMode::Multiply as u32;
const MODE_SCREEN: u32 = BlendMode::Screen as u32;
const MODE_OVERLAY: u32 = BlendMode::Overlay as u32;

kernel! {
    /// Blends one channel of the layer `over` onto the layer `under`. `alpha` is the upper layer's.
    struct BlendLayers { mode: u32, opacity: f32 }
    shader ["nodes/color_mix.wgsl"], reads [under, over, alpha], writes 1,
    constants [MODE_MIX, MODE_MULTIPLY, MODE_SCREEN, MODE_OVERLAY]
}

impl Kernel<3, 1> for BlendLayers {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [under, over, alpha]: [PlaneView<'_>; 3], [out]: [&mut [f32]; 1]) {
        for (((out, &a), &b), alpha) in out.iter_mut().zip(under.under(row)).zip(over.under(row)).zip(alpha.under(row))
        {
            let blended = match self.mode {
                MODE_MIX => b,
                MODE_MULTIPLY => a * b,
                MODE_SCREEN => a + b - a * b,
                MODE_OVERLAY if a < 0.5 => 2.0 * a * b,
                MODE_OVERLAY => 1.0 - 2.0 * (1.0 - a) * (1.0 - b),
                _ => min(a + b, 1.0),
            };
            *out = lerp(a, blended, self.opacity * alpha);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    /// Returns the red, green, blue and alpha of grey painted over blue. `rest` must close the node's inputs.
    fn mixed(params: &str, rest: &str) -> Vec<f32> {
        let nodes = format!(
            r##""level": (kind: "constant", params: {{"value": 0.5}}),
            "base": (kind: "color_ramp", params: {{"gradient": [(0, "#33ccff")]}}, inputs: {{"height": "level"}}),
            "out": (kind: "color_mix", params: {{"color": "#666666", {params}}}, inputs: {{"a": "base"{rest})"##
        );
        heights(&graph(&nodes), 2).samples().iter().step_by(4).copied().collect()
    }

    #[test]
    fn each_mode_follows_its_formula() {
        for (mode, expected) in [
            ("mix", [0.4, 0.4, 0.4]),
            ("multiply", [0.08, 0.32, 0.4]),
            ("screen", [0.52, 0.88, 1.0]),
            ("overlay", [0.16, 0.76, 1.0]),
            ("add", [0.6, 1.0, 1.0]),
        ] {
            assert_close(&mixed(&format!(r#""mode": "{mode}""#), "}")[..3], &expected, 1e-6);
        }
    }

    #[test]
    fn a_mask_and_a_bypass_act_on_every_channel() {
        assert_close(&mixed("", r#", "mask": "level"}"#), &[0.3, 0.6, 0.7, 1.0], 1e-6);
        assert_close(&mixed("", "}, bypass: true"), &[0.2, 0.8, 1.0, 1.0], 1e-6);
    }
}
