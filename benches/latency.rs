//! How soon an edit to `example:alpine` shows, and how the engine scales. Run with `cargo bench --bench latency`.

mod common;

use std::time::{Duration, Instant};

use common::best_ms;
use orogeny::benchmarks::{Preview, engine};
use orogeny::{Document, Edit, Graph, Monitor, Request, Result};

const CACHE_BYTES: usize = 1 << 30;

fn cold_ms(graph: &Graph, link: &str, resolution: u32, threads: Option<usize>) -> Result<f64> {
    best_ms(5, || engine(threads, CACHE_BYTES)?.evaluate(graph, &link.into(), &Request::new(resolution)))
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn edits(alpine: &Graph) -> Result<()> {
    let build_ms = cold_ms(alpine, "erode", 1025, None)?;
    let (preview, mut document) = (Preview::new(engine(None, CACHE_BYTES)?)?, Document::new(alpine.clone()));
    preview.show(alpine)?;
    println!("A cold build of the heights at 1025²: {build_ms:.0} ms");
    let report = |what: &str, ms: f64| println!("{what}: {ms:.1} ms, {:.3} of a cold build", ms / build_ms);
    for (node, param, value) in [("hills", "persistence", 0.5), ("erode", "maturity", 0.7), ("white", "opacity", 0.9)] {
        let mut times = [(); 3].map(|()| Vec::new());
        for step in 1..=5 {
            let value = (value + 0.01 * f64::from(step)).into();
            document.apply(Edit::Set { node: node.into(), param: param.into(), value })?;
            let [first, finished] = preview.show(document.graph())?;
            document.undo();
            let [_, undone] = preview.show(document.graph())?;
            times.iter_mut().zip([first, finished, undone]).for_each(|(times, ms)| times.push(ms));
        }
        for (stage, times) in ["first picture", "finished", "undo"].into_iter().zip(times) {
            report(&format!("{node}.{param}, {stage}"), median(times));
        }
    }
    let warm = engine(None, CACHE_BYTES)?;
    let mut opacity = 0.5;
    let recolour = || {
        opacity += 0.01;
        document.apply(Edit::Set { node: "white".into(), param: "opacity".into(), value: opacity.into() })?;
        warm.evaluate(document.graph(), &"white".into(), &Request::new(1025))
    };
    report("white.opacity, evaluated at 1025² and not drawn", best_ms(6, recolour)?);
    let cancelled = (1..=9).map(|tenths| {
        let (engine, monitor) = (engine(None, CACHE_BYTES)?, Monitor::default());
        let request = Request::new(1025).monitor(&monitor);
        let moment = std::thread::scope(|scope| {
            scope.spawn(|| engine.evaluate(alpine, &"erode".into(), &request));
            std::thread::sleep(Duration::from_secs_f64(build_ms * 1e-4 * f64::from(tenths)));
            monitor.cancel();
            Instant::now()
        });
        Ok(moment.elapsed().as_secs_f64() * 1e3)
    });
    report("The slowest of nine cancels", cancelled.collect::<Result<Vec<_>>>()?.into_iter().fold(0.0, f64::max));
    Ok(())
}

fn scaling(alpine: &Graph) -> Result<()> {
    let speed_up = |graph, link, resolution| {
        Ok::<_, orogeny::Error>(cold_ms(graph, link, resolution, Some(1))? / cold_ms(graph, link, resolution, Some(2))?)
    };
    for resolution in [1025, 2049] {
        println!("Two threads over one, at {resolution}²: {:.2}", speed_up(alpine, "erode", resolution)?);
    }
    let graph = |nodes: String| Graph::from_ron(&format!(r#"(format: 1, nodes: {{"0": (kind: "noise"), {nodes}}})"#));
    let lakes = |name: &str, area| {
        format!(r#""{name}": (kind: "lakes", params: {{"least_area": {area}}}, inputs: {{"height": "0"}}),"#)
    };
    let branches =
        graph(lakes("a", 1) + &lakes("b", 2) + r#""both": (kind: "combine", inputs: {"a": "a", "b": "b"})"#)?;
    println!("Two threads over one, on two serial branches: {:.2}", speed_up(&branches, "both", 257)?);
    let chain_ms = |length: u32| {
        let link = |index: u32| format!(r#""{index}": (kind: "clamp", inputs: {{"height": "{}"}}),"#, index - 1);
        let (chain, last) = (graph((1..=length).map(link).collect())?, length.to_string());
        best_ms(5, || engine(None, 32 << 20)?.evaluate(&chain, &last.as_str().into(), &Request::new(513)))
    };
    println!("A chain of 1000 nodes over one of 100: {:.1}", chain_ms(1000)? / chain_ms(100)?);
    Ok(())
}

fn main() -> Result<()> {
    let alpine = Graph::open("example:alpine")?;
    edits(&alpine).and_then(|()| scaling(&alpine))
}
