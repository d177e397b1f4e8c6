//! The preview's thread. The newest request wins, and is answered coarsely first.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use eframe::egui;
use parking_lot::{Condvar, Mutex};

use crate::eval::FileStamp;
use crate::node::FRAMES;
use crate::render::{Renderer, Surface, Terrain};
use crate::{Engine, Error, Graph, Link, Monitor, Request, Result};

const COARSE_RESOLUTION: u32 = 129;

/// A coarse pass is left this long to finish, or a steady drag would cancel every one and show nothing.
const COARSE_GRACE: Duration = Duration::from_millis(500);

/// While full previews come this quickly, a coarse one would only flicker.
const INSTANT: Duration = Duration::from_millis(30);

const FILE_POLL: Duration = Duration::from_millis(700);

#[derive(Clone)]
pub struct Job {
    pub graph: Graph,
    pub link: Link,
    pub resolution: u32,
    pub frame: u32,
}

pub struct Picture {
    pub terrain: Terrain,
    pub surface: Surface,
    pub link: Link,
}

#[derive(Default)]
struct State {
    waiting: Option<Job>,
    /// The pass under way, and when it may be cancelled.
    running: Option<(Monitor, Instant)>,
    finished: Option<Result<Picture>>,
    is_closing: bool,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    woken: Condvar,
}

pub struct Preview {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Preview {
    pub fn start(engine: Arc<Engine>, renderer: Arc<Renderer>, ctx: egui::Context) -> Result<Self> {
        let shared = Arc::new(Shared::default());
        let worker = Worker { engine, renderer, ctx, shared: Arc::clone(&shared), is_instant: false };
        let thread = std::thread::Builder::new().name("preview".into()).spawn(|| worker.run());
        Ok(Self {
            shared,
            thread: Some(thread.map_err(|error| Error::Invalid(format!("cannot start a thread: {error}")))?),
        })
    }

    pub fn request(&self, job: Job) {
        self.shared.state.lock().waiting = Some(job);
        self.shared.woken.notify_one();
    }

    /// The newest result, once. Call it every frame: it also cancels work that has been overtaken.
    pub fn poll(&self) -> Option<Result<Picture>> {
        let mut state = self.shared.state.lock();
        match &state.running {
            Some((monitor, grace_end)) if state.waiting.is_some() && Instant::now() >= *grace_end => monitor.cancel(),
            _ => {}
        }
        state.finished.take()
    }

    /// `None` when the last result polled is final.
    pub fn progress(&self) -> Option<Monitor> {
        let state = self.shared.state.lock();
        let is_pending = state.waiting.is_some() || state.finished.is_some();
        state.running.as_ref().map(|(monitor, _)| monitor.clone()).or_else(|| is_pending.then(Monitor::default))
    }
}

impl Drop for Preview {
    fn drop(&mut self) {
        let mut state = self.shared.state.lock();
        state.is_closing = true;
        state.running.iter().for_each(|(monitor, _)| monitor.cancel());
        drop(state);
        self.shared.woken.notify_one();
        _ = self.thread.take().map(JoinHandle::join);
    }
}

/// Turns a panic into an error, so that a fault in a node cannot take unsaved work with it.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::Invalid(format!("a fault in Orogeny: {}", cause.unwrap_or("unknown"))))
    })
}

fn stamps(graph: &Graph) -> Vec<Option<FileStamp>> {
    graph.nodes().flat_map(|node| node.paths()).map(|(_, written)| FileStamp::of(&graph.locate(written))).collect()
}

struct Worker {
    engine: Arc<Engine>,
    renderer: Arc<Renderer>,
    ctx: egui::Context,
    shared: Arc<Shared>,
    is_instant: bool,
}

impl Worker {
    fn run(mut self) {
        let mut last: Option<(Job, Vec<Option<FileStamp>>)> = None;
        loop {
            let changed = last.take_if(|(job, known)| stamps(&job.graph) != *known).map(|(job, _)| job);
            let mut state = self.shared.state.lock();
            if state.is_closing {
                return;
            }
            let Some(job) = state.waiting.take().or(changed) else {
                if state.running.take().is_some() {
                    self.ctx.request_repaint();
                }
                self.shared.woken.wait_for(&mut state, FILE_POLL);
                continue;
            };
            state.running.get_or_insert_with(|| (Monitor::default(), Instant::now()));
            drop(state);
            last = Some((job.clone(), stamps(&job.graph)));
            self.answer(&job);
        }
    }

    fn answer(&mut self, job: &Job) {
        let is_cached = self.engine.is_cached(&job.graph, &job.link, &Request::new(job.resolution).frame(job.frame));
        let is_direct = is_cached || self.is_instant || job.frame < FRAMES || job.resolution <= COARSE_RESOLUTION;
        if !is_direct
            && (!self.pass(job, COARSE_RESOLUTION, COARSE_GRACE) || self.shared.state.lock().waiting.is_some())
        {
            return;
        }
        let start = Instant::now();
        let grace = if job.frame < FRAMES {
            COARSE_GRACE
        } else if is_direct {
            3 * INSTANT
        } else {
            Duration::ZERO
        };
        let is_shown = self.pass(job, job.resolution, grace);
        if !is_cached && job.frame == FRAMES {
            self.is_instant = is_shown && start.elapsed() < INSTANT;
        }
    }

    /// Whether it made a picture.
    fn pass(&self, job: &Job, resolution: u32, grace: Duration) -> bool {
        let monitor = Monitor::default();
        let mut state = self.shared.state.lock();
        if state.is_closing {
            return false;
        }
        state.running = Some((monitor.clone(), Instant::now() + grace));
        drop(state);
        let result = guarded(|| {
            let terrain = Terrain::evaluate(
                &self.engine,
                &job.graph,
                &job.link,
                &Request::new(resolution).frame(job.frame).monitor(&monitor),
            )?;
            Ok(Picture { surface: Surface::new(&self.renderer, &terrain)?, terrain, link: job.link.clone() })
        });
        let is_shown = result.is_ok();
        if !matches!(result, Err(Error::Cancelled)) {
            self.shared.state.lock().finished = Some(result);
            self.ctx.request_repaint();
        }
        is_shown
    }
}
