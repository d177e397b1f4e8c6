//! Loading scenes and their blocks on a thread of their own. The newest subject wins and is answered coarsely first,
//! and nothing here ever makes a frame wait.

use std::collections::VecDeque;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::subject::DRAFT_CELLS;
use super::{Camera, Flight, Lens, Quality, Renderer, Scene, Subject};
use crate::error::guarded;
use crate::eval::FileStamp;
use crate::graph::View;
use crate::node::FRAMES;
use crate::{Engine, Error, Graph, Monitor, Result};

/// A first picture is left this long to finish, or a steady drag would cancel every one and show nothing.
const GRACE: Duration = Duration::from_millis(500);
/// A new scene is held back this long for its finer blocks, about a frame, so that a quick graph does not flicker through its levels.
const HOLD: Duration = Duration::from_millis(16);
/// While blocks keep arriving, the picture is redrawn this often.
const NEWS_INTERVAL: Duration = Duration::from_millis(300);
/// Kept with their blocks, the current one among them, so that undo and comparing are instant.
const RECENT_SCENES: usize = 3;
const FILE_POLL: Duration = Duration::from_millis(700);

/// What is being looked at, and so which blocks are wanted.
#[derive(Clone, PartialEq)]
pub(crate) struct Gaze {
    pub camera: Camera,
    pub flight: Option<Flight>,
    pub view: View,
    pub size: [u32; 2],
}

impl Gaze {
    pub fn lens(&self, scene: &Scene) -> Lens {
        self.flight.map_or(self.camera, |flight| flight.camera()).lens(scene, &self.view, self.size)
    }

    fn lenses(&self, scene: &Scene) -> Vec<Lens> {
        let ahead = self.flight.map(|flight| flight.foresight(scene, &self.view, self.size));
        [self.lens(scene)].into_iter().chain(ahead).collect()
    }
}

type Job = (Subject, Quality);

#[derive(Default)]
struct State {
    waiting: Option<Job>,
    gaze: Option<Gaze>,
    /// The gaze has changed since the worker last found nothing missing.
    has_moved: bool,
    /// The work under way, and when it may be cancelled.
    running: Option<(Monitor, Instant)>,
    finished: Option<Result<Arc<Scene>>>,
    /// Counts the times that there was more to see.
    news: u64,
    saw_a_file_change: bool,
    is_closing: bool,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    woken: Condvar,
}

pub(crate) struct Streamer {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Streamer {
    /// `notify` is called when there is more to see.
    pub fn start(renderer: &Arc<Renderer>, engine: &Arc<Engine>, notify: impl Fn() + Send + 'static) -> Result<Self> {
        let shared = Arc::new(Shared::default());
        let (renderer, engine, notify) = (Arc::clone(renderer), Arc::clone(engine), Box::new(notify));
        let worker = Worker { renderer, engine, notify, shared: Arc::clone(&shared) };
        let thread = std::thread::Builder::new().name("streamer".into()).spawn(|| worker.run());
        Ok(Self { shared, thread: Some(thread.map_err(Error::no_thread)?) })
    }

    pub fn request(&self, subject: Subject, quality: Quality) {
        self.shared.state.lock().waiting = Some((subject, quality));
        self.shared.woken.notify_one();
    }

    pub fn look(&self, gaze: &Gaze) {
        let mut state = self.shared.state.lock();
        if state.gaze.as_ref() != Some(gaze) {
            (state.gaze, state.has_moved) = (Some(gaze.clone()), true);
            self.shared.woken.notify_one();
        }
    }

    /// The newest scene, once. Call it every frame: it also cancels work that has been overtaken.
    pub fn poll(&self) -> Option<Result<Arc<Scene>>> {
        let mut state = self.shared.state.lock();
        match &state.running {
            Some((monitor, grace_end)) if state.waiting.is_some() && Instant::now() >= *grace_end => monitor.cancel(),
            _ => {}
        }
        state.finished.take()
    }

    /// Since this was last asked.
    #[cfg(feature = "editor")]
    pub fn saw_a_file_change(&self) -> bool {
        std::mem::take(&mut self.shared.state.lock().saw_a_file_change)
    }

    /// Changes when blocks have arrived.
    #[cfg(feature = "editor")]
    pub fn news(&self) -> u64 {
        self.shared.state.lock().news
    }

