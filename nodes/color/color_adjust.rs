//! The `color_adjust` node, which changes hue and saturation with one matrix, and then applies levels and a gamma.

use glam::{DMat3, DVec3};

use crate::compute::try_array;
use crate::node::{Color, Interval};
use crate::nodes::prelude::*;

params! {
    /// Changes a colour's hue, saturation and levels: to dry the grass on south slopes, or to darken wet ground.
    ///
    /// Method: In sRGB, hue turns the colour about the grey axis and saturation scales its distance from that axis. Both
    /// keep the Rec. 709 luma. Levels and gamma follow, as in image editors.
    pub(crate) struct ColorAdjust {
        /// Turns the hue. A positive angle moves red towards yellow, and green towards blue.
        hue_deg: f64 = 0.0, within(-180.0, 180.0);
        /// Multiplies the saturation. At 0 the colour is grey.
        saturation: f64 = 1.0, within(0.0, 10.0).slider(0.0, 2.0);
        /// The levels that become black and white. Narrow them for more contrast.
        input_levels: Interval = Interval([0.0, 1.0]), Limits::SHARE;
        /// Above 1 this lightens the middle tones, and below 1 it darkens them.
        gamma: f64 = 1.0, within(0.1, 10.0).slider(0.3, 3.0).logarithmic();
        /// The levels that black and white then become. Lower the second to darken everything.
        output_levels: Interval = Interval([0.0, 1.0]), Limits::SHARE;
    }
}

/// The narrowest that the input levels can be, which is one step of an 8-bit colour.
const LEAST_SPAN: f64 = 1.0 / 255.0;

impl Node for ColorAdjust {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::COLOR];
        let inputs = &[Input::COLOR, Input::MASK];
        Info { name: "color_adjust", family: Family::Color, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let pull = |channel| cx.pull(Input::COLOR.channel(channel), grid);
        if cx.channel == Color::ALPHA_CHANNEL {
            return pull(cx.channel);
        }
        let [from_red, from_green, from_blue] = self.matrix().row(cx.channel).as_vec3().into();
        let [black, white] = self.input_levels.ordered();
        let [low, high] = self.output_levels.0.map(|level| level as f32);
        let kernel = AdjustChannel {
            from_red,
            from_green,
            from_blue,
            black: black as f32,
            per_level: (1.0 / (white - black).max(LEAST_SPAN)) as f32,
            exponent: (1.0 / self.gamma) as f32,
            low,
            high,
        };
        let channels: [Plane; 3] = try_array(pull)?;
        cx.run(kernel, grid.window, channels.each_ref())
    }
}

impl ColorAdjust {
    /// Returns the matrix that changes the hue and the saturation.
    fn matrix(&self) -> DMat3 {
        let [red, green, blue] = Color::LUMA_WEIGHTS.map(|weight| DVec3::splat(weight.into()));
        let to_grey = DMat3::from_cols(red, green, blue);
        let to_chroma = DMat3::IDENTITY - to_grey;
        // This is the cross product with the grey axis, from which Rodrigues' formula makes a turn about it.
        let quarter_turn = DMat3::from_cols_array(&[0.0, 1.0, -1.0, -1.0, 0.0, 1.0, 1.0, -1.0, 0.0]) / 3.0_f64.sqrt();
        let (sin, cos) = libm::sincos(self.hue_deg.to_radians());
        to_grey + to_chroma * (DMat3::IDENTITY * cos + quarter_turn * sin) * self.saturation
    }
}

/// Below this level the gamma curve is a straight line, so that it does not magnify rounding errors near black.
const TOE: f32 = 1.0 / 255.0;

kernel! {
    /// Mixes one channel from all three, and applies the levels and the gamma to it.
    struct AdjustChannel {
        from_red: f32,
        from_green: f32,
        from_blue: f32,
        black: f32,
        per_level: f32,
        exponent: f32,
        low: f32,
        high: f32,
    }
    shader ["nodes/color_adjust.wgsl"], reads [red, green, blue], writes 1, constants [TOE]
}

impl Kernel<3, 1> for AdjustChannel {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [red, green, blue]: [PlaneView<'_>; 3], [out]: [&mut [f32]; 1]) {
        for (((out, red), green), blue) in out.iter_mut().zip(red.under(row)).zip(green.under(row)).zip(blue.under(row))
        {
            let mixed = self.from_red * red + self.from_green * green + self.from_blue * blue;
            let level = saturate((mixed - self.black) * self.per_level);
            *out = lerp(self.low, self.high, level * math::pow(max(level, TOE), self.exponent - 1.0));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    /// Returns the four channels of the colour (0.6, 0.4, 0.2, 0.8) after the node.
    fn adjusted(params: &str) -> Vec<f32> {
        let nodes = format!(
            r##""level": (kind: "constant"),
            "plain": (kind: "color_ramp", params: {{"gradient": [(0, "#996633cc")]}}, inputs: {{"height": "level"}}),
            "out": (kind: "color_adjust", params: {{{params}}}, inputs: {{"color": "plain"}})"##
        );
        heights(&graph(&nodes), 2).samples().iter().step_by(4).copied().collect()
    }

    fn luma([red, green, blue]: [f32; 3]) -> f32 {
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }

    #[test]
    fn the_defaults_change_nothing() {
        assert_close(&adjusted(""), &[0.6, 0.4, 0.2, 0.8], 1e-6);
    }

    #[test]
    fn no_saturation_leaves_the_luma() {
        let grey = luma([0.6, 0.4, 0.2]);
        assert_close(&adjusted(r#""saturation": 0"#), &[grey, grey, grey, 0.8], 1e-6);
    }

    #[test]
    fn a_third_of_a_turn_moves_red_to_green_and_keeps_the_luma() {
        let turned = [0.2, 0.6, 0.4];
        let expected = turned.map(|channel| channel + luma([0.6, 0.4, 0.2]) - luma(turned));
        assert_close(&adjusted(r#""hue": 120"#)[..3], &expected, 1e-6);
    }

    #[test]
    fn levels_and_gamma_follow_their_formula() {
        let params = r#""input_levels": (0.3, 0.7), "gamma": 2, "output_levels": (0.1, 0.9)"#;
        assert_close(&adjusted(params), &[0.1 + 0.8 * 0.75_f32.sqrt(), 0.5, 0.1, 0.8], 1e-5);
    }
}
