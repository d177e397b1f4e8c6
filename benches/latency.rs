//! Times how soon an edit to `example:alpine` shows, and how the engine scales with threads and nodes. Run it with
//! `cargo bench --bench latency`.

mod common;

use std::time::{Duration, Instant};

use common::best_ms;
use orogeny::benchmarks::{Preview, engine};
use orogeny::{Document, Edit, Graph, Monitor, Request, Result};

const CACHE_BYTES: usize = 1 << 30;

/// Returns the best time to evaluate an output with an empty cache.
fn cold_ms(graph: &Graph, link: &str, resolution: u32, threads: Option<usize>) -> Result<f64> {
    best_ms(5, || engine(threads, CACHE_BYTES)?.evaluate(graph, &link.into(), &Request::new(resolution)))
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// Reports how long the preview takes to follow an edit early, midway and late in the graph, and to follow its undo.
fn report_edits(alpine: &Graph, report: impl Fn(&str, f64)) -> Result<()> {
    let preview = Preview::new(engine(None, CACHE_BYTES)?)?;
    let mut document = Document::new(alpine.clone());
    preview.show(alpine)?;
    for (node, param, value) in [("hills", "persistence", 0.5), ("erode", "maturity", 0.7), ("white", "opacity", 0.9)] {
        let (mut first_picture_ms, mut finished_ms, mut undo_ms) = (Vec::new(), Vec::new(), Vec::new());
        for step in 1..=5 {
            // Each edit sets a new value, so that the cache cannot answer it.
            let value = (value + 0.01 * f64::from(step)).into();
            document.apply(Edit::Set { node: node.into(), param: param.into(), value })?;
            let latency = preview.show(document.graph())?;
            first_picture_ms.push(latency.first_picture_ms);
            finished_ms.push(latency.finished_ms);
            document.undo();
            undo_ms.push(preview.show(document.graph())?.finished_ms);
        }
        for (event, times) in [("first picture", first_picture_ms), ("finished", finished_ms), ("undo", undo_ms)] {
            report(&format!("{node}.{param}, {event}"), median(times));
        }
    }
    Ok(())
}

/// Returns the best time to evaluate the colour again after an edit to it, with everything upstream in the cache.
fn recolor_ms(alpine: &Graph) -> Result<f64> {
    let engine = engine(None, CACHE_BYTES)?;
    let mut document = Document::new(alpine.clone());
    let mut opacity = 0.5;
    best_ms(6, || {
        opacity += 0.01;
        document.apply(Edit::Set { node: "white".into(), param: "opacity".into(), value: opacity.into() })?;
        engine.evaluate(document.graph(), &"white".into(), &Request::new(1025))
    })
}

/// Cancels a cold build after each tenth of its time, and returns the longest that one took to stop.
fn slowest_cancel_ms(alpine: &Graph, build_ms: f64) -> Result<f64> {
    let mut slowest_ms: f64 = 0.0;
    for tenths in 1..=9 {
        let (engine, monitor) = (engine(None, CACHE_BYTES)?, Monitor::default());
        let request = Request::new(1025).monitor(&monitor);
        let cancelled_at = std::thread::scope(|scope| {
            scope.spawn(|| engine.evaluate(alpine, &"erode".into(), &request));
            std::thread::sleep(Duration::from_secs_f64(build_ms * 1e-4 * f64::from(tenths)));
            monitor.cancel();
            Instant::now()
        });
        slowest_ms = slowest_ms.max(cancelled_at.elapsed().as_secs_f64() * 1e3);
    }
    Ok(slowest_ms)
}

fn two_thread_speed_up(graph: &Graph, link: &str, resolution: u32) -> Result<f64> {
    Ok(cold_ms(graph, link, resolution, Some(1))? / cold_ms(graph, link, resolution, Some(2))?)
}

/// Returns a graph of a `noise` node named "0" and these further nodes.
fn noise_and(nodes: &str) -> Result<Graph> {
    Graph::from_ron(&format!(r#"(format: 1, nodes: {{"0": (kind: "noise"), {nodes}}})"#))
}

/// Returns the best time to evaluate a chain of so many cheap nodes, with a cache that holds few of their results.
fn chain_ms(length: u32) -> Result<f64> {
    let node = |index: u32| format!(r#""{index}": (kind: "clamp", inputs: {{"height": "{}"}}),"#, index - 1);
    let chain = noise_and(&(1..=length).map(node).collect::<String>())?;
    let last = length.to_string();
    best_ms(5, || engine(None, 32 << 20)?.evaluate(&chain, &last.as_str().into(), &Request::new(513)))
}

fn report_scaling(alpine: &Graph) -> Result<()> {
    for resolution in [1025, 2049] {
        println!("Two threads over one, at {resolution}²: {:.2}", two_thread_speed_up(alpine, "erode", resolution)?);
    }
    let branches = noise_and(
        r#""a": (kind: "lakes", params: {"least_area": 1}, inputs: {"height": "0"}),
        "b": (kind: "lakes", params: {"least_area": 2}, inputs: {"height": "0"}),
        "both": (kind: "combine", inputs: {"a": "a", "b": "b"})"#,
    )?;
    println!("Two threads over one, on two serial branches: {:.2}", two_thread_speed_up(&branches, "both", 257)?);
    println!("A chain of 1000 nodes over one of 100: {:.1}", chain_ms(1000)? / chain_ms(100)?);
    Ok(())
}

fn main() -> Result<()> {
    let alpine = Graph::open("example:alpine")?;
    let build_ms = cold_ms(&alpine, "erode", 1025, None)?;
    println!("A cold build of the heights at 1025²: {build_ms:.0} ms");
    let report = |what: &str, ms: f64| println!("{what}: {ms:.1} ms, {:.3} of a cold build", ms / build_ms);
    report_edits(&alpine, report)?;
    report("white.opacity, evaluated at 1025² and not drawn", recolor_ms(&alpine)?);
    report("The slowest of nine cancels", slowest_cancel_ms(&alpine, build_ms)?);
    report_scaling(&alpine)
}
