//! Flow accumulation: carries water down the ground, with its pits filled, and adds up what passes through each cell.
//!
//! A cell's *receivers* are the neighbours that it gives water to, and its *donors* are those that give water to it. A
//! cell passes on all that it has as soon as the last of its donors has done so, so the cells need not be sorted.

use std::ops::Range;

use super::basins::Routes;
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::{NEIGHBOURS, OPPOSITE};
use crate::nodes::shared::map::Map;

/// Slopes below this share of a cell's steepest get no water. Their share of it would be under 1 in 600.
const MIN_RELATIVE_SLOPE: f32 = 0.2;

/// This is added to every slope, so that the one receiver of a cell on level ground has a weight above zero.
const SLOPE_EPSILON: f64 = 1e-60;

/// The rows that one parallel task takes. It fixes the order of the sums, so changing it would change the last bits.
const BAND_ROWS: usize = 342;

/// The count of donors for a cell on the border, and for one that has passed its water on. It never falls to zero.
const NEVER_READY: u8 = u8::MAX;

/// Adds to each cell's `amount` all that flows down to it. Water divides by the fourth power of the slope.
pub fn accumulate(compute: &Compute<'_>, height: &Map, mut amount: Map) -> Result<Map> {
    let (routes, filled) = Routes::find(compute, height)?;
    let mut receivers = vec![0_u8; height.len()];
    routes.for_inner_rows(compute, &mut receivers, |first, row| find_receivers(&routes, &filled, first, row));
    let mut donors_left = vec![NEVER_READY; height.len()];
    routes.for_inner_rows(compute, &mut donors_left, |first, row| count_donors(&routes, &receivers, first, row));
    let network = Network { routes, filled, receivers };

    // Most water never meets the first or last row of its band, so the bands can move that much side by side.
    let width = height.width();
    let band_cells = BAND_ROWS * width;
    let bands = amount.chunks_mut(band_cells).zip(donors_left.chunks_mut(band_cells)).enumerate();
    compute.cpu.for_each(bands.collect(), &|(band, (amount, donors_left))| {
        if compute.check_cancelled().is_ok() {
            network.drain(band * band_cells, width..amount.len() - width, amount, donors_left);
        }
    });
    compute.check_cancelled()?;
    // One thread moves the rest.
    network.drain(0, 0..height.len(), &mut amount, &mut donors_left);
    Ok(amount)
}

/// Sets a bit in `row` for each direction in which the cells from `first` on give water. Those are the directions that
/// fall steeply enough or, on level ground, the one that the cell's route takes.
fn find_receivers(routes: &Routes, filled: &[f32], first: usize, row: &mut [u8]) {
    let row_heights = &filled[first..][..row.len()];
    let slopes = |direction: usize| {
        row_heights
            .iter()
            .zip(&filled[routes.neighbour(first, direction)..])
            .map(move |(here, there)| (here - there) * (1.0 / NEIGHBOURS[direction].distance_cells))
    };
    let mut max_slopes = vec![0.0; row.len()];
    for direction in 0..8 {
        for (max_slope, slope) in max_slopes.iter_mut().zip(slopes(direction)) {
            math::overwrite(max_slope, max(*max_slope, slope));
        }
    }
    for direction in 0..8 {
        for ((bits, slope), max_slope) in row.iter_mut().zip(slopes(direction)).zip(&max_slopes) {
            *bits |= u8::from(slope > MIN_RELATIVE_SLOPE * max_slope) << direction;
        }
    }
    for (bits, direction) in row.iter_mut().zip(&routes.directions[first..]) {
        if *bits == 0 {
            *bits = 1 << direction;
        }
    }
}

/// Writes to `row` how many neighbours give water to each cell from `first` on.
fn count_donors(routes: &Routes, receivers: &[u8], first: usize, row: &mut [u8]) {
    row.fill(0);
    for (direction, back) in OPPOSITE.into_iter().enumerate() {
        for (count, bits) in row.iter_mut().zip(&receivers[routes.neighbour(first, direction)..]) {
            *count += bits >> back & 1;
        }
    }
}

/// Where each cell's water goes.
struct Network {
    routes: Routes,
    /// The ground with its pits filled.
    filled: Map,
    /// Holds a bit for each direction in which a cell gives water.
    receivers: Vec<u8>,
}

impl Network {
    /// Passes on the water of each of `cells` that waits for no donor, or that comes to wait for none. The indices of
    /// `cells`, `amount` and `donors_left` all count from the cell `first`.
    fn drain(&self, first: usize, cells: Range<usize>, amount: &mut [f32], donors_left: &mut [u8]) {
        let filled = &self.filled;
        let mut ready = Vec::new();
        for scanned in cells.clone() {
            if donors_left[scanned] == 0 {
                ready.push(scanned);
            }
            while let Some(cell) = ready.pop() {
                let mut bits = self.receivers[first + cell];
                // The weights are f64, in which no fourth power overflows.
                let mut weights = [0.0; 8];
                let mut total_weight = 0.0;
                for (direction, weight) in weights.iter_mut().enumerate() {
                    let drop_m = filled[first + cell] - filled[self.routes.neighbour(first + cell, direction)];
                    let slope = f64::from(drop_m * (1.0 / NEIGHBOURS[direction].distance_cells)) + SLOPE_EPSILON;
                    *weight = f64::from(bits >> direction & 1) * (slope * slope) * (slope * slope);
                    total_weight += *weight;
                }
                let amount_per_weight = f64::from(amount[cell]) / total_weight;
                donors_left[cell] = NEVER_READY;
                while bits != 0 {
                    let direction = bits.trailing_zeros() as usize;
                    let receiver = self.routes.neighbour(cell, direction);
                    amount[receiver] += (weights[direction] * amount_per_weight) as f32;
                    donors_left[receiver] -= 1;
                    // Only a cell that the scan has passed needs queueing. The scan will come to the others.
                    if donors_left[receiver] == 0 && (cells.start..scanned).contains(&receiver) {
                        ready.push(receiver);
                    }
                    // This clears the lowest bit that is set.
                    bits &= bits - 1;
                }
            }
        }
    }
}
