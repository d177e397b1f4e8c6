use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::{Drainage, NEIGHBOURS};
use crate::nodes::shared::map::Map;
use crate::nodes::shared::runoff::MAX_CELLS;
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Fills every hollow to the level at which it spills. height is the ground with the lakes' surfaces on it, water
    /// is their depth, and bed is the ground beneath.
    ///
    /// Method: A priority flood.
    pub(crate) struct Lakes {
        /// Smaller lakes stay dry.
        least_area_km2: f64 = 0.05, within(0.0, 1e6).slider(0.001, 10.0).logarithmic();
        /// The grid that hollows are found on, of at most 2048 cells a side. Shores follow the finer ground.
        cell_size_m: f64 = 31.25, WorldGrid::CELL_SIZE => role(Role::CellSize);
    }
}

/// The level where there is no lake: below any ground.
const DRY: f32 = -1e30;

impl Node for Lakes {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::HEIGHT, Output::WATER, Output::terrain("bed")];
        Info {
            name: "lakes",
            family: Family::Water,
            version: 1,
            gpu: true,
            inputs: &[Input::HEIGHT, Input::MASK],
            outputs: OUTPUTS,
        }
    }

    fn reach(&self) -> Reach {
        Reach::World
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn world_bytes(&self, world: World, _resolution: u32) -> u64 {
        50 * WorldGrid::sample_count(world, self.cell_size_m, MAX_CELLS)
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        match cx.output {
            Output::HEIGHT => cx.add_scaled(&cx.pull(Input::HEIGHT, grid)?, 1.0, &self.depth(cx, grid)?),
            Output::WATER => self.masked_depth(cx, grid),
            _ => cx.pull(Input::HEIGHT, grid),
        }
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        Ok(Some(Overlay { plane: self.masked_depth(cx, grid)?, opaque_at: 15.0, paint: Paint::Water }))
    }
}

impl Lakes {
    fn masked_depth(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        cx.blend(&cx.fill(grid.window, 0.0)?, &self.depth(cx, grid)?, &cx.pull_or(Input::MASK, grid, 1.0)?)
    }

    fn depth(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let world = WorldGrid::new(cx, self.cell_size_m, MAX_CELLS)?;
        let levels = cx.once(MemoScope::Pinned, "levels", || cx.resident(&self.levels(cx, &world)?.to_plane()))?;
        let last = levels.window();
        let scale = (grid.cell_m / world.grid.cell_m) as f32;
        let kernel = Submerge { scale, last_x: last.right() - 1, last_y: last.bottom() - 1 };
        cx.run(kernel, grid.window, [&cx.pull(Input::HEIGHT, grid)?, &levels])
    }

    /// Each lake's level, on the lake and one cell around it, with a dry rim beyond the world.
    fn levels(&self, cx: &Context<'_>, world: &WorldGrid) -> Result<Map> {
        let height = world.pull(cx, Input::HEIGHT, 0.0)?;
        let drainage = Drainage::new(cx, &height)?;
        cx.progress(1, 2)?;
        let filled = drainage.fill_pits(&height);
        let least_cells = self.least_area_km2 * 1e6 / (world.grid.cell_m * world.grid.cell_m);
        let mut levels = Map::filled(height.window.grown(1), DRY);
        let mut is_waiting: Vec<bool> =
            filled.iter().zip(height.iter()).map(|(filled, height)| filled > height).collect();
        for first in 0..height.len() {
            let mut lake = Vec::from_iter(std::mem::take(&mut is_waiting[first]).then_some(first));
            let mut next = 0;
            while let Some(&cell) = lake.get(next) {
                lake.extend(
                    (0..8)
                        .map(|way| drainage.neighbour(cell, way))
                        .filter(|&other| std::mem::take(&mut is_waiting[other])),
                );
                next += 1;
            }
            for &cell in lake.iter().filter(|_| lake.len() as f64 >= least_cells) {
                let [x, y] = height.point(cell);
                for [dx, dy] in NEIGHBOURS.map(|neighbour| neighbour.offset).into_iter().chain([[0, 0]]) {
                    let index = levels.nearest(x + dx, y + dy);
                    levels[index] = max(levels[index], filled[cell]);
                }
            }
        }
        Ok(levels)
    }
}

kernel! {
    /// The depth below each of the four nearest levels, interpolated. `scale` is cells of `levels` to one of `ground`.
    struct Submerge { scale: f32, last_x: i32, last_y: i32 }
    shader ["nodes/lakes.wgsl"], reads [ground, levels], writes 1
}

impl Kernel<2, 1> for Submerge {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [ground, levels]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        let place = |index: i32, last: i32| {
            let at = min(max(index as f32 * self.scale, -1.0), last as f32);
            let cell = min(at.floor(), last as f32 - 1.0);
            (cell as i32, at - cell)
        };
        let (y, down) = place(row.y, self.last_y);
        let lines = [y, y + 1].map(|y| levels.span(-1, y, self.last_x as usize + 2));
        for ((out, ground), index) in out.iter_mut().zip(ground.under(row)).zip(row.x..) {
            let (x, across) = place(index, self.last_x);
            let depth = |line: &[f32]| {
                lerp(max(line[(x + 1) as usize] - ground, 0.0), max(line[(x + 2) as usize] - ground, 0.0), across)
            };
            *out = lerp(depth(lines[0]), depth(lines[1]), down);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    /// A cone-shaped hollow in a plateau at 500 m, with a channel at 300 m to the east edge.
    fn crater() -> Ground {
        Ground::new(513, |x, y| {
            (0.2 * (x - 8e3).hypot(y - 8e3)).min(if x > 8e3 && (y - 8e3).abs() < 400.0 { 300.0 } else { 500.0 })
        })
    }

    #[test]
    fn a_lake_is_level_at_its_spill_and_holds_the_volume_of_its_hollow() {
        let crater = crater();
        let graph = crater.through("lakes", "");
        for resolution in [513, 1200] {
            let [height, water, bed] = ["out", "out.water", "out.bed"]
                .map(|link| evaluate_port(cpu(), &graph, link, Request::new(resolution)));
            let wet = (0..height.samples().len()).filter(|&i| water.samples()[i] > 1.0);
            assert!(wet.clone().all(|i| (height.samples()[i] - 300.0).abs() < 0.01 && bed.samples()[i] < 299.01));
            let cone_m3 = std::f64::consts::PI * 1500.0 * 1500.0 * 300.0 / 3.0;
            assert!((mean(&water) * 256e6 / cone_m3 - 1.0).abs() < 0.01);
        }
    }

    #[test]
    fn a_lake_under_the_least_area_stays_dry() {
        let deepest = |params| {
            evaluate_port(cpu(), &crater().through("lakes", params), "out.water", Request::new(513)).range()[1]
        };
        assert_eq!([r#""least_area": 6.9"#, r#""least_area": 7.2"#].map(deepest), [300.0, 0.0]);
    }
}
