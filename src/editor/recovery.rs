//! Unsaved work, written aside in case the editor is killed. Each window has a file of its own, and holds a lock on it
//! for as long as it lives; so a file that can be locked was left by a window that is gone.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use eframe::egui;
use serde::{Deserialize, Serialize};

use super::settings::write_text;
use crate::formats::{io_error, read_text};
use crate::{Document, Error, Result};

/// How long after a change it is written.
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
        // A file that will not go is only offered once more.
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

pub struct Recovery {
    folder: PathBuf,
    claim: Option<Claim>,
    written_revision: Option<u64>,
    changed_s: Option<f64>,
}

impl Recovery {
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), claim: None, written_revision: None, changed_s: None }
    }

    /// The newest last.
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

    /// Its file becomes this window's, so there is no moment without one.
    pub fn adopt(&mut self, orphan: Orphan) {
        self.clear();
        self.claim = Some(orphan.claim);
    }

    /// For when the work is saved, or the user has chosen to drop it.
    pub fn clear(&mut self) {
        (self.written_revision, self.changed_s) = (None, None);
        self.claim.take().into_iter().for_each(Claim::discard);
    }

    /// Call it every frame.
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
