//! Storage buffers that return to a pool when dropped, and the connection they are read back through.

use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use parking_lot::Mutex;
use wgpu::BufferUsages as Usage;

use super::HostBuffer;
use super::batch::Batch;
use super::budget::{Lease, spare_bytes};
use crate::{Error, Result};

const SPARE_BYTES: usize = 128 << 20;
const SPARE_BUFFERS: usize = 256;

/// The work so far that costs time on any adapter, however fast.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Counts {
    pub pipelines: usize,
    pub buffers: usize,
    pub kernels: usize,
    pub submissions: usize,
    pub bytes_read: u64,
}

/// A device, its queue and its spare buffers. The queue runs in order, so a buffer may be reused as soon as the last
/// work that needs it has been recorded.
pub(super) struct BufferPool {
    pub device: Arc<wgpu::Device>,
    pub queue: Arc<wgpu::Queue>,
    pub batch: Mutex<Batch>,
    pub counts: Mutex<Counts>,
    spares: Mutex<Vec<wgpu::Buffer>>,
    fault: Arc<Mutex<Option<String>>>,
    is_lost: Arc<AtomicBool>,
}

impl BufferPool {
    pub fn new(device: Arc<wgpu::Device>, queue: Arc<wgpu::Queue>) -> Arc<Self> {
        let fault = Arc::new(Mutex::new(None));
        let reported = Arc::clone(&fault);
        // wgpu's own handler panics.
        device.on_uncaptured_error(Box::new(move |error| {
            reported.lock().get_or_insert_with(|| error.to_string());
        }));
        let is_lost = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&is_lost);
        device.set_device_lost_callback(move |_, _| flag.store(true, Ordering::Relaxed));
        Arc::new(Self {
            batch: Mutex::new(Batch::new(&device)),
            counts: Mutex::default(),
            device,
            queue,
            spares: Mutex::default(),
            fault,
            is_lost,
        })
    }

    /// Reports, once, the first error the device has raised.
    pub fn check(&self) -> Result<()> {
        if self.is_lost.load(Ordering::Relaxed) {
            return Err(Error::Gpu("the device was lost".into()));
        }
        let Some(fault) = self.fault.lock().take() else { return Ok(()) };
        // A spare may be the very buffer that could not be created.
        self.spares.lock().clear();
        Err(Error::Gpu(fault))
    }

    pub fn take(self: &Arc<Self>, bytes: u64) -> Result<DeviceBuffer> {
        self.take_for(Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST, bytes)
    }

    fn take_for(self: &Arc<Self>, usage: Usage, size: u64) -> Result<DeviceBuffer> {
        let _lease = Lease::take(size as usize)?;
        let mut spares = self.spares.lock();
        let fitting =
            spares.iter().rposition(|spare| spare.usage() == usage && (size..=size + size / 4).contains(&spare.size()));
        let spare = fitting.map(|index| spares.remove(index));
        drop(spares);
        let buffer = spare.unwrap_or_else(|| {
            self.counts.lock().buffers += 1;
            self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
        });
        self.check()?;
        Ok(DeviceBuffer { buffer: Some(buffer), pool: Arc::clone(self), _lease })
    }

    /// Submits the batch and then `more`, unless the device has refused any of it.
    pub fn submit(&self, batch: &mut Batch, more: Option<wgpu::CommandEncoder>) -> Result<()> {
        let commands: Vec<_> =
            batch.close(&self.queue).into_iter().chain(more.map(wgpu::CommandEncoder::finish)).collect();
        self.check()?;
        if !commands.is_empty() {
            self.counts.lock().submissions += 1;
            self.queue.submit(commands);
        }
        Ok(())
    }

    /// Polls until a callback has answered. A blocking poll would hold a lock that the interface needs to draw.
    pub fn wait_for<T>(&self, answer: &Receiver<T>) -> Result<T> {
        loop {
            self.device.poll(wgpu::Maintain::Poll);
            self.check()?;
            match answer.recv_timeout(Duration::from_micros(100)) {
                Ok(value) => return Ok(value),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(Error::Gpu("the device was lost".into())),
            }
        }
    }

    /// Hands `read` the `bytes` that `copy` puts in a staging buffer.
    pub fn read_back<T>(
        self: &Arc<Self>,
        bytes: u64,
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
        read: impl FnOnce(&[u8]) -> T,
    ) -> Result<T> {
        let staging = self.take_for(Usage::MAP_READ | Usage::COPY_DST, bytes)?;
        self.counts.lock().bytes_read += bytes;
        let mut encoder = self.device.create_command_encoder(&Default::default());
        copy(&mut encoder, &staging);
        self.submit(&mut self.batch.lock(), Some(encoder))?;
        let (sender, mapped) = mpsc::channel();
        staging.slice(..bytes).map_async(wgpu::MapMode::Read, move |result| _ = sender.send(result));
        self.wait_for(&mapped)?.map_err(|error| Error::Gpu(error.to_string()))?;
        let result = read(&staging.slice(..bytes).get_mapped_range());
        staging.unmap();
        Ok(result)
    }
}

pub(super) struct DeviceBuffer {
    /// Empty only while it is dropped.
    buffer: Option<wgpu::Buffer>,
    pool: Arc<BufferPool>,
    _lease: Lease,
}

impl DeviceBuffer {
    /// Copies `count` samples, from the `first`, to main memory.
    pub fn read(&self, first: usize, count: usize) -> Result<HostBuffer> {
        let mut samples = HostBuffer::new(count)?;
        let [offset, bytes] = [first, count].map(|samples| (samples * size_of::<f32>()) as u64);
        self.pool.read_back(
            bytes,
            |encoder, staging| encoder.copy_buffer_to_buffer(self, offset, staging, 0, bytes),
            |read| bytemuck::cast_slice_mut(&mut samples).copy_from_slice(read),
        )?;
        Ok(samples)
    }
}

impl Deref for DeviceBuffer {
    type Target = wgpu::Buffer;

    fn deref(&self) -> &wgpu::Buffer {
        self.buffer.as_ref().expect("only drop takes the buffer")
    }
}

impl Drop for DeviceBuffer {
    fn drop(&mut self) {
        let mut spares = self.pool.spares.lock();
        spares.extend(self.buffer.take());
        while spares.len() > SPARE_BUFFERS
            || spares.iter().map(wgpu::Buffer::size).sum::<u64>() > spare_bytes(SPARE_BYTES) as u64
        {
            spares.remove(0);
        }
    }
}
