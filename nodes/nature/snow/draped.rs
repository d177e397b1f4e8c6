//! The `draped` method of `snow`, which works on the grid that is asked for and so is as fine as the ground.
//!
//! Snow first lies as a blanket over a smoothed copy of the ground, thicker in shelter and thinner in warmth. Then it
//! *sheds*: wherever its surface is steeper than the talus angle, the excess falls away and is lost. What stays is a
//! wedge on each ledge, a bank against each wall, and nothing on the steep rock between.

#[cfg(test)]
mod tests;

use super::Snow;
use crate::nodes::prelude::*;
use crate::nodes::shared::gaussian;

/// The blanket smooths the ground by a Gaussian of this many times the depth that falls.
const SMOOTHING_DEPTHS: f64 = 1.25;
/// Shelter is measured at the drift size, and again at this share of it.
const NEAR_SHARE: f64 = 0.25;
/// At full drifting, a hollow that is as deep as it is wide gains this many times the depth that falls.
const HOLLOW_GAIN: f64 = 6.0;
/// At full drifting, a slope that falls downwind by a gradient of 1 more than its surroundings gains this many.
const LEE_GAIN: f64 = 2.0;
/// The wind sweeps a rib only just bare, so that snow stays in its cracks and on its small ledges.
const MIN_DEPTH_FACTOR: f32 = -0.02;
/// The best shelter holds this many times the depth that falls.
const MAX_DEPTH_FACTOR: f32 = 2.5;
/// The depth goes below zero by at most this many times the depth that falls.
const MAX_DEFICIT_FACTOR: f32 = 2.0;

/// Shedding spreads this many times the depth that falls. A long slope is then bare about 5° above the talus angle.
const SHEDDING_DEPTHS: f64 = 8.0;
/// Every sweep widens the margin by a cell, so their number is bounded.
const MAX_SWEEPS: f64 = 96.0;

/// On even ground, the cover mask runs from 0 to 1 over this share of the depth that falls.
const COVER_DEPTH_SHARE: f64 = 0.1;

impl Snow {
    /// Returns the depth on `grid`, which is negative where the ground is bare.
    pub(super) fn draped_depth(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        // All three outputs share one stage, which has the margin that the cover needs.
        Ok(self.depth_with_margin(cx, grid)?.cropped(grid.window))
    }

    pub(super) fn draped_cover(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let cover = Cover { thin_m: (COVER_DEPTH_SHARE * self.depth_m) as f32 };
        cx.run(cover, grid.window, [&self.depth_with_margin(cx, grid)?])
    }

    fn depth_with_margin(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let with_margin = grid.with(grid.window.grown(1));
        cx.stage("draped", with_margin, |grid| Ok([self.shed(cx, grid)?])).map(|[depth]| depth)
    }

    fn shed(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let reach_cells = (SHEDDING_DEPTHS * self.depth_m / grid.cell_m).min(MAX_SWEEPS);
        let sweeps = reach_cells.ceil() as i32;
        let shed = Shed {
            talus_m: (grid.cell_m * libm::tan(self.talus_angle_deg.to_radians())) as f32,
            // A slope then loses the same depth on any grid, even where one cell is wider than the reach.
            rate: (reach_cells / f64::from(sweeps)) as f32,
        };
        let ground = cx.pull(Input::HEIGHT, grid.padded(sweeps as u32))?;
        let mut depth = self.blanket(cx, grid.with(grid.window.grown(sweeps)), &ground)?;
        for sweep in 1..=sweeps {
            depth = cx.run(shed, grid.window.grown(sweeps - sweep), [&ground, &depth])?;
            cx.progress(sweep as usize, sweeps as usize)?;
        }
        Ok(depth)
    }

    /// Returns the depth before any is shed.
    fn blanket(&self, cx: &Context<'_>, grid: Grid, ground: &Plane) -> Result<Plane> {
        let near_m = NEAR_SHARE * self.drift_size_m;
        let blurred = |sigma_m| gaussian::blurred(cx, Input::HEIGHT, grid.with(grid.window.grown(1)), sigma_m);
        let smoothing_m = SMOOTHING_DEPTHS * self.depth_m;
        // Shelter that is finer than the blanket's own smoothing would put the bumps back.
        let [smoothed, near, far] = [smoothing_m, near_m.max(smoothing_m), self.drift_size_m.max(smoothing_m)];
        let (sun_east, sun_north) = libm::sincos(self.sun_azimuth_deg.to_radians());
        let (wind_east, wind_north) = libm::sincos(self.wind_from_deg.to_radians());
        let blanket = Blanket {
            fall_m: self.depth_m as f32,
            cells_per_m: (1.0 / grid.cell_m) as f32,
            near_gain_per_m: (self.drifting * HOLLOW_GAIN / near) as f32,
            far_gain_per_m: (self.drifting * HOLLOW_GAIN / far) as f32,
            lee_east: (self.drifting * LEE_GAIN * wind_east) as f32,
            lee_south: (self.drifting * LEE_GAIN * -wind_north) as f32,
            zone_top_m: (self.snow_line_m + self.melt_zone_m) as f32,
            zones_per_m: (1.0 / self.melt_zone_m) as f32,
            lift_east_m: (self.sun_lift_m * sun_east) as f32,
            lift_north_m: (self.sun_lift_m * sun_north) as f32,
        };
        cx.run(blanket, grid.window, [ground, &blurred(smoothed)?, &blurred(near)?, &blurred(far)?])
    }
}

