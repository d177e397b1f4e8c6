//! Our side of one job that `scripts/bench` holds against a peer: `jobs JOB FOLDER` prints JSON. The terrain is
//! `terrain.r32` in that folder, where results are left for comparing. With no arguments it does nothing.

mod common;

use std::path::Path;

use common::best_ms;
use orogeny::{Document, Edit, Engine, Field, Graph, Request, Result, Window, benchmarks, export};
use serde_json::{Value, json};

const RUNS: usize = 7;
const CELL_M: f64 = 16_000.0 / 2048.0;

fn graph(folder: &Path, out: &str) -> Result<Graph> {
    let path = folder.join("terrain.r32");
    let sources = format!(r#""in": (kind: "import", params: {{"path": {path:?}}}), "noise": (kind: "noise")"#);
    Graph::from_ron(&format!(r#"(format: 1, nodes: {{{sources}, "out": ({out})}})"#))
}

/// The best of the times that the nodes called `timed` take. Each run has another seed, so nothing but the file
/// comes from the cache.
fn node_ms(engine: &Engine, graph: Graph, resolution: u32, timed: &[&str]) -> Result<(f64, Field)> {
    let mut document = Document::new(graph);
    let mut run = |seed: usize| {
        let mut world = document.graph().world();
        world.seed = seed as u64;
        document.apply(Edit::SetWorld(world))?;
        let done = engine.evaluate(document.graph(), &"out".into(), &Request::new(resolution))?;
        Ok((done.nodes.iter().filter(|node| timed.contains(&&*node.name)).map(|node| node.ms).sum(), done.field))
    };
    (1..=RUNS).try_fold(run(0)?, |(best, _): (f64, _), seed| run(seed).map(|(ms, field)| (best.min(ms), field)))
}

fn time(job: &str, folder: &Path) -> Result<Value> {
    let engine = benchmarks::engine(None, 128 << 20)?;
    let node = |kind: &str, params: &str, inputs: &str, resolution: u32, timed: &[&str]| {
        let graph = graph(folder, &format!(r#"kind: "{kind}", params: {{{params}}}, inputs: {{{inputs}}}"#))?;
        let (ms, field) = node_ms(&engine, graph, resolution, timed)?;
        export(&field, folder.join("result.r32"), None).map(|_| json!({"ms": ms}))
    };
    let terrain = |request| Ok(engine.evaluate(&graph(folder, r#"kind: "constant""#)?, &"in".into(), &request)?.field);
    let (ground, own) = (r#""height": "in""#, &["out"]);
    match job {
        "machine" => Ok(json!({"cpu": benchmarks::describe(&engine)})),
        "perlin" | "simplex" => node("noise", &format!(r#""basis": "{job}""#), "", 2049, own),
        "blur_4" => node("blur", &format!(r#""radius": {}"#, 4.0 * CELL_M), ground, 2049, own),
        // It reads a coarser level of its input, and making that is part of the job.
        "blur_32" => node("blur", &format!(r#""radius": {}"#, 32.0 * CELL_M), ground, 2049, &["in", "out"]),
        "fourier" => node("fourier", "", "", 2049, own),
        "flow" => node("flow", &format!(r#""cell_size": {CELL_M}"#), ground, 2049, own),
        "erode" => node("erode", "", r#""height": "noise""#, 1025, own),
        "combine" => node("combine", "", r#""a": "in", "b": "noise""#, 4097, own),
        "remap" | "clamp" => node(job, "", ground, 4097, own),
        "png" => {
            let field: Field = terrain(Request::new(2049))?;
            let range = field.range();
            let encode = || benchmarks::png(&engine, &field, range);
            std::fs::write(folder.join("result.png"), encode()?)
                .map_err(|error| orogeny::Error::Invalid(error.to_string()))?;
            Ok(json!({"ms": best_ms(RUNS, encode)?}))
        }
        "mesh" => {
            let field: Field = terrain(Request::new(1025).window(Window::new(-1, -1, 1027, 1027)))?;
            export(&field, folder.join("result.r32"), None)?;
            let simplify = || benchmarks::mesh(&engine, &field, 2.0);
            Ok(json!({"ms": best_ms(3, simplify)?, "triangles": simplify()?}))
        }
        _ => Err(orogeny::Error::Invalid(format!("there is no job \"{job}\""))),
    }
}

fn main() -> Result<()> {
    if let [_, job, folder, ..] = &std::env::args().collect::<Vec<_>>()[..] {
        println!("{}", time(job, Path::new(folder))?);
    }
    Ok(())
}
