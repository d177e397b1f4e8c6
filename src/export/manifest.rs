//! Records which tiles are done, so that an interrupted build can resume.
//!
//! Each tile's file has an entry file of its own, so processes that build different tiles never write the same file.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::destination::make_folder;
use super::json_file::{read_json, write_json};
use super::report::FileSummary;
use crate::Result;
use crate::formats::{io_error, open_file};

/// What is recorded about one finished file.
#[derive(Serialize, Deserialize)]
struct ManifestEntry {
    /// The version of the program that wrote the file.
    version: String,
    /// A hash of the graph, its imports, and all the settings that decide the file's bytes.
    key: String,
    /// A hash of the file itself, which reveals one that was cut short or replaced.
    checksum: String,
    written: FileSummary,
}

/// Returns the hidden folder in which a tiled build into `destination` keeps its own records.
pub(super) fn work_folder(destination: &Path) -> PathBuf {
    destination.join(".orogeny")
}

/// The entries for the tiles in one folder.
pub(super) struct Manifest {
    entries_folder: PathBuf,
}

impl Manifest {
    /// Returns the manifest of the tiles in `destination`. Nothing is read or created yet.
    pub fn in_folder(destination: &Path) -> Self {
        Self { entries_folder: work_folder(destination).join("tiles") }
    }

    /// Returns what was written to `file`, if that was made with `key` and is still there unchanged.
    pub fn look_up(&self, file: &Path, key: blake3::Hash) -> Option<FileSummary> {
        let entry: ManifestEntry = read_json(&self.entry_path(file))?;
        let is_current = entry.version == crate::VERSION
            && entry.key == *key.to_hex()
            && checksum(file).is_ok_and(|sum| sum == entry.checksum);
        is_current.then_some(entry.written)
    }

    /// Records that `file` is finished, and was made with `key`.
    pub fn record(&self, file: &Path, key: blake3::Hash, summary: &FileSummary) -> Result<()> {
        make_folder(&self.entries_folder)?;
        let entry = ManifestEntry {
            version: crate::VERSION.into(),
            key: key.to_string(),
            checksum: checksum(file)?,
            written: summary.clone(),
        };
        write_json(&self.entry_path(file), &entry)
    }

    fn entry_path(&self, file: &Path) -> PathBuf {
        self.entries_folder.join(file.file_name().unwrap_or_default()).with_added_extension("json")
    }
}

fn checksum(path: &Path) -> Result<String> {
    let mut hasher = blake3::Hasher::new();
    hasher.update_reader(open_file(path)?).map_err(|error| io_error(path, &error))?;
    Ok(hasher.finalize().to_string())
}
