use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::{Drainage, area_mask};
use crate::nodes::shared::map::Map;
use crate::nodes::shared::runoff::{MOST_CELLS, RAINFALL};
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Where water gathers: the area that drains through each point, routed through pits to the world's edges. The
    /// flow mask runs on a log scale from one cell to the whole world, and area is in square kilometres.
    ///
    /// Method: A priority flood, and flow shared among all lower neighbours.
    pub(crate) struct Flow {
        /// The grid that water is routed on, of at most 2048 cells a side.
        cell_size_m: f64 = 31.25, WorldGrid::CELL_SIZE;
    }
}

impl Node for Flow {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::mask("flow"), Output::number("area")];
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

    fn world_bytes(&self, world: World, _resolution: u32) -> u64 {
        70 * WorldGrid::samples(world, self.cell_size_m, MOST_CELLS)
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let world = WorldGrid::new(cx, self.cell_size_m, MOST_CELLS)?;
        let (window, cell_km2) = (world.grid.window, (world.grid.cell_m * world.grid.cell_m / 1e6) as f32);
        let area_km2 = cx.once(MemoScope::Pinned, "area", || {
            let (height, rainfall) = (world.pull(cx, Input::HEIGHT, 0.0)?, world.pull(cx, RAINFALL, 1.0)?);
            // A sample on the world's edge stands for half a cell.
            let share = |index: i32, count: u32| if index == 0 || index == count as i32 - 1 { 0.5 } else { 1.0 };
            let own = Map::from_points(window, |x, y| {
                cell_km2 * saturate(rainfall.at(x, y)) * share(x, window.width) * share(y, window.height)
            });
            let drainage = Drainage::new(cx, &height)?;
            cx.progress(1, 2)?;
            Ok(drainage.accumulate(&drainage.shares(cx, &height, 2, |_| [1.0; 8]), own))
        })?;
        match cx.output {
            0 => world.spread_within(cx, &area_mask(&area_km2, [cell_km2, cell_km2 * window.area() as f32]), grid, 1.0),
            _ => world.spread_within(cx, &area_km2, grid, f32::MAX),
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
                &chain(&[(source, ""), ("flow", r#""cell_size": 125"#)]),
                "out.area",
                Request::new(129),
            );
            let is_outlet = |i: &usize| [i % 129, i / 129].iter().any(|index| [0, 128].contains(index));
            let total_km2: f64 = (0..129 * 129).filter(is_outlet).map(|i| f64::from(area.samples()[i])).sum();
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
