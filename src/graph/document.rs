//! A graph that is being edited, with its undo history and the file that it is saved to.

#[cfg(feature = "editor")]
pub(super) mod transfer;

use std::path::{Path, PathBuf};

use super::bundle::is_bundle;
use super::{Edit, Graph};
use crate::Result;
use crate::formats::write_atomically;

/// The history can be long because its states share their nodes, which makes each of them small.
const MAX_UNDO_STEPS: usize = 10_000;

/// A revision that no state ever has.
#[cfg(feature = "editor")]
const NO_REVISION: u64 = u64::MAX;

/// The graph at one point of its history.
#[derive(Debug, Clone)]
struct State {
    graph: Graph,
    /// A number that no other state of the document has, so states can be told apart without comparing graphs.
    revision: u64,
    /// The name that the history shows for the change that led to this state.
    label: String,
}

/// A graph being edited. Every change can be undone.
#[derive(Debug)]
pub struct Document {
    current: State,
    /// The states that undo returns to. The nearest is last.
    past: Vec<State>,
    /// The states that redo returns to. The nearest is last.
    future: Vec<State>,
    last_revision: u64,
    saved_revision: u64,
    /// Whether a gesture is under way. A gesture is a run of edits, such as those of one drag, that are undone together.
    in_gesture: bool,
    path: Option<PathBuf>,
}

impl Document {
    /// Creates a document that has no file yet.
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

    /// Opens anything that [`Graph::open`] can. Only a graph file or a bundle becomes the document's
    /// [path](Self::path), so saving never overwrites a heightmap.
    pub fn open(source: impl AsRef<Path>) -> Result<Self> {
        let source = source.as_ref();
        let path = super::source::is_graph_file(source).then(|| source.to_owned());
        Ok(Self { path, ..Self::new(Graph::open(source)?) })
    }

    /// Returns the current graph.
    pub fn graph(&self) -> &Graph {
        &self.current.graph
    }

    /// Returns the file that the document was opened from or last saved to.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Returns whether the graph has been edited since it was opened or last saved.
    pub fn is_modified(&self) -> bool {
        self.current.revision != self.saved_revision
    }

    /// Makes one edit as one undo step. A refused edit changes nothing.
    pub fn apply(&mut self, edit: Edit) -> Result<()> {
        self.apply_all([edit])
    }

    /// Makes several edits as one undo step. If one is refused, none is made.
    pub fn apply_all(&mut self, edits: impl IntoIterator<Item = Edit>) -> Result<()> {
        self.end_gesture();
        let result = self.continue_gesture(edits);
        self.end_gesture();
        result
    }

    /// Makes edits as [`Self::apply_all`] does, but leaves their undo step open until [`Self::end_gesture`].
    pub(crate) fn continue_gesture(&mut self, edits: impl IntoIterator<Item = Edit>) -> Result<()> {
        let mut edits = edits.into_iter().peekable();
        let label = edits.peek().map(Edit::label).unwrap_or_default();
        self.change(&label, |graph| edits.try_for_each(|edit| graph.apply(edit)))
    }

    /// Makes any change to the graph as part of the current gesture, or starts a gesture called `label`.
    ///
    /// `change` works on a copy, which is dropped if `change` fails or leaves it as it was.
    pub(crate) fn change<T>(&mut self, label: &str, change: impl FnOnce(&mut Graph) -> Result<T>) -> Result<T> {
        let mut graph = self.graph().clone();
        let result = change(&mut graph)?;
        if graph == *self.graph() {
            return Ok(result);
        }
        let label = if self.in_gesture { self.current.label.clone() } else { label.to_owned() };
        self.last_revision += 1;
        let before = std::mem::replace(&mut self.current, State { graph, revision: self.last_revision, label });
        if !self.in_gesture {
            self.in_gesture = true;
            self.past.push(before);
            self.past.drain(..self.past.len().saturating_sub(MAX_UNDO_STEPS));
        }
        self.future.clear();
        Ok(result)
    }

