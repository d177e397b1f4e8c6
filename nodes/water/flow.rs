mod basins;
mod gathering;

use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::area_mask;
use crate::nodes::shared::map::Map;
use crate::nodes::shared::runoff::{MAX_CELLS, RAINFALL};
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Where water gathers: the area that drains through each point, routed through pits to the world's edges. The
    /// flow mask runs on a log scale from one cell to the whole world, and area is in square kilometres.
    ///
    /// Method: Basins are joined over their lowest passes, and flow is shared among all lower neighbours.
    pub(crate) struct Flow {
        /// The grid that water is routed on, of at most 2048 cells a side.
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
        48 * WorldGrid::sample_count(world, self.cell_size_m, MAX_CELLS)
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let world = WorldGrid::new(cx, self.cell_size_m, MAX_CELLS)?;
        let (window, cell_km2) = (world.grid.window, (world.grid.cell_m * world.grid.cell_m / 1e6) as f32);
        let area_km2 = cx.once(MemoScope::Pinned, "area", || {
            let (height, rainfall) = (
                world.pull(cx, Input::HEIGHT, 0.0)?,
                cx.is_wired(RAINFALL).then(|| world.pull(cx, RAINFALL, 1.0)).transpose()?,
            );
            // A sample on the world's edge stands for half a cell.
            let share = |index: i32, count: u32| if index == 0 || index == count as i32 - 1 { 0.5 } else { 1.0 };
            let own = Map::in_parallel(cx, window, |x, y, cell| {
                cell_km2
                    * rainfall.as_ref().map_or(1.0, |rain| saturate(rain[cell]))
                    * share(x, window.width)
                    * share(y, window.height)
            });
            drop(rainfall);
            gathering::accumulate(cx, &height, own)
        })?;
        match cx.output {
            Output::FLOW => world.resample_clamped(
                cx,
                &area_mask(cx, &area_km2, [cell_km2, cell_km2 * window.area() as f32]),
                grid,
                1.0,
            ),
            _ => world.resample_clamped(cx, &area_km2, grid, f32::MAX),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn areas_at_the_outlets_sum_to_the_world_through_pits_and_across_level_ground() {
        for source in ["noise", "constant"] {
            let area = evaluate_port(
                cpu(),
                &chain(&[(source, ""), ("flow", r#""cell_size": 20"#)]),
                "out.area",
                Request::new(801),
            );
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
        assert!((at(&area, 96, 64) - 4.0 * 0.125).abs() < 1e-3);
        assert!((at(&mask, 96, 64) - 32.0_f32.ln() / (129.0_f32 * 129.0).ln()).abs() < 1e-3);
    }
}
