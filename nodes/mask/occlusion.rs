use crate::nodes::prelude::*;
use crate::nodes::shared::survey;

params! {
    /// A mask of how much of the sky the surrounding ground hides: 0 on a summit or a plain, and most in a gorge.
    pub(crate) struct Occlusion {
        /// How far it looks for the horizon.
        radius_m: f64 = 500.0, Limits::LENGTH.slider(50.0, 5000.0);
        /// What the share of hidden sky is multiplied by.
        strength: f64 = 2.0, within(0.0, 20.0).slider(0.5, 5.0);
    }
}

impl Node for Occlusion {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::mask("mask")];
        let inputs = &[Input::HEIGHT];
        Info { name: "occlusion", family: Family::Mask, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let sight = |index: usize| {
            let (sin, cos) = libm::sincos(std::f64::consts::TAU * (index / STEPS.len()) as f64 / DIRECTIONS as f64);
            [cos, sin].map(|along| (along * f64::from(STEPS[index % STEPS.len()])).round() as i32)
        };
        let table: Table = (0..DIRECTIONS * STEPS.len()).flat_map(sight).collect();
        let reach = STEPS[STEPS.len() - 1];
        let [hidden] = survey::on_lattice(cx, grid, self.radius_m / f64::from(reach), |level| {
            let kernel = Horizon {
                directions: DIRECTIONS as i32,
                steps: STEPS.len() as i32,
                cell_m: level.cell_m as f32,
                strength: self.strength as f32,
            };
            cx.run_with(kernel, level.window, [&cx.pull(Input::HEIGHT, level.padded(reach))?], &table)
        })?;
        cx.clamp(&hidden, [0.0, 1.0])
    }
}

const DIRECTIONS: usize = 16;
/// In cells along each direction.
const STEPS: [u32; 5] = [2, 4, 7, 11, 16];

kernel! {
    /// The mean sine of the horizon. The table holds the offsets, direction by direction.
    struct Horizon { directions: i32, steps: i32, cell_m: f32, strength: f32 }
    shader ["nodes/occlusion.wgsl"], reads [height], writes 1
}

impl Kernel<1, 1> for Horizon {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height]: [View<'_>; 1], [out]: [&mut [f32]; 1]) {
        let (own, mut horizon) = (height.under(row), vec![0.0; row.len]);
        out.fill(0.0);
        for direction in bytemuck::cast_slice::<u32, [i32; 2]>(row.table).chunks(self.steps as usize) {
            for &[dx, dy] in direction {
                let per_m = 1.0 / (((dx * dx + dy * dy) as f32).sqrt() * self.cell_m);
                for ((horizon, there), own) in horizon.iter_mut().zip(height.beside(row, dx, dy)).zip(own) {
                    *horizon = max(*horizon, (there - own) * per_m);
                }
            }
            for (out, slope) in out.iter_mut().zip(horizon.iter_mut().map(std::mem::take)) {
                *out += slope / (1.0 + slope * slope).sqrt() * (self.strength / self.directions as f32);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn the_bottom_of_a_funnel_loses_the_sine_of_its_slope_and_a_summit_nothing() {
        let middle = |slope: f64| {
            at(
                &heights(
                    &Ground::new(513, |x, y| slope * (x - 8e3).hypot(y - 8e3)).through("occlusion", r#""strength": 1"#),
                    513,
                ),
                256,
                256,
            )
        };
        assert_close(&[0.75, -0.75].map(middle), &[0.6, 0.0], 1e-3);
    }
}
