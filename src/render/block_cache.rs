//! Holds a scene's loaded blocks, and drops those that were used least recently.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;

use super::block::Block;
use super::block_key::BlockKey;

/// How many blocks are kept beyond those in use, so that looking back is instant.
const SPARE_BLOCKS: usize = 48;

struct CachedBlock {
    block: Arc<Block>,
    last_used: u64,
}

#[derive(Default)]
pub(super) struct BlockCache {
    blocks: HashMap<BlockKey, CachedBlock>,
    /// The cache's measure of time, which counts the calls of [`Self::tick`].
    clock: u64,
}

impl BlockCache {
    pub fn now(&self) -> u64 {
        self.clock
    }

    pub fn tick(&mut self) {
        self.clock += 1;
    }

    pub fn insert(&mut self, block: Block) {
        self.blocks.insert(block.info.key, CachedBlock { block: Arc::new(block), last_used: self.clock });
    }

    /// Returns a block without marking it as used.
    pub fn peek(&self, key: BlockKey) -> Option<&Arc<Block>> {
        self.blocks.get(&key).map(|cached| &cached.block)
    }

    /// Returns a block, and marks it as used now.
    pub fn touch(&mut self, key: BlockKey) -> Option<Arc<Block>> {
        let cached = self.blocks.get_mut(&key)?;
        cached.last_used = self.clock;
        Some(Arc::clone(&cached.block))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Arc<Block>> {
        self.blocks.values().map(|cached| &cached.block)
    }

    /// Drops the blocks that have not been used after `time`, except for the [`SPARE_BLOCKS`] most recent of them.
    pub fn evict_unused_since(&mut self, time: u64) {
        let ages = self.blocks.iter().map(|(key, cached)| (*key, cached.last_used));
        let mut unused: Vec<_> = ages.filter(|&(_, last_used)| last_used <= time).collect();
        // Of two blocks that were last used together the finer is dropped first, so that none outlives its parent.
        unused.sort_by_key(|&(key, last_used)| (Reverse(last_used), key.level, key.index.to_array()));
        for (key, _) in unused.iter().skip(SPARE_BLOCKS) {
            self.blocks.remove(key);
        }
    }
}
