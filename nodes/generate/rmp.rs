use glam::DVec2;

use crate::node::Position;
use crate::nodes::prelude::*;
use crate::nodes::shared::plateaus::{self, Edges, Plateau};

params! {
    /// A mountain exactly where you want it, by Repeated Magnification and Probing: the ground is split into random
    /// polygons, the one under the peak is raised, and that is done again and again.
    pub(crate) struct Rmp {
        /// Where the peak stands.
        position_m: Position = Position([8000.0, 8000.0]);
        /// The height of the peak.
        height_m: f64 = 2600.0, Limits::HEIGHT.slider(0.0, 5000.0);
        /// About how far the foot of the mountain lies from the peak.
        spread_m: f64 = 7000.0, Limits::LENGTH;
        /// How many polygons are raised. A few give terraces; many give smooth flanks.
        iterations: u32 = 96, within(1.0, 1024.0).slider(1.0, 400.0).logarithmic();
        /// How gently each polygon's edge falls. At 0 they are cliffs.
        softness: f64 = 0.3, Limits::SHARE;
        /// How much the flanks are bent into spurs and hollows.
        waviness: f64 = 0.5, Limits::SHARE;
        /// Picks other polygons.
        seed: Seed = Seed(0);
    }
}

impl Node for Rmp {
    fn info() -> Info {
        Info { name: "rmp", family: Family::Generate, version: 1, gpu: true, inputs: &[], outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let seed = cx.seed(self.seed);
        let crest = [DVec2::from(self.position_m.0); 2];
        let height_m = self.height_m / f64::from(self.iterations);
        // From small polygons to large, which gives a pointed peak and hollow flanks.
        let spacing_m = |i: i32| self.spread_m * (0.25 + (f64::from(i) + 0.5) / f64::from(self.iterations));
        let plateaus: Vec<Plateau> = (0..self.iterations as i32)
            .map(|i| Plateau {
                polygons: plateaus::cells_along(crest, spacing_m(i), math::hash(seed, i, 0)),
                height_m,
                crest,
            })
            .collect();
        let edges = Edges {
            softness: self.softness,
            waviness_m: 0.9 * self.waviness * self.spread_m,
            bend_size_m: 0.5 * self.spread_m,
            anchor: Some((crest, 0.5 * self.spread_m)),
            seed,
        };
        plateaus::raise(cx, grid, &plateaus, &edges)
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn the_peak_has_the_set_place_and_height() {
        for seed in 0..5 {
            let field =
                heights(&single("rmp", &format!(r#""position": (4000, 11000), "height": 1500, "seed": {seed}"#)), 129);
            assert!((at(&field, 32, 88) - 1500.0).abs() < 0.01);
            assert!(field.range()[1] < 1500.01 && at(&field, 40, 88) < 1400.0);
        }
    }

    #[test]
    fn the_volume_is_that_of_poisson_voronoi_cells() {
        // The cell that covers a given point is 1.280 times the mean cell (Gilbert, 1962).
        let params = r#""spread": 2500, "height": 1, "iterations": 1024, "softness": 0, "waviness": 0"#;
        let area_m2 = mean(&heights(&single("rmp", params), 1025)) * 16e3 * 16e3;
        let mean_cell_m2 = 2500.0 * 2500.0 * (1.25_f64.powi(3) - 0.25_f64.powi(3)) / 3.0;
        assert!((area_m2 / mean_cell_m2 - 1.28).abs() < 0.07, "{area_m2}");
    }
}
