//! Opens a file for reading, whether it is on disk or is embedded in the program for an example.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::Path;

use crate::{Error, Result};

/// An open file, on disk or in memory.
pub(crate) trait InputStream: BufRead + Seek + Send {}

impl<T: BufRead + Seek + Send> InputStream for T {}

/// Returns the bytes of the embedded file that `path` names, if it names one.
pub(crate) fn embedded(path: &Path) -> Option<&'static [u8]> {
    match path.to_str()? {
        "example:massif.png" => Some(include_bytes!("../../assets/massif.png")),
        "example:massif_color.jpg" => Some(include_bytes!("../../assets/massif_color.jpg")),
        _ => None,
    }
}

/// Opens a file on disk or an embedded one, and returns it with its length in bytes.
pub(crate) fn open_input(path: &Path) -> Result<(Box<dyn InputStream>, u64)> {
    if let Some(bytes) = embedded(path) {
        return Ok((Box::new(Cursor::new(bytes)), bytes.len() as u64));
    }
    let file = open_file(path)?;
    let bytes = file.metadata().map_err(|error| io_error(path, &error))?.len();
    Ok((Box::new(BufReader::new(file)), bytes))
}

/// Opens a regular file. A pipe or a device is refused, because reading it could block or never end.
pub(crate) fn open_file(path: &Path) -> Result<File> {
    let metadata = std::fs::metadata(path).map_err(|error| io_error(path, &error))?;
    if !metadata.is_file() {
        let cause = if metadata.is_dir() { "it is a folder, not a file" } else { "it is not a regular file" };
        return Err(Error::file(path, cause));
    }
    File::open(path).map_err(|error| io_error(path, &error))
}

/// Returns the error for a file that could not be read. A missing one gets the same words on every system.
pub(crate) fn io_error(path: &Path, error: &std::io::Error) -> Error {
    match error.kind() {
        std::io::ErrorKind::NotFound => Error::file(path, "no such file"),
        _ => Error::file(path, error),
    }
}
