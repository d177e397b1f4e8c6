//! The record of which tiles are done. Each has an entry of its own, so that processes never write the same file.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::build::Written;
use super::{make_folder, read_json, write_json};
use crate::Result;
use crate::formats::{io_error, open_file};

#[derive(Serialize, Deserialize)]
struct Entry {
    version: String,
    /// Of the graph, its imports, and all the settings that decide the tile's bytes.
    key: String,
    /// Of the file, so that one which was cut short or replaced is not taken for it.
    checksum: String,
    written: Written,
}

pub(super) struct Manifest(pub PathBuf);

impl Manifest {
    pub fn in_folder(folder: &Path) -> Self {
        Self(folder.join(".orogeny"))
    }

    pub fn world_folder(&self) -> PathBuf {
        self.0.join("world")
    }

    fn entry_of(&self, tile: &Path) -> PathBuf {
        self.0.join("tiles").join(tile.file_name().unwrap_or_default()).with_added_extension("json")
    }

    /// What was written to `tile`, if that is still there and was made with `key`.
    pub fn recall(&self, tile: &Path, key: blake3::Hash) -> Option<Written> {
        let entry: Entry = read_json(&self.entry_of(tile))?;
        let is_current = entry.version == crate::VERSION
            && entry.key == *key.to_hex()
            && checksum(tile).is_ok_and(|sum| sum == entry.checksum);
        is_current.then_some(entry.written)
    }

    pub fn record(&self, tile: &Path, key: blake3::Hash, written: &Written) -> Result<()> {
        make_folder(&self.0.join("tiles"))?;
        let entry = Entry {
            version: crate::VERSION.into(),
            key: key.to_string(),
            checksum: checksum(tile)?,
            written: written.clone(),
        };
        write_json(&self.entry_of(tile), &entry)
    }
}

fn checksum(path: &Path) -> Result<String> {
    Ok(blake3::Hasher::new()
        .update_reader(open_file(path)?)
        .map_err(|error| io_error(path, &error))?
        .finalize()
        .to_string())
}
