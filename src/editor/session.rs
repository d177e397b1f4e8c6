//! What the panels share: the document, the selection and the last message.

use std::collections::HashMap;

use super::brush::Brush;
use crate::{Document, Edit, Error, Graph, Link, Problem, Result};

pub struct Session {
    pub document: Document,
    /// Nodes and groups. The last is the one inspected and previewed.
    pub selection: Vec<String>,
    /// The note or frame that is selected, in place of any node.
    pub selected_note: Option<usize>,
    /// The group whose inside the canvas shows.
    pub scope: Option<String>,
    /// The output chosen for viewing, if it is not the selected node's first.
    pub viewed_port: Option<Link>,
    /// What the viewport keeps showing, whatever is selected.
    pub pinned: Option<Link>,
    /// The viewport shows the previewed node's input, in place of its output.
    pub shows_before: bool,
    /// The inspector should put the cursor in the name.
    pub is_renaming: bool,
    pub brush: Brush,
    /// For the status bar: what was done, or why it was not.
    pub message: Option<Result<String, String>>,
    /// By node; those of the graph as a whole are under `None`.
    problems: HashMap<Option<String>, Vec<Problem>>,
    /// The revision that `problems` were found in.
    checked_revision: Option<u64>,
    /// Why nodes failed when they were last evaluated.
    pub failures: HashMap<String, String>,
}

impl Session {
    pub fn new(document: Document) -> Self {
        Self {
            brush: Brush::for_world(document.graph().world()),
            document,
            selection: Vec::new(),
            selected_note: None,
            scope: None,
            viewed_port: None,
            pinned: None,
            shows_before: false,
            is_renaming: false,
            message: None,
            problems: HashMap::new(),
            checked_revision: None,
            failures: HashMap::new(),
        }
    }

    pub fn graph(&self) -> &Graph {
        self.document.graph()
    }

    /// Whether the edits were made. They join the current undo step, which lasts while a button is held.
    pub fn edit(&mut self, edits: impl IntoIterator<Item = Edit>) -> bool {
        let result = self.document.continue_gesture(edits);
        self.note(result).is_some()
    }

    /// Like [`Self::edit`], for a change that the history calls `label`.
    pub fn change<T>(&mut self, label: &str, change: impl FnOnce(&mut Graph) -> Result<T>) -> Option<T> {
        let result = self.document.change(label, change);
        self.note(result)
    }

    fn note<T>(&mut self, result: Result<T>) -> Option<T> {
        self.message = result.as_ref().err().map(|error| Err(error.to_string()));
        result.ok()
    }

    pub fn report(&mut self, result: Result<String, Error>) {
        self.message = Some(result.map_err(|error| error.to_string()));
    }

    pub fn select(&mut self, items: Vec<String>) {
        (self.selection, self.selected_note) = (items, None);
    }

    pub fn selected(&self) -> Option<&str> {
        self.selection.last().map(String::as_str)
    }

    /// What is pinned, or else selected, or else the height output, or else the newest node.
    pub fn result(&self) -> Option<Link> {
        let graph = self.graph();
        (self.pinned.clone().or_else(|| self.selected_port()))
            .or_else(|| graph.output("height").cloned())
            .or_else(|| graph.node_names().last().map(Link::from))
    }

    /// What feeds the node of [`Self::result`], or the group that is selected.
    pub fn before(&self) -> Option<Link> {
        let (graph, node) = (self.graph(), self.result()?.node);
        let group = self.selected().filter(|item| self.pinned.is_none() && graph.groups.contains_key(*item));
        let entrance = group.and_then(|group| {
            graph.group_ports(&[group.to_owned()]).inputs.first().map(|port| Link::from(port.as_str()).node)
        });
        graph.inputs(graph.node(&entrance.unwrap_or(node)).ok()?).into_iter().next().map(|wire| wire.value)
    }

