//! A wgpu device whose failures arrive as errors, on every thread that uses it.
//!
//! wgpu reports a failure in one of three ways: to an error handler, to a callback for a lost device, or by a panic in
//! `submit` and `poll`. All three end here as one [`Fault`], which is never cleared. Threads share a batch of commands,
//! so when one thread's command is rejected, the work of the others is lost with it, and they must all hear of it.

use std::cell::Cell;
use std::sync::mpsc::{Receiver, TryRecvError};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::fault::Fault;
use crate::Result;
use crate::error::catch_panic;

/// The pause between two looks at whether the GPU has finished.
const POLL_INTERVAL: Duration = Duration::from_micros(100);

thread_local! {
    /// While this thread is in [`Device::try_create_buffer`], it holds whether that has run out of memory. wgpu calls its
    /// error handler on the thread that made the call.
    static ALLOCATION_FAILED: Cell<Option<bool>> = const { Cell::new(None) };
}

pub(super) struct Device {
    pub raw: Arc<wgpu::Device>,
    pub queue: Arc<wgpu::Queue>,
    first_fault: Arc<OnceLock<Fault>>,
}

impl Device {
    pub fn new(raw: Arc<wgpu::Device>, queue: Arc<wgpu::Queue>) -> Self {
        let first_fault = Arc::new(OnceLock::new());
        let slot = Arc::clone(&first_fault);
        raw.on_uncaptured_error(Box::new(move |error| {
            log::debug!("wgpu reported: {error}");
            match Fault::from_message(&error.to_string()) {
                Fault::OutOfMemory if ALLOCATION_FAILED.get().is_some() => ALLOCATION_FAILED.set(Some(true)),
                fault => _ = slot.set(fault),
            }
        }));
        let slot = Arc::clone(&first_fault);
        raw.set_device_lost_callback(move |_, _| _ = slot.set(Fault::DeviceLost));
        Self { raw, queue, first_fault }
    }

    pub fn fault(&self) -> Option<&Fault> {
        self.first_fault.get()
    }

    /// Returns an error if the device has ever failed.
    pub fn check(&self) -> Result<()> {
        self.fault().map_or(Ok(()), |fault| Err(fault.to_error()))
    }

    /// Puts the device out of use, and returns the error for its first fault.
    pub fn fail(&self, fault: Fault) -> crate::Error {
        self.first_fault.get_or_init(|| fault).to_error()
    }

    /// Makes a call in which wgpu panics if the driver fails.
    pub fn guard<T>(&self, call: impl FnOnce() -> T) -> Result<T> {
        self.check()?;
        catch_panic(call).map_err(|message| self.fail(Fault::from_message(&message)))
    }

    /// Returns `None` if there is no memory for the buffer. That leaves the device usable, so the caller may try again.
    pub fn try_create_buffer(&self, descriptor: &wgpu::BufferDescriptor<'_>) -> Result<Option<wgpu::Buffer>> {
        ALLOCATION_FAILED.set(Some(false));
        let buffer = self.raw.create_buffer(descriptor);
        let has_failed = ALLOCATION_FAILED.take() == Some(true);
        self.check()?;
        Ok((!has_failed).then_some(buffer))
    }

    /// Polls until a callback has answered. A blocking poll would hold a lock that the interface needs to draw.
    pub fn wait_for<T>(&self, answer: &Receiver<T>) -> Result<T> {
        loop {
            self.guard(|| self.raw.poll(wgpu::Maintain::Poll))?;
            self.check()?;
            match answer.try_recv() {
                Ok(value) => return Ok(value),
                // On Windows a timed wait on the channel would last a whole tick of 15.6 ms. `sleep` has a finer timer.
                Err(TryRecvError::Empty) => std::thread::sleep(POLL_INTERVAL),
                Err(TryRecvError::Disconnected) => return Err(self.fail(Fault::DeviceLost)),
            }
        }
    }
}

impl Drop for Device {
    /// A write that was never submitted keeps a device alive in wgpu, with all its memory, which the next device needs.
    fn drop(&mut self) {
        if self.fault() == Some(&Fault::OutOfMemory) {
            _ = catch_panic(|| {
                self.queue.submit([]);
                self.raw.poll(wgpu::Maintain::Wait)
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::compute::Adapter;

    #[test]
    fn a_fault_that_one_thread_has_seen_still_reaches_the_others() {
        let gpu = Adapter::find().unwrap().open().unwrap();
        let usage = wgpu::BufferUsages::empty();
        gpu.device().create_buffer(&wgpu::BufferDescriptor { label: None, size: 4, usage, mapped_at_creation: false });
        let seen_by_another = std::thread::scope(|scope| scope.spawn(|| gpu.check()).join().unwrap());
        assert!(seen_by_another.is_err());
        assert_eq!(gpu.check(), seen_by_another);
    }
}
