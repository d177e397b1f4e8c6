//! A flight over `example:endless` at 1280 × 720 and the lowest quality, beside the same views with no level of
//! detail and no culling. Run with `cargo bench --bench flight`.

use std::time::Duration;

use orogeny::benchmarks::{Timing, fly};

fn percentile(frames: &[Timing], share: f64, of: fn(&Timing) -> f64) -> f64 {
    let mut values: Vec<f64> = frames.iter().map(of).collect();
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

fn main() -> orogeny::Result<()> {
    let [flight, baseline] = fly(Duration::from_secs(45))?;
    let [[median, slowest], [baseline_median, _]] = [("flight", &flight), ("baseline", &baseline)].map(|(name, frames)| {
        let times @ [median, slowest] = [0.5, 0.99].map(|share| percentile(frames, share, |frame| frame.ms));
        let triangles = percentile(frames, 0.5, |frame| frame.triangles as f64);
        let waiting = frames.iter().filter(|frame| frame.pending > 0).count();
        println!(
            "{name}: {} frames, median {median:.1} ms, 99th percentile {slowest:.1} ms, {triangles} triangles; {waiting} lacked a block",
            frames.len()
        );
        times
    });
    println!(
        "{:.1} frames a second, {:.1} times the baseline; the 99th percentile is {:.2} times the median",
        1e3 / median,
        baseline_median / median,
        slowest / median
    );
    Ok(())
}
