//! The nodes upstream of one output, ready to run, each with a hash of all that decides its result.

use std::collections::HashMap;
use std::path::PathBuf;

use blake3::{Hash, Hasher};

use super::files::FileHashes;
use crate::field::World;
use crate::graph::{Graph, GraphNode, Link};
use crate::node::{Bypass, Input, Kind, Node, Output, Reach, Value};
use crate::{Error, Result};

/// One channel of one output of one step.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub step: usize,
    pub output: Output,
    pub channel: usize,
}

impl Source {
    pub fn channel(self, channel: usize) -> Self {
        Self { channel, ..self }
    }

    /// Tells this source from the others of its step, for use in a key.
    pub fn label(self) -> String {
        format!("{}[{}]", self.output.name, self.channel)
    }
}

pub(super) struct Step {
    pub name: String,
    pub kind: &'static Kind,
    pub node: Box<dyn Node>,
    pub inputs: Vec<(&'static str, Source)>,
    /// Each path as the node knows it, where it leads, and the hash of what is there.
    pub files: Vec<(String, PathBuf, Hash)>,
    /// Covers the kind, parameters, files, world and everything upstream; never a name or a position.
    pub content: Hash,
    /// Covers the kind and its files alone.
    pub files_content: Hash,
    /// This step or one upstream has World reach.
    pub needs_resolution: bool,
    pub consumers: usize,
    pub is_bypassed: bool,
}

impl Step {
    pub fn source(&self, input: Input) -> Option<Source> {
        self.inputs.iter().find_map(|&(name, source)| (name == input.name).then(|| source.channel(input.channel)))
    }
}

pub(super) struct Plan {
    pub world: World,
    /// See [`Request::draft`](super::Request::draft).
    pub draft_cell_m: Option<f64>,
    /// Upstream first.
    pub steps: Vec<Step>,
    pub root: Source,
}

impl Plan {
    /// Without `files`, their paths stand for their contents.
    pub fn new(graph: &Graph, output: &Link, files: Option<&FileHashes>) -> Result<Self> {
        Self::drafted(graph, output, files, None)
    }

    pub fn drafted(
        graph: &Graph,
        output: &Link,
        files: Option<&FileHashes>,
        draft_cell_m: Option<f64>,
    ) -> Result<Self> {
        let nodes = graph.upstream(&output.node)?;
        let problems: Vec<_> = nodes.iter().flat_map(|node| graph.node_problems(node)).collect();
        if !problems.is_empty() {
            return Err(Error::Graph(problems));
        }
        let root = Source { step: nodes.len() - 1, output: *graph.port(output)?, channel: 0 };
        let mut plan = Self { world: graph.world(), draft_cell_m, steps: Vec::new(), root };
        let places: HashMap<&str, usize> = nodes.iter().enumerate().map(|(place, node)| (&*node.name, place)).collect();
        for node in nodes {
            let step = plan.step(graph, node, &places, files);
            plan.steps.push(step.map_err(|error| Error::Node { name: node.name.clone(), cause: error.to_string() })?);
        }
        Ok(plan)
    }

    fn step(
        &mut self,
        graph: &Graph,
        node: &GraphNode,
        places: &HashMap<&str, usize>,
        hashes: Option<&FileHashes>,
    ) -> Result<Step> {
        let kind = node.kind().map_err(Error::Invalid)?;
        let mut values: Vec<Value> = node.params.iter().map(|param| param.value.clone()).collect();
        if let Some(draft_cell_m) = self.draft_cell_m {
            for (value, param) in values.iter_mut().zip(&kind.params) {
                *value = param.in_draft(value, draft_cell_m);
            }
        }
        let mut spellings: Vec<String> = values.iter().map(Value::to_string).collect();
        let mut hasher = Hasher::new();
        hasher.update(format!("{} {}\n", kind.name, kind.version).as_bytes());

        let mut files = Vec::new();
        hasher.update(&[node.is_bypassed.into()]);
        for (index, written) in node.paths().filter(|_| !node.is_bypassed) {
            let path = graph.locate(written);
            let known_as = path.to_string_lossy().into_owned();
            let hash = hashes.map_or(Ok(blake3::hash(known_as.as_bytes())), |hashes| hashes.hash(&path))?;
            // Only the extension of a path matters: it picks the format.
            hasher.update(hash.as_bytes()).update(path.extension().unwrap_or_default().as_encoded_bytes());
            (values[index], spellings[index]) = (known_as.as_str().into(), String::new());
            files.push((known_as, path, hash));
        }
        let files_content = hasher.finalize();
        hasher.update(format!("\n{:?} {}\n{}\n", self.world.size_m, self.world.seed, spellings.join("\n")).as_bytes());

        let instance =
            (kind.instantiate)(&values).ok_or_else(|| Error::invalid("its parameters do not fit its kind"))?;
        let instance = if node.is_bypassed { Box::new(Bypass(kind)) } else { instance };
        let mut needs_resolution = instance.reach() == Reach::World;
        if needs_resolution {
            hasher.update(&self.draft_cell_m.unwrap_or(0.0).to_le_bytes());
        }
        let mut inputs = Vec::new();
        for input in graph.inputs(node) {
            let source = Source { step: places[&*input.value.node], output: *graph.port(&input.value)?, channel: 0 };
            let upstream = &mut self.steps[source.step];
            upstream.consumers += 1;
            needs_resolution |= upstream.needs_resolution;
            hasher
                .update(format!("{} {}\n", input.name, source.label()).as_bytes())
                .update(upstream.content.as_bytes());
            inputs.push((kind.input(&input.name).map_err(Error::Invalid)?.name, source));
        }
        let (name, content) = (node.name.clone(), hasher.finalize());
        Ok(Step {
            name,
            kind,
            node: instance,
            inputs,
            files,
            content,
            files_content,
            needs_resolution,
            consumers: 0,
            is_bypassed: node.is_bypassed,
        })
    }
}
