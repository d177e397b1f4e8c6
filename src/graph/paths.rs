//! Paths in a graph are relative to its file, and keep their meaning when it is saved elsewhere.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::{Graph, GraphNode};
use crate::node::{ParamType, Value};

/// `path` from the root, with links resolved as far as it exists, so that `..` means what the system takes it for.
fn physical(path: &Path) -> PathBuf {
    let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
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
        self.folder.join(written)
    }

    /// How to write `file` in this graph: relative if it lies in or below the graph's folder.
    #[cfg(feature = "editor")]
    pub(crate) fn written_path(&self, file: &Path) -> String {
        let file = physical(file.parent().unwrap_or(file)).join(file.file_name().unwrap_or_default());
        portable(file.strip_prefix(physical(&self.folder)).unwrap_or(&file))
    }

    pub(super) fn move_to(&mut self, file: &Path) {
        let old_folder = physical(&std::mem::replace(&mut self.folder, file.parent().unwrap_or(file).to_owned()));
        let new_folder = physical(&self.folder);
        self.source = Some(file.display().to_string());
        if old_folder == new_folder {
            return;
        }
        for node in self.dag.node_weights_mut() {
            let written = node.paths().filter(|(_, written)| !written.is_empty());
            let moved: Vec<_> =
                written.map(|(index, written)| (index, moved(written, &old_folder, &new_folder))).collect();
            for (index, path) in moved {
                Arc::make_mut(node).params[index].value = Value::Text(portable(&path));
            }
        }
    }
}

fn moved(written: &str, old_folder: &Path, new_folder: &Path) -> PathBuf {
    let written = Path::new(written);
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
