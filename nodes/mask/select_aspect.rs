//! The `select_aspect` node, which selects ground by its aspect: the compass direction in which it falls.

use crate::nodes::prelude::*;
use crate::nodes::shared::survey;

params! {
    /// Makes a mask of the slopes that face one way, for snow in the shade or vines in the sun. Level ground is left
    /// out.
    ///
    /// Method: Central differences after a Gaussian blur.
    pub(crate) struct SelectAspect {
        /// The way that the selected slopes face, clockwise from north.
        direction_deg: f64 = 180.0, Limits::BEARING;
        /// The spread of directions that is selected. The mask is a half at its edges.
        width_deg: f64 = 130.0, within(1.0, 359.0);
        /// The angle over which each edge fades.
        softness_deg: f64 = 60.0, within(1.0, 180.0);
        /// The size of the smallest forms that count.
        scale_m: f64 = 60.0, survey::SCALE => role(Role::MeasuringScale);
    }
}

impl Node for SelectAspect {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::MASK];
        let inputs = &[Input::HEIGHT];
        Info { name: "select_aspect", family: Family::Mask, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let [east_slope, south_slope, _] = survey::derivatives(cx, grid, self.scale_m)?;
        let (toward_east, toward_north) = libm::sincosf(self.direction_deg.to_radians() as f32);
        // Angles are compared by their cosines, which needs no arctangent.
        let cos_of_half = |width_deg: f64| libm::cos((0.5 * width_deg).clamp(0.0, 180.0).to_radians()) as f32;
        let inner_cos = cos_of_half(self.width_deg - self.softness_deg);
        let edge_cos = cos_of_half(self.width_deg);
        let outer_cos = cos_of_half(self.width_deg + self.softness_deg);
        let kernel = Facing {
            toward_east,
            toward_north,
            edge_cos,
            fade_cos: 2.0 * min(inner_cos - edge_cos, edge_cos - outer_cos),
        };
        cx.run(kernel, grid.window, [&east_slope, &south_slope])
    }
}

/// The mask fades out on slopes gentler than one in this many, where the aspect means little.
const FULL_MASK_RUN: f32 = 10.0;
/// This is added to the steepness before dividing by it, because the ground may be level.
const SLOPE_EPSILON: f32 = 1e-12;

kernel! {
    /// Selects the ground that falls along the unit vector (`toward_east`, `toward_north`). The mask is a half where
    /// the cosine of the angle between the two is `edge_cos`, and it fades over a range of cosines `fade_cos` wide.
    struct Facing { toward_east: f32, toward_north: f32, edge_cos: f32, fade_cos: f32 }
    shader ["nodes/select_aspect.wgsl"], reads [east_slope, south_slope], writes 1,
    constants [FULL_MASK_RUN, SLOPE_EPSILON]
}

impl Kernel<2, 1> for Facing {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [east_slope, south_slope]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        for ((out, east_slope), south_slope) in out.iter_mut().zip(east_slope.under(row)).zip(south_slope.under(row)) {
            let steepness = (east_slope * east_slope + south_slope * south_slope).sqrt();
            let cosine =
                (south_slope * self.toward_north - east_slope * self.toward_east) / (steepness + SLOPE_EPSILON);
            *out = smooth_ramp(0.5 + (cosine - self.edge_cos) / self.fade_cos) * smooth_ramp(FULL_MASK_RUN * steepness);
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
            let graph = plane.through("select_aspect", &format!(r#""direction": {direction}, "width": 90"#));
            at(&heights(&graph, 129), 64, 64)
        };
        assert_close(&[45, 0, 90, 135, 225].map(middle), &[1.0, 0.5, 0.5, 0.0, 0.0], 1e-3);
    }
}
