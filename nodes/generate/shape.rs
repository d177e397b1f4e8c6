//! The `shape` node: simple landforms, each a height profile that [`Outline::revolve`] turns about a point or a line.

use crate::node::Position;
use crate::nodes::prelude::*;
use crate::nodes::shared::revolve::Outline;

choice! {
    enum Landform {
        Cone = "cone", Dome = "dome", Ridge = "ridge", Crater = "crater", Volcano = "volcano", Mesa = "mesa",
    }
}

params! {
    /// Makes one simple landform, to build on or to erode.
    ///
    /// Method: A profile is revolved about a point or a line segment, and bent by noise.
    pub(crate) struct Shape {
        /// Which landform is made.
        form: Landform = Landform::Volcano;
        /// Where its centre lies.
        position_m: Position = Position([8000.0, 8000.0]) => for_a_new_node(Position::centre_of);
        /// The distance from its centre, or from a ridge's crest, to its foot.
        radius_m: f64 = 6000.0, Limits::LENGTH;
        /// The height of its top. A crater's floor lies this far below its rim.
        height_m: f64 = 2000.0, Limits::HEIGHT.slider(0.0, 5000.0);
        /// The length of a ridge's crest.
        length_m: f64 = 6000.0, within(0.0, 1e8).slider(0.0, 30_000.0);
        /// The way that a ridge runs, clockwise from north.
        direction_deg: f64 = 60.0, Limits::BEARING;
        /// How far its outline strays from a circle.
        roughness: f64 = 0.4, Limits::SHARE;
        /// Picks another outline.
        seed: Seed = Seed(0);
    }
}

impl Node for Shape {
    fn info() -> Info {
        let inputs = &[];
        Info { name: "shape", family: Family::Generate, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let outline = Outline {
            centre_m: self.position_m.0,
            radius_m: self.radius_m,
            length_m: if self.form == Landform::Ridge { self.length_m } else { 0.0 },
            direction_deg: self.direction_deg,
            roughness: self.roughness,
            seed: cx.seed(self.seed),
        };
        outline.revolve(cx, grid, |radii| self.height_m as f32 * self.form.profile(radii))
    }
}

impl Landform {
    /// Returns the share of the full height at `radii` from the centre, which runs from 0 to 1.
    fn profile(self, radii: f32) -> f32 {
        let square = |value: f32| value * value;
        // A flank falls steeply from 1 at `top` radii, and meets the plain without a crease.
        let flank = |top: f32| square(saturate((1.0 - radii) / (1.0 - top)));
        match self {
            Self::Cone => 1.0 - radii,
            Self::Dome => square(1.0 - radii * radii),
            Self::Ridge => lerp(1.0 - radii, flank(0.0), 0.7),
            // The floor is flat out to 0.2 radii. The rim, at 0.55 radii, stands 0.35 above the plain.
            Self::Crater if radii < 0.55 => square(saturate((radii - 0.2) / 0.35)) - 0.65,
            Self::Crater => 0.35 * flank(0.55),
            // The summit has a bowl, 0.1 radii out to its rim.
            Self::Volcano if radii < 0.1 => 0.82 + 18.0 * radii * radii,
            Self::Volcano => flank(0.1),
            // A cliff between 0.5 and 0.56 radii stands on a flank of scree.
            Self::Mesa => 0.45 * smooth_ramp((0.56 - radii) / 0.06) + 0.55 * flank(0.55),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    fn smooth(form: &str) -> Field {
        heights(&single("shape", &format!(r#""form": "{form}", "roughness": 0, "radius": 4000, "direction": 90"#)), 161)
    }

    #[test]
    fn a_cone_and_a_dome_have_a_third_of_their_cylinders_volume() {
        for form in ["cone", "dome"] {
            assert!(
                (mean(&smooth(form)) * 16_100.0_f64.powi(2) / (std::f64::consts::PI * 16e6 * 2000.0 / 3.0) - 1.0).abs()
                    < 1e-3
            );
        }
    }

    #[test]
    fn each_form_has_its_height_where_it_should() {
        let heights = [("ridge", 110), ("volcano", 84), ("mesa", 99), ("crater", 102), ("crater", 80)]
            .map(|(form, x)| at(&smooth(form), x, 80));
        assert_close(&heights, &[2000.0, 2000.0, 2000.0, 700.0, -1300.0], 0.1);
    }
}
