//! A graph with its history and its file.

use std::path::{Path, PathBuf};

use super::bundle::is_bundle;
use super::{Edit, Graph};
use crate::Result;
use crate::formats::write_atomically;

/// Undo steps kept. States share their nodes, so each is small.
const HISTORY: usize = 10_000;

#[derive(Debug, Clone)]
struct State {
    graph: Graph,
    /// Tells states apart without comparing graphs.
    revision: u64,
    /// What was done to reach it.
    label: String,
}

/// A graph being edited. Every change can be undone.
#[derive(Debug)]
pub struct Document {
    current: State,
    past: Vec<State>,
    future: Vec<State>,
    last_revision: u64,
    saved_revision: u64,
    /// The next edit of a gesture replaces the last, in place of adding a step.
    in_gesture: bool,
    path: Option<PathBuf>,
}

impl Document {
    /// A document with no file yet.
    pub fn new(graph: Graph) -> Self {
        let current = State { graph, revision: 0, label: "Opened".into() };
        Self {
            current,
            past: vec![],
            future: vec![],
            last_revision: 0,
            saved_revision: 0,
            in_gesture: false,
            path: None,
        }
    }

    /// Opens what [`Graph::open`] does. Only a graph file becomes the document's own, so saving never overwrites a
    /// heightmap.
    pub fn open(source: impl AsRef<Path>) -> Result<Self> {
        let source = source.as_ref();
        let path = super::source::is_graph_file(source).then(|| source.to_owned());
        Ok(Self { path, ..Self::new(Graph::open(source)?) })
    }

    /// The graph as it is now.
    pub fn graph(&self) -> &Graph {
        &self.current.graph
    }

    /// The file it was opened from or last saved to.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Whether it differs from what was opened or last saved.
    pub fn is_modified(&self) -> bool {
        self.current.revision != self.saved_revision
    }

    /// Makes one edit as one undo step. A refused edit changes nothing.
    pub fn apply(&mut self, edit: Edit) -> Result<()> {
        self.apply_all([edit])
    }

    /// Makes several edits as one undo step: all of them, or on an error none.
    pub fn apply_all(&mut self, edits: impl IntoIterator<Item = Edit>) -> Result<()> {
        self.end_gesture();
        let result = self.continue_gesture(edits);
        self.end_gesture();
        result
    }

    /// Like [`Self::apply_all`], but everything until [`Self::end_gesture`] is one undo step, as a drag should be.
    pub(crate) fn continue_gesture(&mut self, edits: impl IntoIterator<Item = Edit>) -> Result<()> {
        let mut edits = edits.into_iter().peekable();
        self.change(&edits.peek().map(Edit::label).unwrap_or_default(), |graph| {
            edits.try_for_each(|edit| graph.apply(edit))
        })
    }

    /// Like [`Self::continue_gesture`], for any change to the graph.
    pub(crate) fn change<T>(&mut self, label: &str, change: impl FnOnce(&mut Graph) -> Result<T>) -> Result<T> {
        let mut graph = self.graph().clone();
        let result = change(&mut graph)?;
        if graph == *self.graph() {
            return Ok(result);
        }
        let label = if self.in_gesture { self.current.label.clone() } else { label.to_owned() };
        self.last_revision += 1;
        let before = std::mem::replace(&mut self.current, State { graph, revision: self.last_revision, label });
        if !std::mem::replace(&mut self.in_gesture, true) {
            self.past.push(before);
            self.past.drain(..self.past.len().saturating_sub(HISTORY));
        }
        self.future.clear();
        Ok(result)
    }

    /// Sets accepted values of the view without making an edit of it.
    #[cfg(feature = "editor")]
    pub(crate) fn note_view<'a>(&mut self, values: impl IntoIterator<Item = (&'a str, crate::Value)>) {
        values.into_iter().for_each(|(name, value)| self.current.graph.set_view(super::Entry::new(name, value)));
    }

    /// Closes the undo step that [`Self::continue_gesture`] opened.
    pub(crate) fn end_gesture(&mut self) {
        self.in_gesture = false;
    }

    /// Whether there is a step to undo.
    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    /// Whether there is a step to redo.
    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    /// Goes back one step, if there is one.
    pub fn undo(&mut self) {
        self.end_gesture();
        self.future.extend(self.past.pop().map(|state| std::mem::replace(&mut self.current, state)));
    }

    /// Goes forward one step, if there is one.
    pub fn redo(&mut self) {
        self.end_gesture();
        self.past.extend(self.future.pop().map(|state| std::mem::replace(&mut self.current, state)));
    }

    /// Writes the graph to `path`, which becomes its file: a bundle if its name ends in `.orogeny`. Paths in it are
    /// rewritten to lead to the same files from there. On an error,
    /// both the old file and the document are as they were.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if !super::source::is_graph_file(path) {
            return Err(crate::Error::file(
                path,
                "that is the name of a heightmap or an example; save a graph as .ron",
            ));
        }
        let mut moved = self.graph().clone();
        let unpacked_to = if is_bundle(path) { None } else { moved.unpack_beside(path)? };
        moved.move_to(path, unpacked_to.as_deref());
        if is_bundle(path) {
            moved.write_bundle(path)?;
        } else {
            write_atomically(path, |file| file.write_all(moved.to_ron().as_bytes()))?;
        }
        self.current.graph = moved;
        self.past
            .iter_mut()
            .chain(&mut self.future)
            .for_each(|state| state.graph.move_to(path, unpacked_to.as_deref()));
        self.end_gesture();
        self.saved_revision = self.current.revision;
        self.path = Some(path.to_owned());
        Ok(())
    }

    /// Changes whenever the graph does, and returns to an earlier number on undo.
    #[cfg(any(feature = "editor", test))]
    pub(crate) fn revision(&self) -> u64 {
        self.current.revision
    }
}

#[cfg(feature = "editor")]
impl Document {
    /// Unsaved work, as one edit to what its file holds now. `folder` and `name` serve if that cannot be opened.
    pub(crate) fn recovered(file: Option<&Path>, folder: &Path, name: &str, text: &str) -> Result<Self> {
        let homeless = || Graph { home: super::Home::of(&folder.join(name)), ..Graph::default() };
        let saved = file.and_then(|file| Graph::open(file).ok()).unwrap_or_else(homeless);
        let work = Graph { home: saved.home.clone(), ..Graph::default() }.read(text)?;
        let mut document = Self { path: file.map(Path::to_owned), ..Self::new(saved) };
        document.change("Recover unsaved work", |graph| Ok(std::mem::replace(graph, work)))?;
        document.end_gesture();
        Ok(document)
    }

    /// For when its file no longer holds what was saved.
    pub(crate) fn forget_saving(&mut self) {
        self.saved_revision = u64::MAX;
    }

    /// What led to each state, from the first to the last that can be redone, and which is the current one.
    pub(crate) fn history(&self) -> (Vec<&str>, usize) {
        let states = self.past.iter().chain([&self.current]).chain(self.future.iter().rev());
        (states.map(|state| state.label.as_str()).collect(), self.past.len())
    }

    pub(crate) fn go_to(&mut self, step: usize) {
        let now = self.past.len();
        (step..now).for_each(|_| self.undo());
        (now..step).for_each(|_| self.redo());
    }
}
