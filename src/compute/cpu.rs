//! The CPU back end: rows spread over a thread pool, at the widest vectors the processor has.

use std::array;
use std::sync::atomic::{AtomicBool, Ordering};

use fearless_simd::{Level, dispatch};
use parking_lot::Mutex;

use super::{HostBuffer, Kernel, Plane, Row, Table, try_array};
use crate::field::{Window, sample_range};
use crate::{Error, Result};

const MAX_THREADS: usize = 1024;

pub(crate) struct Cpu {
    pool: rayon::ThreadPool,
    level: Level,
}

impl Cpu {
    /// Starts `threads` workers, or one for each core.
    pub fn new(threads: Option<usize>) -> Result<Self> {
        Self::at_level(threads, Level::new())
    }

    /// Works like [`Self::new`], with these vector instructions in place of the widest.
    pub fn at_level(threads: Option<usize>, level: Level) -> Result<Self> {
        if let Some(threads) = threads.filter(|threads| !(1..=MAX_THREADS).contains(threads)) {
            return Err(Error::Invalid(format!("the thread count must be from 1 to {MAX_THREADS}, not {threads}")));
        }
        let builder = rayon::ThreadPoolBuilder::new().thread_name(|index| format!("orogeny-{index}"));
        let pool = builder.num_threads(threads.unwrap_or(0)).build();
        Ok(Self { pool: pool.map_err(|error| Error::Invalid(format!("cannot start threads: {error}")))?, level })
    }

    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    pub fn describe(&self) -> String {
        let level = format!("{:?}", self.level);
        format!("{} threads, {}", self.threads(), level.split('(').next().unwrap_or_default().to_uppercase())
    }

    /// Runs `work` so that its parallel iterators use this back end's threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }

    /// Runs `work` on this thread, compiled for this back end's vectors. Mark it and all it calls `#[inline(always)]`.
    #[inline(always)]
    pub fn vectorised(&self, work: impl FnOnce()) {
        dispatch!(self.level, _simd => work());
    }

    pub(super) fn run<K: Kernel<IN, OUT>, const IN: usize, const OUT: usize>(
        &self,
        kernel: &K,
        window: Window,
        inputs: &[Plane; IN],
        table: &Table,
        cancelled: &AtomicBool,
    ) -> Result<[Plane; OUT]> {
        let views = inputs.each_ref().map(Plane::view);
        let mut outputs: [HostBuffer; OUT] = try_array(|_| HostBuffer::new(window.area()))?;
        let len = window.width as usize;
        let band_rows = K::BAND_SAMPLES.div_ceil(len);
        let mut chunks = outputs.each_mut().map(|output| output.chunks_mut(band_rows * len));
        let bands: Vec<(i32, [&mut [f32]; OUT])> = (window.y..window.bottom())
            .step_by(band_rows)
            .map(|top| (top, array::from_fn(|index| chunks[index].next().unwrap_or_default())))
            .collect();
        self.for_each(bands, &|(y, band)| {
            if !cancelled.load(Ordering::Relaxed) {
                let first = Row { x: window.x, y, len, window, table: table.words() };
                dispatch!(self.level, _simd => kernel.band(first, views, band));
            }
        });
        Ok(outputs.map(|samples| Plane::on_host(window, samples)))
    }

    /// Returns the lowest and highest of `samples`.
    pub(super) fn range(&self, samples: &[f32]) -> [f32; 2] {
        dispatch!(self.level, _simd => sample_range(samples))
    }

    /// Runs `work` on every task, in parallel. It is a trait object so that rayon is compiled once for each type of task, not for each kernel.
    pub fn for_each<T: Send>(&self, tasks: Vec<T>, work: &(dyn Fn(T) + Sync)) {
        let helpers = if tasks.len() <= 2 { 0 } else { self.pool.current_num_threads().min(tasks.len()) - 1 };
        let tasks = Mutex::new(tasks.into_iter());
        // The caller is one of the threads, which saves waking it. Working from opposite ends keeps each part of a
        // plane in the same core's cache from one kernel to the next.
        self.pool.in_place_scope(|scope| {
            (0..helpers).for_each(|_| scope.spawn(|_| std::iter::from_fn(|| tasks.lock().next_back()).for_each(work)));
            std::iter::from_fn(|| tasks.lock().next()).for_each(work);
        });
    }
}
