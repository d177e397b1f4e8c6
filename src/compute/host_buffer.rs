//! Buffers of samples in main memory. They are reused, because a simulation's steps would otherwise spend most of their
//! time on page faults.

use std::ops::{Deref, DerefMut};

use parking_lot::Mutex;

use super::budget::{Lease, max_spare_bytes};
use crate::{Error, Result};

const MAX_SPARE_BYTES: usize = 96 << 20;
const MAX_SPARE_BUFFERS: usize = 32;

static SPARES: Mutex<Vec<Vec<f32>>> = Mutex::new(Vec::new());

/// Returns `len` zeros. Too large a length is an error, where a plain allocation would abort the process.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(len: usize) -> Result<Vec<T>> {
    let too_large = |()| Error::TooLarge { bytes: len.saturating_mul(size_of::<T>()) as u64 };
    let zeros: Vec<T> = bytemuck::try_zeroed_vec(len).map_err(too_large)?;
    #[cfg(target_os = "linux")]
    prefer_huge_pages(&zeros);
    Ok(zeros)
}

/// Touching fresh memory a small page at a time takes longer than most kernels do.
#[cfg(target_os = "linux")]
fn prefer_huge_pages<T>(memory: &[T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = memory.as_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let bytes = size_of_val(memory).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if bytes > 0 {
        // SAFETY: the range lies inside `memory`, and this advice changes how it is backed, never what it holds.
        unsafe { libc::madvise(start.add(skipped).cast_mut().cast(), bytes, libc::MADV_HUGEPAGE) };
    }
}

pub(crate) struct HostBuffer {
    samples: Vec<f32>,
    _lease: Lease,
}

impl HostBuffer {
    /// Returns `len` samples that may hold any values, so the caller must write every one.
    pub fn new(len: usize) -> Result<Self> {
        let _lease = Lease::take(len.saturating_mul(size_of::<f32>()))?;
        let mut spares = SPARES.lock();
        let fitting = spares.iter().rposition(|spare| (len..=len + len / 4).contains(&spare.capacity()));
        let spare = fitting.map(|index| spares.remove(index));
        drop(spares);
        match spare {
            Some(mut samples) => {
                samples.resize(len, 0.0);
                Ok(Self { samples, _lease })
            }
            None => zeroed(len).map(|samples| Self { samples, _lease }),
        }
    }

    pub fn bytes(&self) -> usize {
        self.samples.capacity() * size_of::<f32>()
    }
}

impl From<Vec<f32>> for HostBuffer {
    fn from(samples: Vec<f32>) -> Self {
        Self { _lease: Lease::record(size_of_val(&samples[..])), samples }
    }
}

impl Drop for HostBuffer {
    fn drop(&mut self) {
        let max_bytes = max_spare_bytes(MAX_SPARE_BYTES);
        if self.bytes() > max_bytes {
            return;
        }
        let mut spares = SPARES.lock();
        spares.push(std::mem::take(&mut self.samples));
        let bytes = |spares: &[Vec<f32>]| spares.iter().map(Vec::capacity).sum::<usize>() * size_of::<f32>();
        while spares.len() > MAX_SPARE_BUFFERS || bytes(&spares) > max_bytes {
            spares.remove(0);
        }
    }
}

impl Deref for HostBuffer {
    type Target = [f32];

    fn deref(&self) -> &[f32] {
        &self.samples
    }
}

impl DerefMut for HostBuffer {
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.samples
    }
}
