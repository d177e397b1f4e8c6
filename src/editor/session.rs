//! What the panels share: the document, the selection and the last message.

use std::collections::HashMap;

use crate::{Document, Edit, Error, Graph, Link, Problem};

pub struct Session {
    pub document: Document,
    /// The last is the one inspected and previewed.
    pub selection: Vec<String>,
    /// The output chosen for viewing, if it is not the selected node's first.
    pub viewed_port: Option<Link>,
    /// What the viewport keeps showing, whatever is selected.
    pub pinned: Option<Link>,
    /// For the status bar: what was done, or why it was not.
    pub message: Option<Result<String, String>>,
    problems: Vec<Problem>,
    /// The revision that `problems` were found in.
    checked_revision: Option<u64>,
    /// Why nodes failed when they were last evaluated.
    pub failures: HashMap<String, String>,
}

impl Session {
    pub fn new(document: Document) -> Self {
        let (selection, problems, failures) = Default::default();
        Self {
            document,
            selection,
            viewed_port: None,
            pinned: None,
            message: None,
            problems,
            checked_revision: None,
            failures,
        }
    }

    pub fn graph(&self) -> &Graph {
        self.document.graph()
    }

    /// Whether the edits were made. They join the current undo step, which lasts while a button is held.
    pub fn edit(&mut self, edits: impl IntoIterator<Item = Edit>) -> bool {
        let result = self.document.continue_gesture(edits);
        self.message = result.as_ref().err().map(|error| Err(error.to_string()));
        result.is_ok()
    }

    pub fn report(&mut self, result: Result<String, Error>) {
        self.message = Some(result.map_err(|error| error.to_string()));
    }

    pub fn selected(&self) -> Option<&str> {
        self.selection.last().map(String::as_str)
    }

    /// What is pinned, or else selected, or else the height output, or else the newest node.
    pub fn previewed(&self) -> Option<Link> {
        let graph = self.graph();
        (self.pinned.clone().or_else(|| self.selected_port()))
            .or_else(|| graph.output("height").cloned())
            .or_else(|| graph.node_names().last().map(Link::from))
    }

    pub fn selected_port(&self) -> Option<Link> {
        let graph = self.graph();
        let port =
            self.viewed_port.clone().filter(|link| Some(&*link.node) == self.selected() && graph.port(link).is_ok());
        port.or_else(|| self.selected().map(Link::from))
    }

    /// Brings the selection and the problems up to date with the document.
    pub fn refresh(&mut self) {
        if self.checked_revision.replace(self.document.revision()) != self.checked_revision {
            let graph = self.document.graph();
            self.selection.retain(|name| graph.node(name).is_ok());
            self.pinned.take_if(|link| graph.node(&link.node).is_err());
            self.problems = graph.problems();
            let is_explained = |name: &str| self.problems.iter().any(|problem| problem.node.as_deref() == Some(name));
            self.failures.retain(|name, _| graph.node(name).is_ok() && !is_explained(name));
        }
    }

    /// For when a file may have come or gone.
    pub fn check_again(&mut self) {
        self.checked_revision = None;
    }

    /// What is wrong with a node, or with `None` the graph as a whole.
    pub fn troubles(&self, node: Option<&str>) -> Vec<&str> {
        let problems = self.problems.iter().filter(|problem| problem.node.as_deref() == node);
        let failure = node.and_then(|node| self.failures.get(node));
        problems.map(|problem| &problem.cause).chain(failure).map(String::as_str).collect()
    }

    /// Adds and selects a node. The first in a graph becomes its height output.
    pub fn add_node(&mut self, kind: &str, at: [f32; 2]) {
        let node = self.graph().free_name(kind);
        let is_first = self.graph().node_names().next().is_none();
        let output = is_first.then(|| Edit::SetOutput { name: "height".into(), link: Some(node.as_str().into()) });
        if self.edit([Edit::Add { node: node.clone(), kind: kind.to_owned(), at }].into_iter().chain(output)) {
            self.selection = vec![node];
        }
    }
}
