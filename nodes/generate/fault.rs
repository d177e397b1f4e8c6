//! The `fault` node, by Krten's method: each random line raises the ground on one side and lowers it on the other.
//!
//! A fault's *throw* is how far it moves the ground, and its *scarp* is the slope between its two sides.

use std::f64::consts::TAU;

use crate::nodes::prelude::*;
use crate::nodes::shared::fractal;

params! {
    /// Makes blocks and scarps by raising the ground on one side of a line and lowering the other, many times over.
    ///
    /// Method: The fault algorithm as in Fritz (2016).
    pub(crate) struct Fault {
        /// How many faults cross the world.
        faults: u32 = 500, within(1.0, 4096.0).slider(1.0, 1000.0).logarithmic();
        /// How much lower the last fault is than the first. At 0 all are alike; near 1 a few stand out.
        decay: f64 = 0.93, within(0.0, 0.999);
        /// The width of the first fault's scarp. Later, lower faults are narrower, down to one cell.
        softness_m: f64 = 600.0, within(0.0, 1e6).slider(0.0, 3000.0);
        /// How far faults stray from a straight line.
        waviness_m: f64 = 900.0, within(0.0, 1e5).slider(0.0, 3000.0);
        /// Roughly how far the highest and lowest ground lie from zero.
        amplitude_m: f64 = 1700.0, Limits::RELIEF;
        /// Picks other faults.
        seed: Seed = Seed(0);
    }
}

impl Node for Fault {
    fn info() -> Info {
        Info { name: "fault", family: Family::Generate, version: 1, gpu: true, inputs: &[], outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let seed = cx.seed(self.seed);
        let [width_m, length_m] = cx.world.size_m;
        // The throws are shares of the first, and fall geometrically to `1 - decay`.
        let throws =
            (0..self.faults).map(|i| libm::pow(1.0 - self.decay, f64::from(i) / f64::from((self.faults - 1).max(1))));
        // A few throws can all add up. Many add like a random walk, which seldom goes beyond three standard deviations.
        let deviation = throws.clone().map(|throw| throw * throw).sum::<f64>().sqrt();
        let scale_m = self.amplitude_m / throws.clone().sum::<f64>().min(3.0 * deviation);
        let mut table = Table::default();
        for (fault, throw) in throws.enumerate() {
            let (sin, cos) = libm::sincos(TAU * math::uniform(seed, fault, 0));
            // The lines are spread evenly over the world's extent along their normal, or they would crowd its middle.
            let half_extent_m = 0.5 * (width_m * cos.abs() + length_m * sin.abs());
            let offset_m =
                0.5 * (width_m * cos + length_m * sin) + half_extent_m * (2.0 * math::uniform(seed, fault, 1) - 1.0);
            let per_m = 1.0 / (self.softness_m * throw).max(grid.cell_m);
            table.extend(
                [cos * per_m, sin * per_m, 0.5 - offset_m * per_m, 2.0 * throw * scale_m].map(|value| value as f32),
            );
        }
        let [east_m, south_m] = fractal::warp(cx, grid, seed, 5.0 * self.waviness_m.max(1.0), self.waviness_m)?;
        let kernel = Faults { count: self.faults as i32, cell_m: grid.cell_m as f32 };
        cx.run_with(kernel, grid.window, [&east_m, &south_m], &table).map(|[plane]| plane)
    }
}

/// A fault takes this many words of the table.
const FAULT_WORDS: i32 = 4;

kernel! {
    /// Sums the faults, at each sample's position moved by the noise in `east_m` and `south_m`. For each fault the
    /// table holds a, b and c, where `a x + b y + c` runs from 0 to 1 across its scarp, and then the height of its
    /// step.
    struct Faults { count: i32, cell_m: f32 }
    shader ["nodes/fault.wgsl"], reads [east_m, south_m], writes 1, constants [FAULT_WORDS]
}

impl Kernel<2, 1> for Faults {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [east_m, south_m]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        let xs_m: Vec<f32> =
            (row.x..).zip(east_m.under(row)).map(|(x, east_m)| x as f32 * self.cell_m + east_m).collect();
        let ys_m: Vec<f32> = south_m.under(row).iter().map(|south_m| row.y as f32 * self.cell_m + south_m).collect();
        out.fill(0.0);
        for &[a, b, c, step_m] in row.floats().as_chunks::<{ FAULT_WORDS as usize }>().0 {
            for ((out, x_m), y_m) in out.iter_mut().zip(&xs_m).zip(&ys_m) {
                *out += step_m * (smooth_ramp(a * x_m + b * y_m + c) - 0.5);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn one_fault_makes_two_levels_joined_by_a_scarp_of_the_set_width() {
        let field = heights(&single("fault", r#""faults": 1, "softness": 400, "waviness": 0, "amplitude": 100"#), 513);
        assert_eq!(field.range(), [-100.0, 100.0]);
        // A smooth step is one and a half times as steep at its middle as on average.
        assert!((steepest_slope(&field) - 1.5 * 200.0 / 400.0).abs() < 0.02);
    }

    #[test]
    fn decay_lowers_the_later_fault() {
        let params = r#""faults": 2, "decay": 0.25, "softness": 0, "waviness": 0, "amplitude": 175"#;
        let field = heights(&single("fault", params), 129);
        // Throws of 100 m and 75 m leave levels of ±175 m and ±25 m.
        let on_a_level = |h: &&f32| [175.0, 25.0].iter().any(|level| (h.abs() - level).abs() < 1e-3);
        assert!(field.samples().iter().filter(on_a_level).count() > 129 * 125 && relief(&field) > 149.0);
    }
}
