//! Finds where water runs on a height map, for `erode`, `lakes` and `rivers`.
//!
//! A priority flood from the border (Barnes, Lehman and Mulla) puts the cells in order without filling anything. Each
//! cell drains to the lower neighbours that came before it or, if it has none, to the cell from which the flood reached
//! it. That leads water out of every pit along the lowest path.
//!
//! Here a *cell* is an index into a [`Map`], and a *direction* is an index into [`NEIGHBOURS`].

use std::f32::consts::SQRT_2;

use rayon::slice::ParallelSliceMut;

use super::map::Map;
use super::rank_queue::RankQueue;
use crate::field::ordered_bits;
use crate::nodes::prelude::*;

/// The step from a cell to one of its eight neighbours.
#[derive(Clone, Copy)]
pub(crate) struct Neighbour {
    /// The cells to go east and south.
    pub offset: [i32; 2],
    pub distance_cells: f32,
}

/// The neighbour in each direction: west, east, north, south, and then the diagonals.
pub(crate) const NEIGHBOURS: [Neighbour; 8] = [
    Neighbour { offset: [-1, 0], distance_cells: 1.0 },
    Neighbour { offset: [1, 0], distance_cells: 1.0 },
    Neighbour { offset: [0, -1], distance_cells: 1.0 },
    Neighbour { offset: [0, 1], distance_cells: 1.0 },
    Neighbour { offset: [-1, -1], distance_cells: SQRT_2 },
    Neighbour { offset: [1, -1], distance_cells: SQRT_2 },
    Neighbour { offset: [-1, 1], distance_cells: SQRT_2 },
    Neighbour { offset: [1, 1], distance_cells: SQRT_2 },
];

/// The opposite of each direction.
pub(crate) const OPPOSITE: [u8; 8] = [1, 0, 3, 2, 7, 6, 5, 4];

/// Stands in place of a direction at a cell on the border, where water leaves the map.
const OUTLET: u8 = 8;

/// Stands in place of a direction at a cell that the flood has not reached.
const UNREACHED: u8 = 9;

/// Multiplying a cell's index by `SCRAMBLE` shuffles it, and multiplying that by `UNSCRAMBLE` gives it back.
const SCRAMBLE: u32 = 0x9e37_79b1;
const UNSCRAMBLE: u32 = 0x0e8b_2f51;
const _: () = assert!(SCRAMBLE.wrapping_mul(UNSCRAMBLE) == 1);

/// Returns how a cell's index changes with a step in each direction, on a map that is `width` cells wide.
pub(crate) fn index_offsets(width: usize) -> [isize; 8] {
    NEIGHBOURS.map(|Neighbour { offset: [x, y], .. }| y as isize * width as isize + x as isize)
}

/// The order in which a priority flood reaches the cells of one height map.
pub(crate) struct Drainage {
    /// Lists every cell, each after all those that it drains to.
    order: Vec<u32>,
    /// Holds each cell's place in `order`.
    rank: Vec<u32>,
    /// Holds the direction from which the flood reached each cell, or [`OUTLET`].
    reached_from: Vec<u8>,
    index_offsets: [isize; 8],
}

/// The share of a cell's water that goes in each direction. An outlet's shares are all zero.
pub(crate) type FlowShares = [f32; 8];

/// Returns the cells from the lowest to the highest. Ties are shuffled, or water would cross level ground in straight
/// lines.
fn sorted_by_height(compute: &Compute<'_>, height: &Map) -> Vec<u32> {
    const MAX_SERIAL_CELLS: usize = 200_000;
    // A key has the height in its upper half, as an unsigned number that sorts alike, and the cell in its lower half.
    let key = |cell: usize| {
        let height_bits = u64::from(ordered_bits(height[cell].to_bits() as i32) as u32 ^ 1 << 31);
        height_bits << 32 | u64::from((cell as u32).wrapping_mul(SCRAMBLE))
    };
    let mut keys: Vec<u64> = (0..height.len()).map(key).collect();
    if keys.len() > MAX_SERIAL_CELLS {
        compute.cpu.install(|| keys.par_sort_unstable());
    } else {
        keys.sort_unstable();
    }
    keys.into_iter().map(|key| (key as u32).wrapping_mul(UNSCRAMBLE)).collect()
}

