//! A priority queue of distinct small integers, stored as a tree of bits. The priority flood sorts its cells once and
//! then queues their ranks here, which is several times as fast as a heap of heights.

/// A set of ranks that gives up its lowest first.
pub(crate) struct RankQueue {
    /// The first layer has a bit for each rank. Each later layer has a bit for each word of the one before, which is
    /// set if that word is not zero. The last layer is a single word.
    layers: Vec<Vec<u64>>,
}

impl RankQueue {
    /// Returns an empty queue that can hold the ranks below `count`.
    pub fn new(count: usize) -> Self {
        let mut words = count.div_ceil(64);
        let mut layers = vec![vec![0; words]];
        while words > 1 {
            words = words.div_ceil(64);
            layers.push(vec![0; words]);
        }
        Self { layers }
    }

    #[inline(always)]
    pub fn push(&mut self, mut rank: usize) {
        for layer in &mut self.layers {
            layer[rank / 64] |= 1 << (rank % 64);
            rank /= 64;
        }
    }

    /// Removes the lowest rank and returns it, or returns `None` if the queue is empty.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        let mut lowest = 0;
        for layer in self.layers.iter().rev() {
            lowest = 64 * lowest + std::num::NonZero::new(layer[lowest])?.trailing_zeros() as usize;
        }
        // Clear its bit, and then the bit of each word that this leaves empty.
        let mut rank = lowest;
        let mut must_clear = true;
        for layer in &mut self.layers {
            layer[rank / 64] &= !(u64::from(must_clear) << (rank % 64));
            must_clear = layer[rank / 64] == 0;
            rank /= 64;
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
        let mut queue = RankQueue::new(300_000);
        let mut set = BTreeSet::new();
        for step in 0..50_000 {
            // The queue grows at first, and then drains until it is empty.
            let push_percent = if step < 20_000 { 70 } else { 30 };
            if hash(1, step, 0) % 100 < push_percent {
                let rank = hash(2, step, 0) as usize % 300_000;
                queue.push(rank);
                set.insert(rank);
            } else {
                assert_eq!(queue.pop(), set.pop_first());
            }
        }
    }
}
