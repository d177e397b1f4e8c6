//! Holds the memos of one request or one build until it ends, whatever the cache evicts. The processes of a tiled build
//! also share them, through files in a folder.

use std::collections::HashMap;
use std::fs::File;
use std::path::PathBuf;

use blake3::Hash;
use parking_lot::Mutex;

use crate::Result;
use crate::formats::write_atomically;
use crate::node::{Codec, ErasedMemo};

#[derive(Default)]
pub(crate) struct HeldMemos {
    kept: Mutex<HashMap<Hash, ErasedMemo>>,
    folder: Option<PathBuf>,
}

impl std::fmt::Debug for HeldMemos {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("HeldMemos").field("folder", &self.folder).finish_non_exhaustive()
    }
}

impl HeldMemos {
    pub fn in_folder(folder: PathBuf) -> Self {
        Self { folder: Some(folder), ..Self::default() }
    }

    pub(super) fn get(&self, key: Hash) -> Option<ErasedMemo> {
        self.kept.lock().get(&key).cloned()
    }

    pub(super) fn keep(&self, key: Hash, memo: &ErasedMemo) {
        self.kept.lock().insert(key, memo.clone());
    }

    /// Returns the memo that another process has stored in the folder. If there is none, or its file is damaged, `make`
    /// computes it and it is stored.
    pub(super) fn load_or_make(
        &self,
        key: Hash,
        codec: Option<Codec>,
        make: &dyn Fn() -> Result<ErasedMemo>,
    ) -> Result<ErasedMemo> {
        let Some((folder, codec)) = self.folder.as_ref().zip(codec) else { return make() };
        let key = blake3::keyed_hash(key.as_bytes(), crate::VERSION.as_bytes());
        let path = folder.join(&key.to_hex()[..32]);
        let checksum = |bytes: &[u8]| *blake3::keyed_hash(key.as_bytes(), bytes).as_bytes();
        let load = || {
            let stored = std::fs::read(&path).ok()?;
            stored
                .split_first_chunk()
                .filter(|(sum, bytes)| **sum == checksum(bytes))
                .and_then(|(_, bytes)| (codec.load)(bytes))
        };
        if let Some(memo) = load() {
            return Ok(memo);
        }
        // Others wait for the first. Where the file system has no locks, they only repeat its work.
        _ = std::fs::create_dir_all(folder);
        let _lock = File::create(path.with_extension("lock")).inspect(|lock| _ = lock.lock());
        if let Some(memo) = load() {
            return Ok(memo);
        }
        let memo = make()?;
        if let Some(bytes) = (codec.save)(&memo) {
            write_atomically(&path, |file| file.write_all(&checksum(&bytes)).and_then(|()| file.write_all(&bytes)))?;
        }
        Ok(memo)
    }
}
