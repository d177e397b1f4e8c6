//! GPU buffers that return to a pool when they are dropped, because creating one is slow.
//!
//! The queue runs in order, so a buffer may be reused as soon as the last work that needs it has been recorded.

use std::ops::Deref;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use wgpu::BufferUsages;

use super::budget::{Lease, max_spare_bytes};
use super::fault::Fault;
use super::queue::Queue;
use crate::Result;

const MAX_SPARE_BYTES: usize = 128 << 20;
const MAX_SPARE_BUFFERS: usize = 256;

/// Holds planes that it can do without. wgpu cannot say how much video memory there is, so a cache learns that only
/// when an allocation fails.
pub(crate) trait Shrink: Send + Sync {
    /// Gives up some of its planes. Returns false if it had none.
    fn shrink(&self) -> bool;
}

/// What a buffer is for.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    /// Kernels read and write it.
    Storage,
    /// The CPU maps it to read results.
    Readback,
}

impl Purpose {
    fn descriptor(self, size: u64) -> wgpu::BufferDescriptor<'static> {
        let (label, usage) = match self {
            Self::Storage => ("plane", BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST),
            Self::Readback => ("readback", BufferUsages::MAP_READ | BufferUsages::COPY_DST),
        };
        wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false }
    }
}

pub(super) struct BufferPool {
    pub queue: Arc<Queue>,
    /// The buffers that are not in use, oldest first.
    spares: Mutex<Vec<wgpu::Buffer>>,
    caches: Mutex<Vec<Weak<dyn Shrink>>>,
}

impl BufferPool {
    pub fn new(queue: Arc<Queue>) -> Arc<Self> {
        Arc::new(Self { queue, spares: Mutex::default(), caches: Mutex::default() })
    }

    pub fn shrink_when_full(&self, cache: Weak<dyn Shrink>) {
        let mut caches = self.caches.lock();
        caches.retain(|cache| cache.strong_count() > 0);
        caches.push(cache);
    }

    /// Returns a buffer of at least `bytes`, whose contents are whatever its last user left.
    pub fn take(self: &Arc<Self>, purpose: Purpose, bytes: u64) -> Result<PooledBuffer> {
        self.queue.device.check()?;
        let _lease = Lease::take(bytes as usize)?;
        let descriptor = purpose.descriptor(bytes);
        let buffer = self.take_spare(&descriptor).map_or_else(|| self.create(&descriptor), Ok)?;
        Ok(PooledBuffer { buffer: Some(buffer), pool: Arc::clone(self), _lease })
    }

    /// A spare serves if it is at most a quarter too large.
    fn take_spare(&self, wanted: &wgpu::BufferDescriptor<'_>) -> Option<wgpu::Buffer> {
        let sizes = wanted.size..=wanted.size + wanted.size / 4;
        let mut spares = self.spares.lock();
        let index = spares.iter().rposition(|spare| spare.usage() == wanted.usage && sizes.contains(&spare.size()))?;
        Some(spares.remove(index))
    }

    fn create(&self, descriptor: &wgpu::BufferDescriptor<'_>) -> Result<wgpu::Buffer> {
        self.queue.counts.lock().buffers += 1;
        loop {
            if let Some(buffer) = self.queue.device.try_create_buffer(descriptor)? {
                return Ok(buffer);
            }
            // Spare buffers cost nothing to lose, so they go before any cached result.
            if self.spares.lock().is_empty() && !self.shrink_caches() {
                return Err(self.queue.device.fail(Fault::OutOfMemory));
            }
            self.spares.lock().clear();
            // The driver gets a buffer's memory back only when the work that uses it is done.
            self.queue.finish()?;
        }
    }

    /// Returns whether any cache had something to give up.
    fn shrink_caches(&self) -> bool {
        let caches: Vec<_> = self.caches.lock().iter().filter_map(Weak::upgrade).collect();
        caches.iter().filter(|cache| cache.shrink()).count() > 0
    }
}

pub(super) struct PooledBuffer {
    /// This is `None` only while it is being dropped.
    buffer: Option<wgpu::Buffer>,
    pub pool: Arc<BufferPool>,
    _lease: Lease,
}

impl Deref for PooledBuffer {
    type Target = wgpu::Buffer;

    fn deref(&self) -> &wgpu::Buffer {
        self.buffer.as_ref().expect("only drop takes the buffer")
    }
}

impl Drop for PooledBuffer {
    fn drop(&mut self) {
        let max_bytes = max_spare_bytes(MAX_SPARE_BYTES) as u64;
        let mut spares = self.pool.spares.lock();
        spares.extend(self.buffer.take());
        while spares.len() > MAX_SPARE_BUFFERS || spares.iter().map(wgpu::Buffer::size).sum::<u64>() > max_bytes {
            spares.remove(0);
        }
    }
}
