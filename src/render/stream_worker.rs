//! The streamer's thread. It creates the scene that was last requested, and loads the blocks that the viewpoint needs.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::quality::Quality;
use super::renderer::Renderer;
use super::scene::Scene;
use super::subject::Subject;
use super::viewpoint::Viewpoint;
use crate::error::guarded;
use crate::formats::FileStamp;
use crate::node::FRAMES;
use crate::{Engine, Error, Graph, Monitor, Result};

/// A request has this long to show its first picture before a newer one may cancel it. Otherwise a steady drag on a
/// slider would cancel every request, and show nothing.
const GRACE_PERIOD: Duration = Duration::from_millis(500);
/// A new scene loads finer blocks for this long before it is shown, so that a quick graph does not flicker through its
/// levels. It is about one frame of the display.
const SHOW_DELAY: Duration = Duration::from_millis(16);
/// The same for a frame of a simulation. Those follow one another, and would flicker the most.
const SIMULATION_SHOW_DELAY: Duration = GRACE_PERIOD;
/// While blocks keep arriving, the picture is redrawn this often.
const REDRAW_INTERVAL: Duration = Duration::from_millis(300);
/// An idle thread looks this often for changes to imported files.
const FILE_CHECK_INTERVAL: Duration = Duration::from_millis(700);
/// How many scenes are kept with their blocks, the current one included, so that undoing and comparing are instant.
const RECENT_SCENES: usize = 3;

#[derive(Clone)]
pub(super) struct SceneRequest {
    pub subject: Subject,
    pub quality: Quality,
}

/// The work that the thread is doing.
pub(super) struct CurrentWork {
    pub monitor: Monitor,
    pub cancellable_from: Instant,
}

/// What the streamer and its thread tell each other.
#[derive(Default)]
pub(super) struct MailboxState {
    /// The newest request, until the thread takes it.
    pub request: Option<SceneRequest>,
    pub viewpoint: Option<Viewpoint>,
    /// Whether the viewpoint has changed since the thread last started work.
    pub viewpoint_changed: bool,
    pub work: Option<CurrentWork>,
    /// The newest scene or error, until the streamer takes it.
    pub result: Option<Result<Arc<Scene>>>,
    /// The number of times that the thread has added blocks to a scene that is on show.
    pub block_revision: u64,
    pub saw_a_file_change: bool,
    pub is_closing: bool,
}

#[derive(Default)]
pub(super) struct Mailbox {
    pub state: Mutex<MailboxState>,
    pub wake_worker: Condvar,
}

/// One stamp for each file that a graph imports, or `None` for a file that is missing.
type FileStamps = Vec<Option<FileStamp>>;

fn file_stamps(graph: &Graph) -> FileStamps {
    // An empty path would stand for the graph's folder, which changes whenever anything is saved in it.
    let paths = graph.nodes().flat_map(|node| node.paths()).filter(|(_, path)| !path.is_empty());
    paths.map(|(_, path)| FileStamp::of(&graph.locate(path))).collect()
}

/// Two requests with equal keys get the same scene.
#[derive(PartialEq)]
struct SceneKey {
    subject: String,
    quality: Quality,
    files: FileStamps,
}

/// What one spell of loading achieved.
struct LoadedBlocks {
    count: usize,
    /// Whether the viewpoint lacks no more blocks.
    is_complete: bool,
}

pub(super) struct StreamWorker {
    renderer: Arc<Renderer>,
    engine: Arc<Engine>,
    mailbox: Arc<Mailbox>,
    notify: Box<dyn Fn() + Send>,
    /// The last request, and how its imported files stood. It is repeated when one of them changes.
    last_request: Option<(SceneRequest, FileStamps)>,
    /// The scene that blocks are loaded for.
    scene: Option<Arc<Scene>>,
    /// The scenes that were shown last, the newest first.
    recent: VecDeque<(SceneKey, Arc<Scene>)>,
}

impl StreamWorker {
    pub fn new(
        renderer: &Arc<Renderer>,
        engine: &Arc<Engine>,
        mailbox: &Arc<Mailbox>,
        notify: Box<dyn Fn() + Send>,
    ) -> Self {
        Self {
            renderer: Arc::clone(renderer),
            engine: Arc::clone(engine),
            mailbox: Arc::clone(mailbox),
            notify,
            last_request: None,
            scene: None,
            recent: VecDeque::new(),
        }
    }

