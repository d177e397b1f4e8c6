//! What the benchmarks share.

use std::hint::black_box;
use std::time::Instant;

use orogeny::{Backend, Engine, EngineOptions};

/// On the CPU, with one thread for each of rayon's.
pub fn engine(cache_bytes: usize) -> orogeny::Result<Engine> {
    let mut options = EngineOptions::default();
    (options.backend, options.threads, options.cache_bytes) =
        (Backend::Cpu, Some(rayon::current_num_threads()), cache_bytes);
    Engine::new(&options)
}

pub fn best_ms<T>(runs: usize, mut work: impl FnMut() -> orogeny::Result<T>) -> orogeny::Result<f64> {
    (0..runs).try_fold(f64::MAX, |best, _| {
        let start = Instant::now();
        black_box(work()?);
        Ok(best.min(start.elapsed().as_secs_f64() * 1e3))
    })
}
