//! The `island` node, which shapes a cone and two noises into land and sea floor.

use crate::node::Position;
use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::{Fractal, FractalNoise};
use crate::nodes::shared::revolve::Outline;

params! {
    /// Makes an island in a sea at 0 m, with bays, headlands and islets, lowlands behind the shore and mountains
    /// inland.
    ///
    /// Method: Noise added to a cone decides what is land, and ridged noise shapes the high ground.
    pub(crate) struct Island {
        /// Where the island's centre lies.
        position_m: Position = Position([8000.0, 8000.0]) => for_a_new_node(Position::centre_of);
        /// The mean distance from the centre to the shore. The sea floor levels out about 1.7 times as far away.
        radius_m: f64 = 4700.0, Limits::LENGTH;
        /// Roughly the height of the summit.
        height_m: f64 = 1300.0, Limits::RELIEF;
        /// The depth of the open sea.
        depth_m: f64 = 200.0, Limits::RELIEF.slider(0.0, 1000.0);
        /// How deeply bays cut into the shore.
        roughness: f64 = 0.6, Limits::SHARE;
        /// How rugged the high ground is. At 0 it is one smooth hill, and at 1 it has many ridges.
        ruggedness: f64 = 0.7, Limits::SHARE;
        /// Picks another island.
        seed: Seed = Seed(0);
    }
}

/// The sea floor becomes level this many radii from the centre.
const FOOT_RADII: f32 = 1.7;
/// The slope under water is this many radii wide.
const SEA_SLOPE_RADII: f32 = FOOT_RADII - 1.0;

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
            centre_m: self.position_m.0,
            radius_m: f64::from(FOOT_RADII) * self.radius_m,
            length_m: 0.0,
            direction_deg: 0.0,
            roughness: 0.6 * self.roughness,
            seed,
        };
        let inland = outline.revolve(cx, grid, |share_of_radius| 1.0 - FOOT_RADII * share_of_radius)?;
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
        let kernel =
            Shore { height_m: self.height_m as f32, depth_m: self.depth_m as f32, ruggedness: self.ruggedness as f32 };
        cx.run(kernel, grid.window, [&inland, &bays, &crests])
    }
}

/// The bays are weaker by this share at the centre than at the shore.
const BAY_DAMPING: f32 = 0.7;
// The lowlands have the first share of the cone's slope, and the mountains add the second.
const LOWLAND_SHARE: f32 = 0.2;
const MOUNTAIN_SHARE: f32 = 0.8;
/// The mountains reach their full share at one radius from the shore divided by this.
const MOUNTAIN_ONSET: f32 = 1.3;
// At full ruggedness the mountains are multiplied by the first of these, plus the second times the ridged noise.
const VALLEY_FACTOR: f32 = 0.15;
const CREST_GAIN: f32 = 1.45;
/// The slope under water is straight at 0, and a smooth step at 1.
const SEA_SLOPE_EASING: f32 = 0.7;

kernel! {
    /// Writes the island's heights. `inland` is a cone: the distance from the shore in radii, which is negative at sea.
    /// The noise in `bays` moves the shore, and that in `crests` makes the ridges.
    struct Shore { height_m: f32, depth_m: f32, ruggedness: f32 }
    shader ["nodes/island.wgsl"], reads [inland, bays, crests], writes 1,
    constants [
        SEA_SLOPE_RADII, BAY_DAMPING, LOWLAND_SHARE, MOUNTAIN_SHARE, MOUNTAIN_ONSET, VALLEY_FACTOR, CREST_GAIN,
        SEA_SLOPE_EASING
    ]
}

impl Kernel<3, 1> for Shore {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [inland, bays, crests]: [PlaneView<'_>; 3], [out]: [&mut [f32]; 1]) {
        for (((out, inland), bays), crests) in
            out.iter_mut().zip(inland.under(row)).zip(bays.under(row)).zip(crests.under(row))
        {
            // The bays fade out towards the open sea, and weaken towards the summit.
            let seaward_fade = saturate(2.0 + 2.0 * inland / SEA_SLOPE_RADII);
            let land = inland + bays * seaward_fade * (1.0 - BAY_DAMPING * saturate(*inland));
            let ashore = max(land, 0.0);
            let offshore = saturate(-land / SEA_SLOPE_RADII);
            let ridges = lerp(1.0, VALLEY_FACTOR + CREST_GAIN * crests, self.ruggedness);
            let relief = ashore * (LOWLAND_SHARE + MOUNTAIN_SHARE * smooth_ramp(MOUNTAIN_ONSET * ashore) * ridges);
            *out = self.height_m * relief - self.depth_m * lerp(offshore, smooth_ramp(offshore), SEA_SLOPE_EASING);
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
