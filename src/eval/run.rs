//! One request on its way through a plan.
//!
//! [`Run::pull`] looks for a plane in the cache, and otherwise has its node compute it. The node pulls its own inputs
//! through a [`NodeHost`], which calls back here, so the recursion follows the graph upstream.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::time::Duration;

use blake3::{Hash, Hasher};

use super::cache::Cache;
use super::held_memos::HeldMemos;
use super::monitor::Monitor;
use super::node_host::NodeHost;
use super::plan::{Plan, Source, Step};
use super::request::Request;
use super::store::Store;
use super::timing::{Work, WorkLog};
use crate::compute::{Compute, Plane};
use crate::field::{Grid, Window};
use crate::node::{Context, FRAMES, Input, Overlay, PortType};
use crate::{Error, Result};

/// A window this small is not halved again. If it does not fit, then a margin or the whole world is what is too large.
const MIN_WINDOW_SAMPLES: usize = 32 * 32;

/// How a plane is to be computed. A pinned pull changes both fields for everything upstream of it.
#[derive(Clone, Copy)]
pub(super) struct PullOptions<'a> {
    pub compute: Compute<'a>,
    /// The world's resolution, on which only nodes of World reach depend.
    pub resolution: u32,
}

impl PullOptions<'_> {
    /// Returns the cache key of something that `step` computes with these options. `label` says what that is.
    pub fn key(self, step: &Step, label: &str) -> Hash {
        let resolution = if step.needs_resolution { self.resolution } else { 0 };
        let mut hasher = Hasher::new();
        hasher.update(step.content_hash.as_bytes()).update(self.compute.identity().as_bytes());
        hasher.update(&resolution.to_le_bytes()).update(label.as_bytes()).finalize()
    }
}

pub(super) struct Run<'a> {
    pub store: &'a Store,
    pub plan: &'a Plan,
    pub request: &'a Request,
    /// The options that the request asked for.
    pub options: PullOptions<'a>,
    /// Holds the request's memos until it ends, whatever the cache's budget.
    pub held_memos: Arc<HeldMemos>,
    pub work: WorkLog,
    /// Whether to time each node. On the GPU that means waiting for it, which splits the batches.
    pub is_timed: bool,
    /// Holds the results that have several consumers until the current window is done. Without that, a small cache would
    /// make the work grow exponentially with the graph's depth.
    shared_results: RefCell<Cache>,
    /// A larger request is computed in windows. This shrinks when a window does not fit.
    max_window_samples: Cell<usize>,
}

impl<'a> Run<'a> {
    pub fn new(store: &'a Store, compute: Compute<'a>, plan: &'a Plan, request: &'a Request) -> Self {
        Self {
            store,
            plan,
            request,
            options: PullOptions { compute, resolution: request.resolution },
            held_memos: request.held_memos.clone().unwrap_or_default(),
            work: WorkLog::new(plan),
            is_timed: true,
            shared_results: RefCell::new(Cache::new(usize::MAX)),
            max_window_samples: Cell::new(request.max_window_samples),
        }
    }

    pub fn monitor(&self) -> &Monitor {
        &self.request.monitor
    }

    /// Visits `window` in parts that are small enough for the back end and the memory budget.
    pub fn in_windows(&self, window: Window, visit: &mut dyn FnMut(Window) -> Result<()>) -> Result<()> {
        if window.area() <= self.max_window_samples.get() {
            match visit(window) {
                Err(Error::TooLarge { .. }) if window.area() > MIN_WINDOW_SAMPLES => {
                    self.max_window_samples.set(window.area() * 3 / 4)
                }
                result => return result,
            }
        }
        window.halves().into_iter().try_for_each(|half| {
            self.shared_results.borrow_mut().clear();
            self.in_windows(half, visit)
        })
    }

    /// Returns `source` on `grid`, from the cache as far as possible.
    pub fn pull(&self, options: PullOptions<'_>, source: Source, grid: Grid) -> Result<Plane> {
        options.compute.check_cancelled()?;
        grid.check()?;
        let step = &self.plan.steps[source.step];
        let label = format!("plane {} at {:?} in frame {}", source.label(), grid.cell_m, self.frame_of(source));
        let key = options.key(step, &label);
        let shared = self.shared_results.borrow_mut().best_overlap(key, grid.window);
        let compute = |grid| Ok(vec![self.compute(options, source, grid)?]);
        let mut planes = match shared.filter(|planes| planes[0].window() == grid.window) {
            Some(planes) => planes,
            None => self.store.planes(options.compute, key, grid, &compute)?,
        };
        if step.consumers > 1 {
            self.shared_results.borrow_mut().store(key, &planes);
        }
        Ok(planes.swap_remove(0))
    }

    /// Pulls `source` for the request. If a sample is infinite or NaN, the error names the node where that began.
    pub fn pull_finite(&self, source: Source, grid: Grid) -> Result<Plane> {
        let if_finite = |source| {
            let plane = self.pull(self.options, source, grid)?;
            let [low, high] = self.options.compute.range(&plane)?;
            Ok::<_, Error>((high - low).is_finite().then_some(plane))
        };
        if let Some(plane) = if_finite(source)? {
            return Ok(plane);
        }
        let mut culprit = &self.plan.steps[source.step];
        while let Some((_, input)) = culprit.inputs.iter().find(|(_, input)| matches!(if_finite(*input), Ok(None))) {
            culprit = &self.plan.steps[input.step];
        }
        Err(Error::Node { name: culprit.name.clone(), cause: "its values are too large to hold".into() })
    }

