//! The memory that planes take, counted over the whole process so that a build can hold it under a limit.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{Error, Result};

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);

/// From now on, a plane that would bring all planes above `bytes` is refused as too large.
pub(crate) fn limit_planes(bytes: usize) {
    LIMIT.store(bytes, Relaxed);
}

pub(crate) fn planes_in_use() -> usize {
    IN_USE.load(Relaxed)
}

/// What may be kept for reuse, on top of the limit.
pub(super) fn max_spare_bytes(most: usize) -> usize {
    most.min(LIMIT.load(Relaxed) / 4)
}

/// Bytes that count as in use until it is dropped.
pub(super) struct Lease(usize);

impl Lease {
    pub fn take(bytes: usize) -> Result<Self> {
        if planes_in_use().saturating_add(bytes) > LIMIT.load(Relaxed) {
            return Err(Error::TooLarge { bytes: bytes as u64 });
        }
        Ok(Self::record(bytes))
    }

    /// For memory that is taken already.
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
