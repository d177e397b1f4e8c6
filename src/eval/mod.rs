//! Evaluation. A request is one output on one grid; nodes pull what they need from upstream, through the cache.

mod branches;
mod cache;
mod files;
mod monitor;
mod node_host;
mod plan;
mod request;
mod run;
mod world_results;

use std::sync::Arc;

use parking_lot::Mutex;

pub(crate) use files::FileStamp;
pub use monitor::Monitor;
pub use request::{Backend, EngineOptions, Evaluation, NodeReport, Request};
pub(crate) use world_results::WorldResults;

use self::cache::Cache;
use self::files::FileHashes;
use self::plan::Plan;
use self::run::Run;
use crate::Result;
use crate::compute::{Adapter, Compute, Cpu, Gpu, HostBuffer, Plane, try_array};
use crate::field::Field;
use crate::graph::{Graph, Link};
use crate::node::{Overlay, Reach};

/// Evaluates graphs and caches the results. Threads may share one.
pub struct Engine {
    cpu: Cpu,
    gpu: Option<Arc<Gpu>>,
    cache: Mutex<Cache>,
    files: FileHashes,
    /// By each node's content.
    notes: Mutex<std::collections::HashMap<blake3::Hash, Notes>>,
}

/// What evaluating a node has shown.
#[derive(Clone, Default)]
pub(crate) struct Notes {
    /// The longest that it has taken over one pull, without its inputs' time.
    pub slowest: std::time::Duration,
    /// What it had to assume.
    pub remarks: Vec<String>,
}

impl Engine {
    /// Only [`Backend::Gpu`] needs an adapter.
    pub fn new(options: &EngineOptions) -> Result<Self> {
        let gpu = match options.backend {
            Backend::Cpu => None,
            Backend::Gpu => Some(Adapter::find()?.open()?),
            Backend::Auto => {
                Adapter::find().ok().filter(|found| !found.is_software()).and_then(|found| found.open().ok())
            }
        };
        Ok(Self::assemble(Cpu::new(options.threads)?, gpu.map(Arc::new), options.cache_bytes))
    }

    /// On a device that also draws, so that results need not leave it.
    pub(crate) fn sharing(options: &EngineOptions, gpu: &Arc<Gpu>) -> Result<Self> {
        let computes = options.backend == Backend::Gpu || options.backend == Backend::Auto && !gpu.is_software;
        Ok(Self::assemble(Cpu::new(options.threads)?, computes.then(|| Arc::clone(gpu)), options.cache_bytes))
    }

    pub(crate) fn assemble(cpu: Cpu, gpu: Option<Arc<Gpu>>, cache_bytes: usize) -> Self {
        Self {
            cpu,
            gpu,
            cache: Mutex::new(Cache::new(cache_bytes)),
            files: FileHashes::default(),
            notes: Mutex::default(),
        }
    }

    /// The back end in use; never [`Backend::Auto`].
    pub fn backend(&self) -> Backend {
        if self.gpu.is_some() { Backend::Gpu } else { Backend::Cpu }
    }

    /// The memory that cached results take now.
    pub fn cached_bytes(&self) -> usize {
        self.cache.lock().bytes()
    }

    /// Evaluates `output` of `graph`, computing only what the cache lacks. Only nodes upstream of it need be sound.
    pub fn evaluate(&self, graph: &Graph, output: &Link, request: &Request) -> Result<Evaluation> {
        let grid = request.grid(graph)?;
        let plan = self.plan(graph, output, request)?;
        let run = Run::new(self, &plan, request);
        run.run_branches(request, grid.cell_m)?;
        let area = grid.window.area();
        let channels = plan.root.output.port_type.planes();
        let total = area.saturating_mul(channels);
        let (mut whole, mut joined): (_, Option<HostBuffer>) = (None, None);
        run.in_windows(grid.window, &mut |window| {
            request.monitor.begin_part(window.area() as f32 / area as f32);
            for channel in 0..channels {
                if window.area() < total && joined.is_none() {
                    joined = Some(HostBuffer::new(total)?);
                }
                let plane = run.finite(plan.root.channel(channel), grid.with(window))?;
                match &mut joined {
                    Some(joined) => plane.copy_into(&mut joined[channel * area..], grid.window)?,
                    None => whole = Some(plane.shared()?),
                }
            }
            request.monitor.end_part();
            Ok(())
        })?;
        let samples = whole.unwrap_or_else(|| Arc::new(joined.unwrap_or_else(|| Vec::new().into())));
        Ok(Evaluation { field: Field::new(grid, samples, plan.root.output.meaning), nodes: run.reports() })
    }

    /// Like [`Self::evaluate`] for a grid that fits in one buffer, but the first `N` planes are left where they were
    /// computed.
    pub(crate) fn evaluate_resident<const N: usize>(
        &self,
        graph: &Graph,
        output: &Link,
        request: &Request,
    ) -> Result<[Plane; N]> {
        let (grid, plan) = (request.grid(graph)?, self.plan(graph, output, request)?);
        request.monitor.begin_part(1.0);
        let mut run = Run::new(self, &plan, request);
        run.is_timed = false;
        run.run_branches(request, grid.cell_m)?;
        try_array(|channel| run.finite(plan.root.channel(channel.min(plan.root.output.port_type.planes() - 1)), grid))
    }

