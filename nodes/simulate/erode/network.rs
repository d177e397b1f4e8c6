//! Level 0: a river network in balance with uplift, under the stream power law (Braun and Willett; Cordonnier and
//! others). In that balance, a river's slope falls with the area that it drains:
//!
//! ```text
//! slope = uplift × area ^ -CONCAVITY
//! ```
//!
//! Each iteration routes water over the ground, builds those slopes from the outlets up, and moves the ground part of
//! the way there. It then adjusts the uplift, so that the mountains come to stand where the input has them.

use super::ladder::{Ladder, RoutedInputs};
use super::rock;
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::{Drainage, NEIGHBOURS, direction_jitter};
use crate::nodes::shared::map::Map;

const ITERATIONS: usize = 28;

/// Each iteration moves the ground this share of the way to its steady state.
const RELAXATION: f32 = 0.4;

/// The exponent by which a river's slope falls with its drainage area.
const CONCAVITY: f32 = 0.66;

/// The steepest slope of rock with a hardness of 0.5.
const TALUS_SLOPE: f32 = 0.64;

/// The *base level*, from which heights are measured, lies this share of the relief below the input's lowest point.
const BASE_DEPTH_SHARE: f32 = 0.12;

/// An outlet lies this share of the way from the base level up to the input.
const OUTLET_HEIGHT_SHARE: f32 = 0.4;

/// A cell yields `DRY_RUNOFF + RAIN_RUNOFF × rain` of water, so that even dry ground has a drainage area.
const DRY_RUNOFF: f32 = 0.05;
const RAIN_RUNOFF: f32 = 0.95;

/// The amount of [`direction_jitter`].
const JITTER: f32 = 0.8;

/// The result and the input are compared after a blur of this sigma, so only their broad shapes are made to match.
const MATCH_SIGMA_CELLS: f64 = 2.3;

/// The uplift starts as the slope that would climb from the base level to the input in this many cells.
const INITIAL_RUN_CELLS: f32 = 4.0;

/// Each iteration multiplies the uplift by the ratio of the wanted height to the reached height, to this power.
const UPLIFT_CORRECTION_EXPONENT: f32 = 0.3;

/// The uplift stays between these multiples of its initial value.
const MIN_UPLIFT_FACTOR: f32 = 0.1;
const MAX_UPLIFT_FACTOR: f32 = 3.0;

/// Heights above the base level count as at least this much, so that their ratio is defined on level ground.
const MIN_HEIGHT_M: f32 = 1e-6;

/// Returns the ground of level 0 after its rivers have settled.
pub fn settle(ladder: &Ladder<'_>, inputs: &RoutedInputs) -> Result<Map> {
    let RoutedInputs { height: input, hardness, rain } = inputs;
    let cx = ladder.cx;
    let cell_m = ladder.cell_m(0) as f32;
    let window = input.window;
    let [lowest_m, highest_m] = crate::field::sample_range(input);
    let base_m = lowest_m - BASE_DEPTH_SHARE * (highest_m - lowest_m);
    let wanted = input.blurred(cx, MATCH_SIGMA_CELLS)?;
    // Uplift is expressed as the slope of a stream that drains one cell.
    let initial_uplift = Map::from_fn(window, |cell| (wanted[cell] - base_m) / (INITIAL_RUN_CELLS * cell_m));
    let mut uplift = initial_uplift.clone();
    let mut height = input.clone();
    for _ in 0..ITERATIONS {
        // Send each cell's water one way, and add up the drainage areas from the ridges down.
        let drainage = Drainage::new(cx, &height)?;
        let directions: Vec<Option<usize>> = (0..height.len())
            .map(|cell| drainage.steepest_direction(&height, cell, direction_jitter(ladder.seed, JITTER, cell)))
            .collect();
        let mut area = Map::from_fn(window, |cell| DRY_RUNOFF + RAIN_RUNOFF * rain[cell]);
        for cell in drainage.outlets_first().rev() {
            if let Some(direction) = directions[cell] {
                area[drainage.neighbour(cell, direction)] += area[cell];
            }
        }

        // Build the steady state from the outlets up, and move towards it.
        let mut steady = height.clone();
        for cell in drainage.outlets_first() {
            let river_slope = uplift[cell] * math::pow(area[cell], -CONCAVITY);
            let slope = rock::slope_factor(hardness[cell]) * min(river_slope, TALUS_SLOPE);
            steady[cell] = match directions[cell] {
                Some(direction) => {
                    steady[drainage.neighbour(cell, direction)] + slope * NEIGHBOURS[direction].distance_cells * cell_m
                }
                None => lerp(base_m, input[cell], OUTLET_HEIGHT_SHARE),
            };
        }
        height = Map::from_fn(window, |cell| lerp(height[cell], steady[cell], RELAXATION));

        // No cell may stand higher above any neighbour than rock can. This lets rivers capture one another.
        for cell in drainage.outlets_first().filter(|&cell| !drainage.is_outlet(cell)) {
            let max_rise_m = TALUS_SLOPE * rock::slope_factor(hardness[cell]) * cell_m;
            let limits = (0..8).map(|direction| {
                height[drainage.neighbour(cell, direction)] + max_rise_m * NEIGHBOURS[direction].distance_cells
            });
            height[cell] = limits.fold(height[cell], min);
        }

        // Raise the uplift where the ground is lower than the input, and reduce it where the ground is higher.
        let reached = height.blurred(cx, MATCH_SIGMA_CELLS)?;
        for cell in 0..height.len() {
            let ratio = max(wanted[cell] - base_m, MIN_HEIGHT_M) / max(reached[cell] - base_m, MIN_HEIGHT_M);
            let corrected = uplift[cell] * math::pow(ratio, UPLIFT_CORRECTION_EXPONENT);
            let initial = initial_uplift[cell];
            uplift[cell] = min(max(corrected, MIN_UPLIFT_FACTOR * initial), MAX_UPLIFT_FACTOR * initial);
        }
    }
    Ok(height)
}
