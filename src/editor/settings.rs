//! Keeps what the editor remembers between runs: its settings and the user's library of groups.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::formats::{io_error, read_text, write_atomically};
use crate::render::Quality;
use crate::{Graph, Result};

const MAX_RECENT_FILES: usize = 10;

/// The places where the editor keeps its files.
#[derive(Clone)]
pub struct Folders {
    /// The settings file.
    settings: PathBuf,
    /// The folder of saved groups.
    pub library: PathBuf,
    /// The folder of unsaved work.
    pub recovery: PathBuf,
    /// The folder for the imported files of nodes that were copied out of a bundle.
    pub imports: PathBuf,
}

impl Folders {
    /// Returns the system's usual places. A user without a home folder gets a temporary one.
    pub fn of_the_user() -> Self {
        let Some(system) = directories::ProjectDirs::from("", "", "Orogeny") else {
            return Self::under(&std::env::temp_dir().join("orogeny"));
        };
        Self { settings: system.config_dir().join("settings.json"), ..Self::under(system.data_dir()) }
    }

    pub fn under(folder: &Path) -> Self {
        Self {
            settings: folder.join("settings.json"),
            library: folder.join("groups"),
            recovery: folder.join("recovery"),
            imports: folder.join("imports"),
        }
    }

    /// Returns the name and the file of each group in the library.
    pub fn groups(&self) -> Vec<(String, PathBuf)> {
        let files = std::fs::read_dir(&self.library).into_iter().flatten().flatten().map(|entry| entry.path());
        let graphs = files.filter(|path| path.extension().is_some_and(|extension| extension == "ron"));
        let mut groups: Vec<_> =
            graphs.filter_map(|path| Some((path.file_stem()?.to_str()?.to_owned(), path))).collect();
        groups.sort();
        groups
    }

    /// Saves a group to the library, and returns its file. If the name is taken, a number is added to it.
    pub fn save_group(&self, name: &str, group: &Graph) -> Result<PathBuf> {
        let stem = name.replace(|letter: char| !letter.is_alphanumeric() && !" _-".contains(letter), "_");
        let mut files = std::iter::once(stem.clone())
            .chain((2..).map(|number: u32| format!("{stem}_{number}")))
            .map(|stem| self.library.join(stem + ".ron"));
        let path = files.find(|path| !path.exists()).unwrap_or_default();
        write_text(&path, &group.to_ron()).map(|()| path)
    }
}

/// Writes a file atomically, and creates its folder if that is missing.
pub fn write_text(path: &Path, text: &str) -> Result<()> {
    path.parent()
        .into_iter()
        .try_for_each(|folder| std::fs::create_dir_all(folder).map_err(|error| io_error(folder, &error)))?;
    write_atomically(path, |file| file.write_all(text.as_bytes()))
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// The files last opened or saved, newest first.
    pub recent_files: Vec<String>,
    /// The width of the inspector in egui's points, once the user has resized a panel.
    pub inspector_width: Option<f32>,
    /// The height of the canvas in egui's points, once the user has resized a panel.
    pub canvas_height: Option<f32>,
    /// The viewport's quality. With `None`, it is chosen to suit the adapter.
    pub quality: Option<Quality>,
    /// See [`Subject::resolution`](crate::render::Subject::resolution).
    pub preview_resolution: Option<u32>,
    pub shows_statistics: bool,
    /// The settings that a later version wrote, which are stored again unchanged.
    #[serde(flatten)]
    unknown: serde_json::Map<String, serde_json::Value>,
}

impl Settings {
    /// Reads the settings. If they are missing or damaged it returns the defaults, so that the editor still starts.
    pub fn load(folders: &Folders) -> Self {
        let mut settings: Self =
            read_text(&folders.settings).ok().and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default();
        settings.preview_resolution.take_if(|resolution| !(2..=crate::MAX_RESOLUTION).contains(resolution));
        settings
    }

    pub fn store(&self, folders: &Folders) -> Result<()> {
        write_text(&folders.settings, &serde_json::to_string_pretty(self).map_err(crate::Error::invalid)?)
    }

    /// Puts `file` first among the recent files, if it exists and its path is Unicode.
    pub fn add_recent_file(&mut self, file: &Path) {
        let Some(file) = std::path::absolute(file)
            .ok()
            .filter(|file| file.is_file())
            .and_then(|file| file.into_os_string().into_string().ok())
        else {
            return;
        };
        self.recent_files.retain(|other| *other != file);
        self.recent_files.insert(0, file);
        self.recent_files.truncate(MAX_RECENT_FILES);
    }
}
