//! What the benchmarks share.

use std::hint::black_box;
use std::time::Instant;

pub fn best_ms<T>(runs: usize, mut work: impl FnMut() -> orogeny::Result<T>) -> orogeny::Result<f64> {
    (0..runs).try_fold(f64::MAX, |best, _| {
        let start = Instant::now();
        black_box(work()?);
        Ok(best.min(start.elapsed().as_secs_f64() * 1e3))
    })
}