impl Drainage {
    /// Floods `height` from its border, always going on from the lowest cell that has been reached.
    pub fn new(compute: &Compute<'_>, height: &Map) -> Result<Self> {
        const CELLS_PER_CANCEL_CHECK: usize = 65_536;
        let (width, rows) = (height.width(), height.window.height as usize);
        let index_offsets = index_offsets(width);
        let by_height = sorted_by_height(compute, height);
        // This holds a cell's place in `by_height` until it leaves the queue, and its place in `order` from then on.
        let mut rank = vec![0; height.len()];
        for (place, &cell) in (0..).zip(&by_height) {
            rank[cell as usize] = place;
        }
        let mut reached_from = vec![UNREACHED; height.len()];
        let mut frontier = RankQueue::new(height.len());
        for y in 0..rows {
            // The border is all of the first and last rows, and both ends of the others.
            let step = if y == 0 || y == rows - 1 { 1 } else { width - 1 };
            for cell in (y * width..(y + 1) * width).step_by(step) {
                reached_from[cell] = OUTLET;
                frontier.push(rank[cell] as usize);
            }
        }
        let mut order = Vec::with_capacity(height.len());
        while let Some(lowest) = frontier.pop() {
            let cell = by_height[lowest] as usize;
            if order.len() % CELLS_PER_CANCEL_CHECK == 0 {
                compute.check_cancelled()?;
            }
            rank[cell] = order.len() as u32;
            order.push(cell as u32);
            for (offset, back) in index_offsets.iter().zip(OPPOSITE) {
                // A step off one side lands on the other, which is border too and so has been reached.
                let neighbour = cell.wrapping_add_signed(*offset);
                if reached_from.get(neighbour) == Some(&UNREACHED) {
                    reached_from[neighbour] = back;
                    frontier.push(rank[neighbour] as usize);
                }
            }
        }
        Ok(Self { order, rank, reached_from, index_offsets })
    }

