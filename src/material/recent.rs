//! A small cache of the values that were asked for last.

use parking_lot::Mutex;

/// Keeps up to `CAPACITY` values, and forgets the one that has gone longest unused.
pub(super) struct Recent<K, V, const CAPACITY: usize>(Mutex<Vec<(K, V)>>);

impl<K: PartialEq, V: Clone, const CAPACITY: usize> Recent<K, V, CAPACITY> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// Returns the value for `key`. If there is none, `make` makes it, while other threads go on using the cache.
    pub fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        let known = self.0.lock().iter().find(|entry| entry.0 == key).map(|entry| entry.1.clone());
        let value = known.unwrap_or_else(make);
        let mut entries = self.0.lock();
        entries.retain(|entry| entry.0 != key);
        entries.insert(0, (key, value.clone()));
        entries.truncate(CAPACITY);
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_value_that_went_longest_unused_is_made_again() {
        let (cache, mut made) = (Recent::<char, (), 2>::new(), String::new());
        for key in "abacab".chars() {
            cache.get(key, || made.push(key));
        }
        assert_eq!(made, "abcb");
    }
}
