//! What the editor remembers between runs, and the folders it keeps things in.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::formats::{io_error, read_text, write_atomically};
use crate::render::Quality;
use crate::{Graph, Result};

const RECENT_FILES: usize = 10;

#[derive(Clone)]
pub struct Folders {
    settings: PathBuf,
    pub library: PathBuf,
    pub recovery: PathBuf,
    /// For the files of nodes that were copied out of a bundle.
    pub imports: PathBuf,
}

impl Folders {
    /// The system's places for them. For a user without a home, a temporary folder serves.
    pub fn of_the_user() -> Self {
        let Some(own) = directories::ProjectDirs::from("", "", "Orogeny") else {
            return Self::under(&std::env::temp_dir().join("orogeny"));
        };
        Self { settings: own.config_dir().join("settings.json"), ..Self::under(own.data_dir()) }
    }

    pub fn under(folder: &Path) -> Self {
        Self {
            settings: folder.join("settings.json"),
            library: folder.join("groups"),
            recovery: folder.join("recovery"),
            imports: folder.join("imports"),
        }
    }

    /// The names of the groups in the library, and their files.
    pub fn groups(&self) -> Vec<(String, PathBuf)> {
        let files = std::fs::read_dir(&self.library).into_iter().flatten().flatten().map(|entry| entry.path());
        let graphs = files.filter(|path| path.extension().is_some_and(|extension| extension == "ron"));
        let mut groups: Vec<_> =
            graphs.filter_map(|path| Some((path.file_stem()?.to_str()?.to_owned(), path))).collect();
        groups.sort();
        groups
    }

    /// Under a name that no other group there has. Returns the file.
    pub fn keep_group(&self, name: &str, group: &Graph) -> Result<PathBuf> {
        let stem = name.replace(|letter: char| !letter.is_alphanumeric() && !" _-".contains(letter), "_");
        let mut files = std::iter::once(stem.clone())
            .chain((2..).map(|number: u32| format!("{stem}_{number}")))
            .map(|stem| self.library.join(stem + ".ron"));
        let path = files.find(|path| !path.exists()).unwrap_or_default();
        write_text(&path, &group.to_ron()).map(|()| path)
    }
}

/// Makes the folder too.
pub fn write_text(path: &Path, text: &str) -> Result<()> {
    path.parent()
        .into_iter()
        .try_for_each(|folder| std::fs::create_dir_all(folder).map_err(|error| io_error(folder, &error)))?;
    write_atomically(path, |file| file.write_all(text.as_bytes()))
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// The newest first.
    pub recent_files: Vec<String>,
    /// In points.
    pub inspector_width: Option<f32>,
    pub canvas_height: Option<f32>,
    /// Without one, the preset that suits the adapter.
    pub quality: Option<Quality>,
    /// See [`Subject::resolution`](crate::render::Subject::resolution).
    pub preview_resolution: Option<u32>,
    pub shows_statistics: bool,
    /// What a later version wrote.
    #[serde(flatten)]
    unknown: serde_json::Map<String, serde_json::Value>,
}

impl Settings {
    /// Missing or damaged settings are no reason not to start.
    pub fn load(folders: &Folders) -> Self {
        let mut own: Self =
            read_text(&folders.settings).ok().and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default();
        own.preview_resolution.take_if(|resolution| !(2..=crate::MAX_RESOLUTION).contains(resolution));
        own
    }

    pub fn store(&self, folders: &Folders) -> Result<()> {
        write_text(&folders.settings, &serde_json::to_string_pretty(self).map_err(crate::Error::invalid)?)
    }

    pub fn remember(&mut self, file: &Path) {
        let Some(file) = std::path::absolute(file)
            .ok()
            .filter(|file| file.is_file())
            .and_then(|file| file.into_os_string().into_string().ok())
        else {
            return;
        };
        self.recent_files.retain(|other| *other != file);
        self.recent_files.insert(0, file);
        self.recent_files.truncate(RECENT_FILES);
    }
}
