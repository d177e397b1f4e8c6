//! The `color_wash` node. A *load* of colour is picked up at each point and smeared down the fall line, on a lattice that
//! the scale fixes. What arrives is laid over the colour that is there.

use crate::compute::try_array;
use crate::nodes::prelude::*;
use crate::nodes::shared::fall_line::{self, SMOOTHING_CELLS, Smear, Uphill};
use crate::nodes::shared::{gaussian, survey};

params! {
    /// Washes colour downhill in streaks, as rain stains the ground below a bed of red rock. If source is wired, only
    /// the ground that it marks gives off colour.
    ///
    /// Method: Line integral convolution up the fall line (Cabral and Leedom 1993), weighted by noise.
    pub(crate) struct ColorWash {
        /// The furthest that colour is carried.
        reach_m: f64 = 400.0, within(0.0, 1e6).slider(0.0, 3000.0);
        /// How fully the washed colour covers the ground's own.
        strength: f64 = 0.8, Limits::SHARE;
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
const WEIGHT_AT_REACH: f64 = 0.2;
/// Colour hardly moves on ground that is less steep than this.
const LEVEL_SLOPE: f32 = 0.02;
const WANDER: f32 = 0.35;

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
        let [stains @ .., load] = cx.stage("wash", lattice, |part| self.wash(cx, part))?;
        let (stain, load) = (resampling.apply(cx, &stains[cx.channel])?, resampling.apply(cx, &load)?);
        cx.run(LayWash { strength: self.strength as f32 }, grid.window, [&own, &stain, &load])
    }
}

impl ColorWash {
    /// Returns what arrives at each point: the four channels, each multiplied by the load, and then the load itself.
    fn wash(&self, cx: &Context<'_>, grid: Grid) -> Result<[Plane; 5]> {
        let reach_cells = self.reach_m / grid.cell_m;
        let passes = (libm::log2(reach_cells).ceil() as u32).clamp(1, MAX_PASSES);
        let steps = f64::from(1 << passes);
        let decay = libm::pow(WEIGHT_AT_REACH, 1.0 / steps) as f32;
        let smear = Smear { passes, step_cells: (reach_cells / steps) as f32, decay };
        let wide = grid.with(grid.window.grown(smear.margin()));

        let seed = |draw| math::hash(cx.seed(self.seed), draw, 0);
        let height = gaussian::blurred(cx, Input::HEIGHT, wide.with(wide.window.grown(1)), SMOOTHING_CELLS * grid.cell_m)?;
        let cells_per_m = 1.0 / grid.cell_m as f32;
        let kernel = Uphill { cells_per_m, step_cells: smear.step_cells, level_share: 1.0, wander: WANDER, seed: seed(0) };
        let uphill = cx.run_with(kernel, wide.window, [&height, &cx.fill(wide.window, LEVEL_SLOPE)?], &Table::default())?;

        let (source, full) = (cx.pull_or(SOURCE, wide, 1.0)?, cx.fill(wide.window, 1.0)?);
        let pick_up = PickUp { streaking: self.streaking as f32, seed: seed(1) };
        let loads = try_array(|index| {
            let color = if index < 4 { cx.pull(Input::COLOR.channel(index), wide)? } else { full.clone() };
            cx.run(pick_up, wide.window, [&color, &source])
        })?;
        smear.apply(cx, grid.window, uphill, loads)
    }
}

/// The noise is a uniform random number to the 16th power, so that a few points give off most of the colour. This gain
/// makes its mean 1.
const NOISE_GAIN: f32 = 17.0;

kernel! {
    /// Multiplies one channel by the load that is picked up at each point.
    struct PickUp { streaking: f32, seed: u32 }
    shader ["nodes/color_wash_pick_up.wgsl"], reads [color, source], writes 1, constants [NOISE_GAIN]
}

impl Kernel<2, 1> for PickUp {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [color, source]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        for (((out, color), &source), x) in out.iter_mut().zip(color.under(row)).zip(source.under(row)).zip(row.x..) {
            let mut noise = math::signed_unit(math::hash(self.seed, x, row.y));
            for _ in 0..4 {
                noise *= noise;
            }
            *out = color * saturate(source) * lerp(1.0, NOISE_GAIN * noise, self.streaking);
        }
    }
}

/// A load of this size half covers the ground. Where all the ground upstream gives off colour, the mean load is 1.
const HALF_COVER_LOAD: f32 = 0.25;

kernel! {
    /// Lays the washed colour over one channel. `stain` is that colour multiplied by `load`.
    struct LayWash { strength: f32 }
    shader ["nodes/color_wash_lay.wgsl"], reads [own, stain, load], writes 1, constants [HALF_COVER_LOAD]
}

impl Kernel<3, 1> for LayWash {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [own, stain, load]: [PlaneView<'_>; 3], [out]: [&mut [f32]; 1]) {
        for (((out, own), stain), &load) in out.iter_mut().zip(own.under(row)).zip(stain.under(row)).zip(load.under(row)) {
            *out = saturate(own + self.strength * (stain - own * load) / (max(load, 0.0) + HALF_COVER_LOAD));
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
            let field = washed(east_slope, r#""streaking": 0"#, "");
            assert!(at(&field, below, 20) > 0.05);
            assert_close(&[at(&field, beyond, 20), at(&field, above, 20)], &[0.0; 2], 2e-3);
        }
    }

    #[test]
    fn an_even_sheet_on_an_even_slope_keeps_the_amount_of_colour() {
        let [before, after] = [r#""reach": 0"#, r#""streaking": 0"#].map(|params| washed(-0.3, params, ""));
        let red = |field: &Field| field.samples()[..81 * 40].iter().sum::<f32>();
        assert_close(&[red(&after) / red(&before)], &[1.0], 0.02);
    }

    #[test]
    fn nothing_moves_on_level_ground() {
        assert_close(&[32, 40, 48].map(|x| at(&washed(0.0, "", ""), x, 20)), &[0.0, 1.0, 0.0], 0.03);
    }

    #[test]
    fn a_source_keeps_its_colour_and_stains_the_ground_below_in_streaks() {
        let [sheet, streaked] = ["0", "1"].map(|share| washed(-0.3, &format!(r#""streaking": {share}"#), r#""source": "stripe""#));
        let unevenness = |field: &Field| (1..40).map(|y| (at(field, 48, y) - at(field, 48, y - 1)).abs()).sum::<f32>();
        assert!(at(&sheet, 40, 20) > 0.97 && at(&sheet, 48, 20) > 0.3);
        assert!(unevenness(&streaked) > 3.0 * unevenness(&sheet));
    }
}
