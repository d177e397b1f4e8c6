//! The `strata` node, which cuts ledges along tilted, folded beds of rock.
//!
//! The *bed height* of a point is its height above a plane that dips and is folded. Beds are [`Steps`] in that height.

use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;
use crate::nodes::shared::steps::{BetweenLevels, MAX_STEPS, MIN_RISE, Steps, among_levels};
use crate::nodes::shared::{gaussian, survey};

params! {
    /// Adds tilted and folded beds of rock, which stand out as ledges. Wire the hardness output to erode. The layer
    /// output gives each bed a shade, for color_ramp.
    ///
    /// Method: Steps are cut by the distance from a dipping plane, in thick beds and again in thin ones.
    pub(crate) struct Strata {
        /// The mean thickness of a bed.
        thickness_m: f64 = 170.0, within(0.01, 1e5).slider(5.0, 600.0).logarithmic();
        /// How far hard beds stand out. At 0 the ground is left as it is.
        strength: f64 = 0.5, Limits::SHARE;
        /// How steeply the beds dip.
        tilt_deg: f64 = 6.0, within(0.0, 80.0).slider(0.0, 45.0);
        /// The way that the beds dip, clockwise from north.
        direction_deg: f64 = 120.0, Limits::BEARING;
        /// How far folds lift and lower the beds.
        folding_m: f64 = 120.0, Limits::RELIEF.slider(0.0, 1000.0);
        /// The size of the smallest forms that the masks follow.
        scale_m: f64 = 40.0, survey::SCALE => role(Role::MeasuringScale);
        /// Picks other beds.
        seed: Seed = Seed(0);
    }
}

/// The boundary between two beds lies up to this share of a bed from its even place.
const JITTER: f32 = 0.36;
/// A thick bed holds this many thin ones, on average.
const THIN_BEDS_PER_THICK: f32 = 3.7;

const HARDNESS: Output = Output::mask("hardness");
const LAYER: Output = Output::mask("layer");

impl Node for Strata {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::HEIGHT, HARDNESS, LAYER];
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "strata", family: Family::Filter, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let seed = cx.seed(self.seed);
        let step_m = self.thickness_m as f32;
        let folds = FractalNoise::perlin(seed, 30.0 * self.thickness_m, 3, self.folding_m).sample(cx, grid)?;
        let (east, north) = libm::sincos(self.direction_deg.to_radians());
        let dip_m = libm::tan(self.tilt_deg.to_radians()) * grid.cell_m;
        let bedding = Bedding { per_column_m: (east * dip_m) as f32, per_row_m: (-north * dip_m) as f32 };
        let bed_height = |height: &Plane| cx.run(bedding, grid.window, [height, &folds]);
        if matches!(cx.output, HARDNESS | LAYER) {
            let output = if cx.output == HARDNESS { WRITES_HARDNESS } else { WRITES_LAYER };
            let blurred = gaussian::blurred(cx, Input::HEIGHT, grid, self.scale_m)?;
            return cx.run(BedMask { output, step_m, jitter: JITTER, seed }, grid.window, [&bed_height(&blurred)?]);
        }
        let thick = Steps { step_m, tread: 0.6, strength: self.strength as f32, jitter: JITTER, seed };
        let thin = Steps { step_m: step_m / THIN_BEDS_PER_THICK, strength: 0.6 * thick.strength, seed: !seed, ..thick };
        let mut height = cx.pull(Input::HEIGHT, grid)?;
        for steps in [thick, thin] {
            height = cx.run(steps, grid.window, [&height, &bed_height(&height)?])?;
        }
        Ok(height)
    }
}

kernel! {
    /// Writes the bed height. The plane falls by `per_column_m` and `per_row_m`, and `folds` is noise that bends it.
    struct Bedding { per_column_m: f32, per_row_m: f32 }
    shader ["nodes/strata_bedding.wgsl"], reads [height, folds], writes 1
}

impl Kernel<2, 1> for Bedding {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height, folds]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        for (((out, height), folds), x) in out.iter_mut().zip(height.under(row)).zip(folds.under(row)).zip(row.x..) {
            *out = height + folds + (x as f32 * self.per_column_m + row.y as f32 * self.per_row_m);
        }
    }
}

// These tell the kernel which output to write.
const WRITES_HARDNESS: u32 = 0;
const WRITES_LAYER: u32 = 1;

/// The rock between the risers has this hardness.
const SOFT_ROCK: f32 = 0.2;
/// A riser is harder than that by between once and twice this much.
const HARD_ROCK_GAIN: f32 = 0.35;
/// The hard rock fades out at this rate with the distance from the middle of a riser, measured in beds.
const RISER_SHARPNESS: f32 = 2.5;

kernel! {
    /// Writes the hardness or the layer mask. Rock is hard on the steep riser of each step, and one bed's shade fades
    /// into the next one's there.
    struct BedMask { output: u32, step_m: f32, jitter: f32, seed: u32 }
    shader ["lib/levels.wgsl", "nodes/strata_beds.wgsl"], reads [bed_height], writes 1,
    constants [MAX_STEPS, MIN_RISE, WRITES_HARDNESS, SOFT_ROCK, HARD_ROCK_GAIN, RISER_SHARPNESS]
}

impl Kernel<1, 1> for BedMask {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [bed_height]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        // Each bed has a random shade from 0 to 1, which also sets how hard its riser is.
        let shade = |bed: f32| 0.5 + 0.5 * math::signed_unit(math::hash(self.seed, bed as i32, 1));
        for (out, bed_height) in out.iter_mut().zip(bed_height.under(row)) {
            let BetweenLevels { below, share, .. } = among_levels(bed_height / self.step_m, self.jitter, self.seed);
            let on_riser = smooth_ramp(0.5 * RISER_SHARPNESS - RISER_SHARPNESS * (share - 0.5).abs());
            let hardness = SOFT_ROCK + (HARD_ROCK_GAIN + HARD_ROCK_GAIN * shade(below)) * on_riser;
            *out = if self.output == WRITES_HARDNESS {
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
