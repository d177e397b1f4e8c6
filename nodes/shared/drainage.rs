//! Where water runs. A priority flood from the border (Barnes, Lehman and Mulla) puts the cells in order without
//! filling anything: each drains to lower neighbours that came before it or, at the bottom of a pit, to the cell that
//! reached it. That leads water out of every pit along the lowest path.

use std::f32::consts::SQRT_2;

use rayon::slice::ParallelSliceMut;

use super::map::Map;
use super::rank_queue::RankQueue;
use crate::field::ordered_bits;
use crate::nodes::prelude::*;

/// The eight neighbours, and their distances in cells.
pub(crate) const NEIGHBOURS: [([i32; 2], f32); 8] = [
    ([-1, 0], 1.0),
    ([1, 0], 1.0),
    ([0, -1], 1.0),
    ([0, 1], 1.0),
    ([-1, -1], SQRT_2),
    ([1, -1], SQRT_2),
    ([-1, 1], SQRT_2),
    ([1, 1], SQRT_2),
];

const OUTLET: u8 = 8;
const UNSEEN: u8 = 9;

pub(crate) struct Drainage {
    /// Every cell, each after all that it drains to.
    order: Vec<u32>,
    /// Each cell's place in that order.
    rank: Vec<u32>,
    /// Which neighbour reached each cell. Cells on the border are outlets.
    reached_from: Vec<u8>,
    offsets: [isize; 8],
}

/// The share of a cell's water that each neighbour gets. An outlet's are all zero.
pub(crate) type Shares = [f32; 8];

impl Drainage {
    pub fn new(compute: &Compute<'_>, height: &Map) -> Result<Self> {
        let (width, rows) = (height.width(), height.window.height as usize);
        let offsets = NEIGHBOURS.map(|([x, y], _)| y as isize * width as isize + x as isize);
        // Ties are broken by a hash, or water would cross level ground in straight lines.
        let key = |cell: usize| {
            let level = u64::from(ordered_bits(height[cell].to_bits() as i32) as u32 ^ 1 << 31);
            level << 32 | u64::from((cell as u32).wrapping_mul(SCRAMBLE[0]))
        };
        let mut keys: Vec<u64> = (0..height.len()).map(key).collect();
        if keys.len() > 200_000 {
            compute.cpu.install(|| keys.par_sort_unstable());
        } else {
            keys.sort_unstable();
        }
        let by_height: Vec<u32> = keys.into_iter().map(|key| (key as u32).wrapping_mul(SCRAMBLE[1])).collect();
        // A cell's place by height until it is reached, and its place in the flood from then on.
        let mut rank = vec![0; height.len()];
        (0..).zip(&by_height).for_each(|(place, &cell)| rank[cell as usize] = place);
        let mut reached_from = vec![UNSEEN; height.len()];
        let mut shore = RankQueue::new(height.len());
        for y in 0..rows {
            let step = if y == 0 || y == rows - 1 { 1 } else { width - 1 };
            for cell in (y * width..(y + 1) * width).step_by(step) {
                reached_from[cell] = OUTLET;
                shore.push(rank[cell] as usize);
            }
        }
        let mut order = Vec::with_capacity(height.len());
        while let Some(lowest) = shore.pop() {
            let cell = by_height[lowest] as usize;
            if order.len() % 65_536 == 0 {
                compute.check_cancelled()?;
            }
            rank[cell] = order.len() as u32;
            order.push(cell as u32);
            for (offset, back) in offsets.iter().zip([1, 0, 3, 2, 7, 6, 5, 4]) {
                // A step off one side lands on the other, which is border too and so has been seen.
                let neighbour = cell.wrapping_add_signed(*offset);
                if reached_from.get(neighbour) == Some(&UNSEEN) {
                    reached_from[neighbour] = back;
                    shore.push(rank[neighbour] as usize);
                }
            }
        }
        Ok(Self { order, rank, reached_from, offsets })
    }

