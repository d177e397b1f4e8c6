//! Lets one thread watch and cancel the work of another.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

/// A handle on one evaluation or export. Its clones all watch the same work.
#[derive(Debug, Clone, Default)]
pub struct Monitor(Arc<State>);

#[derive(Debug, Default)]
struct State {
    cancelled: AtomicBool,
    progress: Mutex<Progress>,
}

/// The work is done in parts, one for each window.
#[derive(Debug, Default)]
struct Progress {
    /// The share of the work that the finished parts make up.
    finished: f32,
    /// The share of the work that the current part makes up.
    part_share: f32,
    /// How much of the current part is done, from 0 to 1.
    part_done: f32,
    /// Work that is made of many evaluations sets this, and it is reported in place of their own progress.
    held: Option<f32>,
    /// The part of a larger work that the current evaluation stands for.
    span: Option<[f32; 2]>,
    activity: String,
}

impl Monitor {
    /// Makes the work stop soon, with [`Error::Cancelled`](crate::Error::Cancelled). What it finished stays cached.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Ordering::Relaxed);
    }

    /// Returns about how much is done, from 0 to 1.
    pub fn fraction(&self) -> f32 {
        let progress = self.0.progress.lock();
        let [start, end] = progress.span.unwrap_or([0.0, 1.0]);
        progress
            .held
            .unwrap_or(start + (end - start) * (progress.finished + progress.part_share * progress.part_done))
            .min(1.0)
    }

    /// Returns the name of the node being computed, or the file being written.
    pub fn activity(&self) -> String {
        self.0.progress.lock().activity.clone()
    }

    pub(crate) fn cancelled(&self) -> &AtomicBool {
        &self.0.cancelled
    }

    pub(crate) fn check_cancelled(&self) -> crate::Result<()> {
        if self.0.cancelled.load(Ordering::Relaxed) { Err(crate::Error::Cancelled) } else { Ok(()) }
    }

    /// Makes the next evaluation's progress run from one of these fractions to the other.
    pub(crate) fn confine_to(&self, span: [f32; 2]) {
        let mut progress = self.0.progress.lock();
        (progress.span, progress.finished, progress.part_share) = (Some(span), 0.0, 0.0);
    }

    /// Reports `fraction` from now on, whatever the evaluations do.
    pub(crate) fn hold_at(&self, fraction: f32) {
        self.0.progress.lock().held = Some(fraction);
    }

    pub(crate) fn set_activity(&self, activity: &str) {
        activity.clone_into(&mut self.0.progress.lock().activity);
    }

    pub(super) fn begin_part(&self, share: f32) {
        let mut progress = self.0.progress.lock();
        // A monitor that has seen one evaluation through starts again for the next.
        if progress.finished > 0.9999 {
            progress.finished = 0.0;
        }
        (progress.part_share, progress.part_done) = (share, 0.0);
    }

    pub(super) fn advance_part(&self, done: f32) {
        let mut progress = self.0.progress.lock();
        progress.part_done = progress.part_done.max(done.min(1.0));
    }

    pub(super) fn end_part(&self) {
        let mut progress = self.0.progress.lock();
        progress.finished += std::mem::take(&mut progress.part_share);
    }
}
