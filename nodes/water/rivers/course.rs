//! Where rivers run, as smooth lines with a falling surface. It is fixed by the routing grid, so it is the same at
//! every resolution.

use glam::Vec2;

use super::Rivers;
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::{Drainage, direction_jitter};
use crate::nodes::shared::map::Map;
use crate::nodes::shared::runoff::RAINFALL;
use crate::nodes::shared::world_grid::WorldGrid;

/// A river falls at least this much for each metre.
const LEAST_SLOPE: f32 = 2e-4;

/// In cells of the routing grid. They bound the work of carving.
const LEAST_SOURCE_AREA: f32 = 16.0;
const MOST_REACH: f32 = 40.0;

const SMOOTHING_PASSES: usize = 4;

#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub struct Station {
    pub at: Vec2,
    pub surface_m: f32,
    pub half_width_m: f32,
    pub depth_m: f32,
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Stretch {
    /// Upstream first.
    pub ends: [Station; 2],
    /// How far to the side it changes the ground.
    pub reach_m: f32,
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Course {
    pub stretches: Vec<Stretch>,
    pub bank_slope: f32,
}

impl Memo for Course {
    fn bytes(&self) -> usize {
        size_of_val(&self.stretches[..])
    }
}

impl Course {
    pub fn trace(node: &Rivers, cx: &Context<'_>, world: &WorldGrid) -> Result<Self> {
        let (height, rainfall) = (world.pull(cx, Input::HEIGHT, 0.0)?, world.pull(cx, RAINFALL, 1.0)?);
        let (drainage, cell_m) = (Drainage::new(cx, &height)?, world.grid.cell_m as f32);
        cx.progress(1, 2)?;
        let source_cells = max((node.source_area_km2 * 1e6) as f32 / (cell_m * cell_m), LEAST_SOURCE_AREA);
        let mut area = Map::from_fn(height.window, |cell| saturate(rainfall[cell]));
        // From the sources down: each river cell, and the cell it runs into.
        let mut links = Vec::new();
        for cell in drainage.outlets_first().rev() {
            if let Some(next) = drainage
                .steepest_direction(&height, cell, direction_jitter(0, 0.3, cell))
                .map(|way| drainage.neighbour(cell, way))
            {
                area[next] += area[cell];
                links.extend((area[cell] >= source_cells).then_some((cell, next)));
            }
        }

        let mut stations = vec![Station::default(); height.len()];
        for cell in links.iter().flat_map(|&(cell, next)| [cell, next]) {
            let growth = min((area[cell] / source_cells).sqrt(), 12.0);
            stations[cell] = Station {
                at: Vec2::from(height.point(cell).map(|index| index as f32)) * cell_m,
                surface_m: height[cell],
                half_width_m: min(0.5 * node.width_m as f32 * growth, 0.25 * MOST_REACH * cell_m),
                depth_m: node.depth_m as f32 * growth.sqrt(),
            };
        }
        let mut main_source: Vec<Option<usize>> = vec![None; height.len()];
        for &(cell, next) in &links {
            stations[next].surface_m = min(stations[next].surface_m, stations[cell].surface_m - LEAST_SLOPE * cell_m);
            main_source[next] = main_source[next].filter(|&other| area[other] >= area[cell]).or(Some(cell));
        }
        for _ in 0..SMOOTHING_PASSES {
            let eased = |&(cell, next): &(usize, usize)| {
                Some((cell, stations[cell].at.midpoint(stations[main_source[cell]?].at.midpoint(stations[next].at))))
            };
            for (cell, at) in links.iter().filter_map(eased).collect::<Vec<_>>() {
                stations[cell].at = at;
            }
        }

        let bank_slope = libm::tan(node.bank_angle_deg.to_radians()) as f32;
        let stretch = |&(cell, next): &(usize, usize)| {
            let mut ends = [stations[cell], stations[next]];
            // A tributary keeps its own size up to the main stream.
            if main_source[next] != Some(cell) {
                (ends[1].half_width_m, ends[1].depth_m) = (ends[0].half_width_m, ends[0].depth_m);
            }
            let banks_m = 3.0 * (height[cell] - ends[0].surface_m) / bank_slope;
            Stretch { ends, reach_m: 2.0 * ends[1].half_width_m + min(banks_m + cell_m, MOST_REACH * cell_m) }
        };
        Ok(Self { stretches: links.iter().map(stretch).collect(), bank_slope })
    }
}
