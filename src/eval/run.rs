//! One request on its way through a plan.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::time::{Duration, Instant};

use blake3::{Hash, Hasher};

use super::cache::Cache;
use super::node_host::NodeHost;
use super::plan::{Plan, Source};
use super::{Backend, Engine, Monitor, NodeReport, Request, WorldResults};
use crate::compute::{Compute, Plane};
use crate::field::{Grid, Window};
use crate::node::{Codec, Context, FRAMES, Input, Overlay, Shared};
use crate::{Error, Result};

/// Stack kept free for one node, and added at a time: a chain of nodes is a chain of calls.
const STACK_BYTES: [usize; 2] = [512 << 10, 8 << 20];

/// What a pull carries besides its grid.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub compute: Compute<'a>,
    /// The world's resolution.
    pub resolution: u32,
}

#[derive(Default, Clone)]
struct Work {
    time: Duration,
    samples: usize,
    on_gpu: bool,
}

pub(super) struct Run<'a> {
    pub engine: &'a Engine,
    pub plan: &'a Plan,
    pub monitor: &'a Monitor,
    setting: Setting<'a>,
    /// The frame of the last step. Everything upstream of it runs to its end.
    frame: u32,
    /// On the GPU, timing a node means waiting for it, which splits the batches.
    pub is_timed: bool,
    /// Results with several consumers, kept for the current window whatever the cache's budget. Without them, a
    /// small cache would make the work grow exponentially with the graph's depth.
    forks: RefCell<Cache>,
    memos: Arc<WorldResults>,
    /// A larger request is computed in windows. It shrinks when a window does not fit.
    window_samples: Cell<usize>,
    work: RefCell<Vec<Work>>,
    /// Time spent upstream of the node being computed.
    upstream_time: Cell<Duration>,
}

impl<'a> Run<'a> {
    pub fn new(engine: &'a Engine, plan: &'a Plan, request: &'a Request) -> Self {
        let compute = engine.compute(&request.monitor);
        Self {
            engine,
            plan,
            monitor: &request.monitor,
            setting: Setting { compute, resolution: request.resolution },
            frame: request.frame,
            is_timed: true,
            forks: RefCell::new(Cache::new(usize::MAX)),
            memos: request.world_results.clone().unwrap_or_default(),
            window_samples: Cell::new(request.window_samples),
            work: RefCell::new(vec![Work::default(); plan.steps.len()]),
            upstream_time: Cell::default(),
        }
    }

    pub fn reports(&self) -> Vec<NodeReport> {
        let work = self.work.take();
        let busy = self.plan.steps.iter().zip(work).filter(|(_, work)| work.samples > 0);
        busy.map(|(step, work)| NodeReport {
            name: step.name.clone(),
            kind: step.kind.name,
            backend: if work.on_gpu { Backend::Gpu } else { Backend::Cpu },
            ms: work.time.as_secs_f64() * 1e3,
            samples: work.samples,
        })
        .collect()
    }

    /// Runs slow steps that do not depend on one another side by side, so that the pull finds their results waiting.
    /// Kernels need no such help: each takes all the threads.
    pub fn run_branches(&self, request: &Request, cell_m: f64) -> Result<()> {
        let waves = super::branches::waves(self.engine, self.plan);
        let (engine, plan, point) = (self.engine, self.plan, Grid { cell_m, window: Window::new(0, 0, 1, 1) });
        let request = Request { world_results: Some(Arc::clone(&self.memos)), ..request.clone() };
        for wave in waves {
            let run = |&step: &usize| {
                let own = Run::new(engine, plan, &request);
                own.pull(own.setting, Source { step, output: plan.steps[step].kind.outputs[0], channel: 0 }, point)
                    .map(|_| own.work.into_inner())
            };
            for done in wave.chunks(engine.cpu.threads()).flat_map(|steps| super::branches::side_by_side(steps, run)) {
                for (all, own) in self.work.borrow_mut().iter_mut().zip(done?) {
                    *all = Work {
                        time: all.time + own.time,
                        samples: all.samples + own.samples,
                        on_gpu: all.on_gpu | own.on_gpu,
                    };
                }
            }
        }
        Ok(())
    }

