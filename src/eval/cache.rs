//! Holds results within a budget of bytes. Each key has one memo, or planes for several windows. When the budget is
//! exceeded, the entries that were used least recently are evicted.

use std::collections::{BTreeMap, HashMap};

use blake3::Hash;

use crate::compute::Plane;
use crate::field::Window;
use crate::node::ErasedMemo;

/// This is charged for each entry, so that many tiny ones cannot outgrow the budget.
const ENTRY_OVERHEAD_BYTES: usize = 256;

/// Finding a window is a scan, so a key keeps only its newest.
const WINDOWS_PER_KEY: usize = 256;

#[derive(Clone)]
enum Item {
    /// Planes that share one window.
    Planes(Vec<Plane>),
    Memo(ErasedMemo),
}

struct Entry {
    key: Hash,
    item: Item,
    bytes: usize,
}

pub(super) struct Cache {
    budget_bytes: usize,
    bytes: usize,
    /// Ticks at each use of an entry, so that no two entries have the same time.
    clock: u64,
    /// The entries, by the time of their last use.
    entries: BTreeMap<u64, Entry>,
    /// The times of each key's entries, oldest first.
    by_key: HashMap<Hash, Vec<u64>>,
}

impl Cache {
    pub fn new(budget_bytes: usize) -> Self {
        Self { budget_bytes, bytes: 0, clock: 0, entries: BTreeMap::new(), by_key: HashMap::new() }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn budget_bytes(&self) -> usize {
        self.budget_bytes
    }

    /// Changes the budget, and evicts what no longer fits.
    pub fn set_budget(&mut self, budget_bytes: usize) {
        self.budget_bytes = budget_bytes;
        self.evict_to_budget();
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.budget_bytes);
    }

    /// Whether anything is stored under `key`. Asking does not count as a use.
    pub fn contains(&self, key: Hash) -> bool {
        self.by_key.contains_key(&key)
    }

    /// Returns the stored planes that cover the most of `window`, cropped to what they cover.
    pub fn best_overlap(&mut self, key: Hash, window: Window) -> Option<Vec<Plane>> {
        let overlaps = self.windows(key).map(|(time, stored)| (time, stored.overlap(window)));
        let (time, overlap) =
            overlaps.filter(|(_, overlap)| overlap.area() > 0).max_by_key(|(_, overlap)| overlap.area())?;
        let Item::Planes(planes) = self.touch(time)? else { return None };
        Some(planes.iter().map(|plane| plane.cropped(overlap)).collect())
    }

    /// Stores `planes`, in place of any of the key's windows that lie inside theirs.
    pub fn store(&mut self, key: Hash, planes: &[Plane]) {
        let bytes = planes.iter().map(Plane::bytes).sum::<usize>() + ENTRY_OVERHEAD_BYTES;
        if bytes <= self.budget_bytes {
            let inside = self.windows(key).filter(|&(_, stored)| planes[0].window().contains(stored));
            for time in inside.map(|(time, _)| time).collect::<Vec<_>>() {
                self.remove(time);
            }
            self.insert(Entry { key, item: Item::Planes(planes.to_vec()), bytes });
        }
    }

    pub fn memo(&mut self, key: Hash) -> Option<ErasedMemo> {
        let time = *self.by_key.get(&key)?.first()?;
        if let Item::Memo(memo) = self.touch(time)? { Some(memo) } else { None }
    }

    pub fn store_memo(&mut self, key: Hash, memo: &ErasedMemo) {
        let bytes = memo.bytes + ENTRY_OVERHEAD_BYTES;
        if bytes <= self.budget_bytes && !self.by_key.contains_key(&key) {
            self.insert(Entry { key, item: Item::Memo(memo.clone()), bytes });
        }
    }

    fn windows(&self, key: Hash) -> impl Iterator<Item = (u64, Window)> + '_ {
        self.by_key.get(&key).into_iter().flatten().filter_map(|time| match &self.entries[time].item {
            Item::Planes(planes) => Some((*time, planes[0].window())),
            Item::Memo(_) => None,
        })
    }

    /// Marks the entry of that time as just used, and returns what it holds.
    fn touch(&mut self, time: u64) -> Option<Item> {
        let entry = self.remove(time)?;
        let item = entry.item.clone();
        self.insert(entry);
        Some(item)
    }

    fn insert(&mut self, entry: Entry) {
        self.clock += 1;
        self.bytes += entry.bytes;
        let times = self.by_key.entry(entry.key).or_default();
        times.push(self.clock);
        let crowded_out = (times.len() > WINDOWS_PER_KEY).then(|| times[0]);
        self.entries.insert(self.clock, entry);
        if let Some(time) = crowded_out {
            self.remove(time);
        }
        self.evict_to_budget();
    }

    fn evict_to_budget(&mut self) {
        while let Some(&oldest) = self.entries.keys().next().filter(|_| self.bytes > self.budget_bytes) {
            self.remove(oldest);
        }
    }

    fn remove(&mut self, time: u64) -> Option<Entry> {
        let entry = self.entries.remove(&time)?;
        self.bytes -= entry.bytes;
        let times = self.by_key.get_mut(&entry.key)?;
        times.retain(|&other| other != time);
        if times.is_empty() {
            self.by_key.remove(&entry.key);
        }
        Some(entry)
    }
}
