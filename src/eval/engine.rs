//! The engine, which answers requests: it plans a graph, runs the plan, and keeps the results for the next request.

use std::collections::HashMap;
use std::sync::Arc;

use super::branches::run_slow_steps;
use super::held_memos::HeldMemos;
use super::monitor::Monitor;
use super::plan::Plan;
use super::request::{Backend, EngineOptions, Evaluation, Request};
use super::run::Run;
use super::store::{RunRecord, Store};
use crate::Result;
use crate::compute::{Compute, Cpu, Gpu, HostBuffer, Plane};
use crate::field::{Field, Grid, SharedSamples};
use crate::graph::{Graph, Link};
use crate::node::{Overlay, Reach};

/// Evaluates graphs and caches the results. Threads may share one.
pub struct Engine {
    cpu: Cpu,
    gpu: Option<Arc<Gpu>>,
    store: Arc<Store>,
    pub(super) notice: Option<String>,
}

impl Engine {
    /// Makes an engine from its back ends. It computes on `gpu` if there is one.
    pub(crate) fn assemble(cpu: Cpu, gpu: Option<Arc<Gpu>>, cache_bytes: usize) -> Self {
        let store = Arc::new(Store::new(cache_bytes));
        if let Some(gpu) = &gpu {
            gpu.shrink_when_full(Arc::<Store>::downgrade(&store));
        }
        Self { cpu, gpu, store, notice: None }
    }

    /// Returns the back end in use, which is never [`Backend::Auto`].
    pub fn backend(&self) -> Backend {
        if self.gpu.is_some() { Backend::Gpu } else { Backend::Cpu }
    }

    /// Returns why the engine computes on the CPU although it found a GPU to use, if that is so.
    pub fn notice(&self) -> Option<&str> {
        self.notice.as_deref()
    }

    /// Returns the memory that cached results take now.
    pub fn cached_bytes(&self) -> usize {
        self.store.cache.lock().bytes()
    }

    /// Evaluates `output` of `graph`, computing only what the cache lacks. Problems in nodes that are not upstream of
    /// `output` do not matter.
    ///
    /// Once a GPU has failed, every call returns [`Error::Gpu`](crate::Error::Gpu). Make a new engine to carry on.
    pub fn evaluate(&self, graph: &Graph, output: &Link, request: &Request) -> Result<Evaluation> {
        self.run(graph, output, request, |run, grid| {
            run_slow_steps(&run, grid.cell_m)?;
            let field = Field::new(grid, pull_to_host(&run, grid)?, run.plan.root.output.meaning);
            let layers = if graph.is_surface(output) { graph.surface_layers(output)? } else { Vec::new() };
            let field = field.with_layer_names(layers.into_iter().map(|layer| layer.name).collect());
            Ok(Evaluation { field, nodes: run.work.into_reports(run.plan) })
        })
    }

    /// Evaluates every channel of `output`, and leaves them where they were computed. The grid must fit in one buffer.
    /// A surface gives the weight of each of its [layers](Graph::surface_layers).
    pub(crate) fn evaluate_resident_channels(
        &self,
        graph: &Graph,
        output: &Link,
        request: &Request,
    ) -> Result<Vec<Plane>> {
        self.run(graph, output, request, |mut run, grid| {
            request.monitor.begin_part(1.0);
            run.is_timed = false;
            run_slow_steps(&run, grid.cell_m)?;
            let mut channels = vec![None; run.channel_count()];
            run.visit_channels(grid, &mut |channel, plane| {
                channels[channel] = Some(plane);
                Ok(())
            })?;
            Ok(channels.into_iter().flatten().collect())
        })
    }

    /// Returns what the viewport is to paint over `output`. Only a node's first output can have an overlay.
    pub(crate) fn overlay(&self, graph: &Graph, output: &Link, request: &Request) -> Result<Option<Overlay>> {
        self.run(graph, output, request, |run, grid| {
            let root = run.plan.root;
            if root.output == run.plan.steps[root.step].kind.outputs[0] { run.overlay(root, grid) } else { Ok(None) }
        })
    }

