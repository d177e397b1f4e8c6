//! What an engine keeps from one request to the next: cached results, and what it has learnt about each node.

use std::collections::HashMap;
use std::time::Duration;

use blake3::Hash;
use parking_lot::Mutex;

use super::cache::Cache;
use super::files::FileHashes;
use super::held_memos::HeldMemos;
use super::plan::Step;
use crate::Result;
use crate::compute::{Compute, Plane, Shrink};
use crate::field::Grid;
use crate::node::{Codec, ErasedMemo};

/// Every position of a slider gets a [`RunRecord`] of its own, so all are dropped when there are this many.
const MAX_RECORDS: usize = 50_000;

/// A shortage of video memory may be brief, and the cache also holds memos in main memory, so it keeps this budget.
const MIN_SHRUNK_BYTES: usize = 128 << 20;

/// What evaluating a node has shown.
#[derive(Clone, Default)]
pub(crate) struct RunRecord {
    /// The longest that it has taken over one pull, without its inputs' time.
    pub slowest: Duration,
    /// Its messages for the user, such as that it took a file's heights for metres.
    pub remarks: Vec<String>,
    /// The keys of the memos that it used when it last ran. This is `None` until it has run.
    pub(super) memo_keys: Option<Vec<Hash>>,
}

pub(super) struct Store {
    pub cache: Mutex<Cache>,
    pub files: FileHashes,
    /// The record of each node, by [`Step::content_hash`].
    records: Mutex<HashMap<Hash, RunRecord>>,
}

impl Store {
    pub fn new(cache_bytes: usize) -> Self {
        Self { cache: Mutex::new(Cache::new(cache_bytes)), files: FileHashes::default(), records: Mutex::default() }
    }

    pub fn clear(&self) {
        self.cache.lock().clear();
        self.records.lock().clear();
    }

    /// Returns the planes under `key` on `grid`, and caches them. `make` is asked for what the cache lacks: only the
    /// missing strips if the cache has a third of the grid or more, and otherwise all of it.
    pub fn planes(
        &self,
        compute: Compute<'_>,
        key: Hash,
        grid: Grid,
        make: &dyn Fn(Grid) -> Result<Vec<Plane>>,
    ) -> Result<Vec<Plane>> {
        let stored = self.cache.lock().best_overlap(key, grid.window);
        let planes = match stored.filter(|planes| planes[0].window().area() * 3 >= grid.window.area()) {
            Some(planes) if planes[0].window() == grid.window => return Ok(planes),
            Some(core) => {
                let strips = grid.window.rim_around(core[0].window()).map(|strip| make(grid.with(strip)));
                let pieces: Vec<Vec<Plane>> = strips.chain([Ok(core.clone())]).collect::<Result<_>>()?;
                let stitch = |index: usize| {
                    compute.stitch(grid.window, &pieces.iter().map(|piece| &piece[index]).collect::<Vec<_>>())
                };
                (0..core.len()).map(stitch).collect::<Result<_>>()?
            }
            None => make(grid)?,
        };
        self.cache.lock().store(key, &planes);
        Ok(planes)
    }

    /// Returns the memo under `key`, if `held_memos` or the cache has it.
    pub fn existing_memo(&self, held_memos: &HeldMemos, key: Hash) -> Option<ErasedMemo> {
        held_memos.get(key).or_else(|| self.cache.lock().memo(key))
    }

    /// Returns the memo under `key`, made if need be, and keeps it in both `held_memos` and the cache. With a
    /// `codec`, it may be read from a file that another process of the same build has written.
    pub fn memo(
        &self,
        held_memos: &HeldMemos,
        key: Hash,
        codec: Option<Codec>,
        make: &dyn Fn() -> Result<ErasedMemo>,
    ) -> Result<ErasedMemo> {
        let existing = self.existing_memo(held_memos, key);
        let memo = existing.map_or_else(|| held_memos.load_or_make(key, codec, make), Ok)?;
        self.cache.lock().store_memo(key, &memo);
        held_memos.keep(key, &memo);
        Ok(memo)
    }

    /// Whether `step` has run, and the memos that it used are still there, so that it would be quick to run again.
    pub fn holds_memos_of(&self, step: &Step, held_memos: &HeldMemos) -> bool {
        let keys = self.records.lock().get(&step.content_hash).and_then(|record| record.memo_keys.clone());
        let is_held = |key: &Hash| held_memos.get(*key).is_some() || self.cache.lock().contains(*key);
        keys.is_some_and(|keys| keys.iter().all(is_held))
    }

    pub fn record_of(&self, step: &Step) -> Option<RunRecord> {
        self.records.lock().get(&step.content_hash).cloned()
    }

    pub fn update_record(&self, step: &Step, update: impl FnOnce(&mut RunRecord)) {
        let mut records = self.records.lock();
        if records.len() > MAX_RECORDS {
            records.clear();
        }
        update(records.entry(step.content_hash).or_default());
    }
}

impl Shrink for Store {
    /// Evicts half of what is cached, and lowers the budget so that the cache does not simply fill up again.
    fn shrink(&self) -> bool {
        let mut cache = self.cache.lock();
        let (held_bytes, old_budget_bytes) = (cache.bytes(), cache.budget_bytes());
        if held_bytes == 0 {
            return false;
        }
        cache.set_budget(held_bytes / 2);
        let budget_bytes = (held_bytes / 2).max(MIN_SHRUNK_BYTES).min(old_budget_bytes);
        cache.set_budget(budget_bytes);
        if budget_bytes < old_budget_bytes {
            log::warn!("the GPU is out of video memory, so the cache is now limited to {} MiB", budget_bytes >> 20);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::{MIN_SHRUNK_BYTES, Store};
    use crate::compute::{Plane, Shrink};
    use crate::field::Window;

    #[test]
    fn a_shortage_empties_the_cache_by_halves_but_leaves_it_room_to_work() {
        let store = Store::new(1 << 30);
        for key in 0..4 {
            let plane = Plane::on_host(Window::new(0, 0, 512, 512), vec![0.0; 512 * 512]);
            store.cache.lock().store(blake3::hash(&[key]), &[plane]);
        }
        let held_mib = std::iter::from_fn(|| store.shrink().then(|| store.cache.lock().bytes() >> 20));
        let held_mib: Vec<usize> = held_mib.collect();
        assert_eq!(held_mib, [2, 1, 0]);
        assert_eq!(store.cache.lock().budget_bytes(), MIN_SHRUNK_BYTES);
    }
}