kernel! {
    /// Writes the depth that lies after drifting and melting. The last three inputs are ever wider blurs of the first.
    struct Blanket {
        /// The depth that falls.
        fall_m: f32,
        cells_per_m: f32,
        /// The shelter for each metre that the ground lies below its `near` blur.
        near_gain_per_m: f32,
        /// The shelter for each metre that the `near` blur lies below the `far` one.
        far_gain_per_m: f32,
        /// The shelter for a gradient of 1 that rises to the east.
        lee_east: f32,
        /// The shelter for a gradient of 1 that rises to the south.
        lee_south: f32,
        /// The height above which nothing melts on level ground.
        zone_top_m: f32,
        /// The reciprocal of the melt zone's height.
        zones_per_m: f32,
        /// How much higher the melt zone lies on a wall that faces east.
        lift_east_m: f32,
        /// How much higher the melt zone lies on a wall that faces north.
        lift_north_m: f32,
    }
    shader ["nodes/snow_blanket.wgsl"], reads [ground, smoothed, near, far], writes 1,
    constants [MIN_DEPTH_FACTOR, MAX_DEPTH_FACTOR, MAX_DEFICIT_FACTOR]
}

impl Kernel<4, 1> for Blanket {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [ground, smoothed, near, far]: [PlaneView<'_>; 4], [out]: [&mut [f32]; 1]) {
        let (ground, smoothed) = (ground.under(row), smoothed.under(row));
        let [[_, near_n, _], [near_w, near, near_e], [_, near_s, _]] = near.around(row);
        let [[_, far_n, _], [far_w, far, far_e], [_, far_s, _]] = far.around(row);
        let per_m = 0.5 * self.cells_per_m;
        for (i, out) in out[..row.len].iter_mut().enumerate() {
            let (east, south) = (per_m * (near_e[i] - near_w[i]), per_m * (near_s[i] - near_n[i]));
            let (far_east, far_south) = (per_m * (far_e[i] - far_w[i]), per_m * (far_s[i] - far_n[i]));
            let hollow = self.near_gain_per_m * (near[i] - smoothed[i]) + self.far_gain_per_m * (far[i] - near[i]);
            let lee = self.lee_east * (east - far_east) + self.lee_south * (south - far_south);
            let filling = (smoothed[i] - ground[i]) / self.fall_m;
            let lying = min(max(1.0 + hollow + lee, MIN_DEPTH_FACTOR), MAX_DEPTH_FACTOR) + filling;

            let normal_length = (1.0 + east * east + south * south).sqrt();
            let lift_m = (south * self.lift_north_m - east * self.lift_east_m) / normal_length;
            let warmth = max((self.zone_top_m + lift_m - ground[i]) * self.zones_per_m, 0.0);
            let melted = (MAX_DEPTH_FACTOR + max(filling, 0.0)) * warmth * warmth;
            *out = self.fall_m * max(lying - melted, -MAX_DEFICIT_FACTOR);
        }
    }
}

kernel! {
    /// Runs one sweep, which lowers the snow towards the highest surface that its neighbours can hold up.
    struct Shed {
        /// The drop over one cell at the talus angle.
        talus_m: f32,
        /// The share of the excess that one sweep removes.
        rate: f32,
    }
    shader ["nodes/snow_shed.wgsl"], reads [ground, depth], writes 1, shares [ground, depth]
}

impl Kernel<2, 1> for Shed {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [ground, depth]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        let [[_, ground_n, _], [ground_w, ground, ground_e], [_, ground_s, _]] = ground.around(row);
        let [[_, depth_n, _], [depth_w, depth, depth_e], [_, depth_s, _]] = depth.around(row);
        for (i, out) in out[..row.len].iter_mut().enumerate() {
            // Measuring from this sample's ground keeps thin snow precise on a high mountain.
            let surface = |ground_m: f32, depth_m: f32| (ground_m - ground[i]) + max(depth_m, 0.0);
            let along_x = min(surface(ground_w[i], depth_w[i]), surface(ground_e[i], depth_e[i]));
            let along_y = min(surface(ground_n[i], depth_n[i]), surface(ground_s[i], depth_s[i]));
            let gap_m = min((along_x - along_y).abs(), self.talus_m);
            let root_m = (2.0 * self.talus_m * self.talus_m - gap_m * gap_m).sqrt();
            let held_m = min(along_x, along_y) + 0.5 * (gap_m + root_m);
            *out = depth[i] - self.rate * max(depth[i] - held_m, 0.0);
        }
    }
}

kernel! {
    /// Writes the cover mask. Its edge is about a cell wide where the depth changes quickly, so it does not alias.
    struct Cover {
        /// The depth at which the mask reaches 1 on even ground.
        thin_m: f32,
    }
    shader ["nodes/snow_cover.wgsl"], reads [depth], writes 1
}

impl Kernel<1, 1> for Cover {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [depth]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        let [[_, north, _], [west, depth, east], [_, south, _]] = depth.around(row);
        for (i, out) in out[..row.len].iter_mut().enumerate() {
            let (along_x, along_y) = (east[i] - west[i], south[i] - north[i]);
            let half_step_m = 0.25 * (along_x * along_x + along_y * along_y).sqrt();
            *out = saturate(depth[i] / (self.thin_m + half_step_m));
        }
    }
}
