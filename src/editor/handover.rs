//! Hands the editor's work to a new process, after its GPU has failed.
//!
//! eframe cannot change its device, and winit cannot start again after a panic, which is how wgpu reports a lost
//! device. So the program starts itself again, with the same arguments, and passes its state on in a temporary file.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde::{Deserialize, Serialize};

use super::app::{Editor, FileStamp};
use super::job::Job;
use super::session::Session;
use super::task::Task;
use crate::compute::FaultHistory;
use crate::graph::PackedDocument;
use crate::render::Quality;
use crate::{Document, Error, Link, Result};

/// Tells the new process which file holds the [`Handover`].
const FILE_VARIABLE: &str = "OROGENY_HANDOVER";

/// What the new process needs in order to carry on where the old one stopped.
#[derive(Default, Serialize, Deserialize)]
pub struct Handover {
    pub faults: FaultHistory,
    /// Tells the user what has happened.
    pub notice: Option<String>,
    /// This is `None` if the GPU failed before any editor had opened.
    pub work: Option<EditorState>,
}

/// The state of an editor.
#[derive(Serialize, Deserialize)]
pub struct EditorState {
    pub document: PackedDocument,
    pub window_size: Option<[f32; 2]>,
    selection: Vec<String>,
    scope: Option<String>,
    pinned: Option<String>,
    /// The lock of the recovery file, which keeps the work safe if the new process does not start.
    recovery_lock: Option<PathBuf>,
    /// The stamp that the document's file had, so that a change by another program is still noticed.
    stamp: FileStamp,
    /// Each export or capture that was cut short, with a document that holds its graph.
    jobs: Vec<(Job, PackedDocument)>,
}

impl EditorState {
    /// Takes the state out of `editor`, which must not be shown again.
    pub fn take_from(editor: &mut Editor, window_size: Option<[f32; 2]>) -> Self {
        editor.viewport.store_camera(&mut editor.session);
        let jobs = [&mut editor.export.task, &mut editor.capture.task].into_iter().filter_map(Task::interrupt);
        let jobs = jobs.map(|(job, graph)| (job, Document::new(graph).pack())).collect();
        let Session { document, selection, scope, pinned, .. } = &editor.session;
        Self {
            document: document.pack(),
            window_size,
            selection: selection.clone(),
            scope: scope.clone(),
            pinned: pinned.as_ref().map(Link::to_string),
            recovery_lock: editor.recovery.write_and_release(document),
            stamp: editor.stamp,
            jobs,
        }
    }

    fn restore(&self, editor: &mut Editor, faults: FaultHistory) -> Result<()> {
        for (job, document) in &self.jobs {
            let mut job = job.clone();
            if let (Job::Capture(capture), true) = (&mut job, faults.lowers_quality) {
                capture.quality = Quality::Low;
            }
            editor.start_job(job, document.unpack()?.graph().clone());
        }
        // The documents may share a bundle, so none is removed until all have their copies.
        let documents = self.jobs.iter().map(|(_, document)| document).chain([&self.document]);
        documents.for_each(PackedDocument::remove_bundle_folder);
        editor.stamp = self.stamp;
        // The dialog offers to recover the very work that has just been handed over, and holds its lock.
        editor.dialog = None;
        if let Some(lock_path) = &self.recovery_lock {
            editor.recovery.take_over(lock_path.clone());
        }
        editor.session.selection.clone_from(&self.selection);
        editor.session.scope.clone_from(&self.scope);
        editor.session.pinned = self.pinned.as_deref().map(Link::from);
        Ok(())
    }
}

impl Handover {
    /// Returns the handover that this process was started with. For a first process, that is an empty one.
    pub fn received() -> Result<Self> {
        let Some(path) = std::env::var_os(FILE_VARIABLE).map(PathBuf::from) else { return Ok(Self::default()) };
        let handover = serde_json::from_str(&crate::formats::read_text(&path)?);
        let handover = handover.map_err(|error| Error::file(&path, error))?;
        _ = fs::remove_file(&path);
        Ok(handover)
    }

    /// Gives everything but the document to `editor`, which was made with that.
    pub fn restore(&self, editor: &mut Editor) -> Result<()> {
        if let Some(work) = &self.work {
            work.restore(editor, self.faults)?;
        }
        if self.faults.lowers_quality {
            editor.lower_the_quality();
        }
        if let Some(notice) = &self.notice {
            let has_jobs = self.work.as_ref().is_some_and(|work| !work.jobs.is_empty());
            let about_files = if has_jobs { " The export or capture has been started again." } else { "" };
            editor.session.message = Some(Err(format!("{notice}. Your work is intact.{about_files}")));
        }
        Ok(())
    }

    /// Starts the new process. Where it can, that takes this one's place, so a shell or a launcher goes on waiting.
    pub fn start_new_process(&self) -> Result<()> {
        let cannot_restart = |error| Error::Invalid(format!("cannot start the editor again: {error}"));
        let mut command = Command::new(std::env::current_exe().map_err(cannot_restart)?);
        command.args(std::env::args_os().skip(1)).env(FILE_VARIABLE, self.write().map_err(cannot_restart)?);
        #[cfg(unix)]
        let started = Err(std::os::unix::process::CommandExt::exec(&mut command));
        #[cfg(not(unix))]
        let started = command.spawn().map(drop);
        started.map_err(cannot_restart)
    }

    fn write(&self) -> std::io::Result<PathBuf> {
        let file = tempfile::Builder::new().prefix("orogeny-").suffix(".json").tempfile()?;
        fs::write(&file, serde_json::to_vec(self)?)?;
        Ok(file.keep()?.1)
    }
}
