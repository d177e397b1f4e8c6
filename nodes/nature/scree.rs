use crate::nodes::prelude::*;
use crate::nodes::shared::depth_mask::depth_mask;
use crate::nodes::shared::{loose, survey};

params! {
    /// Rubble that breaks off cliffs and heaps up below them in cones and aprons. Unlike thermal, it leaves the
    /// cliffs standing. cover is its mask.
    ///
    /// Method: Steep rock turns into a loose layer, which slides at the talus angle. No material is made or lost.
    pub(crate) struct Scree {
        /// The depth of rock that a cliff loses.
        amount_m: f64 = 30.0, within(0.0, 1e4).slider(0.0, 100.0);
        /// Ground starts to break at this slope.
        cliff_angle_deg: f64 = 32.0, within(0.0, 89.0).slider(20.0, 70.0);
        /// The slope of the heaps.
        talus_angle_deg: f64 = 28.0, within(0.0, 89.0).slider(15.0, 45.0);
        /// About how far rubble falls, up to 40 cells.
        reach_m: f64 = 400.0, loose::REACH;
        /// The scale that it works at.
        cell_size_m: f64 = 31.25, loose::CELL_SIZE => role(Role::CellSize);
    }
}

/// The foot of a cliff is sharper than the grid, and would show its cells.
const SOFTENING_CELLS: f64 = 1.0;

impl Node for Scree {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::HEIGHT, Output::mask("cover")];
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "scree", family: Family::Nature, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let [change, depth] = survey::on_lattice(cx, "scree", grid, self.cell_size_m, |asked| {
            let level = asked.with(asked.window.grown(Compute::gaussian_margin(SOFTENING_CELLS) as i32));
            let sweeps = loose::sweeps(level, self.reach_m);
            let (ground, around) =
                (cx.pull(Input::HEIGHT, level.padded(sweeps + 1))?, level.with(level.window.grown(sweeps as i32)));
            let [east, south, _] = survey::differences(cx, &ground, around)?;
            let kernel = Break {
                cliff_slope: libm::tan(self.cliff_angle_deg.to_radians()) as f32,
                amount_m: self.amount_m as f32,
            };
            let broken = cx.run(kernel, around.window, [&east, &south])?;
            let rock = cx.add_scaled(&ground.cropped(around.window), -1.0, &broken)?;
            let depth = loose::settle(cx, level, &rock, broken.clone(), self.talus_angle_deg, sweeps)?;
            let softened = |plane: &Plane| cx.gaussian(plane, asked.window, SOFTENING_CELLS);
            Ok([softened(&cx.add_scaled(&depth, -1.0, &broken)?)?, softened(&depth)?])
        })?;
        match cx.output {
            Output::HEIGHT => cx.add_scaled(&change, 1.0, &cx.pull(Input::HEIGHT, grid)?),
            _ => depth_mask(cx, &depth, (0.15 * self.amount_m).max(1e-3)),
        }
    }
}

kernel! {
    /// The depth of rock that breaks: all of the amount where the slope is 0.4 more than the cliff's.
    struct Break { cliff_slope: f32, amount_m: f32 }
    shader ["nodes/scree.wgsl"], reads [east, south], writes 1
}

impl Kernel<2, 1> for Break {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [east, south]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        for ((out, east), south) in out.iter_mut().zip(east.under(row)).zip(south.under(row)) {
            *out = self.amount_m * smooth_ramp(2.5 * ((east * east + south * south).sqrt() - self.cliff_slope));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn what_a_cliff_loses_lies_at_its_foot() {
        let cliff = Ground::new(513, |x, _| (2.0 * (x - 8e3)).clamp(0.0, 500.0));
        let after = heights(&cliff.through("scree", r#""reach": 1200"#), 513);
        assert!((mean(&after) - mean(&heights(&cliff.alone(), 513))).abs() < 1e-3);
        let change = |x: usize| at(&after, x, 99) - cliff.samples[x];
        assert!((change(262) + 30.0).abs() < 2.0 && change(255) > 30.0 && change(240) == 0.0 && change(280) == 0.0);
        assert!(((at(&after, 254, 99) - at(&after, 253, 99)) / 31.25 - 28.0_f32.to_radians().tan()).abs() < 0.05);
    }
}
