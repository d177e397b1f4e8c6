//! The `streaks` node. It adds up measures of the ground into its *exposure*, which is about 0 on average ground, below
//! that where it is sheltered and wet, and above that where it is steep and bare. An S-curve then makes it a mask.
//!
//! [`levels`] measures the ground on a few lattices that the scale fixes, and [`kernels`] has the formulas.

mod kernels;
mod levels;
#[cfg(test)]
mod tests;

use self::kernels::Spread;
use self::levels::Levels;
use crate::nodes::prelude::*;
use crate::nodes::shared::{fall_line, gaussian, survey};

params! {
    /// Makes the streaked pattern of real ground, to feed a color_ramp or to mask a layer. It is near 0 in gullies and
    /// on valley floors, and near 1 on crests and cliffs. Its streaks run down the fall line. The flow and sediment
    /// inputs take erode's flow and deposit, and sharpen what the node otherwise estimates from the height.
    ///
    /// Method: Slope, curvature and altitude are measured against the surrounding ground at three scales. Noise and the
    /// convergence of the fall line are smeared downhill by line integral convolution (Cabral and Leedom 1993).
    pub(crate) struct Streaks {
        /// The size of the smallest forms that count. The finest streaks are half as wide.
        scale_m: f64 = fall_line::DEFAULT_SCALE_M, survey::SCALE.slider(2.0, 200.0)
            => role(Role::MeasuringScale) => for_a_new_node(fall_line::scale_for);
        /// The furthest that a streak runs. None runs further than 32 times the scale.
        reach_m: f64 = 600.0, within(0.0, 1e6).slider(0.0, 2000.0);
        /// The width of the surroundings that each point is compared with. The largest patches are half as wide.
        feature_size_m: f64 = 1500.0, Limits::LENGTH;
        /// How much steep ground raises the mask.
        slope: f64 = 0.6, Limits::SHARE;
        /// How much ridges raise the mask, and hollows lower it.
        curvature: f64 = 0.25, Limits::SHARE;
        /// How much gathering water lowers the mask.
        flow: f64 = 0.4, Limits::SHARE;
        /// How much the fans and aprons below steep ground lower the mask.
        sediment: f64 = 0.2, Limits::SHARE;
        /// How much ground that stands above its surroundings raises the mask.
        altitude: f64 = 0.5, Limits::SHARE;
        /// The strength of the random streaks.
        noise: f64 = 0.6, Limits::SHARE;
        /// The strength of the random patches, which do not follow the ground.
        patches: f64 = 0.5, Limits::SHARE;
        /// Moves the ground towards the mask's low end, or its high end.
        balance: f64 = 0.0, within(-1.0, 1.0);
        /// At 1, all values are about equally common. More pushes them towards 0 and 1.
        contrast: f64 = 1.0, within(0.0, 10.0).slider(0.2, 3.0);
        /// Picks other streaks and patches.
        seed: Seed = Seed(0);
    }
}

const FLOW: Input = Input::optional_mask("flow");
const SEDIMENT: Input = Input::optional_mask("sediment");

/// A wired mask is multiplied by this, which gives it a standard deviation of about 1, as the other measures have.
const WIRED_GAIN: f64 = 5.0;
/// A balance of 1 shifts the exposure by this many standard deviations.
const FULL_BALANCE: f64 = 2.0;

impl Node for Streaks {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::MASK];
        let inputs = &[Input::HEIGHT, FLOW, SEDIMENT];
        Info { name: "streaks", family: Family::Mask, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let mut exposure = Levels::new(self, cx, grid).exposure(grid)?;
        for (input, weight) in [(FLOW, self.flow), (SEDIMENT, self.sediment)] {
            if let Some(mask) = cx.pull_optional(input, grid)? {
                let mean = gaussian::blurred(cx, input, grid, self.surroundings_sigma_m())?;
                let excess = cx.add_scaled(&mask, -1.0, &mean)?;
                exposure = cx.add_scaled(&exposure, (-WIRED_GAIN * weight) as f32, &excess)?;
            }
        }
        // Independent measures add in quadrature, so this keeps the spread whatever the weights are.
        let weights = [self.slope, self.curvature, self.flow, self.sediment, self.altitude, self.noise, self.patches];
        let deviation = weights.iter().map(|weight| weight * weight).sum::<f64>().sqrt().max(1e-6);
        let kernel = Spread { gain: (self.contrast / deviation) as f32, shift: (FULL_BALANCE * self.balance) as f32 };
        cx.run(kernel, grid.window, [&exposure])
    }
}

impl Streaks {
    /// Returns the sigma of the Gaussian that weights a point's surroundings.
    fn surroundings_sigma_m(&self) -> f64 {
        self.feature_size_m / 2.0
    }
}
