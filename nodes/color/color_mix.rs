use crate::node::{Color, PortType};
use crate::nodes::prelude::*;

choice! {
    enum Mode { Mix = "mix", Multiply = "multiply", Screen = "screen", Overlay = "overlay", Add = "add" }
}

params! {
    /// Paints b, or one plain colour, over a, where the mask lets it: rock on cliffs, sand on beaches, snow on top.
    ///
    /// Method: The blend modes of image editors, in sRGB. The alpha of b counts as opacity.
    pub(crate) struct ColorMix {
        /// mix covers, multiply darkens, screen and add lighten, and overlay does both about mid grey.
        mode: Mode = Mode::Mix;
        /// What is painted where b is not wired.
        color: Color = Color([0x7d, 0x76, 0x6c, 0xff]);
        /// How strongly it is painted.
        opacity: f64 = 1.0, Limits::SHARE;
    }
}

const A: Input = Input::required("a", PortType::Color);
const B: Input = Input { optional: true, ..Input::required("b", PortType::Color) };
const ALPHA: usize = 3;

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
        let (over, mode) =
            if cx.channel == ALPHA { (cx.fill(grid.window, 1.0)?, Mode::Mix) } else { (paint(cx.channel)?, self.mode) };
        let kernel = Layer { mode: mode as u32, opacity: self.opacity as f32 };
        cx.run(kernel, grid.window, [&cx.pull(A.channel(cx.channel), grid)?, &over, &paint(ALPHA)?])
    }
}

kernel! {
    struct Layer { mode: u32, opacity: f32 }
    shader ["nodes/color_mix.wgsl"], reads [under, over, alpha], writes 1
}

impl Kernel<3, 1> for Layer {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [under, over, alpha]: [View<'_>; 3], [out]: [&mut [f32]; 1]) {
        for (((out, &a), &b), alpha) in out.iter_mut().zip(under.under(row)).zip(over.under(row)).zip(alpha.under(row))
        {
            let blended = match self.mode {
                0 => b,
                1 => a * b,
                2 => a + b - a * b,
                3 if a < 0.5 => 2.0 * a * b,
                3 => 1.0 - 2.0 * (1.0 - a) * (1.0 - b),
                _ => min(a + b, 1.0),
            };
            *out = lerp(a, blended, self.opacity * alpha);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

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
