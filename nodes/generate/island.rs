use crate::node::Position;
use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::{Fractal, FractalNoise};
use crate::nodes::shared::revolve::Outline;

params! {
    /// An island in a sea at 0 m: bays, headlands and islets, lowlands behind the shore and mountains inland.
    ///
    /// Method: Noise added to a cone decides what is land, and ridged noise shapes the high ground.
    pub(crate) struct Island {
        /// Where its middle lies.
        position_m: Position = Position([8000.0, 8000.0]) => for_a_new_node(Position::centre_of);
        /// From its middle to its shore, on average. The sea floor is level from about 1.7 times as far.
        radius_m: f64 = 4700.0, Limits::LENGTH;
        /// About the height of its summit.
        height_m: f64 = 1300.0, Limits::RELIEF;
        /// Of the open sea.
        depth_m: f64 = 200.0, Limits::RELIEF.slider(0.0, 1000.0);
        /// How deeply bays cut into it.
        roughness: f64 = 0.6, Limits::SHARE;
        /// From one smooth hill to many ridges.
        ruggedness: f64 = 0.7, Limits::SHARE;
        /// Picks another island.
        seed: Seed = Seed(0);
    }
}

/// Where the sea floor becomes level, in radii.
const FOOT: f32 = 1.7;

impl Node for Island {
    fn info() -> Info {
        let inputs = &[];
        Info { name: "island", family: Family::Generate, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    #[cfg(feature = "editor")]
    fn has_a_shore(&self) -> bool {
        true
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let seed = cx.seed(self.seed);
        let outline = Outline {
            middle_m: self.position_m.0,
            radius_m: f64::from(FOOT) * self.radius_m,
            length_m: 0.0,
            direction_deg: 0.0,
            roughness: 0.6 * self.roughness,
            seed,
        };
        let inland = outline.revolve(cx, grid, |out| 1.0 - FOOT * out)?;
        let bays = FractalNoise {
            persistence: 0.52,
            ..FractalNoise::perlin(!seed, 0.75 * self.radius_m, 10, 1.7 * self.roughness)
        }
        .sample(cx, grid)?;
        let crests = FractalNoise {
            fractal: Fractal::Ridged,
            persistence: 0.47,
            ..FractalNoise::perlin(seed ^ 1, 0.8 * self.radius_m, 9, 1.0)
        }
        .sample(cx, grid)?;
        let kernel = Shore {
            height_m: self.height_m as f32,
            depth_m: self.depth_m as f32,
            ruggedness: self.ruggedness as f32,
            foot: FOOT - 1.0,
        };
        cx.run(kernel, grid.window, [&inland, &bays, &crests])
    }
}

kernel! {
    /// `inland` runs from minus `foot` in the open sea, through 0 at the shore, to 1 in the middle.
    struct Shore { height_m: f32, depth_m: f32, ruggedness: f32, foot: f32 }
    shader ["nodes/island.wgsl"], reads [inland, bays, crests], writes 1
}

impl Kernel<3, 1> for Shore {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [inland, bays, crests]: [View<'_>; 3], [out]: [&mut [f32]; 1]) {
        for (((out, inland), bays), crests) in
            out.iter_mut().zip(inland.under(row)).zip(bays.under(row)).zip(crests.under(row))
        {
            let land = inland + bays * saturate(2.0 + 2.0 * inland / self.foot) * (1.0 - 0.7 * saturate(*inland));
            let (up, down) = (max(land, 0.0), saturate(-land / self.foot));
            let relief = up * (0.2 + 0.8 * smooth_ramp(1.3 * up) * lerp(1.0, 0.15 + 1.45 * crests, self.ruggedness));
            *out = self.height_m * relief - self.depth_m * lerp(down, smooth_ramp(down), 0.7);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn a_smooth_island_has_the_area_of_its_circle_and_any_lies_in_open_sea() {
        let round = heights(&single("island", r#""roughness": 0, "radius": 4000"#), 401);
        let area_m2 = round.samples().iter().filter(|&&height| height > 0.0).count() as f64 * 40.0 * 40.0;
        assert!((area_m2 / (std::f64::consts::PI * 16e6) - 1.0).abs() < 0.005);
        for seed in 0..8 {
            let field = heights(&single("island", &format!(r#""seed": {seed}"#)), 65);
            assert!((0..65).flat_map(|i| [(i, 0), (i, 64), (0, i), (64, i)]).all(|(x, y)| at(&field, x, y) < 0.0));
            assert!((800.0..1800.0).contains(&field.range()[1]), "{:?}", field.range());
        }
    }
}
