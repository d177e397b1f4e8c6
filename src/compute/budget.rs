//! Counts the memory that planes take in the whole process, so that a build can hold it under a limit.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{Error, Result};

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);

/// From now on, a plane that would bring all planes above `bytes` is refused as too large.
pub(crate) fn limit_planes(bytes: usize) {
    LIMIT.store(bytes, Relaxed);
}

/// Returns the bytes that all planes take now.
pub(crate) fn planes_in_use() -> usize {
    IN_USE.load(Relaxed)
}

/// Returns how much of `wanted_bytes` a pool may keep in unused buffers. Those do not count against the limit.
pub(super) fn max_spare_bytes(wanted_bytes: usize) -> usize {
    wanted_bytes.min(LIMIT.load(Relaxed) / 4)
}

/// A number of bytes that count as in use until this is dropped.
pub(super) struct Lease(usize);

impl Lease {
    /// Counts `bytes` as in use, or fails if that would pass the limit.
    pub fn take(bytes: usize) -> Result<Self> {
        if planes_in_use().saturating_add(bytes) > LIMIT.load(Relaxed) {
            return Err(Error::TooLarge { bytes: bytes as u64 });
        }
        Ok(Self::record(bytes))
    }

    /// Counts memory that is allocated already, and so cannot be refused.
    pub fn record(bytes: usize) -> Self {
        IN_USE.fetch_add(bytes, Relaxed);
        Self(bytes)
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        IN_USE.fetch_sub(self.0, Relaxed);
    }
}
