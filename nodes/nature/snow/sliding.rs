//! The `sliding` method of `snow`. It covers the ground with an even [`loose`] layer, lets that slide on a grid of its
//! own, and then melts it by height and by how much the ground faces the sun.

use super::Snow;
use crate::nodes::prelude::*;
use crate::nodes::shared::{loose, survey};

/// The cover mask runs from 0 to 1 between these shares of the depth that fell.
const COVER_DEPTH_SHARES: [f32; 2] = [0.15, 0.4];

/// The depth after melting goes below zero by at most this many times the depth that fell.
const MAX_DEFICIT_FACTOR: f32 = 4.0;

impl Snow {
    /// Returns the depth on `grid`, which is negative where the ground is bare.
    pub(super) fn slid_depth(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        survey::on_lattice(cx, "snow", grid, self.cell_size_m, |working| Ok([self.signed_depth(cx, working)?]))
            .map(|[signed_depth]| signed_depth)
    }

    pub(super) fn slid_cover(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let cover_depths_m = COVER_DEPTH_SHARES.map(|share| share * self.depth_m as f32);
        cx.clamp(&cx.remap(&self.slid_depth(cx, grid)?, cover_depths_m, [0.0, 1.0])?, [0.0, 1.0])
    }

    /// Returns the depth of the snow on `grid`, after it has slid and melted. The depth is negative where more could
    /// have melted, so that resampling puts the snow's edge between samples.
    fn signed_depth(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let sweeps = loose::sweeps(grid, self.reach_m);
        let rock = cx.pull(Input::HEIGHT, grid.padded(sweeps + 1))?;
        let fallen = cx.fill(rock.window(), self.depth_m as f32)?;
        let [east_slope, south_slope, _] = survey::differences(cx, &rock, grid)?;
        let settled = loose::settle(cx, grid, &rock, fallen, self.talus_angle_deg, sweeps)?;
        let (sun_east, sun_north) = libm::sincosf(self.sun_azimuth_deg.to_radians() as f32);
        let melt = Melt {
            zone_top_m: (self.snow_line_m + self.melt_zone_m) as f32,
            melt_per_m: (self.depth_m / self.melt_zone_m) as f32,
            lift_east_m: self.sun_lift_m as f32 * sun_east,
            lift_north_m: self.sun_lift_m as f32 * sun_north,
            max_deficit_m: MAX_DEFICIT_FACTOR * self.depth_m as f32,
        };
        cx.run(melt, grid.window, [&settled, &rock, &east_slope, &south_slope])
    }
}

kernel! {
    /// Writes the depth that is left after melting, which may be negative.
    struct Melt {
        /// The height above which nothing melts on level ground.
        zone_top_m: f32,
        /// The depth that melts for each metre below that height.
        melt_per_m: f32,
        /// How much higher the melt zone lies on a wall that faces east.
        lift_east_m: f32,
        /// How much higher the melt zone lies on a wall that faces north.
        lift_north_m: f32,
        /// How far below zero the result may go.
        max_deficit_m: f32,
    }
    shader ["nodes/snow.wgsl"], reads [depth, rock, east_slope, south_slope], writes 1
}

impl Kernel<4, 1> for Melt {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 4], [out]: [&mut [f32]; 1]) {
        let [depth, rock, east_slope, south_slope] = inputs.map(|input| input.under(row));
        for (i, out) in out[..row.len].iter_mut().enumerate() {
            let (east, south) = (east_slope[i], south_slope[i]);
            let normal_length = (1.0 + east * east + south * south).sqrt();
            let lift_m = (south * self.lift_north_m - east * self.lift_east_m) / normal_length;
            let melted_m = self.melt_per_m * max(self.zone_top_m + lift_m - rock[i], 0.0);
            *out = max(depth[i] - melted_m, -self.max_deficit_m);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    fn depth(ground: &Ground, params: &str) -> Field {
        evaluate_port(
            cpu(),
            &ground.through("snow", &format!(r#""cell_size": 125, {params}"#)),
            "out.depth",
            Request::new(129),
        )
    }

    #[test]
    fn in_the_cold_it_slides_off_a_steep_cone_and_none_is_lost() {
        let cone = Ground::new(129, |x, y| (3000.0 - 1.5 * (x - 8e3).hypot(y - 8e3)).max(0.0));
        let snow = depth(&cone, r#""snow_line": -9000, "reach": 4000"#);
        assert!((mean(&snow) - 6.0).abs() < 1e-3 && at(&snow, 68, 64) < 0.1 && snow.range()[1] > 20.0);
    }

    #[test]
    fn the_snow_line_lies_higher_on_the_sunny_side() {
        let ridge = Ground::new(129, |_, y| 2000.0 - 0.25 * (y - 8e3).abs());
        let snow = depth(&ridge, r#""snow_line": 1000, "melt_zone": 500, "sun_lift": 400"#);
        // Both lie at 1250 m, half way through the melt zone, on slopes whose sine is 0.2425.
        assert_close(&[at(&snow, 9, 40), at(&snow, 9, 88)], &[3.0 + 1.164, 3.0 - 1.164], 0.01);
    }
}
