//! The `lakes` node. A priority flood finds each lake's surface once, on a grid over the whole world. A kernel then
//! compares those surfaces with the ground on whatever grid is requested.

use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::{Drainage, NEIGHBOURS};
use crate::nodes::shared::map::Map;
use crate::nodes::shared::runoff::MAX_CELLS;
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Fills every hollow with water, up to the height at which it spills. The height output is the ground with the
    /// lakes' surfaces on it, the water output is their depth, and the bed output is the ground beneath them.
    ///
    /// Method: A priority flood from the world's edges finds where each hollow spills.
    pub(crate) struct Lakes {
        /// A hollow stays dry if its lake would be smaller than this.
        least_area_km2: f64 = 0.05, within(0.0, 1e6).slider(0.001, 10.0).logarithmic();
        /// The cell size of the grid that hollows are found on, which has at most 2048 cells a side. Shores still
        /// follow the finer detail of the ground.
        cell_size_m: f64 = 31.25, WorldGrid::CELL_SIZE => role(Role::CellSize);
    }
}

/// The surface where there is no lake. It lies below any ground.
const NO_LAKE_M: f32 = -1e30;

/// The viewport paints water of this depth as opaque.
const OPAQUE_DEPTH_M: f32 = 15.0;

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
        const BYTES_PER_SAMPLE: u64 = 50;
        BYTES_PER_SAMPLE * WorldGrid::sample_count(world, self.cell_size_m, MAX_CELLS)
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        match cx.output {
            Output::HEIGHT => cx.add_scaled(&cx.pull(Input::HEIGHT, grid)?, 1.0, &self.depth(cx, grid)?),
            Output::WATER => self.masked_depth(cx, grid),
            _ => cx.pull(Input::HEIGHT, grid),
        }
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        Ok(Some(Overlay { plane: self.masked_depth(cx, grid)?, opaque_at: OPAQUE_DEPTH_M, style: OverlayStyle::Water }))
    }
}

impl Lakes {
    /// Returns the depth of the water, multiplied by the node's mask.
    fn masked_depth(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        cx.blend(&cx.fill(grid.window, 0.0)?, &self.depth(cx, grid)?, &cx.pull_or(Input::MASK, grid, 1.0)?)
    }

    fn depth(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let world = WorldGrid::new(cx, self.cell_size_m, MAX_CELLS)?;
        let surfaces =
            cx.once(MemoScope::Pinned, "levels", || cx.resident(&self.surfaces(cx, &world)?.into_plane()))?;
        let kernel = LakeDepth {
            cell_ratio: (grid.cell_m / world.grid.cell_m) as f32,
            last_x: surfaces.window().right() - 1,
            last_y: surfaces.window().bottom() - 1,
        };
        cx.run(kernel, grid.window, [&cx.pull(Input::HEIGHT, grid)?, &surfaces])
    }

    /// Returns the height of each lake's surface, on the lake and on one cell around it so that the shore can lie
    /// between cells. The map has a dry rim beyond the world.
    fn surfaces(&self, cx: &Context<'_>, world: &WorldGrid) -> Result<Map> {
        let height = world.pull(cx, Input::HEIGHT, 0.0)?;
        let drainage = Drainage::new(cx, &height)?;
        cx.progress(1, 2)?;
        let filled = drainage.fill_pits(&height);
        let min_area_cells = self.least_area_km2 * 1e6 / (world.grid.cell_m * world.grid.cell_m);
        let mut surfaces = Map::filled(height.window.grown(1), NO_LAKE_M);
        let mut is_unvisited_water: Vec<bool> =
            filled.iter().zip(height.iter()).map(|(filled, height)| filled > height).collect();
        for first in 0..height.len() {
            if !is_unvisited_water[first] {
                continue;
            }
            let lake = visit_lake(&drainage, &mut is_unvisited_water, first);
            if (lake.len() as f64) < min_area_cells {
                continue;
            }
            for cell in lake {
                let [x, y] = height.point(cell);
                for [dx, dy] in NEIGHBOURS.map(|neighbour| neighbour.offset).into_iter().chain([[0, 0]]) {
                    let index = surfaces.nearest(x + dx, y + dy);
                    surfaces[index] = max(surfaces[index], filled[cell]);
                }
            }
        }
        Ok(surfaces)
    }
}

/// Returns the cells of the lake that holds the cell `first`, and marks them as visited. No cell of the border is under
/// water, so every cell of a lake has all eight neighbours.
fn visit_lake(drainage: &Drainage, is_unvisited_water: &mut [bool], first: usize) -> Vec<usize> {
    is_unvisited_water[first] = false;
    let mut lake = vec![first];
    let mut next = 0;
    while let Some(&cell) = lake.get(next) {
        for neighbour in (0..8).map(|direction| drainage.neighbour(cell, direction)) {
            if is_unvisited_water[neighbour] {
                is_unvisited_water[neighbour] = false;
                lake.push(neighbour);
            }
        }
        next += 1;
    }
    lake
}

kernel! {
    /// Writes the depth of the water, by interpolating the ground's depth below each of the four nearest surfaces.
    struct LakeDepth {
        /// The cell size of `ground` over that of `surfaces`.
        cell_ratio: f32,
        /// The last column of `surfaces`, whose first is -1.
        last_x: i32,
        /// The last row of `surfaces`, whose first is -1.
        last_y: i32,
    }
    shader ["nodes/lakes.wgsl"], reads [ground, surfaces], writes 1
}

impl Kernel<2, 1> for LakeDepth {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [ground, surfaces]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        let cell_and_fraction = |index: i32, last: i32| {
            let position = min(max(index as f32 * self.cell_ratio, -1.0), last as f32);
            let cell = min(position.floor(), last as f32 - 1.0);
            (cell as i32, position - cell)
        };
        let (y, fraction_y) = cell_and_fraction(row.y, self.last_y);
        // These rows start at column -1, so column x has the index x + 1.
        let [north, south] = [y, y + 1].map(|y| surfaces.span(-1, y, self.last_x as usize + 2));
        for ((out, ground), index) in out.iter_mut().zip(ground.under(row)).zip(row.x..) {
            let (x, fraction_x) = cell_and_fraction(index, self.last_x);
            let depth = |line: &[f32]| {
                lerp(max(line[(x + 1) as usize] - ground, 0.0), max(line[(x + 2) as usize] - ground, 0.0), fraction_x)
            };
            *out = lerp(depth(north), depth(south), fraction_y);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    /// Returns a cone-shaped hollow in a plateau at 500 m, with a channel at 300 m to the east edge.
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
        // The crater's lake has a radius of 1.5 km, so it covers 7.07 square kilometres.
        let deepest = |params| {
            evaluate_port(cpu(), &crater().through("lakes", params), "out.water", Request::new(513)).range()[1]
        };
        assert_eq!([r#""least_area": 6.9"#, r#""least_area": 7.2"#].map(deepest), [300.0, 0.0]);
    }
}
