//! Resolves and rewrites the paths in a graph. They are relative to the graph's file, and must lead to the same files
//! when the graph is saved elsewhere.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::bundle::{BUNDLE_PREFIX, stays_inside};
use super::{Graph, GraphNode};
use crate::formats::embedded;
use crate::node::{ParamType, Role, Value};

/// Where a graph came from.
#[derive(Debug, Clone, Default)]
pub(super) struct Origin {
    /// The folder that relative paths start from. An empty path means the working directory.
    pub folder: PathBuf,
    /// The file or example, for messages.
    pub source: Option<String>,
    /// The folder that holds the bundle's files, if the graph was opened from a bundle.
    pub unpacked: Option<Arc<tempfile::TempDir>>,
}

impl Origin {
    pub fn of(file: &Path) -> Self {
        Self {
            folder: file.parent().unwrap_or(file).to_owned(),
            source: Some(file.display().to_string()),
            unpacked: None,
        }
    }
}

/// Returns `path` as an absolute path. If it exists, symbolic links are resolved, so that `..` means the same to us as
/// to the system.
fn resolved(path: &Path) -> PathBuf {
    let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// Finds the file that a path written on Windows means: either slash separates its parts, and case is ignored.
///
/// For a path that starts at a drive or a server, it takes the longest tail of the path that exists below `folder`.
fn find_windows_path(folder: &Path, written: &str) -> Option<PathBuf> {
    let parts: Vec<&str> = written.split(['/', '\\']).collect();
    let step = |folder: PathBuf, part: &&str| {
        let has_same_name = |path: &PathBuf| {
            path.file_name().is_some_and(|name| name.to_string_lossy().to_lowercase() == part.to_lowercase())
        };
        let in_any_case = || {
            resolved(&folder)
                .read_dir()
                .ok()?
                .flatten()
                .map(|entry| folder.join(entry.file_name()))
                .filter(has_same_name)
                .min()
        };
        Some(folder.join(part)).filter(|exact| exact.exists()).or_else(in_any_case)
    };
    // These are the indices of the parts at which the search may start.
    let first_parts = match written.as_bytes() {
        [b'\\', b'\\', ..] | [_, b':', b'/' | b'\\', ..] => 1..parts.len(),
        [b'/', ..] => 0..0,
        _ => 0..1,
    };
    first_parts
        .into_iter()
        .find_map(|first| parts[first..].iter().try_fold(folder.to_owned(), step).filter(|found| found.is_file()))
}

/// Returns `path` as text. A relative path gets forward slashes, which every system reads.
fn portable_text(path: &Path) -> String {
    let text = path.to_string_lossy();
    if cfg!(windows) && path.is_relative() { text.replace('\\', "/") } else { text.into_owned() }
}

impl GraphNode {
    /// Returns the index in `params` and the text of each of the node's path parameters.
    pub(crate) fn paths(&self) -> impl Iterator<Item = (usize, &str)> {
        let paths = self
            .declared_params()
            .iter()
            .zip(&self.params)
            .enumerate()
            .filter(|(_, (declared, _))| declared.param_type == ParamType::Path);
        paths.filter_map(|(index, (_, param))| Some((index, param.value.text()?)))
    }

    /// Returns those of the [paths](Self::paths) that evaluation reads, which leaves out a layer's textures.
    pub(crate) fn imported_paths(&self) -> impl Iterator<Item = (usize, &str)> {
        self.paths().filter(|&(index, _)| self.declared_params()[index].role != Some(Role::Appearance))
    }
}

impl Graph {
    /// Returns the file that a path written in this graph leads to.
    pub(crate) fn locate(&self, written: &str) -> PathBuf {
        match self.origin.unpacked.as_ref().zip(written.strip_prefix(BUNDLE_PREFIX).filter(|name| stays_inside(name))) {
            Some((unpacked, name)) => unpacked.path().join(name),
            None if embedded(Path::new(written)).is_some() => written.into(),
            None => {
                let as_written = self.origin.folder.join(written);
                if as_written.exists() {
                    as_written
                } else {
                    find_windows_path(&self.origin.folder, written).unwrap_or(as_written)
                }
            }
        }
    }

    /// Returns the text that names `file` in this graph. It is relative if the file lies in or below the graph's
    /// folder.
    #[cfg(feature = "editor")]
    pub(crate) fn written_path(&self, file: &Path) -> String {
        let file = resolved(file.parent().unwrap_or(file)).join(file.file_name().unwrap_or_default());
        match self.origin.unpacked.as_ref().and_then(|unpacked| file.strip_prefix(resolved(unpacked.path())).ok()) {
            Some(name) => format!("{BUNDLE_PREFIX}{}", portable_text(name)),
            None => portable_text(file.strip_prefix(resolved(&self.origin.folder)).unwrap_or(&file)),
        }
    }

    #[cfg(feature = "editor")]
    pub(super) fn absolute_path(&self, written: &str) -> String {
        portable_text(&resolved(&self.locate(written)))
    }

    /// Returns the graph with every path made absolute, so that it can be used from any folder.
    #[cfg(feature = "editor")]
    pub(crate) fn with_absolute_paths(self) -> Self {
        let mut with_absolute_paths = self.clone();
        with_absolute_paths.rewrite_paths(&mut |written| self.absolute_path(written));
        with_absolute_paths
    }

    /// Replaces every path to a file with what `rewrite` makes of it, in the snapshots too.
    pub(super) fn rewrite_paths(&mut self, rewrite: &mut dyn FnMut(&str) -> String) {
        for node in self.dag.node_weights_mut() {
            let written =
                node.paths().filter(|(_, written)| !written.is_empty() && embedded(Path::new(written)).is_none());
            for (index, path) in written.map(|(index, written)| (index, rewrite(written))).collect::<Vec<_>>() {
                Arc::make_mut(node).params[index].value = Value::Text(path);
            }
        }
        let imports = |graph: &Self| graph.nodes().any(|node| node.paths().next().is_some());
        for snapshot in self.snapshots.iter_mut().filter(|snapshot| imports(&snapshot.graph)) {
            Arc::make_mut(&mut snapshot.graph).rewrite_paths(rewrite);
        }
    }

    /// Makes `file` the graph's origin, and rewrites the paths to lead to the same files from there.
    ///
    /// `unpacked_to` is the folder beside `file` that a bundle's files were copied to, if they were.
    pub(super) fn rebase_paths(&mut self, file: &Path, unpacked_to: Option<&Path>) {
        let origin = Origin { unpacked: self.origin.unpacked.clone(), ..Origin::of(file) };
        let (old_folder, new_folder) = (resolved(&self.origin.folder), resolved(&origin.folder));
        self.origin = origin;
        self.rewrite_paths(&mut |written| match (
            written.strip_prefix(BUNDLE_PREFIX),
            unpacked_to.and_then(Path::file_name),
        ) {
            (Some(name), Some(folder)) => portable_text(&Path::new(folder).join(name)),
            (None, _) if old_folder != new_folder => portable_text(&rebased(written, &old_folder, &new_folder)),
            _ => written.to_owned(),
        });
    }
}

/// Returns the path that leads from `new_folder` to the file that `written` names from `old_folder`.
fn rebased(written: &str, old_folder: &Path, new_folder: &Path) -> PathBuf {
    let found = find_windows_path(old_folder, written).filter(|_| !old_folder.join(written).exists());
    let written = found.as_deref().and_then(|found| found.strip_prefix(old_folder).ok()).unwrap_or(Path::new(written));
    if written.is_absolute() {
        return written.strip_prefix(new_folder).unwrap_or(written).to_owned();
    }
    let mut file = old_folder.to_owned();
    let mut parts = written.components().filter(|part| *part != Component::CurDir).peekable();
    while parts.next_if_eq(&Component::ParentDir).is_some() {
        file.pop();
    }
    file.extend(parts);
    pathdiff::diff_paths(&file, new_folder).unwrap_or(file)
}