    /// Works until the streamer is dropped.
    pub fn run(mut self) {
        loop {
            let outdated = self.last_request.take_if(|(request, files)| file_stamps(&request.subject.graph) != *files);
            let mut state = self.mailbox.state.lock();
            if state.is_closing {
                return;
            }
            state.saw_a_file_change |= outdated.is_some();
            let request = state.request.take().or(outdated.map(|(request, _)| request));
            let viewpoint_changed = std::mem::take(&mut state.viewpoint_changed);
            if request.is_none() && !viewpoint_changed {
                if state.work.take().is_some() {
                    (self.notify)();
                }
                self.mailbox.wake_worker.wait_for(&mut state, FILE_CHECK_INTERVAL);
                continue;
            }
            let monitor = Monitor::default();
            let grace = if request.is_some() { GRACE_PERIOD } else { Duration::ZERO };
            state.work = Some(CurrentWork { monitor: monitor.clone(), cancellable_from: Instant::now() + grace });
            drop(state);

            let result = guarded(|| {
                if let Some(request) = request {
                    self.switch_scene(request, &monitor)?;
                }
                self.refine_scene(&monitor)
            });
            if let Err(error) = result {
                self.scene = None;
                if error != Error::Cancelled {
                    self.publish(Err(error));
                }
            }
        }
    }

    /// Hands a scene or an error to the streamer. That ends the grace period, because there is now something to show.
    fn publish(&self, result: Result<Arc<Scene>>) {
        let mut state = self.mailbox.state.lock();
        state.result = Some(result);
        if let Some(work) = &mut state.work {
            work.cancellable_from = Instant::now();
        }
        (self.notify)();
    }

    fn has_newer_request(&self) -> bool {
        self.mailbox.state.lock().request.is_some()
    }

    /// Publishes the scene for a request, which is a recent one if possible, and makes it the current scene.
    fn switch_scene(&mut self, request: SceneRequest, monitor: &Monitor) -> Result<()> {
        let files = file_stamps(&request.subject.graph);
        self.last_request = Some((request.clone(), files.clone()));
        self.scene = None;
        let key = SceneKey { subject: request.subject.key(), quality: request.quality, files };
        let position = self.recent.iter().position(|(recent_key, _)| *recent_key == key);
        let scene = match position.and_then(|index| self.recent.remove(index)) {
            Some((_, scene)) => {
                self.publish(Ok(Arc::clone(&scene)));
                scene
            }
            None => self.publish_draft_and_scene(request, monitor)?,
        };
        self.recent.push_front((key, Arc::clone(&scene)));
        self.recent.truncate(RECENT_SCENES);
        self.scene = Some(scene);
        Ok(())
    }

    /// Creates and publishes a scene. If that must wait for a node that computes the whole world, a draft comes first.
    fn publish_draft_and_scene(&self, request: SceneRequest, monitor: &Monitor) -> Result<Arc<Scene>> {
        let SceneRequest { subject, quality } = request;
        let create_and_publish = |subject: Subject, delay: Duration| {
            let mut scene = Scene::new(&self.renderer, &self.engine, subject, quality, monitor)?;
            if let Some((_, previous)) = self.recent.front() {
                scene.reuse_bakes_of(previous);
            }
            self.load_blocks_until(&scene, Instant::now() + delay, monitor)?;
            let scene = Arc::new(scene);
            self.publish(Ok(Arc::clone(&scene)));
            Ok(scene)
        };
        if subject.frame < FRAMES {
            return create_and_publish(subject, SIMULATION_SHOW_DELAY);
        }
        if self.engine.awaits_the_world(&subject.graph, &subject.link) {
            create_and_publish(subject.draft(), Duration::ZERO)?;
            if self.has_newer_request() {
                return Err(Error::Cancelled);
            }
        }
        create_and_publish(subject, SHOW_DELAY)
    }

    /// Loads the current scene's blocks until none is missing, or a new request arrives.
    fn refine_scene(&self, monitor: &Monitor) -> Result<()> {
        let Some(scene) = &self.scene else { return Ok(()) };
        while !self.has_newer_request() {
            let loaded = self.load_blocks_until(scene, Instant::now() + REDRAW_INTERVAL, monitor)?;
            if loaded.count > 0 {
                self.mailbox.state.lock().block_revision += 1;
                (self.notify)();
            }
            if loaded.is_complete {
                // The first view should sharpen at once. Blocks that come later, as the camera moves, should not pop.
                scene.enable_fading();
                break;
            }
        }
        Ok(())
    }

    /// Loads missing blocks until the deadline. Root blocks are loaded even after it, as nothing can stand in for them.
    fn load_blocks_until(&self, scene: &Scene, deadline: Instant, monitor: &Monitor) -> Result<LoadedBlocks> {
        let mut count = 0;
        loop {
            // The viewpoint is read again for each block, because the camera may be moving.
            let Some(viewpoint) = self.mailbox.state.lock().viewpoint.clone() else { break };
            let missing = scene.find_missing_and_evict_unused(&viewpoint.projections_to_load(scene), &viewpoint.view);
            let Some(&key) = missing.first() else { break };
            if Instant::now() >= deadline && key.level > scene.quadtree.extent.root_level {
                return Ok(LoadedBlocks { count, is_complete: false });
            }
            scene.load_block(key, &viewpoint.view, monitor)?;
            count += 1;
        }
        Ok(LoadedBlocks { count, is_complete: true })
    }
}
