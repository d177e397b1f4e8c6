//! What an engine keeps from one request to the next: cached results, and what it has learnt about each node.

use std::collections::HashMap;
use std::time::Duration;

use blake3::Hash;
use parking_lot::Mutex;

use super::cache::Cache;
use super::files::FileHashes;
use super::plan::Step;
use super::world_results::WorldResults;
use crate::Result;
use crate::compute::{Compute, Plane, Shrink};
use crate::field::Grid;
use crate::node::{Codec, ErasedMemo};

/// Dragging a slider makes a new node each frame, so the notes are dropped when there are this many.
const MAX_NOTES: usize = 50_000;

/// What evaluating a node has shown.
#[derive(Clone, Default)]
pub(crate) struct Notes {
    /// The longest that it has taken over one pull, without its inputs' time.
    pub slowest: Duration,
    /// What it had to assume.
    pub remarks: Vec<String>,
    /// The keys of the memos that it used when it last ran. This is `None` until it has run.
    pub(super) memo_keys: Option<Vec<Hash>>,
}

pub(super) struct Store {
    pub cache: Mutex<Cache>,
    pub files: FileHashes,
    /// The notes on each node, by [`Step::content`].
    notes: Mutex<HashMap<Hash, Notes>>,
}

impl Store {
    pub fn new(cache_bytes: usize) -> Self {
        Self { cache: Mutex::new(Cache::new(cache_bytes)), files: FileHashes::default(), notes: Mutex::default() }
    }

    pub fn clear(&self) {
        self.cache.lock().clear();
        self.notes.lock().clear();
    }

    /// Returns the planes under `key` on `grid`, and caches them. `make` is asked for what the cache lacks: only the rim,
    /// if the cache has a third of the grid or more, and otherwise all of it.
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
                let rim = grid.window.rim_around(core[0].window()).map(|strip| make(grid.with(strip)));
                let pieces: Vec<Vec<Plane>> = rim.chain([Ok(core.clone())]).collect::<Result<_>>()?;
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

    /// Returns the memo under `key`, if the request or the cache holds it.
    pub fn existing_memo(&self, world_results: &WorldResults, key: Hash) -> Option<ErasedMemo> {
        world_results.get(key).or_else(|| self.cache.lock().memo(key))
    }

    /// Returns the memo under `key`, made if need be, and keeps it for both the request and the cache.
    pub fn memo(
        &self,
        world_results: &WorldResults,
        key: Hash,
        codec: Option<Codec>,
        make: &dyn Fn() -> Result<ErasedMemo>,
    ) -> Result<ErasedMemo> {
        let existing = self.existing_memo(world_results, key);
        let memo = existing.map_or_else(|| world_results.load_or_make(key, codec, make), Ok)?;
        self.cache.lock().store_memo(key, &memo);
        world_results.keep(key, &memo);
        Ok(memo)
    }

    /// Whether `step` has run, and the results of its work on the whole world are still held.
    pub fn holds_world_results(&self, step: &Step, world_results: &WorldResults) -> bool {
        let keys = self.notes.lock().get(&step.content).and_then(|notes| notes.memo_keys.clone());
        let is_held = |key: &Hash| world_results.get(*key).is_some() || self.cache.lock().contains(*key);
        keys.is_some_and(|keys| keys.iter().all(is_held))
    }

    pub fn notes_on(&self, step: &Step) -> Option<Notes> {
        self.notes.lock().get(&step.content).cloned()
    }

    pub fn update_notes(&self, step: &Step, update: impl FnOnce(&mut Notes)) {
        let mut notes = self.notes.lock();
        if notes.len() > MAX_NOTES {
            notes.clear();
        }
        update(notes.entry(step.content).or_default());
    }
}

impl Shrink for Store {
    fn shrink(&self) -> bool {
        let mut cache = self.cache.lock();
        let held_bytes = cache.bytes();
        if held_bytes > 0 {
            cache.set_budget(held_bytes / 2);
            log::warn!("the GPU is out of video memory, so the cache is now limited to {} MiB", held_bytes >> 21);
        }
        held_bytes > 0
    }
}
