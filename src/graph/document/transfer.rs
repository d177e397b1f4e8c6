//! Passes a document, with all its history, from one process to another of the same version.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Document, State};
use crate::graph::Graph;
use crate::graph::paths::Origin;
use crate::{Error, Result};

/// All that a [`Document`] holds, in a form that can be serialised.
#[derive(Serialize, Deserialize)]
pub(crate) struct PackedDocument {
    current: PackedState,
    past: Vec<PackedState>,
    future: Vec<PackedState>,
    last_revision: u64,
    saved_revision: u64,
    path: Option<PathBuf>,
    /// The temporary folder with the files of the bundle that the document was opened from, if it was.
    bundle_folder: Option<PathBuf>,
}

#[derive(Serialize, Deserialize)]
struct PackedState {
    ron: String,
    folder: PathBuf,
    source: Option<String>,
    revision: u64,
    label: String,
}

impl Document {
    /// Packs the document. This process then never removes its bundle's files, because the other has yet to copy them.
    pub(crate) fn pack(&self) -> PackedDocument {
        let pack = |State { graph, revision, label }: &State| PackedState {
            ron: graph.to_ron(),
            folder: graph.origin.folder.clone(),
            source: graph.origin.source.clone(),
            revision: *revision,
            label: label.clone(),
        };
        let bundle = &self.graph().origin.unpacked;
        std::mem::forget(bundle.clone());
        PackedDocument {
            current: pack(&self.current),
            past: self.past.iter().map(pack).collect(),
            future: self.future.iter().map(pack).collect(),
            last_revision: self.last_revision,
            saved_revision: self.saved_revision,
            path: self.path.clone(),
            bundle_folder: bundle.as_ref().map(|folder| folder.path().to_owned()),
        }
    }
}

impl PackedDocument {
    /// Rebuilds the document, with a copy of its own of the bundle's files.
    pub fn unpack(&self) -> Result<Document> {
        let unpacked = self.bundle_folder.as_deref().map(temporary_copy).transpose()?.map(Arc::new);
        let unpack = |PackedState { ron, folder, source, revision, label }: &PackedState| {
            let origin = Origin { folder: folder.clone(), source: source.clone(), unpacked: unpacked.clone() };
            let graph = Graph { origin, ..Graph::default() }.read(ron)?;
            Ok(State { graph, revision: *revision, label: label.clone() })
        };
        Ok(Document {
            current: unpack(&self.current)?,
            past: self.past.iter().map(unpack).collect::<Result<_>>()?,
            future: self.future.iter().map(unpack).collect::<Result<_>>()?,
            last_revision: self.last_revision,
            saved_revision: self.saved_revision,
            in_gesture: false,
            path: self.path.clone(),
        })
    }

    /// Removes the other process's copy of the bundle's files. Call it only if that process has no more use for them.
    pub fn remove_bundle_folder(&self) {
        // What is left behind lies in the system's temporary folder, where it does no harm.
        _ = self.bundle_folder.as_ref().map(fs::remove_dir_all);
    }
}

fn temporary_copy(folder: &Path) -> Result<tempfile::TempDir> {
    let copy = tempfile::tempdir().and_then(|copy| copy_contents(folder, copy.path()).map(|()| copy));
    copy.map_err(|error| Error::file(folder, format!("cannot copy the bundle's files: {error}")))
}

fn copy_contents(from: &Path, to: &Path) -> std::io::Result<()> {
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let copy = to.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            fs::create_dir(&copy)?;
            copy_contents(&entry.path(), &copy)?;
        } else {
            fs::copy(entry.path(), copy)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::PackedDocument;
    use crate::suites::{Ground, Request, cpu, evaluate};
    use crate::{Document, Edit, World};

    #[test]
    fn a_bundle_arrives_with_its_files_its_history_and_its_unsaved_state() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("land.orogeny");
        Document::new(Ground::new(9, |x, y| x + 2.0 * y).alone()).save(&path).unwrap();
        let mut original = Document::open(&path).unwrap();
        for seed in [5, 6] {
            original.apply(Edit::SetWorld(World::new([16e3; 2], seed))).unwrap();
        }
        original.undo();
        let json = serde_json::to_string(&original.pack()).unwrap();
        drop(original);

        let packed: PackedDocument = serde_json::from_str(&json).unwrap();
        let mut copy = packed.unpack().unwrap();
        packed.remove_bundle_folder();
        assert_eq!(evaluate(cpu(), copy.graph(), Request::new(9)).range(), [0.0, 48e3]);
        let state = |document: &Document| (document.graph().world().seed, document.is_modified());
        assert_eq!((state(&copy), copy.path()), ((5, true), Some(path.as_path())));
        copy.redo();
        assert_eq!(state(&copy), (6, true));
        copy.undo();
        copy.undo();
        assert_eq!(state(&copy), (1, false));
    }
}
