//! The coarsest level: a river network in balance with uplift, under the stream power law (Braun and Willett;
//! Cordonnier and others). A river's slope falls with the area it drains, and the uplift is adjusted until the
//! mountains stand where the input has them.

use super::ladder::Ladder;
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::{Drainage, NEIGHBOURS, direction_jitter};
use crate::nodes::shared::map::Map;

const ITERATIONS: usize = 28;

/// A river's slope goes as its area to the power of minus this.
const CONCAVITY: f32 = 0.66;

/// The steepest slope of middling rock.
const TALUS: f32 = 0.64;

/// The base level lies this share of the relief below the input, and outlets this share of the way up from it.
const BASE_BELOW: f32 = 0.12;
const OUTLET_HEIGHT: f32 = 0.4;

/// The scale at which the result is made to match the input, and how far the uplift may be changed to that end.
const MATCH_SIGMA_CELLS: f64 = 2.3;
const UPLIFT_FACTORS: [f32; 2] = [0.1, 3.0];

pub fn settle(ladder: &Ladder<'_>, [input, hardness, rain]: &[Map; 3]) -> Result<Map> {
    let (cx, cell_m, window) = (ladder.cx, ladder.cell_m(0) as f32, input.window);
    let [lowest, highest] = crate::field::sample_range(input);
    let base = lowest - BASE_BELOW * (highest - lowest);
    let target = input.blurred(cx, MATCH_SIGMA_CELLS)?;
    // As the slope of a stream that drains one cell.
    let first_uplift = Map::from_fn(window, |cell| (target[cell] - base) / (4.0 * cell_m));
    let (mut uplift, mut height) = (first_uplift.clone(), input.clone());
    for _ in 0..ITERATIONS {
        let drainage = Drainage::new(cx, &height)?;
        let ways: Vec<Option<usize>> = (0..height.len())
            .map(|cell| drainage.steepest_direction(&height, cell, direction_jitter(ladder.seed, 0.8, cell)))
            .collect();
        let mut area = Map::from_fn(window, |cell| 0.05 + 0.95 * rain[cell]);
        for cell in drainage.outlets_first().rev() {
            if let Some(way) = ways[cell] {
                area[drainage.neighbour(cell, way)] += area[cell];
            }
        }
        let mut balanced = height.clone();
        for cell in drainage.outlets_first() {
            let slope = (0.5 + hardness[cell]) * min(uplift[cell] * math::pow(area[cell], -CONCAVITY), TALUS);
            balanced[cell] = match ways[cell] {
                Some(way) => balanced[drainage.neighbour(cell, way)] + slope * NEIGHBOURS[way].distance_cells * cell_m,
                None => lerp(base, input[cell], OUTLET_HEIGHT),
            };
        }
        height = Map::from_fn(window, |cell| lerp(height[cell], balanced[cell], 0.4));
        // No cell stands higher above any neighbour than rock can, which lets rivers capture one another.
        for cell in drainage.outlets_first().filter(|&cell| !drainage.is_outlet(cell)) {
            let rise = TALUS * (0.5 + hardness[cell]) * cell_m;
            let limits =
                (0..8).map(|way| height[drainage.neighbour(cell, way)] + rise * NEIGHBOURS[way].distance_cells);
            height[cell] = limits.fold(height[cell], min);
        }
        let reached = height.blurred(cx, MATCH_SIGMA_CELLS)?;
        for cell in 0..height.len() {
            let shortfall = max(target[cell] - base, 1e-6) / max(reached[cell] - base, 1e-6);
            let [least, most] = UPLIFT_FACTORS.map(|factor| factor * first_uplift[cell]);
            uplift[cell] = min(max(uplift[cell] * math::pow(shortfall, 0.3), least), most);
        }
    }
    Ok(height)
}
