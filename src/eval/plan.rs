//! A plan lists the nodes upstream of one output as steps that are ready to run. Each step has a hash of everything that
//! decides its result, from which the cache's keys are made.

use std::collections::HashMap;
use std::path::PathBuf;

use blake3::{Hash, Hasher};

use super::files::FileHashes;
use crate::field::World;
use crate::graph::{Graph, GraphNode, Link};
use crate::node::{Bypass, Input, Kind, Node, Output, Reach, Role, Value};
use crate::{Error, Result};

/// A chain of nodes is a chain of nested calls. This is the stack that is set aside for each node of the longest chain.
const STACK_BYTES_PER_STEP: usize = 64 << 10;
/// This is the stack for the kernels and libraries that the last of those nodes calls.
const BASE_STACK_BYTES: usize = 2 << 20;
/// A chain this short fits on any thread's stack, even the 1 MiB of a main thread on Windows.
const SHORT_CHAIN: usize = 8;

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

/// A file that a step reads.
pub(super) struct StepFile {
    /// The path as the node's parameter holds it.
    pub param_value: String,
    pub path: PathBuf,
    /// The hash of its contents when the plan was made.
    pub hash: Hash,
}

/// One node of a plan.
pub(super) struct Step {
    pub name: String,
    pub kind: &'static Kind,
    pub node: Box<dyn Node>,
    /// The name and the source of each input that is wired.
    pub inputs: Vec<(&'static str, Source)>,
    pub files: Vec<StepFile>,
    /// Hashes the kind, the parameters, the files, the world and everything upstream, but no name, position or
    /// appearance. A key in the cache adds the output, the cell size and the back end to this.
    pub content_hash: Hash,
    /// Hashes only the kind and its files.
    pub files_hash: Hash,
    /// Whether this step or one upstream has World reach, so that its result depends on the world's resolution.
    pub needs_resolution: bool,
    /// The number of inputs that it feeds.
    pub consumers: usize,
    /// The length of the longest chain of steps that ends with it.
    depth: usize,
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
    /// Each step comes after those that it pulls from.
    pub steps: Vec<Step>,
    /// The output that was asked for.
    pub root: Source,
    /// If that output is a surface, the cover of each of its layers, from the bottom up.
    pub layers: Vec<Source>,
}

impl Plan {
    /// Plans `output` as a build computes it. Without `files` no file is read, and paths stand for their contents.
    pub fn new(graph: &Graph, output: &Link, files: Option<&FileHashes>) -> Result<Self> {
        Self::drafted(graph, output, files, None)
    }

    /// Works like [`Self::new`], but plans a draft if `draft_cell_m` is given.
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
        let mut plan = Self { world: graph.world(), draft_cell_m, steps: Vec::new(), root, layers: Vec::new() };
        let step_indices: HashMap<&str, usize> =
            nodes.iter().enumerate().map(|(index, node)| (&*node.name, index)).collect();
        for node in nodes {
            let step = plan.step(graph, node, &step_indices, files);
            plan.steps.push(step.map_err(|error| Error::Node { name: node.name.clone(), cause: error.to_string() })?);
        }
        if graph.is_surface(output) {
            let cover_of = |node: &GraphNode| Source { step: step_indices[&*node.name], ..root };
            plan.layers = graph.layer_nodes(output)?.into_iter().map(cover_of).collect();
        }
        Ok(plan)
    }

    /// Returns a hash of everything that decides the requested output, apart from the back end.
    pub fn content_hash(&self) -> Hash {
        blake3::keyed_hash(self.steps[self.root.step].content_hash.as_bytes(), self.root.label().as_bytes())
    }

    /// Returns, for each step, whether anything will pull from it. A bypassed node pulls only its first input.
    pub fn pulled_steps(&self) -> Vec<bool> {
        let mut is_pulled = vec![false; self.steps.len()];
        is_pulled[self.root.step] = true;
        for (index, step) in self.steps.iter().enumerate().rev() {
            for (name, source) in &step.inputs {
                is_pulled[source.step] |= is_pulled[index] && (!step.is_bypassed || *name == step.kind.inputs[0].name);
            }
        }
        is_pulled
    }

    /// Describes a thread whose stack is large enough to run this plan.
    pub fn thread(&self) -> std::thread::Builder {
        let stack_bytes = BASE_STACK_BYTES + STACK_BYTES_PER_STEP * self.steps[self.root.step].depth;
        std::thread::Builder::new().name("evaluation".into()).stack_size(stack_bytes)
    }

    /// Calls `work` on a stack that is large enough to run this plan, and waits for it.
    pub fn with_enough_stack<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        if self.steps[self.root.step].depth <= SHORT_CHAIN {
            return work();
        }
        std::thread::scope(|scope| {
            let thread = self.thread().spawn_scoped(scope, work).map_err(Error::no_thread)?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// Makes the step for `node`. `step_indices` finds the steps of its inputs by their names.
    fn step(
        &mut self,
        graph: &Graph,
        node: &GraphNode,
        step_indices: &HashMap<&str, usize>,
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
        for (spelling, _) in
            spellings.iter_mut().zip(&kind.params).filter(|(_, own)| own.role == Some(Role::Appearance))
        {
            spelling.clear();
        }
        let mut hasher = Hasher::new();
        hasher.update(format!("{} {}\n", kind.name, kind.version).as_bytes());

        let mut files = Vec::new();
        hasher.update(&[node.is_bypassed.into()]);
        for (index, written) in node.imported_paths().filter(|_| !node.is_bypassed) {
            let path = graph.locate(written);
            let located = path.to_string_lossy().into_owned();
            let hash = hashes.map_or(Ok(blake3::hash(located.as_bytes())), |hashes| hashes.hash(&path))?;
            // Only the extension of a path matters: it picks the format.
            hasher.update(hash.as_bytes()).update(path.extension().unwrap_or_default().as_encoded_bytes());
            values[index] = located.as_str().into();
            spellings[index].clear();
            files.push(StepFile { param_value: located, path, hash });
        }
        let files_hash = hasher.finalize();
        hasher.update(format!("\n{:?} {}\n{}\n", self.world.size_m, self.world.seed, spellings.join("\n")).as_bytes());

        let instance =
            (kind.instantiate)(&values).ok_or_else(|| Error::invalid("its parameters do not fit its kind"))?;
        let instance = if node.is_bypassed { Box::new(Bypass(kind)) } else { instance };
        let mut needs_resolution = instance.reach() == Reach::World;
        if needs_resolution {
            hasher.update(&self.draft_cell_m.unwrap_or(0.0).to_le_bytes());
        }
        let mut inputs = Vec::new();
        let mut depth = 1;
        for input in graph.inputs(node) {
            let source =
                Source { step: step_indices[&*input.value.node], output: *graph.port(&input.value)?, channel: 0 };
            let upstream = &mut self.steps[source.step];
            upstream.consumers += 1;
            depth = depth.max(upstream.depth + 1);
            needs_resolution |= upstream.needs_resolution;
            hasher
                .update(format!("{} {}\n", input.name, source.label()).as_bytes())
                .update(upstream.content_hash.as_bytes());
            inputs.push((kind.input(&input.name).map_err(Error::Invalid)?.name, source));
        }
        Ok(Step {
            name: node.name.clone(),
            kind,
            node: instance,
            inputs,
            files,
            content_hash: hasher.finalize(),
            files_hash,
            needs_resolution,
            consumers: 0,
            depth,
            is_bypassed: node.is_bypassed,
        })
    }
}
