//! Times the `layered` method of `erode` against `gullies`, on the default noise. Run it with
//! `cargo bench --bench erosion`.

use orogeny::benchmarks::{Preview, engine};
use orogeny::{Graph, Request, Result};

const METHODS: [&str; 2] = ["gullies", "layered"];
const CACHE_BYTES: usize = 1 << 30;

/// Returns eroded noise. Each seed gives other ground, so the cache cannot answer for it.
fn eroded(method: &str, seed: usize) -> Result<Graph> {
    Graph::from_ron(&format!(
        r#"(format: 1, outputs: {{"height": "erode"}}, nodes: {{"noise": (kind: "noise"),
        "erode": (kind: "erode", params: {{"method": "{method}", "seed": {seed}}}, inputs: {{"height": "noise"}})}})"#
    ))
}

/// Prints the best time of each method. They take turns, so a busy moment on the machine hits both alike.
fn compare(job: &str, runs: usize, time_ms: impl Fn(&Graph) -> Result<f64>) -> Result<()> {
    let mut best_ms = [f64::MAX; 2];
    for seed in 0..runs {
        for (best_ms, method) in best_ms.iter_mut().zip(METHODS) {
            *best_ms = best_ms.min(time_ms(&eroded(method, seed)?)?);
        }
    }
    let [gullies_ms, layered_ms] = best_ms;
    println!("{job}: gullies {gullies_ms:.0} ms, layered {layered_ms:.0} ms, ratio {:.2}", layered_ms / gullies_ms);
    Ok(())
}

fn main() -> Result<()> {
    for (resolution, runs) in [(1025, 7), (4097, 3)] {
        compare(&format!("A cold build at {resolution}²"), runs, |graph| {
            let done = engine(None, CACHE_BYTES)?.evaluate(graph, &"erode".into(), &Request::new(resolution))?;
            Ok(done.nodes.iter().filter(|node| node.name == "erode").map(|node| node.ms).sum())
        })?;
    }
    let preview = Preview::new(engine(None, CACHE_BYTES)?)?;
    compare("The first picture after an edit", 7, |graph| Ok(preview.show(graph)?.first_picture_ms))
}
