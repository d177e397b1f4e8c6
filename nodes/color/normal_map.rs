use crate::node::{Meaning, NormalConvention};
use crate::nodes::prelude::*;
use crate::nodes::shared::gaussian;

params! {
    /// The way that the ground faces, as a normal map: red is east, green north or south, and blue up.
    ///
    /// Method: The Sobel operator.
    pub(crate) struct NormalMap {
        /// opengl has green north, for Unity, Godot and Blender. directx has green south, for Unreal.
        convention: NormalConvention = NormalConvention::OpenGl => role(Role::NormalConvention);
        /// What slopes are multiplied by.
        strength: f64 = 1.0, within(0.0, 100.0).slider(0.0, 4.0);
        /// The size of the smallest forms that count. At 0 it takes in all that the resolution holds.
        scale_m: f64 = 30.0, within(0.0, 1e6).slider(0.0, 200.0) => role(Role::MeasuringScale);
    }
}

/// What the operator itself smooths by, in cells squared.
const SOBEL_VARIANCE: f64 = 0.4;

impl Node for NormalMap {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::color("normal", Meaning::Normal)];
        let inputs = &[Input::HEIGHT];
        Info { name: "normal_map", family: Family::Color, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        if cx.channel == 3 {
            return cx.fill(grid.window, 1.0);
        }
        let channels = cx.stage("normals", grid, |grid| {
            let sigma_m = (self.scale_m * self.scale_m - SOBEL_VARIANCE * grid.cell_m * grid.cell_m).max(0.0).sqrt();
            let height = gaussian::blurred(cx, Input::HEIGHT, grid.with(grid.window.grown(1)), sigma_m)?;
            let green_south = if self.convention == NormalConvention::DirectX { 1.0 } else { -1.0 };
            let kernel = Sobel { per_m: (self.strength / (8.0 * grid.cell_m)) as f32, green_south };
            cx.run_with(kernel, grid.window, [&height], &Table::default())
        })?;
        Ok(channels[cx.channel].clone())
    }
}

kernel! {
    struct Sobel { per_m: f32, green_south: f32 }
    shader ["nodes/normal_map.wgsl"], reads [height], writes 3
}

impl Kernel<1, 3> for Sobel {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height]: [View<'_>; 1], [red, green, blue]: [&mut [f32]; 3]) {
        let [[nw, n, ne], [w, _, e], [sw, s, se]] = height.around(row);
        for i in 0..row.len {
            let east = self.per_m * ((ne[i] - nw[i]) + 2.0 * (e[i] - w[i]) + (se[i] - sw[i]));
            let south = self.per_m * ((sw[i] - nw[i]) + 2.0 * (s[i] - n[i]) + (se[i] - ne[i]));
            let half_up = 0.5 / (1.0 + east * east + south * south).sqrt();
            (red[i], green[i], blue[i]) =
                (0.5 - east * half_up, 0.5 - self.green_south * south * half_up, 0.5 + half_up);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn a_sphere_has_its_own_radii_for_normals() {
        let sphere = Ground::new(161, |x, y| (14e3_f64.powi(2) - (x - 8e3).powi(2) - (y - 8e3).powi(2)).sqrt());
        for (convention, green) in [("opengl", 3.0), ("directx", -3.0)] {
            let field = heights(&sphere.through("normal_map", &format!(r#""convention": "{convention}""#)), 161);
            // 2 km east and 3 km north of the top.
            let normal = [0, 1, 2].map(|channel| 2.0 * at(&field, 100, 161 * channel + 50) - 1.0);
            assert_close(&normal, &[2.0 / 14.0, green / 14.0, 183.0_f32.sqrt() / 14.0], 1e-4);
        }
    }
}
