//! The `scree` node. It turns the surface of steep rock into a [`loose`] layer, and lets that layer slide.

use crate::nodes::prelude::*;
use crate::nodes::shared::depth_mask::depth_mask;
use crate::nodes::shared::{loose, survey};

params! {
    /// Breaks rubble off cliffs, and heaps it up below them in cones and aprons. Unlike the thermal node, it leaves the
    /// cliffs standing. The cover output is the rubble's mask.
    ///
    /// Method: Steep rock turns into a loose layer, which slides at the talus angle. No material is made or lost.
    pub(crate) struct Scree {
        /// The depth of rock that a cliff loses.
        amount_m: f64 = 30.0, within(0.0, 1e4).slider(0.0, 100.0);
        /// Ground starts to break at this slope.
        cliff_angle_deg: f64 = 32.0, within(0.0, 89.0).slider(20.0, 70.0);
        /// The slope of the heaps.
        talus_angle_deg: f64 = 28.0, within(0.0, 89.0).slider(15.0, 45.0);
        /// The rough distance that rubble slides, which is at most 40 cells.
        reach_m: f64 = 400.0, loose::REACH;
        /// The cell size of the grid that rubble slides on.
        cell_size_m: f64 = 31.25, loose::CELL_SIZE => role(Role::CellSize);
    }
}

/// The results are blurred by this much, because the foot of a cliff is sharper than the grid and would show its cells.
const BLUR_SIGMA_CELLS: f64 = 1.0;

/// Rock loses the whole `amount` where its slope exceeds the cliff's by one over this.
const BREAKING_PER_SLOPE: f32 = 2.5;

/// The cover mask reaches 0.5 at this share of `amount`. The lower bound keeps it defined when the amount is zero.
const MASK_HALF_DEPTH_SHARE: f64 = 0.15;
const MIN_MASK_HALF_DEPTH_M: f64 = 1e-3;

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
        let [change, depth] =
            survey::on_lattice(cx, "scree", grid, self.cell_size_m, |working| self.change_and_depth(cx, working))?;
        match cx.output {
            Output::HEIGHT => cx.add_scaled(&change, 1.0, &cx.pull(Input::HEIGHT, grid)?),
            _ => depth_mask(cx, &depth, (MASK_HALF_DEPTH_SHARE * self.amount_m).max(MIN_MASK_HALF_DEPTH_M)),
        }
    }
}

impl Scree {
    /// Returns the change in height on `grid`, and the depth of the rubble.
    fn change_and_depth(&self, cx: &Context<'_>, grid: Grid) -> Result<[Plane; 2]> {
        // The blur, the sliding and the slopes each add a margin to the one before.
        let blur_grid = grid.with(grid.window.grown(Compute::gaussian_margin(BLUR_SIGMA_CELLS) as i32));
        let sweeps = loose::sweeps(blur_grid, self.reach_m);
        let slide_grid = blur_grid.with(blur_grid.window.grown(sweeps as i32));
        let ground = cx.pull(Input::HEIGHT, blur_grid.padded(sweeps + 1))?;

        let [east_slope, south_slope, _] = survey::differences(cx, &ground, slide_grid)?;
        let kernel = BreakRock {
            cliff_slope: libm::tan(self.cliff_angle_deg.to_radians()) as f32,
            amount_m: self.amount_m as f32,
        };
        let broken = cx.run(kernel, slide_grid.window, [&east_slope, &south_slope])?;
        let rock = cx.add_scaled(&ground.cropped(slide_grid.window), -1.0, &broken)?;
        let depth = loose::settle(cx, blur_grid, &rock, broken.clone(), self.talus_angle_deg, sweeps)?;

        let blurred = |plane: &Plane| cx.gaussian(plane, grid.window, BLUR_SIGMA_CELLS);
        Ok([blurred(&cx.add_scaled(&depth, -1.0, &broken)?)?, blurred(&depth)?])
    }
}

kernel! {
    /// Writes the depth of rock that breaks off.
    struct BreakRock {
        /// The slope at which rock starts to break.
        cliff_slope: f32,
        /// The depth that the steepest rock loses.
        amount_m: f32,
    }
    shader ["nodes/scree.wgsl"], reads [east_slope, south_slope], writes 1, constants [BREAKING_PER_SLOPE]
}

impl Kernel<2, 1> for BreakRock {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [east_slope, south_slope]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        for ((out, east), south) in out.iter_mut().zip(east_slope.under(row)).zip(south_slope.under(row)) {
            let slope = (east * east + south * south).sqrt();
            *out = self.amount_m * smooth_ramp(BREAKING_PER_SLOPE * (slope - self.cliff_slope));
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
