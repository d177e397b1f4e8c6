//! Hands commands to the GPU in the order in which they were recorded, and waits for them.

use std::sync::mpsc;

use parking_lot::{Mutex, MutexGuard};

use super::batch::Batch;
use super::device::Device;
use crate::Result;

/// Counts the work that costs time on any adapter, however fast. Tests use it where they cannot use a clock.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Counts {
    pub pipelines: usize,
    pub buffers: usize,
    pub kernels: usize,
    pub submissions: usize,
    pub max_kernels_in_a_submission: usize,
    pub bytes_read: u64,
}

/// A device with the batch of kernels that it has not been given yet.
pub(super) struct Queue {
    pub device: Device,
    batch: Mutex<Batch>,
    pub counts: Mutex<Counts>,
}

impl Queue {
    pub fn new(device: Device) -> Self {
        Self { batch: Mutex::new(Batch::new(&device.raw)), counts: Mutex::default(), device }
    }

    /// Locks the batch, and first submits it if a kernel with these arguments and this table would not fit.
    pub fn batch_with_room(&self, arguments: &[u8], table: &[u8]) -> Result<MutexGuard<'_, Batch>> {
        let mut batch = self.batch.lock();
        if !batch.has_room_for(arguments, table) {
            self.submit_batch(&mut batch, None)?;
        }
        Ok(batch)
    }

    /// Submits the waiting kernels, and then what `encoder` has recorded.
    pub fn submit(&self, encoder: Option<wgpu::CommandEncoder>) -> Result<()> {
        self.submit_batch(&mut self.batch.lock(), encoder)
    }

    fn submit_batch(&self, batch: &mut Batch, encoder: Option<wgpu::CommandEncoder>) -> Result<()> {
        let kernels = batch.kernels();
        let commands: Vec<_> =
            batch.close(&self.device.queue).into_iter().chain(encoder.map(wgpu::CommandEncoder::finish)).collect();
        if commands.is_empty() {
            return self.device.check();
        }
        self.device.guard(|| self.device.queue.submit(commands))?;
        let mut counts = self.counts.lock();
        counts.submissions += 1;
        counts.kernels += kernels;
        counts.max_kernels_in_a_submission = counts.max_kernels_in_a_submission.max(kernels);
        Ok(())
    }

    /// Copies `bytes` into `buffer`. A write goes ahead of the next submission, so the kernels that still read the
    /// buffer's last contents are submitted first.
    pub fn write(&self, buffer: &wgpu::Buffer, bytes: &[u8]) -> Result<()> {
        self.submit(None)?;
        self.device.queue.write_buffer(buffer, 0, bytes);
        self.device.check()
    }

    /// Submits the waiting kernels, and waits until the GPU has done everything.
    pub fn finish(&self) -> Result<()> {
        self.submit(None)?;
        let (sender, done) = mpsc::channel();
        self.device.guard(|| self.device.queue.on_submitted_work_done(move || _ = sender.send(())))?;
        self.device.wait_for(&done)
    }
}
