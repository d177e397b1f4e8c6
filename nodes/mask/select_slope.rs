//! The `select_slope` node, which selects the ground whose slope lies between two angles.

use crate::node::Interval;
use crate::nodes::prelude::*;
use crate::nodes::shared::survey;

params! {
    /// Makes a mask of the ground whose slope lies between two angles: cliffs for rock, or flats for fields.
    ///
    /// Method: Central differences after a Gaussian blur.
    pub(crate) struct SelectSlope {
        /// The slopes to select between. The mask is a half at each, except that 0 selects level ground fully, and 90
        /// every cliff.
        range_deg: Interval = Interval([25.0, 90.0]), within(0.0, 90.0);
        /// The angle over which each edge fades.
        softness_deg: f64 = 12.0, within(0.1, 45.0);
        /// The size of the smallest forms that count.
        scale_m: f64 = 40.0, survey::SCALE => role(Role::MeasuringScale);
    }
}

impl Node for SelectSlope {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::MASK];
        let inputs = &[Input::HEIGHT];
        Info { name: "select_slope", family: Family::Mask, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let [east_slope, south_slope, _] = survey::derivatives(cx, grid, self.scale_m)?;
        // An end at 0° or 90° is moved further out, so that the mask does not fade there.
        let [min_deg, max_deg] = self.range_deg.ordered();
        let min_deg = if min_deg == 0.0 { -self.softness_deg } else { min_deg };
        let max_deg = if max_deg == 90.0 { 90.0 + self.softness_deg } else { max_deg };
        let [(min_sin, min_cos), (max_sin, max_cos)] =
            [min_deg, max_deg].map(|angle| libm::sincosf(angle.to_radians() as f32));
        let kernel =
            SlopeRange { min_sin, min_cos, max_sin, max_cos, softness_rad: self.softness_deg.to_radians() as f32 };
        cx.run(kernel, grid.window, [&east_slope, &south_slope])
    }
}

kernel! {
    /// Writes a mask of the slopes between two angles. It fades by the sine of the angle to the nearer one, which needs
    /// no arctangent.
    struct SlopeRange { min_sin: f32, min_cos: f32, max_sin: f32, max_cos: f32, softness_rad: f32 }
    shader ["nodes/select_slope.wgsl"], reads [east_slope, south_slope], writes 1
}

impl Kernel<2, 1> for SlopeRange {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [east_slope, south_slope]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        for ((out, east_slope), south_slope) in out.iter_mut().zip(east_slope.under(row)).zip(south_slope.under(row)) {
            let tan_squared = east_slope * east_slope + south_slope * south_slope;
            let tangent = tan_squared.sqrt();
            let secant = (1.0 + tan_squared).sqrt();
            // Divided by the secant, these are sin(slope - min) and sin(max - slope).
            let inside = min(tangent * self.min_cos - self.min_sin, self.max_sin - tangent * self.max_cos);
            *out = smooth_ramp(0.5 + inside / (secant * self.softness_rad));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn a_tilted_plane_is_half_selected_at_its_own_angle() {
        let plane = Ground::new(65, |x, y| 30.0_f64.to_radians().tan() * (0.6 * x - 0.8 * y));
        let middle = |(min_deg, max_deg): (u32, u32)| {
            at(&heights(&plane.through("select_slope", &format!(r#""range": ({min_deg}, {max_deg})"#)), 129), 64, 64)
        };
        assert_close(&[(30, 90), (0, 30), (20, 40), (40, 90), (0, 20)].map(middle), &[0.5, 0.5, 1.0, 0.0, 0.0], 1e-3);
        assert_eq!(heights(&chain(&[("constant", ""), ("select_slope", r#""range": (0, 90)"#)]), 9).range(), [1.0; 2]);
    }
}
