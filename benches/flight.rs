//! Times a flight over `example:endless` at 1280 × 720 and the lowest quality. Its baseline is the same views with no
//! level of detail and no culling. Run it with `cargo bench --bench flight`. An argument names another graph.

use std::time::Duration;

use orogeny::Graph;
use orogeny::benchmarks::{Timing, fly};

const FLIGHT_TIME: Duration = Duration::from_secs(45);

/// Returns the value of `measure` that this share of the frames does not exceed.
fn quantile(frames: &[Timing], share: f64, measure: fn(&Timing) -> f64) -> f64 {
    let mut values: Vec<f64> = frames.iter().map(measure).collect();
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

fn median_ms(frames: &[Timing]) -> f64 {
    quantile(frames, 0.5, |frame| frame.ms)
}

fn percentile_99_ms(frames: &[Timing]) -> f64 {
    quantile(frames, 0.99, |frame| frame.ms)
}

fn report(name: &str, frames: &[Timing]) {
    println!(
        "{name}: {} frames, median {:.1} ms, 99th percentile {:.1} ms, {} triangles; {} lacked a block",
        frames.len(),
        median_ms(frames),
        percentile_99_ms(frames),
        quantile(frames, 0.5, |frame| frame.triangles as f64),
        frames.iter().filter(|frame| frame.missing_blocks > 0).count()
    );
}

fn main() -> orogeny::Result<()> {
    // Cargo passes flags of its own.
    let source = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let timings = fly(&Graph::open(source.as_deref().unwrap_or("example:endless"))?, FLIGHT_TIME)?;
    report("flight", &timings.flight);
    report("baseline", &timings.baseline);
    let flight_ms = median_ms(&timings.flight);
    println!(
        "{:.1} frames a second, {:.1} times the baseline; the 99th percentile is {:.2} times the median",
        1e3 / flight_ms,
        median_ms(&timings.baseline) / flight_ms,
        percentile_99_ms(&timings.flight) / flight_ms
    );
    Ok(())
}
