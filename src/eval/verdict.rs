//! Remembers on disk whether a GPU agreed with the CPU, so that each adapter and driver is compared only once.

use std::fs;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::compute::Gpu;
use crate::formats::write_atomically;

/// The outcome of comparing a GPU with the CPU.
#[derive(Serialize, Deserialize)]
pub(crate) enum GpuVerdict {
    Agrees,
    /// The text says what differs, and by how much.
    Disagrees(String),
}

impl GpuVerdict {
    /// Returns the verdict on this adapter and driver, if this version of Orogeny has stored one.
    pub fn stored_for(gpu: &Gpu) -> Option<Self> {
        serde_json::from_slice(&fs::read(path_for(gpu)?).ok()?).ok()
    }

    /// Stores the verdict. A failure is only logged, because it costs no more than comparing again next time.
    pub fn store_for(&self, gpu: &Gpu) {
        let Some(path) = path_for(gpu) else { return };
        _ = path.parent().map(fs::create_dir_all);
        if let Err(error) = write_atomically(&path, |file| Ok(serde_json::to_writer(file, self)?)) {
            log::info!("the GPU will be compared with the CPU again next time: {error}");
        }
    }
}

/// Another version of Orogeny has other shaders, so the version is part of the name.
fn path_for(gpu: &Gpu) -> Option<PathBuf> {
    let name = blake3::hash(format!("{} {}", crate::VERSION, gpu.identity).as_bytes()).to_hex();
    let folders = directories::ProjectDirs::from("", "", "Orogeny")?;
    Some(folders.cache_dir().join("adapters").join(format!("{}.json", &name[..32])))
}
