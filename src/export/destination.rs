//! Where a build writes, and the checks that it can.

use std::path::{Path, PathBuf};

use crate::formats::{check_writable, folder_of};
use crate::graph::Graph;
use crate::{Error, Result};

/// Where a build's files go.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Destination {
    /// One field is written to this file, whose extension picks the format.
    File(PathBuf),
    /// Every output is written into this folder, each under its own name.
    Folder(PathBuf),
}

impl Destination {
    /// Returns the folder in which the files will lie.
    pub fn folder(&self) -> &Path {
        match self {
            Self::File(path) => folder_of(path),
            Self::Folder(folder) => folder,
        }
    }
}

/// Refuses, before any work is done, a file that could not be written or that the graph reads.
pub(crate) fn check_destination(graph: &Graph, path: &Path) -> Result<()> {
    check_writable(path)?;
    let Ok(existing) = path.canonicalize() else { return Ok(()) };
    let reads_it = |written: &str| graph.locate(written).canonicalize().is_ok_and(|file| file == existing);
    match graph.nodes().find(|node| node.paths().any(|(_, written)| reads_it(written))) {
        Some(node) => Err(Error::file(path, format!("node \"{}\" imports this file; choose another name", node.name))),
        None => Ok(()),
    }
}

/// Makes `folder` and any that are missing above it.
pub(super) fn make_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|error| Error::file(folder, format!("cannot make the folder: {error}")))
}
