//! Paths in a graph are relative to its file, and keep their meaning when it is saved elsewhere.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::bundle::{PREFIX, stays_inside};
use super::{Graph, GraphNode};
use crate::formats::embedded;
use crate::node::{ParamType, Value};

/// Where a graph came from.
#[derive(Debug, Clone, Default)]
pub(super) struct Origin {
    /// What relative paths start from. Empty is the working directory.
    pub folder: PathBuf,
    /// The file or example, for messages.
    pub source: Option<String>,
    /// The files of the bundle that it was opened from.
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

/// `path` from the root, with links resolved as far as it exists, so that `..` means what the system takes it for.
fn physical(path: &Path) -> PathBuf {
    let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// The file that a path from Windows means: either slash parts it, and case does not count. Of a path that starts at
/// a drive, the longest end that is found below `folder` is taken.
fn as_windows_would(folder: &Path, written: &str) -> Option<PathBuf> {
    let parts: Vec<&str> = written.split(['/', '\\']).collect();
    let step = |folder: PathBuf, part: &&str| {
        let is_alike = |path: &PathBuf| {
            path.file_name().is_some_and(|name| name.to_string_lossy().to_lowercase() == part.to_lowercase())
        };
        let alike = || {
            physical(&folder)
                .read_dir()
                .ok()?
                .flatten()
                .map(|entry| folder.join(entry.file_name()))
                .filter(is_alike)
                .min()
        };
        Some(folder.join(part)).filter(|exact| exact.exists()).or_else(alike)
    };
    let firsts = match written.as_bytes() {
        [b'\\', b'\\', ..] | [_, b':', b'/' | b'\\', ..] => 1..parts.len(),
        [b'/', ..] => 0..0,
        _ => 0..1,
    };
    firsts
        .into_iter()
        .find_map(|first| parts[first..].iter().try_fold(folder.to_owned(), step).filter(|found| found.is_file()))
}

/// With forward slashes, which every system reads.
fn portable(path: &Path) -> String {
    let text = path.to_string_lossy();
    if cfg!(windows) && path.is_relative() { text.replace('\\', "/") } else { text.into_owned() }
}

impl GraphNode {
    /// The node's path parameters: their places in `params`, and their texts.
    pub(crate) fn paths(&self) -> impl Iterator<Item = (usize, &str)> {
        let declared = self.kind().map_or(&[][..], |kind| &kind.params);
        let paths =
            declared.iter().zip(&self.params).enumerate().filter(|(_, (own, _))| own.param_type == ParamType::Path);
        paths.filter_map(|(index, (_, param))| Some((index, param.value.text()?)))
    }
}

impl Graph {
    /// Where a path written in this graph leads.
    pub(crate) fn locate(&self, written: &str) -> PathBuf {
        match self.origin.unpacked.as_ref().zip(written.strip_prefix(PREFIX).filter(|name| stays_inside(name))) {
            Some((unpacked, name)) => unpacked.path().join(name),
            None if embedded(Path::new(written)).is_some() => written.into(),
            None => {
                let as_written = self.origin.folder.join(written);
                if as_written.exists() {
                    as_written
                } else {
                    as_windows_would(&self.origin.folder, written).unwrap_or(as_written)
                }
            }
        }
    }

    /// How to write `file` in this graph: relative if it lies in or below the graph's folder.
    #[cfg(feature = "editor")]
    pub(crate) fn written_path(&self, file: &Path) -> String {
        let file = physical(file.parent().unwrap_or(file)).join(file.file_name().unwrap_or_default());
        match self.origin.unpacked.as_ref().and_then(|unpacked| file.strip_prefix(physical(unpacked.path())).ok()) {
            Some(name) => format!("{PREFIX}{}", portable(name)),
            None => portable(file.strip_prefix(physical(&self.origin.folder)).unwrap_or(&file)),
        }
    }

    #[cfg(feature = "editor")]
    pub(super) fn absolute_path(&self, written: &str) -> String {
        portable(&physical(&self.locate(written)))
    }

    /// With paths that hold from any folder.
    #[cfg(feature = "editor")]
    pub(crate) fn detached(self) -> Self {
        let mut detached = self.clone();
        detached.rewrite_paths(&mut |written| self.absolute_path(written));
        detached
    }

    /// Every path to a file, in the snapshots too.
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

    /// For being saved as `file`. `unpacked_to` is the folder beside it that the bundle's files were copied to.
    pub(super) fn rebase_paths(&mut self, file: &Path, unpacked_to: Option<&Path>) {
        let origin = Origin { unpacked: self.origin.unpacked.clone(), ..Origin::of(file) };
        let (old_folder, new_folder) =
            (physical(&std::mem::replace(&mut self.origin, origin).folder), physical(&self.origin.folder));
        self.rewrite_paths(
            &mut |written| match (written.strip_prefix(PREFIX), unpacked_to.and_then(Path::file_name)) {
                (Some(name), Some(folder)) => portable(&Path::new(folder).join(name)),
                (None, _) if old_folder != new_folder => portable(&moved(written, &old_folder, &new_folder)),
                _ => written.to_owned(),
            },
        );
    }
}

fn moved(written: &str, old_folder: &Path, new_folder: &Path) -> PathBuf {
    let found = as_windows_would(old_folder, written).filter(|_| !old_folder.join(written).exists());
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
