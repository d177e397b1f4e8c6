//! The `rmp` node: a mountain by Repeated Magnification and Probing. Each iteration cuts the ground into random
//! polygons and raises those under the crest. [`partition`] picks the polygons, and [`plateaus`] raises them.

use glam::DVec2;

use crate::node::Position;
use crate::nodes::prelude::*;
use crate::nodes::shared::partition;
use crate::nodes::shared::plateaus::{self, Edges, Plateau, UnmovedPoints};

choice! {
    enum MountainForm { Peak = "peak", Ridge = "ridge" }
}

choice! {
    enum Partition { Voronoi = "voronoi", Lines = "lines" }
}

params! {
    /// Puts a mountain exactly where you want it, by Repeated Magnification and Probing. The ground is split into
    /// random polygons, those under the peak or ridge are raised, and that is done again and again.
    ///
    /// Method: Kamal and Uddin's RMP, with the Voronoi partition of Fritz (2016).
    pub(crate) struct Rmp {
        /// Whether the mountain is one peak, or a ridge between two points.
        form: MountainForm = MountainForm::Peak;
        /// Where the peak stands, or the ridge starts.
        position_m: Position = Position([8000.0, 8000.0]) => for_a_new_node(Position::centre_of);
        /// Where a ridge ends.
        end_m: Position = Position([12_000.0, 5000.0])
            => for_a_new_node(|world| Position::across(world, [0.75, 0.3125]))
            => only_with(("form", "ridge"));
        /// The height of the peak or ridge.
        height_m: f64 = 2600.0, Limits::HEIGHT.slider(0.0, 5000.0);
        /// Roughly how far the foot of the mountain lies from the peak.
        spread_m: f64 = 7000.0, Limits::LENGTH;
        /// How many times the ground is split and raised. A few times give terraces, and many give smooth flanks.
        iterations: u32 = 96, within(1.0, 1024.0).slider(1.0, 400.0).logarithmic();
        /// How the ground is split. voronoi gives a compact mountain, and lines gives one with buttresses.
        partition: Partition = Partition::Voronoi;
        /// How many lines split the ground.
        lines: u32 = 9, within(1.0, 64.0).slider(3.0, 30.0) => only_with(("partition", "lines"));
        /// How many neighbouring polygons are raised together.
        polygons: u32 = 4, within(1.0, 64.0).slider(1.0, 20.0) => only_with(("partition", "lines"));
        /// How gently each polygon's edge falls. At 0 the edges are cliffs.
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
        let end_m = if self.form == MountainForm::Ridge { &self.end_m } else { &self.position_m };
        let crest = [DVec2::from(self.position_m.0), DVec2::from(end_m.0)];
        let plateau = |index: usize| {
            cx.check_cancelled()?;
            let spacing_m = partition::spacing_m(self.spread_m, index, self.iterations as usize);
            let seed = math::hash(seed, index as i32, 0);
            let extra_polygons = self.polygons - 1;
            let polygons = match self.partition {
                Partition::Voronoi => partition::cells_along(crest, spacing_m, seed),
                Partition::Lines => partition::cut_by_lines(crest, spacing_m, self.lines, extra_polygons, seed),
            };
            Ok(Plateau { polygons, height_m: self.height_m / f64::from(self.iterations), crest })
        };
        let plateaus: Vec<Plateau> = (0..self.iterations as usize).map(plateau).collect::<Result<_>>()?;
        let edges = Edges {
            softness: self.softness,
            waviness_m: 0.7 * self.waviness * self.spread_m,
            bend_size_m: 0.5 * self.spread_m,
            unmoved: Some(UnmovedPoints { points_m: crest, fade_m: 0.5 * self.spread_m }),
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
    fn a_ridge_has_its_height_all_along_in_either_partition() {
        for partition in ["voronoi", "lines"] {
            let params = format!(
                r#""form": "ridge", "position": (3000, 4000), "end": (13000, 9000), "height": 900, "spread": 3000, "waviness": 0, "partition": "{partition}""#
            );
            let field = heights(&single("rmp", &params), 129);
            assert!((0..=40).all(|step| (at(&field, 24 + 2 * step, 32 + step) - 900.0).abs() < 0.01), "{partition}");
            assert!(
                field.range()[1] < 900.01 && at(&field, 54, 72) < 600.0 && at(&field, 10, 125) < 20.0,
                "{partition}"
            );
        }
    }

    #[test]
    fn the_volume_is_that_of_poisson_voronoi_cells() {
        // The cell that covers a given point is 1.280 times the mean cell (Gilbert, 1962).
        let params = r#""spread": 2500, "height": 1, "iterations": 1024, "softness": 0, "waviness": 0"#;
        let area_m2 = mean(&heights(&single("rmp", params), 1025)) * 16e3 * 16e3;
        // The spacing runs evenly from 0.25 to 1.25 times the spread, and this is its mean square.
        let mean_cell_m2 = 2500.0 * 2500.0 * (1.25_f64.powi(3) - 0.25_f64.powi(3)) / 3.0;
        assert!((area_m2 / mean_cell_m2 - 1.28).abs() < 0.07, "{area_m2}");
    }
}
