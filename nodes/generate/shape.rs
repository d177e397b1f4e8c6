use crate::node::Position;
use crate::nodes::prelude::*;
use crate::nodes::shared::anchor::anchor;
use crate::nodes::shared::fractal;

choice! {
    enum Form { Cone = "cone", Dome = "dome", Ridge = "ridge", Crater = "crater", Volcano = "volcano", Mesa = "mesa" }
}

params! {
    /// One simple landform, to build on or to erode.
    pub(crate) struct Shape {
        /// Which landform.
        form: Form = Form::Volcano;
        /// Where its middle lies.
        position_m: Position = Position([8000.0, 8000.0]);
        /// From its middle, or a ridge's crest, to its foot.
        radius_m: f64 = 6000.0, Limits::LENGTH;
        /// Of its top. A crater's floor lies this far below its rim.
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
        let (cell, offset_m) = anchor(grid, self.position_m.0);
        let (along_east, along_north) = libm::sincosf(self.direction_deg.to_radians() as f32);
        let kernel = Revolve {
            x: cell.x,
            y: cell.y,
            offset_x_m: offset_m.x,
            offset_y_m: offset_m.y,
            cell_m: grid.cell_m as f32,
            along_east,
            along_north,
            half_length_m: if self.form == Form::Ridge { 0.5 * self.length_m as f32 } else { 0.0 },
            steps_per_m: STEPS as f32 / self.radius_m.max(2.0 * grid.cell_m) as f32,
            steps: STEPS as f32,
        };
        let table = (0..=STEPS + 1)
            .map(|step| self.height_m as f32 * self.form.profile(min(step as f32 / STEPS as f32, 1.0)))
            .collect();
        let [east, south] =
            fractal::warp(cx, grid, cx.seed(self.seed), 0.9 * self.radius_m, 0.6 * self.roughness * self.radius_m)?;
        cx.run_with(kernel, grid.window, [&east, &south], &table).map(|[plane]| plane)
    }
}

/// In the table of the profile.
const STEPS: usize = 1000;

impl Form {
    /// The share of the height, at a share of the radius.
    fn profile(self, out: f32) -> f32 {
        let square = |value: f32| value * value;
        // A flank that is steep at `top` and meets the plain without a crease.
        let flank = |top: f32| square(saturate((1.0 - out) / (1.0 - top)));
        match self {
            Self::Cone => 1.0 - out,
            Self::Dome => square(1.0 - out * out),
            Self::Ridge => lerp(1.0 - out, flank(0.0), 0.7),
            Self::Crater if out < 0.55 => square(saturate((out - 0.2) / 0.35)) - 0.65,
            Self::Crater => 0.35 * flank(0.55),
            Self::Volcano if out < 0.1 => 0.82 + 18.0 * out * out,
            Self::Volcano => flank(0.1),
            Self::Mesa => 0.45 * smooth_ramp((0.56 - out) / 0.06) + 0.55 * flank(0.55),
        }
    }
}

kernel! {
    /// Looks up the table by the distance from a segment, which has no length but in a ridge.
    struct Revolve {
        x: i32, y: i32, offset_x_m: f32, offset_y_m: f32, cell_m: f32, along_east: f32, along_north: f32,
        half_length_m: f32, steps_per_m: f32, steps: f32,
    }
    shader ["nodes/shape.wgsl"], reads [east, south], writes 1
}

impl Kernel<2, 1> for Revolve {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [east, south]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        let (profile, row_m) = (row.floats(), (row.y - self.y) as f32 * self.cell_m - self.offset_y_m);
        for (((out, east), south), column) in
            out.iter_mut().zip(east.under(row)).zip(south.under(row)).zip(row.x - self.x..)
        {
            let (x, y) = (column as f32 * self.cell_m - self.offset_x_m + east, row_m + south);
            let along = max((x * self.along_east - y * self.along_north).abs() - self.half_length_m, 0.0);
            let across = x * self.along_north + y * self.along_east;
            let step = min((along * along + across * across).sqrt() * self.steps_per_m, self.steps);
            *out = lerp(profile[step as usize], profile[step as usize + 1], step - (step as usize) as f32);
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