    /// Returns every cell, each after all those that it drains to. Reversed, it runs from the ridges down.
    pub fn outlets_first(&self) -> impl DoubleEndedIterator<Item = usize> + '_ {
        self.order.iter().map(|&cell| cell as usize)
    }

    /// Tells whether `cell` is on the border, where water leaves the map.
    pub fn is_outlet(&self, cell: usize) -> bool {
        self.reached_from[cell] == OUTLET
    }

    /// Returns the cell next to `cell`, which must not be an outlet.
    #[inline(always)]
    pub fn neighbour(&self, cell: usize, direction: usize) -> usize {
        cell.wrapping_add_signed(self.index_offsets[direction])
    }

    /// Returns the slope down in each direction times its `bias`, or zero where `cell` may not drain that way.
    #[inline(always)]
    fn biased_slopes(&self, height: &Map, cell: usize, bias: [f32; 8]) -> [f32; 8] {
        let mut slopes = bias;
        for (direction, slope) in slopes.iter_mut().enumerate() {
            let neighbour = self.neighbour(cell, direction);
            let may_drain = f32::from(self.rank[neighbour] < self.rank[cell]);
            let nearness = 1.0 / NEIGHBOURS[direction].distance_cells;
            *slope *= max(height[cell] - height[neighbour], 0.0) * may_drain * nearness;
        }
        slopes
    }

    /// Returns the one direction that `cell` drains in, or `None` for an outlet. It is the steepest once each slope is
    /// multiplied by its `bias`.
    pub fn steepest_direction(&self, height: &Map, cell: usize, bias: [f32; 8]) -> Option<usize> {
        if self.is_outlet(cell) {
            return None;
        }
        let mut steepest = usize::from(self.reached_from[cell]);
        let mut max_slope = 0.0;
        for (direction, slope) in self.biased_slopes(height, cell, bias).into_iter().enumerate() {
            if slope > max_slope {
                steepest = direction;
                max_slope = slope;
            }
        }
        Some(steepest)
    }

    /// Returns how each cell divides its water among its neighbours. The shares follow the slopes, each multiplied by
    /// the cell's `bias` and then squared `squarings` times. More squarings give narrower streams.
    pub fn flow_shares(
        &self,
        compute: &Compute<'_>,
        height: &Map,
        squarings: u32,
        bias: impl Fn(usize) -> [f32; 8] + Sync,
    ) -> Vec<FlowShares> {
        const TASK_CELLS: usize = 4096;
        /// A cell with no steeper slope than this counts as level, or as a pit.
        const MIN_SLOPE: f32 = 1e-20;
        /// Slopes below this share of the steepest get no water, as their powers could be slow subnormal numbers.
        const MIN_RELATIVE_SLOPE: f32 = 0.01;
        let mut all_shares = vec![[0.0; 8]; height.len()];
        compute.cpu.for_each(all_shares.chunks_mut(TASK_CELLS).enumerate().collect(), &|(task, cells)| {
            for (cell, shares) in (task * TASK_CELLS..).zip(cells).filter(|(cell, _)| !self.is_outlet(*cell)) {
                let mut weights = self.biased_slopes(height, cell, bias(cell));
                let steepest = weights.into_iter().fold(0.0, max);
                if steepest < MIN_SLOPE {
                    shares[usize::from(self.reached_from[cell])] = 1.0;
                    continue;
                }
                for weight in &mut weights {
                    *weight = if *weight > MIN_RELATIVE_SLOPE * steepest { *weight / steepest } else { 0.0 };
                }
                for _ in 0..squarings {
                    weights.iter_mut().for_each(|weight| *weight *= *weight);
                }
                let total: f32 = weights.iter().sum();
                shares.iter_mut().zip(weights).for_each(|(share, weight)| *share = weight / total);
            }
        });
        all_shares
    }

    /// Adds to each cell's `amount` all that flows down to it. Given the rainfall, this returns the drainage area.
    pub fn accumulate(&self, shares: &[FlowShares], mut amount: Map) -> Map {
        for cell in self.outlets_first().rev().filter(|&cell| !self.is_outlet(cell)) {
            let passing = amount[cell];
            for (direction, share) in shares[cell].iter().enumerate() {
                amount[self.neighbour(cell, direction)] += share * passing;
            }
        }
        amount
    }

    /// Returns the ground with every pit filled to the height at which it spills.
    pub fn fill_pits(&self, height: &Map) -> Map {
        let mut filled = height.clone();
        for cell in self.outlets_first().filter(|&cell| !self.is_outlet(cell)) {
            filled[cell] = max(filled[cell], filled[self.neighbour(cell, self.reached_from[cell].into())]);
        }
        filled
    }
}

/// Returns a random factor within 1 ± `amount` for each direction from `cell`. Multiplying the slopes by these keeps
/// streams from running straight along the grid's axes and diagonals.
#[inline(always)]
pub(crate) fn direction_jitter(seed: u32, amount: f32, cell: usize) -> [f32; 8] {
    let bits = math::hash(seed, cell as i32, 0);
    let mut factors = [0.0; 8];
    for (direction, factor) in factors.iter_mut().enumerate() {
        // Each direction takes four bits of the hash, which are mapped from 0..=15 to -1..=1.
        *factor = 1.0 + amount * ((bits >> (4 * direction) & 15) as f32 / 7.5 - 1.0);
    }
    factors
}

/// Returns drainage area as a mask on a log scale, from 0 at `min_area` to 1 at `max_area`.
pub(crate) fn area_mask(compute: &Compute<'_>, area: &Map, [min_area, max_area]: [f32; 2]) -> Map {
    const TASK_CELLS: usize = 1 << 16;
    let per_doubling = 1.0 / math::log2(max(max_area / min_area, 2.0));
    let mut mask = area.clone();
    compute.cpu.for_each(mask.chunks_mut(TASK_CELLS).collect(), &|part| {
        part.iter_mut().for_each(|area| *area = saturate(math::log2(max(*area / min_area, 1.0)) * per_doubling));
    });
    mask
}