    /// What the viewport shows.
    pub fn previewed(&self) -> Option<Link> {
        self.shows_before.then(|| self.before()).flatten().or_else(|| self.result())
    }

    /// Whether the previewed node can be played on a timeline, with its current parameters.
    pub fn previews_a_timeline(&self) -> bool {
        let node = self.previewed().and_then(|link| self.graph().node(&link.node).ok()?.instance());
        node.is_some_and(|node| node.has_timeline())
    }

    /// The port that stands for a node or a group.
    pub fn face_of(&self, item: &str) -> Option<Link> {
        let graph = self.graph();
        if !graph.groups.contains_key(item) {
            return Some(item.into());
        }
        Some(graph.shortened(graph.group_ports(&[item.to_owned()]).outputs.first()?.as_str().into()))
    }

    pub fn selected_port(&self) -> Option<Link> {
        let port = self
            .viewed_port
            .clone()
            .filter(|link| Some(&*link.node) == self.selected() && self.graph().port(link).is_ok());
        port.or_else(|| self.face_of(self.selected()?))
    }

    pub fn toggle_pin(&mut self) {
        self.pinned = self.result().filter(|_| self.pinned.is_none());
    }

    /// Brings the selection and the problems up to date with the document.
    pub fn refresh(&mut self) {
        if self.checked_revision.replace(self.document.revision()) != self.checked_revision {
            let graph = self.document.graph();
            self.scope.take_if(|name| !graph.groups.contains_key(name));
            self.selection.retain(|name| graph.has(name) && graph.parent(name) == self.scope.as_deref());
            self.selected_note.take_if(|index| *index >= graph.notes.len());
            self.pinned.take_if(|link| graph.node(&link.node).is_err());
            self.problems.clear();
            graph
                .problems()
                .into_iter()
                .for_each(|problem| self.problems.entry(problem.node.clone()).or_default().push(problem));
            self.failures
                .retain(|name, _| graph.node(name).is_ok() && !self.problems.contains_key(&Some(name.clone())));
        }
    }

    /// For when a file may have come or gone.
    pub fn check_again(&mut self) {
        self.checked_revision = None;
    }

    /// What is wrong with a node, or with `None` the graph as a whole.
    pub fn troubles(&self, node: Option<&str>) -> Vec<&str> {
        let problems = self.problems.get(&node.map(str::to_owned)).into_iter().flatten();
        // A bypassed bottom layer has nothing to show, but nothing is wrong with it.
        let is_at_work = |name: &&str| self.graph().node(name).is_ok_and(|node| !node.is_bypassed);
        let failure = node.filter(is_at_work).and_then(|node| self.failures.get(node));
        problems.map(|problem| &problem.cause).chain(failure).map(String::as_str).collect()
    }

    /// Adds and selects a node, and returns its name. The first in a graph becomes its height output.
    pub fn add_node(&mut self, kind: &str, at: [f32; 2]) -> Option<String> {
        let (node, scope) = (self.graph().free_name(kind), self.scope.clone());
        self.change(&format!("Add {node}"), |graph| {
            graph.apply(Edit::Add { node: node.clone(), kind: kind.to_owned(), at })?;
            for param in &crate::nodes::kind(kind).map_err(Error::Invalid)?.params {
                let value = param.new_node_value(graph.world());
                if value != param.default {
                    graph.apply(Edit::Set { node: node.clone(), param: param.name.into(), value })?;
                }
            }
            graph.add_to_scope(scope.as_deref(), std::slice::from_ref(&node));
            if graph.node(&node)?.instance().is_some_and(|own| own.has_a_shore()) {
                graph.apply(Edit::SetView { setting: "sea".into(), value: true.into() })?;
            }
            let is_first = graph.node_names().count() == 1;
            is_first
                .then(|| Edit::SetOutput { name: "height".into(), link: Some(node.as_str().into()) })
                .into_iter()
                .try_for_each(|edit| graph.apply(edit))
        })?;
        self.select(vec![node.clone()]);
        Some(node)
    }
}
