//! Traces where rivers run, as smooth lines whose surface always falls. The routing grid fixes them, so they are the
//! same at every resolution.

use glam::Vec2;

use super::Rivers;
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::{Drainage, direction_jitter};
use crate::nodes::shared::map::Map;
use crate::nodes::shared::runoff::RAINFALL;
use crate::nodes::shared::world_grid::WorldGrid;

/// A river's surface falls by at least this share of a cell's width from one cell to the next.
const MIN_SLOPE: f32 = 2e-4;

/// These bound the work of carving, by bounding how many rivers there are and how wide each one's banks and channel
/// can be. They are in cells of the routing grid.
const MIN_SOURCE_AREA_CELLS: f32 = 16.0;
const MAX_BANK_CELLS: f32 = 40.0;
const MAX_HALF_WIDTH_CELLS: f32 = 10.0;

/// A river grows to at most this many times its width at its source.
const MAX_GROWTH: f32 = 12.0;

/// Banks are given this many times the room that they would need to climb back to level ground.
const BANK_ALLOWANCE: f32 = 3.0;

/// The amount of [`direction_jitter`].
const JITTER: f32 = 0.3;

const SMOOTHING_PASSES: usize = 4;

/// A point on a river's centre line.
#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub struct Station {
    pub position_m: Vec2,
    /// The height of the water's surface.
    pub surface_m: f32,
    pub half_width_m: f32,
    pub depth_m: f32,
}

/// A straight piece of river.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Stretch {
    pub upstream: Station,
    pub downstream: Station,
    /// How far from its centre line it changes the ground.
    pub reach_m: f32,
}

/// All the rivers of the world.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Course {
    pub stretches: Vec<Stretch>,
    /// The tangent of the banks' angle.
    pub bank_slope: f32,
}

impl Memo for Course {
    fn bytes(&self) -> usize {
        size_of_val(&self.stretches[..])
    }
}

/// A cell of the routing grid that holds a river, and the cell that the river runs into.
#[derive(Clone, Copy)]
struct Hop {
    cell: usize,
    next: usize,
}

impl Course {
    /// Routes water over the node's input, and makes a stretch for each cell that drains enough area.
    pub fn trace(node: &Rivers, cx: &Context<'_>, world: &WorldGrid) -> Result<Self> {
        let height = world.pull(cx, Input::HEIGHT, 0.0)?;
        let rainfall = world.pull(cx, RAINFALL, 1.0)?;
        let drainage = Drainage::new(cx, &height)?;
        cx.progress(1, 2)?;
        let cell_m = world.grid.cell_m as f32;
        let source_area_cells = max((node.source_area_km2 * 1e6) as f32 / (cell_m * cell_m), MIN_SOURCE_AREA_CELLS);
        let mut area_cells = Map::from_fn(height.window, |cell| saturate(rainfall[cell]));
        // The hops are listed from the sources down.
        let mut hops = Vec::new();
        for cell in drainage.outlets_first().rev() {
            if let Some(direction) = drainage.steepest_direction(&height, cell, direction_jitter(0, JITTER, cell)) {
                let next = drainage.neighbour(cell, direction);
                area_cells[next] += area_cells[cell];
                if area_cells[cell] >= source_area_cells {
                    hops.push(Hop { cell, next });
                }
            }
        }

        let mut stations = vec![Station::default(); height.len()];
        for cell in hops.iter().flat_map(|hop| [hop.cell, hop.next]) {
            let growth = min((area_cells[cell] / source_area_cells).sqrt(), MAX_GROWTH);
            stations[cell] = Station {
                position_m: Vec2::from(height.point(cell).map(|index| index as f32)) * cell_m,
                surface_m: height[cell],
                half_width_m: min(0.5 * node.width_m as f32 * growth, MAX_HALF_WIDTH_CELLS * cell_m),
                depth_m: node.depth_m as f32 * growth.sqrt(),
            };
        }
        // Make the surface fall all the way, and find the largest of the rivers that run into each cell.
        let mut main_inflow: Vec<Option<usize>> = vec![None; height.len()];
        for &Hop { cell, next } in &hops {
            stations[next].surface_m = min(stations[next].surface_m, stations[cell].surface_m - MIN_SLOPE * cell_m);
            if main_inflow[next].is_none_or(|other| area_cells[other] < area_cells[cell]) {
                main_inflow[next] = Some(cell);
            }
        }
        for _ in 0..SMOOTHING_PASSES {
            smooth(&mut stations, &hops, &main_inflow);
        }

        let bank_slope = libm::tan(node.bank_angle_deg.to_radians()) as f32;
        let stretch = |&Hop { cell, next }: &Hop| {
            let upstream = stations[cell];
            let mut downstream = stations[next];
            // A tributary keeps its own size until it meets the main stream.
            if main_inflow[next] != Some(cell) {
                downstream.half_width_m = upstream.half_width_m;
                downstream.depth_m = upstream.depth_m;
            }
            let banks_m = BANK_ALLOWANCE * (height[cell] - upstream.surface_m) / bank_slope;
            let reach_m = 2.0 * downstream.half_width_m + min(banks_m + cell_m, MAX_BANK_CELLS * cell_m);
            Stretch { upstream, downstream, reach_m }
        };
        Ok(Self { stretches: hops.iter().map(stretch).collect(), bank_slope })
    }
}

/// Moves each station halfway to the midpoint of its neighbours on the main stream, which rounds off the grid's
/// corners. Sources and outlets stay where they are.
fn smooth(stations: &mut [Station], hops: &[Hop], main_inflow: &[Option<usize>]) {
    let smoothed = |&Hop { cell, next }: &Hop| {
        let previous = main_inflow[cell]?;
        let midpoint = stations[previous].position_m.midpoint(stations[next].position_m);
        Some((cell, stations[cell].position_m.midpoint(midpoint)))
    };
    let moves: Vec<(usize, Vec2)> = hops.iter().filter_map(smoothed).collect();
    for (cell, position_m) in moves {
        stations[cell].position_m = position_m;
    }
}
