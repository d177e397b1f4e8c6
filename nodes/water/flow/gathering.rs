//! Carrying water down a surface. A cell passes on all it has as soon as the last of its donors has done so.

use std::ops::Range;

use super::basins::Ways;
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::{NEIGHBOURS, OPPOSITE};
use crate::nodes::shared::map::Map;

/// Of the steepest slope. Gentler ones would get a share under 1 in 600, and get none.
const LEAST_SLOPE: f32 = 0.2;
const BAND_ROWS: usize = 342;
/// For the border, and for a cell that has passed its water on.
const NEVER_READY: u8 = u8::MAX;

/// A bit for each neighbour that gets water: all that are lower, or on level ground the way out.
fn find_receivers(ways: &Ways, surface: &[f32], first: usize, row: &mut [u8]) {
    let (own, mut steepest) = (&surface[first..][..row.len()], vec![0.0; row.len()]);
    let slopes = |way: usize| {
        own.iter()
            .zip(&surface[ways.neighbour(first, way)..])
            .map(move |(own, other)| (own - other) * (1.0 / NEIGHBOURS[way].distance_cells))
    };
    (0..8).for_each(|way| {
        steepest.iter_mut().zip(slopes(way)).for_each(|(most, slope)| math::overwrite(most, max(*most, slope)))
    });
    for way in 0..8 {
        for ((bits, slope), steepest) in row.iter_mut().zip(slopes(way)).zip(&steepest) {
            *bits |= u8::from(slope > LEAST_SLOPE * steepest) << way;
        }
    }
    row.iter_mut()
        .zip(&ways.directions[first..])
        .filter(|(bits, _)| **bits == 0)
        .for_each(|(bits, way)| *bits = 1 << way);
}

/// Adds to each cell's `amount` all that comes down to it. Water parts by the fourth power of the slope.
pub fn accumulate(compute: &Compute<'_>, height: &Map, mut amount: Map) -> Result<Map> {
    let (ways, surface) = Ways::new(compute, height)?;
    let (mut receivers, mut donors) = (vec![0_u8; height.len()], vec![NEVER_READY; height.len()]);
    ways.for_inner_rows(compute, &mut receivers, |first, row| find_receivers(&ways, &surface, first, row));
    ways.for_inner_rows(compute, &mut donors, |first, row| {
        row.fill(0);
        for (way, back) in OPPOSITE.into_iter().enumerate() {
            row.iter_mut()
                .zip(&receivers[ways.neighbour(first, way)..])
                .for_each(|(count, bits)| *count += bits >> back & 1);
        }
    });
    let (network, width) = (Network { ways, surface, receivers }, height.width());
    // Most water never meets the first or last row of its band, so the bands can move that much side by side.
    let bands = amount.chunks_mut(BAND_ROWS * width).zip(donors.chunks_mut(BAND_ROWS * width)).enumerate();
    compute.cpu.for_each(bands.collect(), &|(band, (amount, donors))| {
        if compute.check_cancelled().is_ok() {
            network.drain(band * BAND_ROWS * width, width..amount.len() - width, amount, donors);
        }
    });
    compute.check_cancelled()?;
    network.drain(0, 0..height.len(), &mut amount, &mut donors);
    Ok(amount)
}

struct Network {
    ways: Ways,
    surface: Map,
    receivers: Vec<u8>,
}

impl Network {
    /// Passes on the water of each of `cells` that waits for no donor. They count from `first`, as both slices do.
    fn drain(&self, first: usize, cells: Range<usize>, amount: &mut [f32], donors: &mut [u8]) {
        let (surface, mut ready) = (&self.surface, Vec::new());
        for scanned in cells.clone() {
            if donors[scanned] == 0 {
                ready.push(scanned);
            }
            while let Some(cell) = ready.pop() {
                let (mut bits, mut weights, mut total) = (self.receivers[first + cell], [0.0; 8], 0.0);
                for (way, weight) in weights.iter_mut().enumerate() {
                    let drop = surface[first + cell] - surface[self.ways.neighbour(first + cell, way)];
                    // In f64 no power overflows, and the trace stands in on level ground.
                    let slope = f64::from(drop * (1.0 / NEIGHBOURS[way].distance_cells)) + 1e-60;
                    *weight = f64::from(bits >> way & 1) * (slope * slope) * (slope * slope);
                    total += *weight;
                }
                let per_weight = f64::from(amount[cell]) / total;
                donors[cell] = NEVER_READY;
                while bits != 0 {
                    let way = bits.trailing_zeros() as usize;
                    let lower = self.ways.neighbour(cell, way);
                    amount[lower] += (weights[way] * per_weight) as f32;
                    donors[lower] -= 1;
                    // The scan will come to the others.
                    if donors[lower] == 0 && (cells.start..scanned).contains(&lower) {
                        ready.push(lower);
                    }
                    bits &= bits - 1;
                }
            }
        }
    }
}
