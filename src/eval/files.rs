//! Hashes imported files, so that a changed file makes a changed key. A hash is kept until the file's stamp changes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use blake3::Hash;
use parking_lot::Mutex;

use crate::Result;
use crate::formats::{io_error, open_input};

/// File systems keep times this coarsely, so a younger file may change again without its stamp showing it.
const SETTLING_TIME: Duration = Duration::from_secs(2);

/// A file's size and times, which change when its contents do.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct FileStamp {
    bytes: u64,
    modified: SystemTime,
    /// On Unix this is the inode's change time, which moves even if a tool puts the old modification time back.
    changed: SystemTime,
}

impl FileStamp {
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = std::fs::metadata(path).ok()?;
        let modified = metadata.modified().ok()?;
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            SystemTime::UNIX_EPOCH + Duration::new(metadata.ctime().try_into().ok()?, metadata.ctime_nsec() as u32)
        };
        #[cfg(not(unix))]
        let changed = modified;
        Some(Self { bytes: metadata.len(), modified, changed })
    }
}

#[derive(Default)]
pub(super) struct FileHashes(Mutex<HashMap<PathBuf, (FileStamp, Hash)>>);

impl FileHashes {
    pub fn hash(&self, path: &Path) -> Result<Hash> {
        let stamp = FileStamp::of(path);
        if let Some(&(_, hash)) = self.0.lock().get(path).filter(|(known, _)| Some(*known) == stamp) {
            return Ok(hash);
        }
        let settled = stamp.filter(|stamp| stamp.changed.elapsed().is_ok_and(|age| age > SETTLING_TIME));
        let hash = blake3::Hasher::new()
            .update_reader(open_input(path)?.0)
            .map_err(|error| io_error(path, &error))?
            .finalize();
        self.0.lock().extend(settled.map(|stamp| (path.to_owned(), (stamp, hash))));
        Ok(hash)
    }
}