    /// Plans a request, and hands its run and its grid to `work`.
    pub(super) fn run<T: Send>(
        &self,
        graph: &Graph,
        output: &Link,
        request: &Request,
        work: impl FnOnce(Run<'_>, Grid) -> Result<T> + Send,
    ) -> Result<T> {
        let grid = request.grid(graph)?;
        let plan = Plan::drafted(graph, output, Some(&self.store.files), request.draft_cell_m)?;
        plan.with_enough_stack(|| work(Run::new(&self.store, self.compute(&request.monitor), &plan, request), grid))
    }

    fn plan(&self, graph: &Graph, output: &Link) -> Result<Plan> {
        Plan::new(graph, output, Some(&self.store.files))
    }

    /// Whether `output` would have to wait for a node to do its work on the whole world.
    pub(crate) fn awaits_the_world(&self, graph: &Graph, output: &Link) -> bool {
        let Ok(plan) = self.plan(graph, output) else { return false };
        let none_kept = HeldMemos::default();
        plan.steps.iter().zip(plan.pulled_steps()).any(|(step, is_pulled)| {
            is_pulled && step.node.reach() == Reach::World && !self.store.holds_memos_of(step, &none_kept)
        })
    }

    /// Returns the name and the record of each node that has been evaluated, among `output`'s node and those upstream.
    pub(crate) fn run_records(&self, graph: &Graph, output: &Link) -> Vec<(String, RunRecord)> {
        let steps = self.plan(graph, output).map(|plan| plan.steps).unwrap_or_default();
        steps.into_iter().filter_map(|step| self.store.record_of(&step).map(|record| (step.name, record))).collect()
    }

    /// Returns a key that differs whenever the samples of `output` might. It covers the contents of imported files, and
    /// on the GPU the adapter and its driver.
    pub(crate) fn key(&self, graph: &Graph, output: &Link) -> Result<blake3::Hash> {
        let content = self.plan(graph, output)?.content_hash();
        Ok(blake3::keyed_hash(content.as_bytes(), self.compute(&Monitor::default()).identity().as_bytes()))
    }

    /// Returns the options that would make another engine like this one.
    pub(crate) fn options(&self) -> EngineOptions {
        let cache_bytes = self.store.cache.lock().budget_bytes();
        EngineOptions { backend: self.backend(), threads: Some(self.cpu.threads()), cache_bytes }
    }

    /// Makes a separate engine on the CPU, with as many threads and as large a cache.
    pub(crate) fn on_cpu(&self) -> Result<Self> {
        Self::unchecked(&self.options(), None)
    }

    pub(crate) fn gpu(&self) -> Option<&Gpu> {
        self.gpu.as_deref()
    }

    pub(crate) fn cpu(&self) -> &Cpu {
        &self.cpu
    }

    /// Drops everything that has been computed.
    pub(crate) fn clear_cache(&self) {
        self.store.clear();
    }

    /// Changes the cache's budget, and evicts what no longer fits.
    pub(crate) fn set_cache_bytes(&self, bytes: usize) {
        self.store.cache.lock().set_budget(bytes);
    }

    /// Returns the back end, for running kernels that `monitor` can cancel.
    pub(crate) fn compute<'a>(&'a self, monitor: &'a Monitor) -> Compute<'a> {
        Compute { cpu: &self.cpu, gpu: self.gpu.as_deref(), cancelled: monitor.cancelled() }
    }

    /// Returns the lowest and the highest sample of `plane`.
    pub(crate) fn range(&self, plane: &Plane) -> Result<[f32; 2]> {
        self.compute(&Monitor::default()).range(plane)
    }
}

/// Pulls every channel of the run's output on `grid`, and joins them in main memory.
fn pull_to_host(run: &Run<'_>, grid: Grid) -> Result<SharedSamples> {
    let area = grid.window.area();
    let total_samples = area.saturating_mul(run.channel_count());
    // One channel in one window is handed over as it is. Anything else is copied into `joined`.
    let mut only_plane = None;
    let mut joined: Option<HostBuffer> = None;
    run.in_windows(grid.window, &mut |window| {
        run.monitor().begin_part(window.area() as f32 / area as f32);
        if window.area() < total_samples && joined.is_none() {
            joined = Some(HostBuffer::new(total_samples)?);
        }
        run.visit_channels(grid.with(window), &mut |channel, plane| {
            match &mut joined {
                Some(joined) => plane.copy_into(&mut joined[channel * area..], grid.window)?,
                None => only_plane = Some(plane.shared()?),
            }
            Ok(())
        })?;
        run.monitor().end_part();
        Ok(())
    })?;
    Ok(only_plane.unwrap_or_else(|| Arc::new(joined.unwrap_or_else(|| Vec::new().into()))))
}

/// Returns the memory that the nodes upstream of `outputs` take for their work on the whole world.
pub(crate) fn world_bytes<'a>(graph: &Graph, outputs: impl Iterator<Item = &'a Link>, resolution: u32) -> Result<u64> {
    let mut by_node = HashMap::new();
    for output in outputs {
        for step in Plan::new(graph, output, None)?.steps {
            by_node.entry(step.name).or_insert_with(|| step.node.world_bytes(graph.world(), resolution));
        }
    }
    Ok(by_node.values().sum())
}

/// Returns a hash that differs whenever `output` might look different, unless a file has changed. It reads no file.
pub(crate) fn identity(graph: &Graph, output: &Link) -> blake3::Hash {
    match Plan::new(graph, output, None) {
        Ok(plan) if graph.is_surface(output) => {
            blake3::keyed_hash(plan.content_hash().as_bytes(), format!("{:?}", graph.surface_layers(output)).as_bytes())
        }
        Ok(plan) => plan.content_hash(),
        Err(error) => blake3::hash(error.to_string().as_bytes()),
    }
}
