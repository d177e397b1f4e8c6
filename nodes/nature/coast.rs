use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;
use crate::nodes::shared::{gaussian, survey};

params! {
    /// The work of the sea: beaches on some stretches of the shore, cliffs on others, and a shallow shelf off both.
    /// beach and cliff are their masks, and water is the sea's depth.
    ///
    /// Method: Heights near the sea level are remapped, by a curve that noise turns from a beach's to a cliff's.
    pub(crate) struct Coast {
        /// The height of the sea.
        sea_level_m: f64 = 0.0, Limits::HEIGHT;
        /// Ground up to this far above the sea is flattened into beaches.
        beach_height_m: f64 = 40.0, within(0.01, 1e5).slider(2.0, 200.0).logarithmic();
        /// The height of the tallest cliffs. The sea takes the ground in front of them.
        cliff_height_m: f64 = 110.0, within(0.0, 1e5).slider(0.0, 400.0);
        /// The share of the shore that has cliffs.
        cliffs: f64 = 0.5, Limits::SHARE;
        /// The length of a stretch of beach or cliff.
        feature_size_m: f64 = 3500.0, Limits::LENGTH;
        /// The sea floor down to this depth is raised into a shelf.
        shelf_depth_m: f64 = 160.0, within(0.01, 1e5).slider(5.0, 600.0).logarithmic();
        /// The size of the smallest forms that the masks follow.
        scale_m: f64 = 40.0, survey::SCALE => role(Role::MeasuringScale);
        /// Picks other stretches.
        seed: Seed = Seed(0);
    }
}

const BEACH: Output = Output::mask("beach");
const CLIFF: Output = Output::mask("cliff");

impl Node for Coast {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::HEIGHT, BEACH, CLIFF, Output::WATER];
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "coast", family: Family::Nature, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    #[cfg(feature = "editor")]
    fn has_a_shore(&self) -> bool {
        true
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let is_mask = matches!(cx.output, BEACH | CLIFF);
        let height = if is_mask {
            gaussian::blurred(cx, Input::HEIGHT, grid, self.scale_m)?
        } else {
            cx.pull(Input::HEIGHT, grid)?
        };
        let stretches = FractalNoise::perlin(cx.seed(self.seed), self.feature_size_m, 4, 1.0).sample(cx, grid)?;
        let kernel = Shoreline {
            output: match cx.output {
                Output::HEIGHT => WRITES_HEIGHT,
                BEACH => WRITES_BEACH,
                CLIFF => WRITES_CLIFF,
                _ => WRITES_WATER,
            },
            sea_level_m: self.sea_level_m as f32,
            beach_m: self.beach_height_m as f32,
            cliff_m: self.cliff_height_m as f32,
            cliffs: self.cliffs as f32,
            shelf_m: self.shelf_depth_m as f32,
        };
        cx.run(kernel, grid.window, [&height, &stretches])
    }
}

// These tell the kernel which output to write.
const WRITES_HEIGHT: u32 = 0;
const WRITES_BEACH: u32 = 1;
const WRITES_CLIFF: u32 = 2;
const WRITES_WATER: u32 = 3;

kernel! {
    struct Shoreline { output: u32, sea_level_m: f32, beach_m: f32, cliff_m: f32, cliffs: f32, shelf_m: f32 }
    shader ["nodes/coast.wgsl"], reads [height, stretches], writes 1,
    constants [WRITES_HEIGHT, WRITES_BEACH, WRITES_CLIFF]
}

impl Kernel<2, 1> for Shoreline {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height, stretches]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        for ((out, height), stretch) in out.iter_mut().zip(height.under(row)).zip(stretches.under(row)) {
            let rocky = smooth_ramp(3.0 * self.cliffs - 1.0 + 14.0 * self.cliffs * (1.0 - self.cliffs) * stretch);
            let (above_m, cut_m) = (height - self.sea_level_m, 0.8 * self.cliff_m * rocky);
            let inland_m = above_m - cut_m;
            let flattened =
                smooth_ramp(if inland_m > 0.0 { inland_m / self.beach_m } else { -inland_m / self.shelf_m });
            let up_the_cliff = inland_m / (0.25 * cut_m + 0.05 * self.beach_m);
            let kept = smooth_ramp(if inland_m > 0.0 { up_the_cliff } else { -inland_m / self.shelf_m - 0.5 });
            let new_m = inland_m * lerp(0.15, 1.0, flattened) + cut_m * kept;
            *out = match self.output {
                WRITES_HEIGHT => self.sea_level_m + new_m,
                WRITES_BEACH => {
                    (1.0 - flattened * saturate(1.0 + inland_m))
                        * (1.0 - rocky)
                        * smooth_ramp(2.0 + 3.0 * inland_m / self.shelf_m)
                }
                WRITES_CLIFF => rocky * smooth_ramp(1.4 - 0.9 * (up_the_cliff - 0.5).abs()),
                _ => max(-new_m, 0.0),
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn a_beach_flattens_the_shore_a_cliff_cuts_it_back_and_far_ground_stays() {
        let slope = Ground::new(1601, |x, _| 0.1 * (x - 8e3) + 50.0);
        let shore = |cliffs: u32, port: &str| {
            let graph = slope.through("coast", &format!(r#""sea_level": 50, "cliffs": {cliffs}"#));
            evaluate_port(cpu(), &graph, port, Request::new(1601).window(Window::new(0, 0, 1601, 2)))
        };
        let [beach, cliff, water] = [shore(0, "out"), shore(1, "out"), shore(1, "out.water")];
        assert!(at(&beach, 800, 0) == 50.0 && at(&beach, 802, 0) < 50.4 && at(&shore(0, "out.beach"), 802, 0) > 0.9);
        assert!(at(&cliff, 880, 0) < 50.0 && steepest_slope(&cliff) > 0.5 && at(&shore(1, "out.cliff"), 900, 0) > 0.9);
        assert!((at(&water, 700, 0) + at(&cliff, 700, 0) - 50.0).abs() < 1e-3);
        for field in [beach, cliff] {
            assert_close(&[at(&field, 100, 0), at(&field, 1100, 0)], &[-650.0, 350.0], 1e-3);
        }
    }
}
