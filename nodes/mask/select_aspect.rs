use crate::nodes::prelude::*;
use crate::nodes::shared::survey;

params! {
    /// A mask of the slopes that face one way, for snow in the shade or vines in the sun. Level ground faces no way.
    ///
    /// Method: Central differences after a Gaussian blur.
    pub(crate) struct SelectAspect {
        /// The way that they face, clockwise from north.
        direction_deg: f64 = 180.0, Limits::BEARING;
        /// The whole angle within which the mask is over a half.
        width_deg: f64 = 130.0, within(1.0, 359.0);
        /// The angle over which each edge fades.
        softness_deg: f64 = 60.0, within(1.0, 180.0);
        /// The size of the smallest forms that count.
        scale_m: f64 = 60.0, survey::SCALE => role(Role::MeasuringScale);
    }
}

impl Node for SelectAspect {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::mask("mask")];
        let inputs = &[Input::HEIGHT];
        Info { name: "select_aspect", family: Family::Mask, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let [east, south, _] = survey::derivatives(cx, grid, self.scale_m)?;
        let (toward_east, toward_north) = libm::sincosf(self.direction_deg.to_radians() as f32);
        let edge_cos = |side: f64| {
            libm::cos((0.5 * (self.width_deg + side * self.softness_deg)).clamp(0.0, 180.0).to_radians()) as f32
        };
        let kernel = Facing {
            toward_east,
            toward_north,
            half_cos: edge_cos(0.0),
            cos_span: 2.0 * min(edge_cos(-1.0) - edge_cos(0.0), edge_cos(0.0) - edge_cos(1.0)),
        };
        cx.run(kernel, grid.window, [&east, &south])
    }
}

kernel! {
    /// It fades out on slopes under one in ten.
    struct Facing { toward_east: f32, toward_north: f32, half_cos: f32, cos_span: f32 }
    shader ["nodes/select_aspect.wgsl"], reads [east, south], writes 1
}

impl Kernel<2, 1> for Facing {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [east, south]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        for ((out, east), south) in out.iter_mut().zip(east.under(row)).zip(south.under(row)) {
            let steepness = (east * east + south * south).sqrt();
            let cos = (south * self.toward_north - east * self.toward_east) / (steepness + 1e-12);
            *out = smooth_ramp(0.5 + (cos - self.half_cos) / self.cos_span) * smooth_ramp(10.0 * steepness);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn a_plane_that_falls_to_the_north_east_faces_that_way() {
        let plane = Ground::new(65, |x, y| 0.3 * (y - x));
        let middle = |direction: u32| {
            at(
                &heights(&plane.through("select_aspect", &format!(r#""direction": {direction}, "width": 90"#)), 129),
                64,
                64,
            )
        };
        assert_close(&[45, 0, 90, 135, 225].map(middle), &[1.0, 0.5, 0.5, 0.0, 0.0], 1e-3);
    }
}
