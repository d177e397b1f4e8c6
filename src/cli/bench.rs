//! `orogeny bench`, which times each node on each back end.

use std::collections::HashMap;
use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::flags::{backend_parser, parse_resolution};
use super::{print, say};
use crate::eval::graph_around;
use crate::{Backend, Engine, EngineOptions, Graph, Link, Request, Result, World, nodes};

const TIMED_RUNS: usize = 5;

#[derive(Args)]
pub(super) struct Bench {
    /// Time this graph's nodes [default: one of every kind, at its defaults]
    source: Option<PathBuf>,
    /// Samples along the world's longer side
    #[arg(long, value_name = "N", default_value_t = 1025, value_parser = parse_resolution)]
    resolution: u32,
    /// auto times the CPU, and the GPU if there is any adapter
    #[arg(long, default_value = "auto", value_parser = backend_parser())]
    backend: Backend,
    /// CPU threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print a list as JSON
    #[arg(long)]
    json: bool,
}

/// A node, with the time that it took on each back end.
struct NodeTimes {
    name: String,
    kind: &'static str,
    ms: Vec<f64>,
}

impl Bench {
    fn engines(&self) -> Result<Vec<Engine>> {
        let engine = |backend| {
            Engine::new(&EngineOptions { backend, threads: self.threads.map(usize::from), ..Default::default() })
        };
        if self.backend != Backend::Auto {
            return Ok(vec![engine(self.backend)?]);
        }
        let gpu = engine(Backend::Gpu).inspect_err(|error| say(&format!("note: only the CPU is timed. {error}")));
        Ok([engine(Backend::Cpu)?].into_iter().chain(gpu).collect())
    }

    /// Evaluates `links`, and returns each node's own time. That is the best of several runs from an empty cache, after
    /// one run that warms up.
    fn time(&self, engines: &[Engine], graph: &Graph, links: &[Link]) -> Result<Vec<NodeTimes>> {
        let row = |node: &crate::graph::GraphNode| {
            let kind = node.kind().map_or("", |kind| kind.name);
            (node.name.clone(), NodeTimes { name: node.name.clone(), kind, ms: vec![f64::MAX; engines.len()] })
        };
        let mut rows: HashMap<String, NodeTimes> = graph.nodes().map(row).collect();
        for (column, engine) in engines.iter().enumerate() {
            for run in 0..=TIMED_RUNS {
                engine.clear_cache();
                let mut sums: HashMap<String, f64> = HashMap::new();
                for link in links {
                    for node in engine.evaluate(graph, link, &Request::new(self.resolution))?.nodes {
                        *sums.entry(node.name).or_default() += node.ms;
                    }
                }
                for row in rows.values_mut().filter(|_| run > 0) {
                    row.ms[column] = row.ms[column].min(sums.get(&row.name).copied().unwrap_or(0.0));
                }
            }
        }
        Ok(graph.node_names().filter_map(|name| rows.remove(name)).collect())
    }

    pub fn run(&self) -> Result<()> {
        let source = self.source.as_ref().map(Graph::open).transpose()?;
        let engines = self.engines()?;
        for engine in &engines {
            let software = |gpu: &crate::compute::Gpu| {
                if gpu.is_software { ", in software: its times say nothing about hardware" } else { "" }
            };
            say(&engine.gpu().map_or(format!("cpu: {}", engine.cpu().describe()), |gpu| {
                format!("gpu: {}{}", gpu.name, software(gpu))
            }));
        }
        let show = |name: &str, kind: &str, cells: Vec<String>| {
            if self.json {
                Ok(())
            } else {
                print(format!(
                    "{name:<22}{kind:<22}{}\n",
                    cells.iter().map(|cell| format!("{cell:>11}")).collect::<String>()
                ))
            }
        };
        show("node", "kind", engines.iter().map(|engine| format!("{} ms", engine.backend().name())).collect())?;
        let mut list = Vec::new();
        let mut report = |row: NodeTimes| {
            let entry = |(engine, ms): (&Engine, &f64)| json!({"name": row.name, "kind": row.kind, "backend": engine.backend().name(), "ms": ms});
            list.extend(engines.iter().zip(&row.ms).map(entry));
            show(&row.name, row.kind, row.ms.iter().map(|ms| format!("{ms:.2}")).collect())
        };
        if let Some(graph) = source {
            graph.check_well_formed()?;
            self.time(&engines, &graph, &graph.ends())?.into_iter().try_for_each(report)?;
        } else {
            for kind in nodes::kinds() {
                self.time(&engines, &graph_around(kind, World::default())?, &[kind.name.into()])?
                    .pop()
                    .into_iter()
                    .try_for_each(&mut report)?;
            }
        }
        if self.json { print(format!("{:#}\n", json!(list))) } else { Ok(()) }
    }
}
