//! Flags that several commands share, and the parsers of their values.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};

use crate::export::Memory;
use crate::node::{ParamType, Value};
use crate::{Backend, Document, Edit, EngineOptions, Error, Graph, Link, MAX_RESOLUTION, Result, World};

#[derive(Args)]
pub(super) struct EngineFlags {
    /// Where nodes are computed; auto takes a hardware GPU if there is one, and gpu also accepts a software adapter
    #[arg(long, default_value = "auto", value_parser = backend_parser())]
    pub backend: Backend,
    /// CPU threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// The most memory that a build may take, such as 512MiB; the editor and render cache up to half of it [default: half of what the machine or the Slurm job allows]
    #[arg(long, value_name = "SIZE", value_parser = parse_bytes)]
    pub memory: Option<u64>,
}

impl EngineFlags {
    pub fn options(&self) -> EngineOptions {
        let cache_bytes = self.memory.unwrap_or_else(|| Memory::usual_bytes().min(4 << 30)) / 2;
        EngineOptions {
            backend: self.backend,
            threads: self.threads.map(usize::from),
            cache_bytes: cache_bytes.try_into().unwrap_or(usize::MAX),
        }
    }

    pub fn memory(&self) -> Memory {
        Memory { bytes: self.memory.unwrap_or_else(Memory::usual_bytes), is_for_the_process: true }
    }
}

#[derive(Args)]
pub(super) struct GraphFlags {
    /// A graph, a heightmap or example:NAME
    source: PathBuf,
    /// Use this in place of the height output
    #[arg(long, value_name = "NAME[.PORT]")]
    node: Option<String>,
    /// Samples along the world's longer side, edge to edge [default: the graph's own, or 1025]
    #[arg(long, value_name = "N", value_parser = parse_resolution)]
    pub resolution: Option<u32>,
    /// Override the world's seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Give a node the values of a preset, before any --set; may be given many times
    #[arg(long, value_name = "NODE=NAME", value_parser = parse_preset)]
    preset: Vec<PresetChoice>,
    /// Override a parameter; may be given many times
    #[arg(long, value_name = "NODE.PARAM=VALUE", value_parser = parse_override)]
    set: Vec<Override>,
}

/// One `--preset NODE=NAME`.
#[derive(Clone)]
struct PresetChoice {
    node: String,
    name: String,
}

/// One `--set NODE.PARAM=VALUE`.
#[derive(Clone)]
struct Override {
    node: String,
    param: String,
    text: String,
}

impl GraphFlags {
    /// Opens the graph, and applies `--preset`, `--seed` and `--set` to it, in that order.
    pub fn graph(&self) -> Result<Graph> {
        // A raw file cannot size its world until its width is known.
        let width = self
            .set
            .iter()
            .rfind(|set| set.node == "import" && set.param == "width")
            .and_then(|set| set.text.parse().ok());
        let mut document =
            match width.filter(|&width| width > 0 && crate::formats::Format::to_read(&self.source).is_ok()) {
                Some(width) => Document::new(Graph::around_heightmap(&self.source, Some(width))?),
                None => Document::open(&self.source)?,
            };
        for PresetChoice { node, name } in &self.preset {
            let applied = document.change("Apply a preset", |graph| graph.apply_preset(node, name));
            applied.map_err(|error| Error::Invalid(format!("--preset: {error}")))?;
        }
        let graph = document.graph();
        let seed = self.seed.map(|seed| Edit::SetWorld(World { seed, ..graph.world() }));
        let edits: Vec<Edit> = seed.into_iter().chain(self.set.iter().map(|set| set.edit(graph))).collect();
        document.apply_all(edits).map_err(|error| Error::Invalid(format!("--set: {error}")))?;
        document.graph().check_well_formed()?;
        Ok(document.graph().clone())
    }

    pub fn node(&self) -> Option<Link> {
        self.node.as_deref().map(Link::from)
    }

    /// Returns the output that `--node` names, or else the height output.
    pub fn link(&self, graph: &Graph) -> Result<Link> {
        let link = self.node().or_else(|| graph.output("height").cloned());
        link.ok_or_else(|| {
            Error::file(&self.source, "it has no \"height\" output; add one, or name a node with --node")
        })
    }
}

impl Override {
    /// Turns the override into an edit. A path needs no quotes, which a shell would remove, and a pair needs no brackets.
    fn edit(&self, graph: &Graph) -> Edit {
        let declared = graph.node(&self.node).ok().and_then(|node| node.kind().ok()?.param(&self.param).ok());
        let value = match (declared.map(|param| param.param_type), Value::parse(&self.text)) {
            (_, text @ Value::Text(_)) => text,
            (Some(ParamType::Path | ParamType::Name), _) => self.text.as_str().into(),
            (Some(ParamType::Range | ParamType::Position), Value::Raw(_)) => Value::parse(&format!("({})", self.text)),
            (_, value) => value,
        };
        Edit::Set { node: self.node.clone(), param: self.param.clone(), value }
    }
}

fn parse_preset(text: &str) -> Result<PresetChoice, String> {
    let (node, name) = text.rsplit_once('=').ok_or("write it as NODE=NAME, such as erode=badlands")?;
    Ok(PresetChoice { node: node.to_owned(), name: name.to_owned() })
}

fn parse_override(text: &str) -> Result<Override, String> {
    let parts = text.split_once('=').and_then(|(target, text)| Some((target.split_once('.')?, text)));
    let ((node, param), text) = parts.ok_or("write it as NODE.PARAM=VALUE, such as rough.octaves=6")?;
    Ok(Override { node: node.to_owned(), param: param.to_owned(), text: text.to_owned() })
}

pub(super) fn parse_resolution(text: &str) -> Result<u32, String> {
    let resolution = text.parse().ok().filter(|resolution| (2..=MAX_RESOLUTION).contains(resolution));
    resolution.ok_or_else(|| format!("the resolution must be from 2 to {MAX_RESOLUTION}"))
}

pub(super) fn backend_parser() -> impl TypedValueParser<Value = Backend> {
    const ALL: [Backend; 3] = [Backend::Auto, Backend::Cpu, Backend::Gpu];
    let by_name = |name: String| ALL.into_iter().find(|backend| backend.name() == name).unwrap_or_default();
    PossibleValuesParser::new(ALL.map(Backend::name)).map(by_name)
}

fn parse_bytes(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_lowercase();
    let factor = [("k", 1), ("m", 2), ("g", 3), ("t", 4)].into_iter().find_map(|(prefix, power)| {
        match unit.strip_prefix(prefix)? {
            "" | "ib" => Some(1024_f64.powi(power)),
            "b" => Some(1000_f64.powi(power)),
            _ => None,
        }
    });
    let factor = factor.or(matches!(&*unit, "" | "b").then_some(1.0));
    let bytes = number.trim().parse::<f64>().ok().zip(factor).map(|(number, factor)| number * factor);
    bytes
        .filter(|bytes| *bytes >= 0.0)
        .map(|bytes| bytes as u64)
        .ok_or_else(|| "write a size such as 512MiB or 2GiB".into())
}

pub(super) fn parse_pair<T: std::str::FromStr>(text: &str, separators: &[char]) -> Option<[T; 2]> {
    let (first, second) = text.split_once(separators)?;
    Some([first.trim().parse().ok()?, second.trim().parse().ok()?])
}
