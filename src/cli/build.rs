//! `orogeny build`

use std::path::PathBuf;
use std::time::Instant;

use clap::{ArgGroup, Args};
use serde_json::json;

use super::flags::{EngineFlags, GraphFlags, parse_range};
use super::progress::with_progress;
use super::{print, say};
use crate::export::{check_destination, range_for};
use crate::formats::Format;
use crate::{Engine, Error, Graph, Link, NodeReport, Request, Result, export};

#[derive(Args)]
#[command(group(ArgGroup::new("destination").required(true)))]
pub(super) struct Build {
    #[command(flatten)]
    graph: GraphFlags,
    /// Write one field here; the extension, .png or .r32, picks the format
    #[arg(short, long, value_name = "FILE", group = "destination")]
    output: Option<PathBuf>,
    /// Write every output of the graph into this folder, each under its own name
    #[arg(long, value_name = "DIR", group = "destination")]
    out_dir: Option<PathBuf>,
    /// The format of the files in --out-dir
    #[arg(long, default_value = "png", value_parser = Format::EXTENSIONS, conflicts_with = "output")]
    format: String,
    /// The metres that black and white stand for [default: the terrain's own lowest and highest]
    #[arg(long, value_name = "MIN,MAX", value_parser = parse_range, allow_hyphen_values = true)]
    range: Option<[f64; 2]>,
    #[command(flatten)]
    engine: EngineFlags,
    /// Print a report as JSON
    #[arg(long)]
    json: bool,
}

impl Build {
    pub fn run(&self) -> Result<()> {
        let graph = self.graph.graph()?;
        let resolution = self.graph.resolution.unwrap_or(graph.build_resolution());
        let window = graph.world().grid(resolution)?.window;
        let files = self.files(&graph)?;
        let engine = Engine::new(&self.engine.options())?;

        let (mut evaluate_ms, mut write_ms, mut first_range) = (0.0, 0.0, None);
        let mut nodes: Vec<NodeReport> = Vec::new();
        for (link, path) in &files {
            // A single file takes the range it is given, whatever it holds.
            let range = self.range.filter(|_| self.output.is_some()).or(range_for(&graph, link, self.range));
            let written = with_progress(|monitor| {
                let start = Instant::now();
                let evaluation = engine.evaluate(&graph, link, &Request::new(resolution).monitor(monitor))?;
                let evaluated = Instant::now();
                monitor.set_activity(&format!("writing {}", path.display()));
                let written = export(&evaluation.field, path, range)?;
                evaluate_ms += (evaluated - start).as_secs_f64() * 1e3;
                write_ms += evaluated.elapsed().as_secs_f64() * 1e3;
                for report in evaluation.nodes {
                    match nodes.iter_mut().find(|known| known.name == report.name) {
                        Some(known) => known.ms += report.ms,
                        None => nodes.push(report),
                    }
                }
                Ok::<_, Error>(written)
            })?;
            first_range.get_or_insert(written.range);
            let [low, high] = written.range.map(|end| end as f32);
            say(&format!(
                "wrote {}: {} × {} samples, from {low} to {high}",
                path.display(),
                window.width,
                window.height
            ));
            if written.clipped_samples > 0 {
                say(&format!("warning: {} samples lay outside that range and were clipped", written.clipped_samples));
            }
        }
        if !self.json {
            return Ok(());
        }
        let node = |node: &NodeReport| json!({"name": node.name, "kind": node.kind, "backend": node.backend.name(), "ms": node.ms});
        let report = json!({
            "backend": engine.backend().name(),
            "resolution": [window.width, window.height],
            "range": first_range,
            "files": files.iter().map(|(_, path)| path.to_string_lossy()).collect::<Vec<_>>(),
            "evaluate_ms": evaluate_ms,
            "write_ms": write_ms,
            "nodes": nodes.iter().map(node).collect::<Vec<_>>(),
        });
        print(format!("{report:#}\n"))
    }

    /// What goes where, the height first. Every destination is checked before anything is computed.
    fn files(&self, graph: &Graph) -> Result<Vec<(Link, PathBuf)>> {
        let mut files = Vec::new();
        if let Some(path) = &self.output {
            files.push((self.graph.link(graph)?, path.clone()));
        }
        if let Some(folder) = &self.out_dir {
            let path = |name: &str| folder.join(format!("{name}.{}", self.format));
            if self.graph.names_a_node() || graph.output("height").is_some() || graph.outputs().next().is_none() {
                files.push((self.graph.link(graph)?, path("height")));
            }
            files.extend(
                graph.outputs().filter(|(name, _)| *name != "height").map(|(name, link)| (link.clone(), path(name))),
            );
            std::fs::create_dir_all(folder)
                .map_err(|error| Error::file(folder, format!("cannot make the folder: {error}")))?;
        }
        for (_, path) in &files {
            Format::of(path)?;
            check_destination(graph, path)?;
        }
        Ok(files)
    }
}