    /// `None` when the last scene polled is final, and has every block that the gaze needs.
    pub fn progress(&self) -> Option<Monitor> {
        let state = self.shared.state.lock();
        let is_pending = state.waiting.is_some() || state.finished.is_some() || state.has_moved;
        state.running.as_ref().map(|(monitor, _)| monitor.clone()).or_else(|| is_pending.then(Monitor::default))
    }
}

impl Drop for Streamer {
    fn drop(&mut self) {
        let mut state = self.shared.state.lock();
        state.is_closing = true;
        state.running.iter().for_each(|(monitor, _)| monitor.cancel());
        drop(state);
        self.shared.woken.notify_one();
        _ = self.thread.take().map(JoinHandle::join);
    }
}

fn stamps(graph: &Graph) -> Vec<Option<FileStamp>> {
    graph.nodes().flat_map(|node| node.paths()).map(|(_, written)| FileStamp::of(&graph.locate(written))).collect()
}

struct Worker {
    renderer: Arc<Renderer>,
    engine: Arc<Engine>,
    notify: Box<dyn Fn() + Send>,
    shared: Arc<Shared>,
}

impl Worker {
    fn run(self) {
        let (mut last, mut scene): (Option<(Job, Vec<_>)>, Option<Arc<Scene>>) = (None, None);
        let mut recent: VecDeque<(_, Arc<Scene>)> = VecDeque::new();
        loop {
            let changed = last.take_if(|((subject, _), known)| stamps(&subject.graph) != *known).map(|(job, _)| job);
            let mut state = self.shared.state.lock();
            if state.is_closing {
                return;
            }
            state.saw_a_file_change |= changed.is_some();
            let job = state.waiting.take().or(changed);
            if !std::mem::take(&mut state.has_moved) && job.is_none() {
                if state.running.take().is_some() {
                    (self.notify)();
                }
                self.shared.woken.wait_for(&mut state, FILE_POLL);
                continue;
            }
            let monitor = Monitor::default();
            state.running = Some((monitor.clone(), Instant::now() + job.as_ref().map_or(Duration::ZERO, |_| GRACE)));
            drop(state);
            let result = guarded(|| {
                if let Some(job) = job {
                    (last, scene) = (Some((job.clone(), stamps(&job.0.graph))), None);
                    let key = (job.0.identity(), job.1, stamps(&job.0.graph));
                    let known = recent.iter().position(|(own, _)| *own == key).and_then(|index| recent.remove(index));
                    let known = known.map(|(_, known)| known).inspect(|known| self.publish(Ok(Arc::clone(known))));
                    let opened =
                        known.map_or_else(|| self.open(job, recent.front().map(|(_, last)| &**last), &monitor), Ok)?;
                    recent.push_front((key, Arc::clone(&opened)));
                    recent.truncate(RECENT_SCENES);
                    scene = Some(opened);
                }
                scene.as_ref().map_or(Ok(()), |scene| self.refine(scene, &monitor))
            });
            if let Err(error) = result {
                scene = None;
                if error != Error::Cancelled {
                    self.publish(Err(error));
                }
            }
        }
    }

    fn publish(&self, result: Result<Arc<Scene>>) {
        let mut state = self.shared.state.lock();
        state.finished = Some(result);
        state.running.iter_mut().for_each(|(_, grace_end)| *grace_end = Instant::now());
        (self.notify)();
    }

    /// Makes a scene and shows it. Where that would wait for the whole world, a draft comes first.
    fn open(&self, (subject, quality): Job, last: Option<&Scene>, monitor: &Monitor) -> Result<Arc<Scene>> {
        let show = |subject: Subject, hold: Duration| {
            let mut scene = Scene::new(&self.renderer, &self.engine, subject, quality, monitor)?;
            last.inspect(|last| scene.inherit_from(last));
            let scene = Arc::new(scene);
            self.load(&scene, Instant::now() + hold, monitor)?;
            self.publish(Ok(Arc::clone(&scene)));
            Ok(scene)
        };
        // A simulation's frames follow one another, and would flicker the most.
        let hold = if subject.frame < FRAMES { GRACE } else { HOLD };
        if subject.frame == FRAMES && self.engine.awaits_the_world(&subject.graph, &subject.link) {
            show(Subject { resolution: Some(DRAFT_CELLS + 1), is_draft: true, ..subject.clone() }, Duration::ZERO)?;
            if self.shared.state.lock().waiting.is_some() {
                return Err(Error::Cancelled);
            }
        }
        show(subject, hold)
    }

    fn refine(&self, scene: &Scene, monitor: &Monitor) -> Result<()> {
        while self.shared.state.lock().waiting.is_none() {
            let (count, is_whole) = self.load(scene, Instant::now() + NEWS_INTERVAL, monitor)?;
            if count > 0 {
                self.shared.state.lock().news += 1;
                (self.notify)();
            }
            if is_whole {
                scene.fade_in_from_now();
                break;
            }
        }
        Ok(())
    }

    /// Loads blocks until `deadline`, and roots even after it. Returns how many, and whether that was all.
    fn load(&self, scene: &Scene, deadline: Instant, monitor: &Monitor) -> Result<(usize, bool)> {
        let mut count = 0;
        loop {
            let Some(gaze) = self.shared.state.lock().gaze.clone() else { return Ok((count, true)) };
            let Some(&key) = scene.missing(&gaze.lenses(scene), &gaze.view).first() else { return Ok((count, true)) };
            if Instant::now() >= deadline && key.level > scene.extent.root_level {
                return Ok((count, false));
            }
            scene.load(key, &gaze.view, monitor)?;
            count += 1;
        }
    }
}