    pub fn overlay(&self, source: Source, grid: Grid) -> Result<Option<Overlay>> {
        let host = NodeHost::new(self, self.options, source.step);
        self.plan.steps[source.step].node.overlay(&self.context(&host, source), grid)
    }

    /// Reports that the steps before `step` are done, and `fraction` of that step.
    pub fn report_progress(&self, step: usize, fraction: f32) {
        self.monitor().set_activity(&self.plan.steps[step].name);
        self.monitor().advance_part((step as f32 + fraction) / self.plan.steps.len() as f32);
    }

    /// Only the node that was asked for can stop at an early frame. Everything upstream of it runs to its end.
    fn frame_of(&self, source: Source) -> u32 {
        if source.step == self.plan.root.step { self.request.frame } else { FRAMES }
    }

    fn context<'h>(&self, host: &'h NodeHost<'h>, source: Source) -> Context<'h> {
        Context {
            host,
            compute: host.options.compute,
            world: self.plan.world,
            kind_name: self.plan.steps[source.step].kind.name,
            output: source.output,
            channel: source.channel,
            frame: self.frame_of(source),
            draft_cell_m: self.plan.draft_cell_m,
        }
    }

    /// Has the node compute `source`, and records what that took.
    fn compute(&self, options: PullOptions<'_>, source: Source, grid: Grid) -> Result<Plane> {
        let step = &self.plan.steps[source.step];
        let host = NodeHost::new(self, options, source.step);
        let is_timed = self.is_timed || self.options.compute.gpu.is_none();
        let wait_if_timed = || if is_timed { options.compute.finish() } else { Ok(()) };

        self.monitor().set_activity(&step.name);
        // The caller's own kernels must not count as this node's time.
        wait_if_timed()?;
        let (result, time) = self.work.time(|| {
            let plane = evaluate_with_mask(step, &self.context(&host, source), grid)?;
            let plane = options.compute.resident(&plane)?;
            wait_if_timed().map(|()| plane)
        });
        let plane = result.map_err(|error| match error {
            Error::Cancelled | Error::Gpu(_) | Error::TooLarge { .. } | Error::Node { .. } => error,
            _ => Error::Node { name: step.name.clone(), cause: error.to_string() },
        })?;

        log::trace!("{} computed {} on {grid:?} in {time:?}", step.name, source.label());
        let memo_keys = host.into_memo_keys();
        self.store.update_record(step, |record| {
            record.slowest = record.slowest.max(if is_timed { time } else { Duration::ZERO });
            // A pull that used no memo may have been for a lesser output, or have been served by a cached stage.
            if !memo_keys.is_empty() || record.memo_keys.is_none() && source.output == step.kind.outputs[0] {
                record.memo_keys = Some(memo_keys);
            }
        });
        let on_gpu = options.compute.gpu.is_some() && step.kind.gpu && step.node.runs_on_gpu();
        self.work.add(source.step, Work { time, samples: grid.window.area(), on_gpu });
        self.report_progress(source.step, 1.0);
        Ok(plane)
    }
}

/// Evaluates a node. Where a mask is wired, it blends from the node's first input to its first output.
fn evaluate_with_mask(step: &Step, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
    let plane = step.node.evaluate(cx, grid)?;
    assert_eq!(plane.window(), grid.window, "{} answered on another window", step.kind.name);
    // Blending a bypassed node's input with itself would round it, and a layer's mask is already in its cover.
    let needs_no_blend = step.is_bypassed || cx.output.port_type == PortType::Surface;
    if needs_no_blend || cx.output != step.kind.outputs[0] || !cx.is_wired(Input::MASK) {
        return Ok(plane);
    }
    let unchanged = cx.pull_or(step.kind.inputs[0].channel(cx.channel), grid, 0.0)?;
    cx.blend(&unchanged, &plane, &cx.pull(Input::MASK, grid)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;
    use crate::node::{Bypass, Info, Node, Reach};
    use crate::suites::{gpu, single};

    /// Stands in for a method that works on the CPU, in a kind that also has shaders.
    struct CpuMethod;

    impl Node for CpuMethod {
        fn info() -> Info {
            Bypass::info()
        }

        fn reach(&self) -> Reach {
            Reach::Point
        }

        fn runs_on_gpu(&self) -> bool {
            false
        }

        fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
            cx.fill(grid.window, 1.0)
        }
    }

    #[test]
    fn a_method_that_works_on_the_cpu_is_reported_so_on_the_gpu_back_end() {
        let (graph, request) = (single("noise", ""), Request::new(9));
        let reported_backend = |plan: &Plan| {
            let store = Store::new(0);
            let run = Run::new(&store, gpu().compute(&request.monitor), plan, &request);
            run.pull_finite(plan.root, request.grid(&graph).unwrap()).unwrap();
            run.work.into_reports(plan)[0].backend
        };
        let mut plan = Plan::new(&graph, &"out".into(), None).unwrap();
        assert_eq!(reported_backend(&plan), Backend::Gpu);
        plan.steps[0].node = Box::new(CpuMethod);
        assert_eq!(reported_backend(&plan), Backend::Cpu);
    }
}
