//! The `flow` node, which measures the area that drains through each point. [`basins`] finds every cell a route to the
//! world's edge, and [`accumulation`] carries the water down.

mod accumulation;
mod basins;

use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::area_mask;
use crate::nodes::shared::map::Map;
use crate::nodes::shared::runoff::{MAX_CELLS, RAINFALL};
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Shows where water gathers, by measuring the area that drains through each point. Water crosses pits and runs on
    /// to the world's edges. The flow output is a mask on a log scale, from one cell to the whole world. The area
    /// output is in square kilometres.
    ///
    /// Method: Basins are joined over their lowest passes, and each cell's water is shared among its lower neighbours.
    pub(crate) struct Flow {
        /// The cell size of the grid that water is routed on. That grid has at most 2048 cells a side.
        cell_size_m: f64 = 31.25, WorldGrid::CELL_SIZE => role(Role::CellSize);
    }
}

impl Node for Flow {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::FLOW, Output::number("area")];
        Info {
            name: "flow",
            family: Family::Water,
            version: 1,
            gpu: false,
            inputs: &[Input::HEIGHT, RAINFALL],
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
        const BYTES_PER_SAMPLE: u64 = 48;
        BYTES_PER_SAMPLE * WorldGrid::sample_count(world, self.cell_size_m, MAX_CELLS)
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let world = WorldGrid::new(cx, self.cell_size_m, MAX_CELLS)?;
        let area_km2 = cx.once(MemoScope::Pinned, "area", || {
            let height = world.pull(cx, Input::HEIGHT, 0.0)?;
            accumulation::accumulate(cx, &height, rained_area_km2(cx, &world)?)
        })?;
        if cx.output != Output::FLOW {
            return world.resample_clamped(cx, &area_km2, grid, f32::MAX);
        }
        let cell_km2 = cell_area_km2(world.grid);
        let mask = area_mask(cx, &area_km2, [cell_km2, cell_km2 * world.grid.window.area() as f32]);
        world.resample_clamped(cx, &mask, grid, 1.0)
    }
}

fn cell_area_km2(grid: Grid) -> f32 {
    (grid.cell_m * grid.cell_m / 1e6) as f32
}

/// Returns the area that each sample stands for, multiplied by its rainfall.
fn rained_area_km2(cx: &Context<'_>, world: &WorldGrid) -> Result<Map> {
    let rainfall = if cx.is_wired(RAINFALL) { Some(world.pull(cx, RAINFALL, 1.0)?) } else { None };
    let window = world.grid.window;
    let cell_km2 = cell_area_km2(world.grid);
    // A sample on the world's edge stands for half a cell.
    let share = |index: i32, count: u32| if index == 0 || index == count as i32 - 1 { 0.5 } else { 1.0 };
    Ok(Map::in_parallel(cx, window, |x, y, cell| {
        let rain = rainfall.as_ref().map_or(1.0, |rainfall| saturate(rainfall[cell]));
        cell_km2 * rain * share(x, window.width) * share(y, window.height)
    }))
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn areas_at_the_outlets_sum_to_the_world_through_pits_and_across_level_ground() {
        for source in ["noise", "constant"] {
            let graph = chain(&[(source, ""), ("flow", r#""cell_size": 20"#)]);
            let area = evaluate_port(cpu(), &graph, "out.area", Request::new(801));
            let is_outlet = |i: &usize| [i % 801, i / 801].iter().any(|index| [0, 800].contains(index));
            let total_km2: f64 = (0..801 * 801).filter(is_outlet).map(|i| f64::from(area.samples()[i])).sum();
            assert!((total_km2 - 256.0).abs() < 0.01, "{total_km2} on {source}");
        }
    }

    #[test]
    fn on_a_plain_slope_the_area_is_the_strip_above_and_the_mask_its_logarithm() {
        let slope = Ground::new(129, |x, _| 0.1 * x);
        let graph = slope.through("flow", r#""cell_size": 125"#);
        let [mask, area] = ["out", "out.area"].map(|link| evaluate_port(cpu(), &graph, link, Request::new(129)));
        // A strip of 32 cells, 4 km long and 125 m wide, lies above this point.
        assert!((at(&area, 96, 64) - 4.0 * 0.125).abs() < 1e-3);
        assert!((at(&mask, 96, 64) - 32.0_f32.ln() / (129.0_f32 * 129.0).ln()).abs() < 1e-3);
    }
}
