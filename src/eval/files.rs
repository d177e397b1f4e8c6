//! Hashes imported files, so that a changed file makes a changed key. A hash is kept until the file's stamp changes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use blake3::Hash;
use parking_lot::Mutex;

use crate::Result;
use crate::formats::{FileStamp, io_error, open_input};

#[derive(Default)]
pub(super) struct FileHashes(Mutex<HashMap<PathBuf, (FileStamp, Hash)>>);

impl FileHashes {
    pub fn hash(&self, path: &Path) -> Result<Hash> {
        let stamp = FileStamp::of(path);
        if let Some(&(_, hash)) = self.0.lock().get(path).filter(|(known, _)| Some(*known) == stamp) {
            return Ok(hash);
        }
        let settled = stamp.filter(FileStamp::has_settled);
        let hash = blake3::Hasher::new()
            .update_reader(open_input(path)?.0)
            .map_err(|error| io_error(path, &error))?
            .finalize();
        self.0.lock().extend(settled.map(|stamp| (path.to_owned(), (stamp, hash))));
        Ok(hash)
    }
}
