//! Keeps unsaved work in a recovery file, in case the editor is killed.
//!
//! Each window has a file of its own, and holds a lock on it for as long as it lives. So a file that can be locked is an
//! *orphan*: it was left by a window that is gone.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use eframe::egui;
use serde::{Deserialize, Serialize};

use super::settings::write_text;
use crate::formats::{io_error, read_text};
use crate::{Document, Error, Result};

/// The file is written this long after a change, so that a drag does not write it in every frame.
const DELAY_S: f64 = 1.5;

#[derive(Serialize, Deserialize)]
struct Contents {
    /// The document's own file, if it had one.
    file: Option<String>,
    /// What the paths in the graph start from.
    folder: String,
    name: String,
    graph: String,
}

/// A recovery file, and the lock that makes it this window's.
struct Claim {
    lock_path: PathBuf,
    _lock: File,
}

impl Claim {
    fn take(lock_path: PathBuf) -> Option<Self> {
        let lock = File::options().create(true).append(true).open(&lock_path).ok()?;
        lock.try_lock().ok().map(|()| Self { lock_path, _lock: lock })
    }

    fn path(&self) -> PathBuf {
        self.lock_path.with_extension("json")
    }

    fn discard(self) {
        // If a file cannot be removed, the only harm is that it is offered again.
        [self.path(), self.lock_path].iter().for_each(|path| _ = fs::remove_file(path));
    }
}

/// Work that a window left behind.
pub struct Orphan {
    claim: Claim,
    contents: Contents,
}

impl Orphan {
    pub fn name(&self) -> &str {
        &self.contents.name
    }

    pub fn open(&self) -> Result<Document> {
        let Contents { file, folder, name, graph } = &self.contents;
        Document::recovered(file.as_deref().map(Path::new), Path::new(folder), name, graph)
    }

    pub fn discard(self) {
        self.claim.discard();
    }
}

/// Keeps one window's recovery file up to date.
pub struct Recovery {
    folder: PathBuf,
    claim: Option<Claim>,
    released_lock: Option<PathBuf>,
    written_revision: Option<u64>,
    /// When the first change that is not written yet was seen, on egui's clock.
    changed_s: Option<f64>,
}

impl Recovery {
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), claim: None, released_lock: None, written_revision: None, changed_s: None }
    }

    /// Returns the work that other windows have left behind, with the newest last.
    pub fn orphans(&self) -> Vec<Orphan> {
        let mut files: Vec<PathBuf> =
            fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        files.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
        files.sort_by_key(|path| path.metadata().and_then(|file| file.modified()).ok());
        let orphan = |path: PathBuf| {
            let claim = Claim::take(path.with_extension("lock"))?;
            Some(Orphan { contents: serde_json::from_str(&read_text(&path).ok()?).ok()?, claim })
        };
        files.into_iter().filter_map(orphan).collect()
    }

    /// Makes the orphan's file this window's own, so that the work is never without one.
    pub fn adopt(&mut self, orphan: Orphan) {
        self.clear();
        self.claim = Some(orphan.claim);
    }

    /// Writes any unsaved work at once, and gives up the lock so that another process can take it. Returns the lock's
    /// path if there is a recovery file.
    pub fn write_and_release(&mut self, document: &Document) -> Option<PathBuf> {
        if !document.is_modified() {
            self.clear();
        } else if let Err(error) = self.write(document) {
            log::warn!("unsaved work cannot be kept for recovery: {error}");
        }
        // Holding on to the path lets a second call write the same file again, and not a new one.
        self.released_lock = self.claim.take().map(|claim| claim.lock_path);
        self.released_lock.clone()
    }

    /// Makes a file that [`Self::write_and_release`] gave up this window's own.
    pub fn take_over(&mut self, lock_path: PathBuf) {
        self.claim = Claim::take(lock_path);
    }

    /// Removes the recovery file. Call it when the work is saved, or the user has chosen to drop it.
    pub fn clear(&mut self) {
        (self.written_revision, self.changed_s) = (None, None);
        self.claim.take().into_iter().for_each(Claim::discard);
    }

    /// Writes the recovery file soon after each change. Call it every frame.
    pub fn keep(&mut self, ctx: &egui::Context, document: &Document) -> Result<()> {
        if !document.is_modified() {
            self.clear();
        } else if self.written_revision != Some(document.revision()) {
            let now_s = ctx.input(|input| input.time);
            let left_s = *self.changed_s.get_or_insert(now_s) + DELAY_S - now_s;
            if left_s > 0.0 {
                ctx.request_repaint_after(Duration::from_secs_f64(left_s + 0.05));
                return Ok(());
            }
            (self.written_revision, self.changed_s) = (Some(document.revision()), None);
            return self.write(document);
        }
        Ok(())
    }

    fn write(&mut self, document: &Document) -> Result<()> {
        if let Some(lock_path) = self.released_lock.take() {
            self.take_over(lock_path);
        }
        if self.claim.is_none() {
            let fresh = fs::create_dir_all(&self.folder)
                .and_then(|()| tempfile::Builder::new().prefix("").suffix(".lock").tempfile_in(&self.folder));
            let lock_path =
                fresh.and_then(|file| Ok(file.keep()?.1)).map_err(|error| io_error(&self.folder, &error))?;
            self.claim = Claim::take(lock_path);
        }
        let path = self.claim.as_ref().ok_or_else(|| Error::file(&self.folder, "cannot lock a file there"))?.path();
        let (graph, absolute) =
            (document.graph(), |path: &Path| std::path::absolute(path).unwrap_or_default().display().to_string());
        let contents = Contents {
            file: document.path().map(absolute),
            folder: absolute(&graph.locate(".")),
            name: graph.source_name().unwrap_or("untitled").to_owned(),
            graph: graph.to_ron(),
        };
        write_text(&path, &serde_json::to_string(&contents).map_err(Error::invalid)?)
    }
}
