//! The `color_wash` node. A *load* of colour is picked up at each point and smeared down the fall line, on a lattice that
//! the scale fixes. What arrives is laid over the colour that is there, through a *pattern* of streaks, which is noise
//! that is smeared in the same way.

use crate::compute::try_array;
use crate::node::Color;
use crate::nodes::prelude::*;
use crate::nodes::shared::fall_line::{self, SMOOTHING_CELLS, Smear, Uphill};
use crate::nodes::shared::fractal::FractalNoise;
use crate::nodes::shared::{gaussian, survey};

params! {
    /// Washes colour downhill in streaks, as rain stains the ground below a bed of red rock. If source is wired, only
    /// the ground that it marks gives off colour.
    ///
    /// Method: Line integral convolution up the fall line (Cabral and Leedom 1993), of the colour and of noise.
    pub(crate) struct ColorWash {
        /// The furthest that colour is carried.
        reach_m: f64 = 600.0, within(0.0, 1e6).slider(0.0, 3000.0);
        /// How fully the washed colour covers the ground's own.
        strength: f64 = 0.9, Limits::SHARE;
        /// At 0 the colour runs as an even sheet, and at 1 in separate streaks.
        streaking: f64 = 0.8, Limits::SHARE;
        /// The width of the finest streaks, and of the smallest forms that steer them. It is raised to a 64th of the
        /// reach if it is less.
        scale_m: f64 = fall_line::DEFAULT_SCALE_M, survey::SCALE.slider(2.0, 200.0)
            => role(Role::MeasuringScale) => for_a_new_node(fall_line::scale_for);
        /// Picks other streaks.
        seed: Seed = Seed(0);
    }
}

const SOURCE: Input = Input::optional_mask("source");

const MAX_PASSES: u32 = 7;
/// Colour from the full reach away has this share of the weight of colour from close by.
const WEIGHT_AT_REACH: f64 = 0.5;
/// Colour hardly moves on ground that is less steep than this.
const LEVEL_SLOPE: f32 = 0.03;
const WANDER: f32 = 0.35;

/// A longer smear than this would average the pattern away.
const MAX_PATTERN_PASSES: u32 = 4;
const PATTERN_DECAY: f32 = 0.95;
/// The width of the broadest streaks.
const PATTERN_CELLS: f64 = 4.0;
/// This gives the smeared pattern a standard deviation of about 0.7.
const PATTERN_AMPLITUDE: f64 = 7.0;

impl Node for ColorWash {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::COLOR];
        let inputs = &[Input::COLOR, Input::HEIGHT, SOURCE, Input::MASK];
        Info { name: "color_wash", family: Family::Color, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let own = cx.pull(Input::COLOR.channel(cx.channel), grid)?;
        if self.reach_m == 0.0 {
            return Ok(own);
        }
        let mut cell_m = (self.scale_m / 2.0).max(self.reach_m / f64::from(1 << MAX_PASSES));
        while 2.0 * cell_m < grid.cell_m {
            cell_m *= 2.0;
        }
        let resampling = Resampling::interpolating(cell_m, grid);
        let lattice = Grid { cell_m, window: resampling.source_window() };
        let [stains @ .., load, pattern] = cx.stage("wash", lattice, |part| self.wash(cx, part))?;
        let [stain, load, pattern] =
            try_array(|index| resampling.apply(cx, [&stains[cx.channel], &load, &pattern][index]))?;
        let kernel = LayWash { strength: self.strength as f32, streaking: self.streaking as f32 };
        cx.run(kernel, grid.window, [&own, &stain, &load, &pattern])
    }
}

impl ColorWash {
    fn smear(&self, cell_m: f64) -> Smear {
        let reach_cells = self.reach_m / cell_m;
        let passes = (libm::log2(reach_cells).ceil() as u32).clamp(1, MAX_PASSES);
        let steps = f64::from(1 << passes);
        Smear {
            passes,
            step_cells: (reach_cells / steps) as f32,
            decay: libm::pow(WEIGHT_AT_REACH, 1.0 / steps) as f32,
        }
    }

    /// Returns the four channels that arrive at each point, each multiplied by the load; the load; and the pattern.
    fn wash(&self, cx: &Context<'_>, grid: Grid) -> Result<[Plane; 6]> {
        let (smear, seed) = (self.smear(grid.cell_m), cx.seed(self.seed));
        let wide = grid.with(grid.window.grown(smear.margin()));
        let height =
            gaussian::blurred(cx, Input::HEIGHT, wide.with(wide.window.grown(1)), SMOOTHING_CELLS * grid.cell_m)?;
        let level_slope = cx.fill(wide.window, LEVEL_SLOPE)?;
        let uphill = |step_cells| {
            let kernel =
                Uphill { cells_per_m: 1.0 / grid.cell_m as f32, step_cells, level_share: 1.0, wander: WANDER, seed };
            cx.run_with(kernel, wide.window, [&height, &level_slope], &Table::default())
        };

        let ([east, south], source) = (uphill(1.0)?, cx.pull_or(SOURCE, wide, 1.0)?);
        let loads = try_array(|index| {
            let is_a_channel = index <= Color::ALPHA_CHANNEL;
            let color =
                if is_a_channel { cx.pull(Input::COLOR.channel(index), wide)? } else { cx.fill(wide.window, 1.0)? };
            cx.run(PickUp {}, wide.window, [&color, &source, &east, &south])
        })?;
        let first_jump = uphill(smear.step_cells)?;
        let [red, green, blue, alpha, load] = smear.apply(cx, grid.window, first_jump.clone(), loads)?;

        let plain = FractalNoise::perlin(seed, PATTERN_CELLS * grid.cell_m, 2, PATTERN_AMPLITUDE);
        let noise = FractalNoise { persistence: 1.0, ..plain }.sample(cx, wide)?;
        let shorter = Smear { passes: smear.passes.min(MAX_PATTERN_PASSES), decay: PATTERN_DECAY, ..smear };
        let [pattern] = shorter.apply(cx, grid.window, first_jump, [noise])?;
        Ok([red, green, blue, alpha, load, pattern])
    }
}