    /// What the node paints on its first output.
    pub(crate) fn overlay(&self, graph: &Graph, output: &Link, request: &Request) -> Result<Option<Overlay>> {
        let (grid, plan) = (request.grid(graph)?, self.plan(graph, output, request)?);
        if plan.root.output == plan.steps[plan.root.step].kind.outputs[0] {
            Run::new(self, &plan, request).overlay(plan.root, grid)
        } else {
            Ok(None)
        }
    }

    fn plan(&self, graph: &Graph, output: &Link, request: &Request) -> Result<Plan> {
        Plan::drafted(graph, output, Some(&self.files), request.draft_cell_m)
    }

    /// Whether the answer would have to wait for a node that works on the whole world.
    pub(crate) fn awaits_the_world(&self, graph: &Graph, output: &Link) -> bool {
        let plan = Plan::new(graph, output, Some(&self.files));
        plan.is_ok_and(|plan| plan.steps.iter().any(|step| step.node.reach() == Reach::World && !self.has_run(step)))
    }

    fn has_run(&self, step: &plan::Step) -> bool {
        self.notes.lock().contains_key(&step.content)
    }

    /// Of `output`'s node and all upstream of it that have been evaluated, by name.
    pub(crate) fn notes(&self, graph: &Graph, output: &Link) -> Vec<(String, Notes)> {
        let steps = Plan::new(graph, output, Some(&self.files)).map(|plan| plan.steps).unwrap_or_default();
        let notes = self.notes.lock();
        steps.into_iter().filter_map(|step| Some((step.name, notes.get(&step.content)?.clone()))).collect()
    }

    fn note(&self, content: blake3::Hash, change: impl FnOnce(&mut Notes)) {
        const MOST_KEPT: usize = 50_000;
        let mut notes = self.notes.lock();
        if notes.len() > MOST_KEPT {
            notes.clear();
        }
        change(notes.entry(content).or_default());
    }

    /// Differs whenever the samples of `output` might: it covers the imported files and the back end.
    pub(crate) fn key(&self, graph: &Graph, output: &Link) -> Result<blake3::Hash> {
        let plan = Plan::new(graph, output, Some(&self.files))?;
        Ok(blake3::keyed_hash(
            plan.steps[plan.root.step].content.as_bytes(),
            format!("{} {:?}", plan.root.label(), self.backend()).as_bytes(),
        ))
    }

    /// An engine of its own on the CPU, with as many threads and as large a cache.
    pub(crate) fn on_cpu(&self) -> Result<Self> {
        Ok(Self::assemble(Cpu::new(Some(self.cpu.threads()))?, None, self.cache.lock().budget_bytes))
    }

    pub(crate) fn gpu(&self) -> Option<&Gpu> {
        self.gpu.as_deref()
    }

    pub(crate) fn cpu(&self) -> &Cpu {
        &self.cpu
    }

    /// Drops all that has been computed.
    pub(crate) fn forget(&self) {
        let bytes = self.cache.lock().budget_bytes;
        self.set_cache_bytes(bytes);
        self.notes.lock().clear();
    }

    pub(crate) fn set_cache_bytes(&self, bytes: usize) {
        *self.cache.lock() = Cache::new(bytes);
    }

    pub(crate) fn compute<'a>(&'a self, monitor: &'a Monitor) -> Compute<'a> {
        Compute { cpu: &self.cpu, gpu: self.gpu.as_deref(), cancelled: monitor.cancelled() }
    }

    pub(crate) fn range(&self, plane: &Plane) -> Result<[f32; 2]> {
        self.compute(&Monitor::default()).range(plane)
    }
}

/// The memory that the nodes upstream of `outputs` take for their work on the whole world.
pub(crate) fn world_bytes<'a>(graph: &Graph, outputs: impl Iterator<Item = &'a Link>, resolution: u32) -> Result<u64> {
    let mut by_node = std::collections::HashMap::new();
    for output in outputs {
        for step in Plan::new(graph, output, None)?.steps {
            by_node.entry(step.name).or_insert_with(|| step.node.world_bytes(graph.world(), resolution));
        }
    }
    Ok(by_node.values().sum())
}

/// Differs whenever `output` might, unless it is a file's contents that have changed. It reads no file.
pub(crate) fn identity(graph: &Graph, output: &Link) -> blake3::Hash {
    match Plan::new(graph, output, None) {
        Ok(plan) => blake3::keyed_hash(plan.steps[plan.root.step].content.as_bytes(), plan.root.label().as_bytes()),
        Err(error) => blake3::hash(error.to_string().as_bytes()),
    }
}

#[cfg(test)]
mod tests;
