//! The `normal_map` node, which encodes the ground's unit normal as a colour.

use crate::node::{Meaning, NormalConvention};
use crate::nodes::prelude::*;
use crate::nodes::shared::gaussian;

params! {
    /// Makes a normal map of the way that the ground faces. Red is east, green is north or south, and blue is up.
    ///
    /// Method: The Sobel operator.
    pub(crate) struct NormalMap {
        /// Which way green points. It is north in opengl, for Unity, Godot and Blender, and south in directx, for
        /// Unreal.
        convention: NormalConvention = NormalConvention::OpenGl => role(Role::NormalConvention);
        /// Multiplies every slope. More makes the relief look deeper.
        strength: f64 = 1.0, within(0.0, 100.0).slider(0.0, 4.0);
        /// The size of the smallest forms that count. At 0 the map shows all the detail that the resolution holds.
        scale_m: f64 = 30.0, within(0.0, 1e6).slider(0.0, 200.0) => role(Role::MeasuringScale);
    }
}

/// The Sobel operator itself blurs by about this variance, in cells squared, so the Gaussian blur leaves that much out.
const SOBEL_VARIANCE: f64 = 0.4;

const ALPHA_CHANNEL: usize = 3;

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
        if cx.channel == ALPHA_CHANNEL {
            return cx.fill(grid.window, 1.0);
        }
        let channels = cx.stage("normals", grid, |grid| {
            let sigma_m = (self.scale_m * self.scale_m - SOBEL_VARIANCE * grid.cell_m * grid.cell_m).max(0.0).sqrt();
            let height = gaussian::blurred(cx, Input::HEIGHT, grid.with(grid.window.grown(1)), sigma_m)?;
            let green_sign = if self.convention == NormalConvention::DirectX { 1.0 } else { -1.0 };
            let kernel = Sobel { slope_scale: (self.strength / (8.0 * grid.cell_m)) as f32, green_sign };
            cx.run_with(kernel, grid.window, [&height], &Table::default())
        })?;
        Ok(channels[cx.channel].clone())
    }
}

kernel! {
    /// Writes the red, green and blue of the normal, each mapped from ±1 to the range of 0 to 1.
    struct Sobel {
        /// Turns the operator's weighted sum of heights into a slope, times the node's strength.
        slope_scale: f32,
        /// This is 1 if green points south, and -1 if it points north.
        green_sign: f32,
    }
    shader ["nodes/normal_map.wgsl"], reads [height], writes 3
}

impl Kernel<1, 3> for Sobel {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height]: [PlaneView<'_>; 1], [red, green, blue]: [&mut [f32]; 3]) {
        let [[nw, n, ne], [w, _, e], [sw, s, se]] = height.around(row);
        for i in 0..row.len {
            let east_slope = self.slope_scale * ((ne[i] - nw[i]) + 2.0 * (e[i] - w[i]) + (se[i] - sw[i]));
            let south_slope = self.slope_scale * ((sw[i] - nw[i]) + 2.0 * (s[i] - n[i]) + (se[i] - ne[i]));
            let half_up = 0.5 / (1.0 + east_slope * east_slope + south_slope * south_slope).sqrt();
            red[i] = 0.5 - east_slope * half_up;
            green[i] = 0.5 - self.green_sign * south_slope * half_up;
            blue[i] = 0.5 + half_up;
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
            // This point lies 2 km east and 3 km north of the top.
            let normal = [0, 1, 2].map(|channel| 2.0 * at(&field, 100, 161 * channel + 50) - 1.0);
            assert_close(&normal, &[2.0 / 14.0, green / 14.0, 183.0_f32.sqrt() / 14.0], 1e-4);
        }
    }
}
