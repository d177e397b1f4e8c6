//! The `coast` node. It remaps each height near the sea level by a curve, which noise varies along the shore between a
//! beach's and a cliff's. shaders/nodes/coast.wgsl gives the curve.

use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;
use crate::nodes::shared::{gaussian, survey};

params! {
    /// Shapes the shore, with beaches on some stretches, cliffs on others, and a shallow shelf off both. The beach and
    /// cliff outputs are their masks, and the water output is the sea's depth.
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
        /// Each seed puts the beaches and cliffs in different places.
        seed: Seed = Seed(0);
    }
}

const BEACH: Output = Output::mask("beach");
const CLIFF: Output = Output::mask("cliff");

const NOISE_OCTAVES: u32 = 4;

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
        let noise =
            FractalNoise::perlin(cx.seed(self.seed), self.feature_size_m, NOISE_OCTAVES, 1.0).sample(cx, grid)?;
        let kernel = Shoreline {
            output: match cx.output {
                Output::HEIGHT => WRITES_HEIGHT,
                BEACH => WRITES_BEACH,
                CLIFF => WRITES_CLIFF,
                _ => WRITES_WATER,
            },
            sea_level_m: self.sea_level_m as f32,
            beach_height_m: self.beach_height_m as f32,
            cliff_height_m: self.cliff_height_m as f32,
            cliff_share: self.cliffs as f32,
            shelf_depth_m: self.shelf_depth_m as f32,
        };
        cx.run(kernel, grid.window, [&height, &noise])
    }
}

// These tell the kernel which output to write.
const WRITES_HEIGHT: u32 = 0;
const WRITES_BEACH: u32 = 1;
const WRITES_CLIFF: u32 = 2;
const WRITES_WATER: u32 = 3;

/// *Rockiness* runs from 0 on a beach to 1 at a cliff. These set how strongly the `cliffs` parameter and the noise
/// push it towards either end.
const ROCKINESS_PER_CLIFF_SHARE: f32 = 3.0;
const ROCKINESS_PER_NOISE: f32 = 14.0;

/// At a cliff, the sea takes the ground up to this share of the cliff's height.
const CUT_SHARE: f32 = 0.8;

/// A cliff's face spans a range of the input's heights, which is the sum of these shares of the cut and of the beach's
/// height. The second keeps that range above zero where there is no cut.
const FACE_SHARE_OF_CUT: f32 = 0.25;
const FACE_SHARE_OF_BEACH: f32 = 0.05;

/// At the waterline, the ground keeps this share of its slope.
const SHORE_SLOPE_SHARE: f32 = 0.15;

/// Under water, the beach mask fades out between one and two thirds of the shelf's depth.
const BEACH_MASK_AT_SHORE: f32 = 2.0;
const BEACH_MASK_FADE_RATE: f32 = 3.0;

/// The cliff mask starts above 1 in the middle of the face, so it covers nearly all the face before it fades.
const CLIFF_MASK_AT_MIDDLE: f32 = 1.4;
const CLIFF_MASK_FADE_RATE: f32 = 0.9;

kernel! {
    /// Remaps the heights, and writes one of the node's outputs.
    struct Shoreline {
        /// One of the `WRITES_` constants.
        output: u32,
        sea_level_m: f32,
        beach_height_m: f32,
        cliff_height_m: f32,
        /// The share of the shore that has cliffs.
        cliff_share: f32,
        shelf_depth_m: f32,
    }
    shader ["nodes/coast.wgsl"], reads [height, noise], writes 1,
    constants [
        WRITES_HEIGHT, WRITES_BEACH, WRITES_CLIFF, ROCKINESS_PER_CLIFF_SHARE, ROCKINESS_PER_NOISE, CUT_SHARE,
        FACE_SHARE_OF_CUT, FACE_SHARE_OF_BEACH, SHORE_SLOPE_SHARE, BEACH_MASK_AT_SHORE, BEACH_MASK_FADE_RATE,
        CLIFF_MASK_AT_MIDDLE, CLIFF_MASK_FADE_RATE
    ]
}

impl Kernel<2, 1> for Shoreline {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height, noise]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        let Self { output, sea_level_m, beach_height_m, cliff_height_m, cliff_share, shelf_depth_m } = *self;
        // The noise has no effect at a share of 0 or 1, so the shore is then all beach or all cliff.
        let noise_gain = ROCKINESS_PER_NOISE * cliff_share * (1.0 - cliff_share);
        for ((out, height_m), noise) in out.iter_mut().zip(height.under(row)).zip(noise.under(row)) {
            let rockiness = smooth_ramp(ROCKINESS_PER_CLIFF_SHARE * cliff_share - 1.0 + noise_gain * noise);
            let cut_m = CUT_SHARE * cliff_height_m * rockiness;
            let above_shore_m = height_m - sea_level_m - cut_m;
            let is_land = above_shore_m > 0.0;
            let down_shelf = -above_shore_m / shelf_depth_m;
            let up_face = above_shore_m / (FACE_SHARE_OF_CUT * cut_m + FACE_SHARE_OF_BEACH * beach_height_m);
            let unflattened = smooth_ramp(if is_land { above_shore_m / beach_height_m } else { down_shelf });
            let uncut = smooth_ramp(if is_land { up_face } else { down_shelf - 0.5 });
            let above_sea_m = above_shore_m * lerp(SHORE_SLOPE_SHARE, 1.0, unflattened) + cut_m * uncut;
            *out = match output {
                WRITES_HEIGHT => sea_level_m + above_sea_m,
                WRITES_BEACH => {
                    // From a metre below the shore down, only `sea_fade` limits the mask.
                    let land_fade = 1.0 - unflattened * saturate(1.0 + above_shore_m);
                    let sea_fade =
                        smooth_ramp(BEACH_MASK_AT_SHORE + BEACH_MASK_FADE_RATE * above_shore_m / shelf_depth_m);
                    land_fade * (1.0 - rockiness) * sea_fade
                }
                WRITES_CLIFF => {
                    rockiness * smooth_ramp(CLIFF_MASK_AT_MIDDLE - CLIFF_MASK_FADE_RATE * (up_face - 0.5).abs())
                }
                _ => max(-above_sea_m, 0.0),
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