    /// From the outlets up; reversed, from the ridges down.
    pub fn upstream(&self) -> impl DoubleEndedIterator<Item = usize> + '_ {
        self.order.iter().map(|&cell| cell as usize)
    }

    pub fn is_outlet(&self, cell: usize) -> bool {
        self.reached_from[cell] == OUTLET
    }

    #[inline(always)]
    pub fn neighbour(&self, cell: usize, direction: usize) -> usize {
        cell.wrapping_add_signed(self.offsets[direction])
    }

    /// The slope down to each neighbour that an inner cell may drain to, scaled by `favour`, and zero to the others.
    #[inline(always)]
    fn slopes(&self, height: &Map, cell: usize, mut favour: [f32; 8]) -> [f32; 8] {
        for (direction, slope) in favour.iter_mut().enumerate() {
            let neighbour = self.neighbour(cell, direction);
            let may_drain = f32::from(self.rank[neighbour] < self.rank[cell]);
            *slope *= max(height[cell] - height[neighbour], 0.0) * may_drain * (1.0 / NEIGHBOURS[direction].1);
        }
        favour
    }

    /// The one direction that `cell` drains in: the steepest, once each slope is scaled by `favour`.
    pub fn steepest(&self, height: &Map, cell: usize, favour: [f32; 8]) -> Option<usize> {
        if self.is_outlet(cell) {
            return None;
        }
        let slopes = self.slopes(height, cell, favour).into_iter().enumerate();
        Some(
            slopes
                .fold((self.reached_from[cell].into(), 0.0), |best, next| if next.1 > best.1 { next } else { best })
                .0,
        )
    }

    /// Water parts in proportion to a power of the slope: 2 if `squarings` is 1, 4 if it is 2, and on. A cell's
    /// slopes are first scaled by its `favour`.
    pub fn shares(
        &self,
        compute: &Compute<'_>,
        height: &Map,
        squarings: u32,
        favour: impl Fn(usize) -> [f32; 8] + Sync,
    ) -> Vec<Shares> {
        const TASK_CELLS: usize = 4096;
        let mut all = vec![[0.0; 8]; height.len()];
        compute.cpu.for_each(all.chunks_mut(TASK_CELLS).enumerate().collect(), &|(task, cells)| {
            for (cell, shares) in (task * TASK_CELLS..).zip(cells).filter(|(cell, _)| !self.is_outlet(*cell)) {
                let mut weights = self.slopes(height, cell, favour(cell));
                let steepest = weights.into_iter().fold(0.0, max);
                if steepest < 1e-20 {
                    shares[usize::from(self.reached_from[cell])] = 1.0;
                    continue;
                }
                // Traces are dropped, before their powers become slow subnormal numbers.
                weights
                    .iter_mut()
                    .for_each(|weight| *weight = if *weight > 0.01 * steepest { *weight / steepest } else { 0.0 });
                (0..squarings).for_each(|_| weights.iter_mut().for_each(|weight| *weight *= *weight));
                let total: f32 = weights.iter().sum();
                shares.iter_mut().zip(weights).for_each(|(share, weight)| *share = weight / total);
            }
        });
        all
    }

    /// Adds to each cell's `amount` all that comes down to it.
    pub fn accumulate(&self, shares: &[Shares], mut amount: Map) -> Map {
        for cell in self.upstream().rev().filter(|&cell| !self.is_outlet(cell)) {
            let passing = amount[cell];
            for (direction, share) in shares[cell].iter().enumerate() {
                amount[self.neighbour(cell, direction)] += share * passing;
            }
        }
        amount
    }

    /// The ground with every pit filled to the level at which it spills.
    pub fn filled(&self, height: &Map) -> Map {
        let mut level = height.clone();
        for cell in self.upstream().filter(|&cell| !self.is_outlet(cell)) {
            level[cell] = max(level[cell], level[self.neighbour(cell, self.reached_from[cell].into())]);
        }
        level
    }
}

/// A multiplier and its inverse, modulo 2^32.
const SCRAMBLE: [u32; 2] = [0x9e37_79b1, 0x0e8b_2f51];
const _: () = assert!(SCRAMBLE[0].wrapping_mul(SCRAMBLE[1]) == 1);

/// A fixed liking of each cell for each direction, within 1 ± `amount`. It keeps water from following the grid.
#[inline(always)]
pub(crate) fn whim(seed: u32, amount: f32, cell: usize) -> [f32; 8] {
    let (bits, mut favour) = (math::hash(seed, cell as i32, 0), [0.0; 8]);
    for (direction, favour) in favour.iter_mut().enumerate() {
        *favour = 1.0 + amount * ((bits >> (4 * direction) & 15) as f32 / 7.5 - 1.0);
    }
    favour
}

/// Drainage area on a log scale: 0 for `least` and 1 for `most`.
pub(crate) fn area_mask(compute: &Compute<'_>, area: &Map, [least, most]: [f32; 2]) -> Map {
    let per_doubling = 1.0 / math::log2(max(most / least, 2.0));
    let mut mask = area.clone();
    compute.cpu.for_each(mask.chunks_mut(1 << 16).collect(), &|part| {
        part.iter_mut().for_each(|area| *area = saturate(math::log2(max(*area / least, 1.0)) * per_doubling));
    });
    mask
}
