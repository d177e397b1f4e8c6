//! Tells whether a file has changed, without reading it.

use std::path::Path;
use std::time::{Duration, SystemTime};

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

    /// Whether the file is old enough that another change would give it another stamp.
    pub fn has_settled(&self) -> bool {
        self.changed.elapsed().is_ok_and(|age| age > SETTLING_TIME)
    }
}