    /// Visits `window` in parts small enough for the back end.
    pub fn in_windows(&self, window: Window, visit: &mut dyn FnMut(Window) -> Result<()>) -> Result<()> {
        if window.area() <= self.window_samples.get() {
            match visit(window) {
                // When this little is too much, it is a node's margin or its world that does not fit.
                Err(Error::TooLarge { .. }) if window.area() > 32 * 32 => {
                    self.window_samples.set(window.area() * 3 / 4)
                }
                result => return result,
            }
        }
        window.halves().into_iter().try_for_each(|half| {
            self.forks.replace(Cache::new(usize::MAX));
            self.in_windows(half, visit)
        })
    }

    /// Pulls `source`, and refuses a result that is not a number.
    pub fn finite(&self, source: Source, grid: Grid) -> Result<Plane> {
        let if_finite = |source| {
            let plane = self.pull(self.setting, source, grid)?;
            let [low, high] = self.setting.compute.range(&plane)?;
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

    /// The key of something that `step` computes in `setting`.
    pub fn key(&self, setting: Setting<'_>, step: usize, label: &str) -> Hash {
        let step = &self.plan.steps[step];
        let resolution = if step.needs_resolution { setting.resolution } else { 0 };
        let mut hasher = Hasher::new();
        hasher.update(step.content.as_bytes()).update(&[setting.compute.gpu.is_some().into()]);
        hasher.update(&resolution.to_le_bytes()).update(label.as_bytes()).finalize()
    }

    fn plane_key(&self, setting: Setting<'_>, source: Source, grid: Grid) -> Hash {
        self.key(
            setting,
            source.step,
            &format!("plane {} at {:?} in frame {}", source.label(), grid.cell_m, self.frame_of(source)),
        )
    }

    fn frame_of(&self, source: Source) -> u32 {
        if source.step == self.plan.root.step { self.frame } else { FRAMES }
    }

    fn context<'h>(&self, host: &'h NodeHost<'h>, source: Source) -> Context<'h> {
        let (kind_name, frame) = (self.plan.steps[source.step].kind.name, self.frame_of(source));
        Context {
            host,
            compute: host.setting.compute,
            world: self.plan.world,
            kind_name,
            output: source.output,
            channel: source.channel,
            frame,
            draft_cell_m: self.plan.draft_cell_m,
        }
    }

    pub fn overlay(&self, source: Source, grid: Grid) -> Result<Option<Overlay>> {
        let host = NodeHost { run: self, setting: self.setting, step: source.step };
        self.plan.steps[source.step].node.overlay(&self.context(&host, source), grid)
    }

    pub fn pull(&self, setting: Setting<'_>, source: Source, grid: Grid) -> Result<Plane> {
        setting.compute.check_cancelled()?;
        grid.check()?;
        let key = self.plane_key(setting, source, grid);
        let kept = self.forks.borrow_mut().best_overlap(key, grid.window);
        let compute =
            |grid| stacker::maybe_grow(STACK_BYTES[0], STACK_BYTES[1], || self.compute(setting, source, grid));
        let mut planes = match kept.filter(|planes| planes[0].window() == grid.window) {
            Some(planes) => planes,
            None => self.cached(setting, key, grid, &|grid| Ok(vec![compute(grid)?]))?,
        };
        if self.plan.steps[source.step].consumers > 1 {
            self.forks.borrow_mut().store(key, &planes);
        }
        Ok(planes.swap_remove(0))
    }

    /// The planes under `key` on `grid`. Where the cache has most of them, only the missing rim is made.
    pub fn cached(
        &self,
        setting: Setting<'_>,
        key: Hash,
        grid: Grid,
        make: &dyn Fn(Grid) -> Result<Vec<Plane>>,
    ) -> Result<Vec<Plane>> {
        let stored = self.engine.cache.lock().best_overlap(key, grid.window);
        let planes = match stored.filter(|planes| planes[0].window().area() * 3 >= grid.window.area()) {
            Some(planes) if planes[0].window() == grid.window => return Ok(planes),
            Some(core) => {
                let rim = grid.window.rim_around(core[0].window()).map(|strip| make(grid.with(strip)));
                let pieces: Vec<Vec<Plane>> = rim.chain([Ok(core.clone())]).collect::<Result<_>>()?;
                let stitch =
                    |i: usize| setting.compute.stitch(grid.window, &pieces.iter().map(|p| &p[i]).collect::<Vec<_>>());
                (0..core.len()).map(stitch).collect::<Result<_>>()?
            }
            None => make(grid)?,
        };
        self.engine.cache.lock().store(key, &planes);
        Ok(planes)
    }

    pub fn kept(&self, key: Hash) -> Option<Shared> {
        self.memos.get(key).or_else(|| self.engine.cache.lock().memo(key))
    }

    pub fn memo(&self, key: Hash, codec: Option<Codec>, make: &dyn Fn() -> Result<Shared>) -> Result<Shared> {
        let shared = self.kept(key).map_or_else(|| self.memos.load_or_make(key, codec, make), Ok)?;
        self.engine.cache.lock().store_memo(key, &shared);
        self.memos.keep(key, &shared);
        Ok(shared)
    }

    /// Counts the steps before `step` as done, and `fraction` of it.
    pub fn report_progress(&self, step: usize, fraction: f32) {
        self.monitor.set_activity(&self.plan.steps[step].name);
        self.monitor.advance_part((step as f32 + fraction) / self.plan.steps.len() as f32);
    }

    fn compute(&self, setting: Setting<'_>, source: Source, grid: Grid) -> Result<Plane> {
        let step = &self.plan.steps[source.step];
        let host = NodeHost { run: self, setting, step: source.step };
        let (compute, cx) = (setting.compute, self.context(&host, source));
        let is_timed = self.is_timed || self.engine.gpu.is_none();
        let finish = || if is_timed { compute.finish() } else { Ok(()) };
        let evaluate = || {
            let mut plane = step.node.evaluate(&cx, grid)?;
            if source.output == step.kind.outputs[0] && cx.is_wired(Input::MASK) {
                plane = cx.blend(
                    &cx.pull_or(step.kind.inputs[0].channel(source.channel), grid, 0.0)?,
                    &plane,
                    &cx.pull(Input::MASK, grid)?,
                )?;
            }
            assert_eq!(plane.window(), grid.window, "{} answered on another window", step.kind.name);
            let plane = compute.resident(&plane)?;
            finish().map(|()| plane)
        };

        self.monitor.set_activity(&step.name);
        // The caller's own kernels must not count as this node's time.
        finish()?;
        let (start, siblings_time) = (Instant::now(), self.upstream_time.take());
        let result = evaluate();
        let elapsed = start.elapsed();
        let own_time = elapsed.saturating_sub(self.upstream_time.replace(siblings_time + elapsed));
        let plane = result.map_err(|error| match error {
            Error::Cancelled | Error::Gpu(_) | Error::TooLarge { .. } | Error::Node { .. } => error,
            _ => Error::Node { name: step.name.clone(), cause: error.to_string() },
        })?;
        let work = &mut self.work.borrow_mut()[source.step];
        self.engine.note(step.content, |notes| notes.slowest = notes.slowest.max(own_time * u32::from(is_timed)));
        work.time += own_time;
        work.samples += grid.window.area();
        work.on_gpu |= compute.gpu.is_some() && step.kind.gpu;
        self.report_progress(source.step, 1.0);
        Ok(plane)
    }
}
