//! The `tectonics` node, after Fritz. Rigid plates drift and collide, and each contact raises a mountain range.
//!
//! [`plates`] breaks the world into plates and records how they press together and part, while [`physics`] moves them.
//! [`crust`] turns that record into heights and masks.

mod crust;
mod physics;
mod plates;

use self::crust::Crust;
use crate::nodes::prelude::*;
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Simulates plate tectonics. The world breaks into rigid plates that drift and collide. Ranges rise where they
    /// press together, in proportion to the force, and rifts open where they part.
    ///
    /// Method: The plate tectonics of Fritz (2016), with rapier2d's rigid bodies.
    pub(crate) struct Tectonics {
        /// How many plates there are.
        plates: u32 = 7, within(2.0, 64.0).slider(2.0, 24.0);
        /// The height of the range that is pressed hardest. Where ranges meet, they add up.
        height_m: f64 = 1700.0, Limits::RELIEF;
        /// The rough distance from a range's crest to its foot.
        range_width_m: f64 = 2600.0, Limits::LENGTH.slider(500.0, 10_000.0);
        /// The depth of the rift that opens widest.
        rift_depth_m: f64 = 400.0, Limits::RELIEF.slider(0.0, 2000.0);
        /// How much the plates differ in height.
        plate_relief_m: f64 = 250.0, Limits::RELIEF.slider(0.0, 2000.0);
        /// How much the plates' boundaries are bent.
        waviness: f64 = 0.5, Limits::SHARE;
        /// Each seed gives different plates, which drift in different directions.
        seed: Seed = Seed(0);
    }
}

/// The half width of a line along the plates' boundaries, in the boundaries output and in the viewport's overlay.
const MASK_HALF_WIDTH_CELLS: f64 = 6.0;
const OVERLAY_HALF_WIDTH_CELLS: f64 = 1.5;

const UPLIFT: Output = Output::mask("uplift");
const PLATES: Output = Output::mask("plates");
const BOUNDARIES: Output = Output::mask("boundaries");

impl Node for Tectonics {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::HEIGHT, UPLIFT, PLATES, BOUNDARIES];
        let inputs = &[Input::OPTIONAL_HEIGHT, Input::MASK];
        Info { name: "tectonics", family: Family::Simulate, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::World
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn world_bytes(&self, world: World, _resolution: u32) -> u64 {
        const BYTES_PER_SAMPLE: u64 = 60;
        BYTES_PER_SAMPLE * WorldGrid::sample_count(world, crust::SMALLEST_CELL_M, crust::CELLS)
    }

    fn has_timeline(&self) -> bool {
        true
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let crust = Crust::new(self, cx)?;
        match cx.output {
            Output::HEIGHT => {
                let input = cx.pull_or(Input::HEIGHT, grid, 0.0)?;
                cx.add_scaled(&input, 1.0, &crust.world.resample(cx, &*crust.relief()?, grid)?)
            }
            UPLIFT => crust.world.resample_clamped(cx, &*crust.uplift()?, grid, 1.0),
            PLATES => crust.world.resample_clamped(cx, &*crust.plate_mask()?, grid, 1.0),
            _ => crust.world.resample_clamped(cx, &*crust.boundaries(0, MASK_HALF_WIDTH_CELLS)?, grid, 1.0),
        }
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        if cx.frame == FRAMES {
            return Ok(None);
        }
        let crust = Crust::new(self, cx)?;
        let plane = crust.world.resample(cx, &*crust.boundaries(cx.frame, OVERLAY_HALF_WIDTH_CELLS)?, grid)?;
        Ok(Some(Overlay { plane, opaque_at: 1.0, style: OverlayStyle::Marks }))
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::plates::Drift;
    use super::*;
    use crate::compute::test_back_ends;
    use crate::nodes::shared::polygon::Polygon;
    use crate::suites::*;

    #[test]
    fn plates_tile_the_world_collide_along_their_boundaries_and_stay_within_the_walls() {
        for (seed, count) in (0..12).zip([2, 3, 7, 20].into_iter().cycle()) {
            let size_m = DVec2::new(16e3, 9e3);
            let drift = Drift::simulate(&test_back_ends()[0], size_m, count, seed).unwrap();
            assert!((drift.plates.iter().map(Polygon::area).sum::<f64>() / 144e6 - 1.0).abs() < 1e-9);
            let is_convex =
                |plate: &Polygon| plate.edges().all(|(a, b)| plate.0.iter().all(|&c| (b - a).perp_dot(c - a) > -1e-3));
            assert!(drift.plates.iter().all(is_convex));
            assert!(count < 7 || !drift.collisions.is_empty() && !drift.rifts.is_empty());
            for collision in &drift.collisions {
                let [first, second] = collision.plates.map(|plate| drift.sites[plate]);
                let off_boundary_m = |point: DVec2| (point - first.midpoint(second)).dot((second - first).normalize());
                assert!(collision.segment.iter().all(|&end| off_boundary_m(end).abs() < 250.0));
            }
            for (plate, transform) in drift.plates.iter().zip(&drift.transforms[FRAMES as usize]) {
                for &corner in &plate.0 {
                    let beyond_edges_m = (transform.transform_point2(corner) - size_m / 2.0).abs() - size_m / 2.0;
                    assert!(beyond_edges_m.max_element() < 400.0);
                }
            }
        }
    }

    #[test]
    fn ranges_lie_along_the_boundaries_and_reach_their_height() {
        for seed in 0..3 {
            let graph = single("tectonics", &format!(r#""range_width": 1200, "seed": {seed}"#));
            let engine = fresh_cpu(1 << 27);
            let [uplift, boundaries] =
                ["out.uplift", "out.boundaries"].map(|link| evaluate_port(&engine, &graph, link, Request::new(513)));
            // A point is near if a boundary lies within half a range's width of it.
            let is_near_a_boundary = |&(x, y): &(usize, usize)| {
                let around = |middle: usize| middle.saturating_sub(19)..(middle + 20).min(513);
                around(x).any(|x| around(y).any(|y| at(&boundaries, x, y) > 0.5))
            };
            let points = (0..513 * 513).step_by(7).map(|i| (i % 513, i / 513));
            let crests: Vec<_> = points.clone().filter(|&(x, y)| at(&uplift, x, y) > 0.95).collect();
            assert!(crests.len() > 50 && crests.iter().all(is_near_a_boundary));
            assert!(points.filter(is_near_a_boundary).count() < 513 * 513 / 7 / 2);
        }
    }
}
