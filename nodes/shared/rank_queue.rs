//! A priority queue of distinct small integers, as a tree of bits. It is several times as fast as a heap.

pub(crate) struct RankQueue {
    /// The first has a bit for each rank, and each later one a bit for each word of the one before.
    layers: Vec<Vec<u64>>,
}

impl RankQueue {
    /// For ranks below `count`.
    pub fn new(count: usize) -> Self {
        let lengths = std::iter::successors(Some(count.div_ceil(64)), |&words| (words > 1).then(|| words.div_ceil(64)));
        Self { layers: lengths.map(|words| vec![0; words]).collect() }
    }

    #[inline(always)]
    pub fn push(&mut self, mut rank: usize) {
        for layer in &mut self.layers {
            layer[rank / 64] |= 1 << (rank % 64);
            rank /= 64;
        }
    }

    /// Takes out the lowest.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        let mut lowest = 0;
        for layer in self.layers.iter().rev() {
            lowest = 64 * lowest + std::num::NonZero::new(layer[lowest])?.trailing_zeros() as usize;
        }
        let (mut rank, mut is_emptied) = (lowest, true);
        for layer in &mut self.layers {
            layer[rank / 64] &= !(u64::from(is_emptied) << (rank % 64));
            (is_emptied, rank) = (layer[rank / 64] == 0, rank / 64);
        }
        Some(lowest)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::RankQueue;
    use crate::compute::math::hash;

    #[test]
    fn it_agrees_with_an_ordered_set() {
        let (mut queue, mut set) = (RankQueue::new(300_000), BTreeSet::new());
        for step in 0..50_000 {
            if hash(1, step, 0) % 100 < if step < 20_000 { 70 } else { 30 } {
                let rank = hash(2, step, 0) as usize % 300_000;
                queue.push(rank);
                set.insert(rank);
            } else {
                assert_eq!(queue.pop(), set.pop_first());
            }
        }
    }
}
