use crate::node::Interval;
use crate::nodes::prelude::*;
use crate::nodes::shared::survey;

params! {
    /// A mask of the ground whose slope lies between two angles: cliffs for rock, or flats for fields.
    ///
    /// Method: Central differences after a Gaussian blur.
    pub(crate) struct SelectSlope {
        /// The mask is a half at these slopes, and 1 between them. 0 takes in level ground, and 90 every cliff.
        range_deg: Interval = Interval([25.0, 90.0]), within(0.0, 90.0);
        /// The angle over which each edge fades.
        softness_deg: f64 = 12.0, within(0.1, 45.0);
        /// The size of the smallest forms that count.
        scale_m: f64 = 40.0, survey::SCALE => role(Role::MeasuringScale);
    }
}

impl Node for SelectSlope {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::mask("mask")];
        let inputs = &[Input::HEIGHT];
        Info { name: "select_slope", family: Family::Mask, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let [east, south, _] = survey::derivatives(cx, grid, self.scale_m)?;
        // An end at its limit is moved out of reach.
        let [least_deg, most_deg] = self.range_deg.ordered();
        let least_deg = if least_deg == 0.0 { -self.softness_deg } else { least_deg };
        let most_deg = if most_deg == 90.0 { 90.0 + self.softness_deg } else { most_deg };
        let [(least_sin, least_cos), (most_sin, most_cos)] =
            [least_deg, most_deg].map(|angle| libm::sincosf(angle.to_radians() as f32));
        let kernel =
            Steepness { least_sin, least_cos, most_sin, most_cos, softness_rad: self.softness_deg.to_radians() as f32 };
        cx.run(kernel, grid.window, [&east, &south])
    }
}

kernel! {
    /// It fades by the sine of the angle to each end, which needs no arctangent.
    struct Steepness { least_sin: f32, least_cos: f32, most_sin: f32, most_cos: f32, softness_rad: f32 }
    shader ["nodes/select_slope.wgsl"], reads [east, south], writes 1
}

impl Kernel<2, 1> for Steepness {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [east, south]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        for ((out, east), south) in out.iter_mut().zip(east.under(row)).zip(south.under(row)) {
            let squared = east * east + south * south;
            let inside =
                min(squared.sqrt() * self.least_cos - self.least_sin, self.most_sin - squared.sqrt() * self.most_cos);
            *out = smooth_ramp(0.5 + inside / ((1.0 + squared).sqrt() * self.softness_rad));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn a_tilted_plane_is_half_selected_at_its_own_angle() {
        let plane = Ground::new(65, |x, y| 30.0_f64.to_radians().tan() * (0.6 * x - 0.8 * y));
        let middle = |(least, most): (u32, u32)| {
            at(&heights(&plane.through("select_slope", &format!(r#""range": ({least}, {most})"#)), 129), 64, 64)
        };
        assert_close(&[(30, 90), (0, 30), (20, 40), (40, 90), (0, 20)].map(middle), &[0.5, 0.5, 1.0, 0.0, 0.0], 1e-3);
        assert_eq!(heights(&chain(&[("constant", ""), ("select_slope", r#""range": (0, 90)"#)]), 9).range(), [1.0; 2]);
    }
}
