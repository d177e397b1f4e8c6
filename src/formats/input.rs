//! Opening what is read: a regular file, or one that an example carries inside the program.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::Path;

use crate::{Error, Result};

pub(crate) trait Input: BufRead + Seek + Send {}

impl<T: BufRead + Seek + Send> Input for T {}

pub(crate) fn embedded(path: &Path) -> Option<&'static [u8]> {
    (path == Path::new("example:massif.png")).then_some(include_bytes!("../../assets/massif.png"))
}

/// A reader, and the number of its bytes.
pub(crate) fn open_input(path: &Path) -> Result<(Box<dyn Input>, u64)> {
    if let Some(bytes) = embedded(path) {
        return Ok((Box::new(Cursor::new(bytes)), bytes.len() as u64));
    }
    let file = open_file(path)?;
    let bytes = file.metadata().map_err(|error| io_error(path, &error))?.len();
    Ok((Box::new(BufReader::new(file)), bytes))
}

/// Opens a regular file. A pipe or a device could block or never end.
pub(crate) fn open_file(path: &Path) -> Result<File> {
    let metadata = std::fs::metadata(path).map_err(|error| io_error(path, &error))?;
    if !metadata.is_file() {
        return Err(Error::file(
            path,
            if metadata.is_dir() { "it is a folder, not a file" } else { "not a regular file" },
        ));
    }
    File::open(path).map_err(|error| io_error(path, &error))
}

pub(crate) fn io_error(path: &Path, error: &std::io::Error) -> Error {
    match error.kind() {
        std::io::ErrorKind::NotFound => Error::file(path, "no such file"),
        _ => Error::file(path, error),
    }
}
