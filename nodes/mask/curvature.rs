//! The `curvature` node, which scales the Laplacian of the height into masks of convex and concave ground.

use crate::nodes::prelude::*;
use crate::nodes::shared::survey;

params! {
    /// Makes masks of ridges and of hollows. The curvature output is the Laplacian of the height, per kilometre: it is
    /// above zero in a hollow and below zero on a ridge.
    ///
    /// Method: The Laplacian after a Gaussian blur.
    pub(crate) struct Curvature {
        /// A ridge or a trough that curves with this radius gives a mask of 1. A larger radius selects gentler forms.
        radius_m: f64 = 400.0, Limits::LENGTH.slider(20.0, 10_000.0);
        /// The size of the smallest forms that count.
        scale_m: f64 = 60.0, survey::SCALE => role(Role::MeasuringScale);
    }
}

const RIDGES: Output = Output::mask("ridges");
const HOLLOWS: Output = Output::mask("hollows");
const CURVATURE: Output = Output::number("curvature");

impl Node for Curvature {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[RIDGES, HOLLOWS, CURVATURE];
        let inputs = &[Input::HEIGHT];
        Info { name: "curvature", family: Family::Mask, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let [_, _, laplacian] = survey::derivatives(cx, grid, self.scale_m)?;
        if cx.output == CURVATURE {
            // This converts from per metre to per kilometre.
            return cx.remap(&laplacian, [0.0, 1.0], [0.0, 1000.0]);
        }
        let curvature_per_m = 1.0 / self.radius_m as f32;
        let full_mask_at = if cx.output == RIDGES { -curvature_per_m } else { curvature_per_m };
        cx.clamp(&cx.remap(&laplacian, [0.0, full_mask_at], [0.0, 1.0])?, [0.0, 1.0])
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn a_paraboloid_has_twice_the_curvature_of_its_sections() {
        let dome = Ground::new(129, |x, y| -((x - 8e3).powi(2) + (y - 8e3).powi(2)) / (2.0 * 4000.0));
        let graph = dome.through("curvature", r#""scale": 250, "radius": 1000"#);
        let values = ["out", "out.hollows", "out.curvature"]
            .map(|link| at(&evaluate_port(cpu(), &graph, link, Request::new(129)), 70, 55));
        assert_close(&values, &[0.5, 0.0, -0.5], 1e-3);
    }
}