kernel! {
    /// Multiplies one channel by the load that is picked up at each point. Level ground gives off none.
    struct PickUp {}
    shader ["nodes/color_wash_pick_up.wgsl"], reads [color, source, uphill_east, uphill_south], writes 1
}

impl Kernel<4, 1> for PickUp {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 4], [out]: [&mut [f32]; 1]) {
        let [color, source, east, south] = inputs.map(|input| input.under(row));
        for (i, out) in out[..row.len].iter_mut().enumerate() {
            *out = color[i] * saturate(source[i]) * (east[i] * east[i] + south[i] * south[i]);
        }
    }
}

/// A load of this size half covers the ground. Where all the ground upstream gives off colour, the load is 1.
const HALF_COVER_LOAD: f32 = 0.15;
/// Where the cover is less than this, under half of the ground lies in a streak. So the streaks taper as it thins.
const HALF_STREAKED_COVER: f32 = 0.75;

kernel! {
    /// Lays the washed colour over one channel. `stain` is that colour multiplied by `load`.
    struct LayWash { strength: f32, streaking: f32 }
    shader ["nodes/color_wash_lay.wgsl"], reads [own, stain, load, pattern], writes 1,
    constants [HALF_COVER_LOAD, HALF_STREAKED_COVER]
}

impl Kernel<4, 1> for LayWash {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 4], [out]: [&mut [f32]; 1]) {
        let [own, stain, load, pattern] = inputs.map(|input| input.under(row));
        for (i, out) in out[..row.len].iter_mut().enumerate() {
            let cover_per_load = 1.0 / (max(load[i], 0.0) + HALF_COVER_LOAD);
            let streak = smooth_ramp(0.5 + pattern[i] + (load[i] * cover_per_load - HALF_STREAKED_COVER));
            let opacity = self.strength * lerp(1.0, streak, self.streaking);
            *out = saturate(own[i] + opacity * cover_per_load * (stain[i] - own[i] * load[i]));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    /// Washes a white stripe on black ground, which runs north and south through column 40 and is 6 columns wide. Returns
    /// the red of a window whose cells are 15.625 m wide. `more_inputs` may wire `stripe`.
    fn washed(east_slope: f64, params: &str, more_inputs: &str) -> Field {
        let ground = Ground::new(17, |x, _| east_slope * x);
        let stripe = Ground::new(1025, |x, _| f64::from((x - 8000.0).abs() < 50.0));
        let nodes = format!(
            r#""ground": (kind: "import", params: {{{}}}), "stripe": (kind: "import", params: {{{}}}),
            "paint": (kind: "color_ramp", params: {{"gradient": "grey", "fit": false}}, inputs: {{"height": "stripe"}}),
            "out": (kind: "color_wash", params: {{{params}}}, inputs: {{"color": "paint", "height": "ground", {more_inputs}}})"#,
            ground.params(),
            stripe.params()
        );
        evaluate(cpu(), &graph(&nodes), Request::new(1025).window(Window::new(472, 500, 81, 40)))
    }

    #[test]
    fn colour_runs_downhill_as_far_as_its_reach_and_never_uphill() {
        for (east_slope, below, beyond, above) in [(-0.3, 55, 76, 32), (0.3, 25, 4, 48)] {
            let field = washed(east_slope, r#""reach": 400, "streaking": 0"#, "");
            assert!(at(&field, below, 20) > 0.05);
            assert_close(&[at(&field, beyond, 20), at(&field, above, 20)], &[0.0; 2], 2e-3);
        }
    }

    #[test]
    fn an_even_sheet_on_an_even_slope_keeps_the_amount_of_colour() {
        let [before, after] =
            [r#""reach": 0"#, r#""reach": 400, "streaking": 0"#].map(|params| washed(-0.3, params, ""));
        let red = |field: &Field| field.samples()[..81 * 40].iter().sum::<f32>();
        assert_close(&[red(&after) / red(&before)], &[1.0], 0.02);
    }

    #[test]
    fn nothing_moves_on_level_ground() {
        assert_close(&[32, 40, 48].map(|x| at(&washed(0.0, "", ""), x, 20)), &[0.0, 1.0, 0.0], 1e-6);
    }

    #[test]
    fn a_source_keeps_its_colour_and_stains_the_ground_below_in_streaks() {
        let [sheet, streaked] =
            ["0", "1"].map(|share| washed(-0.3, &format!(r#""streaking": {share}"#), r#""source": "stripe""#));
        let unevenness = |field: &Field| (1..40).map(|y| (at(field, 48, y) - at(field, 48, y - 1)).abs()).sum::<f32>();
        assert!(at(&sheet, 40, 20) > 0.97 && at(&sheet, 48, 20) > 0.3);
        assert!(unevenness(&streaked) > 3.0 * unevenness(&sheet));
    }
}
