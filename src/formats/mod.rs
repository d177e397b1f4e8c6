//! One reader and writer for each file format.

mod atomic;
pub(crate) mod picture;
pub(crate) mod png;
pub(crate) mod r32;
mod text;
pub(crate) mod video;

use std::path::Path;

pub(crate) use atomic::{check_writable, replace_atomically, write_atomically};
pub(crate) use picture::Medium;
pub(crate) use text::read_text;

use crate::{Error, Result};

/// A file format for heightmaps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Png,
    R32,
}

impl Format {
    pub const EXTENSIONS: [&str; 2] = ["png", "r32"];

    /// The format that `path`'s extension names, in any case.
    pub fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "png" => Ok(Self::Png),
            "r32" => Ok(Self::R32),
            "" => Err(Error::file(path, "the name needs an extension to pick the format: .png or .r32")),
            _ => Err(Error::file(path, format!("\".{extension}\" is not a heightmap format; use .png or .r32"))),
        }
    }
}

/// The samples of a heightmap file, north row first.
#[derive(Debug)]
pub(crate) struct Raster {
    pub width: u32,
    pub height: u32,
    pub samples: Vec<f32>,
    /// The sample that stands for white in a file without units. Without it, samples are metres.
    pub white: Option<f32>,
}

/// Opens a regular file. A pipe or a device could block or never end.
pub(crate) fn open_file(path: &Path) -> Result<std::fs::File> {
    let metadata = std::fs::metadata(path).map_err(|error| io_error(path, &error))?;
    if !metadata.is_file() {
        return Err(Error::file(
            path,
            if metadata.is_dir() { "it is a folder, not a file" } else { "not a regular file" },
        ));
    }
    std::fs::File::open(path).map_err(|error| io_error(path, &error))
}

pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::io::Read::read_to_end(&mut open_file(path)?, &mut bytes).map_err(|error| io_error(path, &error))?;
    Ok(bytes)
}

pub(crate) fn io_error(path: &Path, error: &std::io::Error) -> Error {
    match error.kind() {
        std::io::ErrorKind::NotFound => Error::file(path, "no such file"),
        _ => Error::file(path, error),
    }
}