    /// Stores view settings, such as the camera's position, without adding an undo step or modifying the document.
    /// The caller must have checked the values.
    #[cfg(feature = "editor")]
    pub(crate) fn set_view_without_undo<'a>(&mut self, values: impl IntoIterator<Item = (&'a str, crate::Value)>) {
        for (name, value) in values {
            self.current.graph.set_view(super::Entry::new(name, value));
        }
    }

    /// Closes the undo step that [`Self::continue_gesture`] opened.
    pub(crate) fn end_gesture(&mut self) {
        self.in_gesture = false;
    }

    /// Returns whether there is a step to undo.
    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    /// Returns whether there is a step to redo.
    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    /// Goes back one step, if there is one.
    pub fn undo(&mut self) {
        self.end_gesture();
        if let Some(previous) = self.past.pop() {
            self.future.push(std::mem::replace(&mut self.current, previous));
        }
    }

    /// Goes forward one step, if there is one.
    pub fn redo(&mut self) {
        self.end_gesture();
        if let Some(next) = self.future.pop() {
            self.past.push(std::mem::replace(&mut self.current, next));
        }
    }

    /// Writes the graph to `path`, which becomes the document's file. A name that ends in `.orogeny` makes a bundle.
    ///
    /// The paths in the graph are rewritten to lead to the same files from there. After an error, both the old file
    /// and the document are as they were.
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
        moved.rebase_paths(path, unpacked_to.as_deref());
        if is_bundle(path) {
            moved.write_bundle(path)?;
        } else {
            write_atomically(path, |file| file.write_all(moved.to_ron().as_bytes()))?;
        }
        self.current.graph = moved;
        for state in self.past.iter_mut().chain(&mut self.future) {
            state.graph.rebase_paths(path, unpacked_to.as_deref());
        }
        self.end_gesture();
        self.saved_revision = self.current.revision;
        self.path = Some(path.to_owned());
        Ok(())
    }

    /// Returns a number that changes whenever the graph does. Undo brings back the earlier number.
    #[cfg(any(feature = "editor", test))]
    pub(crate) fn revision(&self) -> u64 {
        self.current.revision
    }
}

#[cfg(feature = "editor")]
impl Document {
    /// Opens `file` and applies the unsaved work in `text` to it as one undo step.
    ///
    /// If there is no file, or it cannot be opened, the step starts from an empty graph called `name` in `folder`.
    pub(crate) fn recovered(file: Option<&Path>, folder: &Path, name: &str, text: &str) -> Result<Self> {
        let empty = || Graph { origin: super::Origin::of(&folder.join(name)), ..Graph::default() };
        let saved = file.and_then(|file| Graph::open(file).ok()).unwrap_or_else(empty);
        let work = Graph { origin: saved.origin.clone(), ..Graph::default() }.read(text)?;
        let mut document = Self { path: file.map(Path::to_owned), ..Self::new(saved) };
        document.change("Recover unsaved work", |graph| Ok(std::mem::replace(graph, work)))?;
        document.end_gesture();
        Ok(document)
    }

    /// Makes every state count as modified. Call it when another program has changed the document's file.
    pub(crate) fn mark_as_modified(&mut self) {
        self.saved_revision = NO_REVISION;
    }

    /// Returns the label of every state, oldest first, and the index of the current state among them.
    pub(crate) fn history(&self) -> (Vec<&str>, usize) {
        let states = self.past.iter().chain([&self.current]).chain(self.future.iter().rev());
        (states.map(|state| state.label.as_str()).collect(), self.past.len())
    }

    /// Undoes or redoes until the state at index `step` of [`Self::history`] is the current one.
    pub(crate) fn go_to_step(&mut self, step: usize) {
        let now = self.past.len();
        (step..now).for_each(|_| self.undo());
        (now..step).for_each(|_| self.redo());
    }
}
