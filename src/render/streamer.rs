//! The handle to the thread that loads scenes and their blocks in the background.
//!
//! The newest request replaces all earlier ones, and is answered coarsely first. No method waits for the thread's work,
//! so the interface stays responsive.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Instant;

use super::quality::Quality;
use super::renderer::Renderer;
use super::scene::Scene;
use super::stream_worker::{Mailbox, SceneRequest, StreamWorker};
use super::subject::Subject;
use super::viewpoint::Viewpoint;
use crate::{Engine, Error, Monitor, Result};

pub(crate) struct Streamer {
    mailbox: Arc<Mailbox>,
    thread: Option<JoinHandle<()>>,
}

impl Streamer {
    /// Starts the thread. It calls `notify` whenever there is something new to draw, and when it runs out of work.
    pub fn start(renderer: &Arc<Renderer>, engine: &Arc<Engine>, notify: impl Fn() + Send + 'static) -> Result<Self> {
        let mailbox = Arc::new(Mailbox::default());
        let worker = StreamWorker::new(renderer, engine, &mailbox, Box::new(notify));
        let thread = std::thread::Builder::new().name("streamer".into()).spawn(|| worker.run());
        Ok(Self { mailbox, thread: Some(thread.map_err(Error::no_thread)?) })
    }

    /// Asks for a new scene, which [`Self::poll`] returns once it can be drawn.
    pub fn request(&self, subject: Subject, quality: Quality) {
        self.mailbox.state.lock().request = Some(SceneRequest { subject, quality });
        self.mailbox.wake_worker.notify_one();
    }

    /// Tells the thread which blocks to load.
    pub fn set_viewpoint(&self, viewpoint: &Viewpoint) {
        let mut state = self.mailbox.state.lock();
        if state.viewpoint.as_ref() != Some(viewpoint) {
            state.viewpoint = Some(viewpoint.clone());
            state.viewpoint_changed = true;
            self.mailbox.wake_worker.notify_one();
        }
    }

    /// Takes the newest scene or error, if there is one. Call it every frame, because it also cancels work that a newer
    /// request has overtaken.
    pub fn poll(&self) -> Option<Result<Arc<Scene>>> {
        let mut state = self.mailbox.state.lock();
        if let Some(work) = &state.work
            && state.request.is_some()
            && Instant::now() >= work.cancellable_from
        {
            work.monitor.cancel();
        }
        state.result.take()
    }

    /// Returns whether an imported file has changed since the last call.
    #[cfg(feature = "editor")]
    pub fn take_file_change(&self) -> bool {
        std::mem::take(&mut self.mailbox.state.lock().saw_a_file_change)
    }

    /// Returns a number that changes whenever blocks have been added to the scene.
    #[cfg(feature = "editor")]
    pub fn block_revision(&self) -> u64 {
        self.mailbox.state.lock().block_revision
    }

    /// Returns the progress of the work that remains. It is `None` once the scene that was last polled is final, and
    /// has every block that the viewpoint needs.
    pub fn progress(&self) -> Option<Monitor> {
        let state = self.mailbox.state.lock();
        let is_pending = state.request.is_some() || state.result.is_some() || state.viewpoint_changed;
        state.work.as_ref().map(|work| work.monitor.clone()).or_else(|| is_pending.then(Monitor::default))
    }
}

impl Drop for Streamer {
    fn drop(&mut self) {
        let mut state = self.mailbox.state.lock();
        state.is_closing = true;
        if let Some(work) = &state.work {
            work.monitor.cancel();
        }
        drop(state);
        self.mailbox.wake_worker.notify_one();
        _ = self.thread.take().map(JoinHandle::join);
    }
}
