//! The `splat` node, which turns up to three masks into four weights that sum to 1.

use crate::node::{Meaning, PortType};
use crate::nodes::prelude::*;

choice! {
    enum SplatMode { Layers = "layers", Shares = "shares" }
}

params! {
    /// Packs masks into a splat map: four weights that sum to 1, for an engine's terrain layers. Red is the base
    /// layer, and takes what the others leave. Each weight is also an output of its own.
    ///
    /// Method: Texture splatting as in Fritz (2016), with masks in place of fixed thresholds.
    pub(crate) struct Splat {
        /// How overlapping masks are settled. layers paints green, then blue, then alpha over one another. shares
        /// scales them down together where they sum to more than 1.
        mode: SplatMode = SplatMode::Layers;
    }
}

const LAYERS: [Input; 3] =
    [Input::required("green", PortType::Mask), Input::optional_mask("blue"), Input::optional_mask("alpha")];

const RED: Output = Output::mask("red");
const GREEN: Output = Output::mask("green");
const BLUE: Output = Output::mask("blue");
const ALPHA: Output = Output::mask("alpha");

impl Node for Splat {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::color("splat", Meaning::Weights), RED, GREEN, BLUE, ALPHA];
        let inputs = &LAYERS;
        Info { name: "splat", family: Family::Color, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let [green, blue, alpha] = LAYERS.map(|layer| cx.pull_or(layer, grid, 0.0));
        let channel = match cx.output {
            RED => CHANNEL_RED,
            GREEN => CHANNEL_GREEN,
            BLUE => CHANNEL_BLUE,
            ALPHA => CHANNEL_ALPHA,
            _ => cx.channel as u32,
        };
        let kernel = Weight { channel, mode: self.mode as u32 };
        cx.run(kernel, grid.window, [&green?, &blue?, &alpha?])
    }
}

// These number the channels of a colour.
const CHANNEL_RED: u32 = 0;
const CHANNEL_GREEN: u32 = 1;
const CHANNEL_BLUE: u32 = 2;
const CHANNEL_ALPHA: u32 = 3;

const MODE_LAYERS: u32 = SplatMode::Layers as u32;

kernel! {
    /// Writes the weight of one channel.
    struct Weight { channel: u32, mode: u32 }
    shader ["nodes/splat.wgsl"], reads [green, blue, alpha], writes 1,
    constants [CHANNEL_RED, CHANNEL_GREEN, CHANNEL_BLUE, MODE_LAYERS]
}

impl Kernel<3, 1> for Weight {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [green, blue, alpha]: [PlaneView<'_>; 3], [out]: [&mut [f32]; 1]) {
        for (((out, &green), &blue), &alpha) in
            out.iter_mut().zip(green.under(row)).zip(blue.under(row)).zip(alpha.under(row))
        {
            let (green, blue, alpha) = (saturate(green), saturate(blue), saturate(alpha));
            let total = max(green + blue + alpha, 1.0);
            let [green, blue, alpha] = if self.mode == MODE_LAYERS {
                [green * (1.0 - blue) * (1.0 - alpha), blue * (1.0 - alpha), alpha]
            } else {
                [green / total, blue / total, alpha / total]
            };
            *out = match self.channel {
                CHANNEL_RED => max(1.0 - (green + blue + alpha), 0.0),
                CHANNEL_GREEN => green,
                CHANNEL_BLUE => blue,
                _ => alpha,
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn the_weights_sum_to_one_whatever_is_wired() {
        for (mode, corner) in [("layers", [0.0, 0.25, 0.25, 0.5]), ("shares", [0.0, 0.5, 0.25, 0.25])] {
            let splat = |[green, blue, alpha]: [&str; 3]| {
                heights(
                    &graph(&format!(
                        r#""strong": (kind: "noise", params: {{"amplitude": 4}}), "weak": (kind: "noise", params: {{"amplitude": 1, "seed": 1}}),
                    "half": (kind: "constant", params: {{"value": 0.5}}), "one": (kind: "constant"),
                    "out": (kind: "splat", params: {{"mode": "{mode}"}}, inputs: {{"green": "{green}", "blue": "{blue}", "alpha": "{alpha}"}})"#
                    )),
                    32,
                )
            };
            let weights =
                |field: &Field, index: usize| [0, 1, 2, 3].map(|channel| field.samples()[1024 * channel + index]);
            let field = splat(["strong", "half", "weak"]);
            assert!(
                field.range()[0] >= 0.0
                    && (0..1024).all(|i| (weights(&field, i).iter().sum::<f32>() - 1.0).abs() < 1e-6)
            );
            assert_eq!(weights(&splat(["one", "half", "half"]), 0), corner);
        }
    }
}
