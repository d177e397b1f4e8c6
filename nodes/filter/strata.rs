use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;
use crate::nodes::shared::steps::{Steps, among_levels};
use crate::nodes::shared::{gaussian, survey};

params! {
    /// Tilted and folded layers of rock, which stand out as ledges. Wire hardness to erode, and layer, a shade for
    /// each bed, to color_ramp.
    ///
    /// Method: Steps are cut by the distance from a dipping plane, in thick beds and again in thin ones.
    pub(crate) struct Strata {
        /// The mean thickness of a bed.
        thickness_m: f64 = 170.0, within(0.01, 1e5).slider(5.0, 600.0).logarithmic();
        /// How far hard beds stand out. At 0 the ground is left as it is.
        strength: f64 = 0.5, Limits::SHARE;
        /// How steeply the beds dip.
        tilt_deg: f64 = 6.0, within(0.0, 80.0).slider(0.0, 45.0);
        /// The way that they dip, clockwise from north.
        direction_deg: f64 = 120.0, Limits::BEARING;
        /// How far folds lift and lower them.
        folding_m: f64 = 120.0, Limits::RELIEF.slider(0.0, 1000.0);
        /// The size of the smallest forms that the masks follow.
        scale_m: f64 = 40.0, survey::SCALE => role(Role::MeasuringScale);
        /// Picks other beds.
        seed: Seed = Seed(0);
    }
}

const STRAY: f32 = 0.36;
/// In a thick bed.
const THIN_BEDS: f32 = 3.7;

const HARDNESS: Output = Output::mask("hardness");

impl Node for Strata {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::HEIGHT, HARDNESS, Output::mask("layer")];
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "strata", family: Family::Filter, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let (seed, step_m) = (cx.seed(self.seed), self.thickness_m as f32);
        let folds = FractalNoise::perlin(seed, 30.0 * self.thickness_m, 3, self.folding_m).sample(cx, grid)?;
        let (east, north) = libm::sincos(self.direction_deg.to_radians());
        let dip_m = libm::tan(self.tilt_deg.to_radians()) * grid.cell_m;
        let bedding = Bedding { per_column_m: (east * dip_m) as f32, per_row_m: (-north * dip_m) as f32 };
        let bed = |height: &Plane| cx.run(bedding, grid.window, [height, &folds]);
        if cx.output != Output::HEIGHT {
            let beds = Beds { step_m, stray: STRAY, seed, shows_hardness: (cx.output == HARDNESS).into() };
            return cx.run(beds, grid.window, [&bed(&gaussian::blurred(cx, Input::HEIGHT, grid, self.scale_m)?)?]);
        }
        let thick = Steps { step_m, tread: 0.6, strength: self.strength as f32, stray: STRAY, seed };
        let thin = Steps { step_m: step_m / THIN_BEDS, strength: 0.6 * thick.strength, seed: !seed, ..thick };
        [thick, thin].into_iter().try_fold(cx.pull(Input::HEIGHT, grid)?, |height, steps| {
            cx.run(steps, grid.window, [&height, &bed(&height)?])
        })
    }
}

kernel! {
    /// The height above a plane that dips and is folded.
    struct Bedding { per_column_m: f32, per_row_m: f32 }
    shader ["nodes/strata_bedding.wgsl"], reads [height, folds], writes 1
}

impl Kernel<2, 1> for Bedding {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height, folds]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        for (((out, height), folds), x) in out.iter_mut().zip(height.under(row)).zip(folds.under(row)).zip(row.x..) {
            *out = height + folds + (x as f32 * self.per_column_m + row.y as f32 * self.per_row_m);
        }
    }
}

kernel! {
    /// Rock is hard where it makes a riser. A bed's shade turns into the next one's on the same stretch.
    struct Beds { step_m: f32, stray: f32, seed: u32, shows_hardness: u32 }
    shader ["lib/levels.wgsl", "nodes/strata_beds.wgsl"], reads [bed], writes 1
}

impl Kernel<1, 1> for Beds {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [bed]: [View<'_>; 1], [out]: [&mut [f32]; 1]) {
        let shade = |index: f32| 0.5 + 0.5 * math::signed_unit(math::hash(self.seed, index as i32, 1));
        for (out, bed) in out.iter_mut().zip(bed.under(row)) {
            let [below, _, share] = among_levels(bed / self.step_m, self.stray, self.seed);
            let hardness = 0.2 + (0.35 + 0.35 * shade(below)) * smooth_ramp(1.25 - 2.5 * (share - 0.5).abs());
            *out = if self.shows_hardness == 1 {
                hardness
            } else {
                lerp(shade(below), shade(below + 1.0), smooth_ramp(2.0 * share - 0.5))
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn ground_that_lies_along_the_beds_is_all_one_layer_and_ground_across_them_is_stepped() {
        let params = r#""tilt": 10, "direction": 90, "folding": 0, "strength": 1"#;
        let grounds = [-1.0, 1.0].map(|sign| Ground::new(257, |x, _| sign * x * 10.0_f64.to_radians().tan()));
        let [along, across] = grounds.each_ref().map(|ground| ground.through("strata", params));
        let inside = || Request::new(257).window(Window::new(16, 16, 225, 9));
        for port in ["out.layer", "out.hardness"] {
            assert!(relief(&evaluate_port(cpu(), &along, port, inside())) < 1e-3);
            assert!(relief(&evaluate_port(cpu(), &across, port, inside())) > 0.4);
        }
        assert!(steepest_slope(&evaluate(cpu(), &across, inside())) > 3.0 * 10.0_f64.to_radians().tan());
    }
}
