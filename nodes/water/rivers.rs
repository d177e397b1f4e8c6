//! The `rivers` node. [`course`] traces the rivers once for the whole world, and [`carving`] cuts them into whatever
//! grid is requested.

mod carving;
mod course;

use self::course::Course;
use crate::nodes::prelude::*;
use crate::nodes::shared::runoff::{MAX_CELLS, RAINFALL};
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Cuts river beds that widen downstream and never run uphill, through any ridge that is in their way. The height
    /// output is the bed, and the water output is the depth above it.
    ///
    /// Method: The rivers' courses are traced along a priority flood.
    pub(crate) struct Rivers {
        /// The area that must drain to a point for a river to start there. A smaller area gives more rivers.
        source_area_km2: f64 = 2.5, within(1e-6, 1e9).slider(0.1, 30.0).logarithmic();
        /// A river's width at its source. It grows with the square root of the area drained, up to twelve times this.
        width_m: f64 = 30.0, within(0.0, 1e4).slider(2.0, 100.0);
        /// A river's depth at its source. It grows with the square root of the width.
        depth_m: f64 = 3.0, within(0.0, 1000.0).slider(0.0, 20.0);
        /// The slope of the banks, where the bed lies below the ground.
        bank_angle_deg: f64 = 32.0, within(5.0, 85.0);
        /// The cell size of the grid that water is routed on. That grid has at most 2048 cells a side.
        cell_size_m: f64 = 31.25, WorldGrid::CELL_SIZE => role(Role::CellSize);
    }
}

impl Node for Rivers {
    fn info() -> Info {
        let inputs = &[Input::HEIGHT, RAINFALL, Input::MASK];
        let outputs = &[Output::HEIGHT, Output::WATER];
        Info { name: "rivers", family: Family::Water, version: 1, gpu: false, inputs, outputs }
    }

    fn reach(&self) -> Reach {
        Reach::World
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn world_bytes(&self, world: World, _resolution: u32) -> u64 {
        const BYTES_PER_SAMPLE: u64 = 70;
        BYTES_PER_SAMPLE * WorldGrid::sample_count(world, self.cell_size_m, MAX_CELLS)
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        if cx.output == Output::HEIGHT {
            self.bed_and_depth(cx, grid).map(|[bed, _]| bed)
        } else {
            self.masked_depth(cx, grid)
        }
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        Ok(Some(Overlay {
            plane: self.masked_depth(cx, grid)?,
            opaque_at: self.depth_m as f32,
            style: OverlayStyle::Water,
        }))
    }
}

impl Rivers {
    /// Returns the depth of the water, multiplied by the node's mask.
    fn masked_depth(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let [_, water] = self.bed_and_depth(cx, grid)?;
        cx.blend(&cx.fill(grid.window, 0.0)?, &water, &cx.pull_or(Input::MASK, grid, 1.0)?)
    }

    /// Returns the carved ground and the depth of the water. One stage makes both, so the outputs share the work.
    fn bed_and_depth(&self, cx: &Context<'_>, grid: Grid) -> Result<[Plane; 2]> {
        let world = WorldGrid::new(cx, self.cell_size_m, MAX_CELLS)?;
        let course = cx.once(MemoScope::Pinned, "course", || Course::trace(self, cx, &world))?;
        cx.stage("carved", grid, |grid| carving::carve(cx, &course, grid))
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn a_river_never_climbs_and_widens_with_the_root_of_its_area() {
        // This straight valley falls eastwards, over bars that would dam it.
        let valley = Ground::new(513, |x, y| 0.5 * (y - 8e3).abs() - 0.01 * x + 40.0 * (x / 400.0).sin());
        let graph = valley.through("rivers", r#""source_area": 10, "width": 50"#);
        let [bed, water] = ["out", "out.water"].map(|link| evaluate_port(cpu(), &graph, link, Request::new(2049)));
        assert!((300..2040).all(|x| at(&bed, x + 1, 1024) <= at(&bed, x, 1024) + 1e-3 && at(&water, x, 1024) > 2.9));
        // The width is measured on the crests of bars, where the catchment is the strip from the first crest on.
        for x in [402, 1045, 1689] {
            let width_m = (950..1100).filter(|&y| at(&water, x, y) > 0.0).count() as f64 * 16e3 / 2048.0;
            let expected_m = 50.0 * (16.0 * 16.0 * (x - 80) as f64 / 2048.0 / 10.0).sqrt();
            assert!((width_m / expected_m - 1.0).abs() < 0.15, "{width_m} m, not {expected_m}");
        }
    }
}
