//! The graph: a DAG of nodes, with the edits that change it, its undo history and its RON file.
//!
//! A *wire* is an edge of the DAG, from an output of one node to an input of another. A file may also hold links that
//! the DAG cannot, because their source is missing or they would close a cycle. These *loose inputs* are kept on their
//! node, and become wires as soon as they fit.
//!
//! Besides nodes, a graph holds *groups*, which show several nodes as one box and change no terrain, *notes*, which are
//! text on the canvas, and *snapshots*, which are earlier versions of itself that the user chose to keep. A *bundle* is
//! a graph zipped with the files that it imports.

mod build_settings;
mod bundle;
mod check;
mod document;
mod edit;
mod equality;
mod groups;
#[cfg(feature = "editor")]
mod items;
mod layout;
mod notes;
mod paths;
mod read;
mod ron_entries;
mod settings;
mod snapshots;
mod source;
mod surface;
mod view;
mod write;

use std::collections::{BTreeMap, HashMap};
use std::fmt::{self, Display};
use std::sync::Arc;

use petgraph::Direction;
use petgraph::stable_graph::{NodeIndex, StableDiGraph};
use petgraph::visit::{DfsPostOrder, EdgeRef, Reversed, Walker};

pub(crate) use build_settings::{BuildSettings, HeightFormat, MapFormat, Target};
pub(crate) use check::SHOWN_OUTPUTS;
pub use document::Document;
#[cfg(feature = "editor")]
pub(crate) use document::transfer::PackedDocument;
pub use edit::Edit;
pub(crate) use groups::Group;
#[cfg(feature = "editor")]
pub(crate) use items::{CanvasRect, GroupPorts};
pub(crate) use notes::Note;
use paths::Origin;
pub(crate) use snapshots::Snapshot;
#[cfg(feature = "editor")]
pub(crate) use source::with_example_names;
pub(crate) use source::{EXAMPLES, example_text};
pub(crate) use view::{CameraMode, Shading, Species, ViewSettings};

use crate::error::unknown;
use crate::field::World;
use crate::node::{Input, Kind, Output, Param, Value};
use crate::{Error, Result, nodes};

/// The newest version of the graph file that this program reads, and the one it writes.
const FORMAT: i64 = 1;

const MAX_NODES: usize = 20_000;

/// One output of one node. It is written `"node.port"`, or just `"node"` for the node's first output.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Link {
    pub(crate) node: String,
    pub(crate) port: Option<String>,
}

impl From<&str> for Link {
    fn from(text: &str) -> Self {
        let (node, port) = text.split_once('.').map_or((text, None), |(node, port)| (node, Some(port)));
        Self { node: node.to_owned(), port: port.map(str::to_owned) }
    }
}

impl Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.node)?;
        self.port.iter().try_for_each(|port| write!(f, ".{port}"))
    }
}

/// A named value in a graph file, such as a parameter, an input or a setting.
#[derive(Debug, Clone)]
pub(crate) struct Entry<T> {
    pub name: String,
    pub value: T,
    /// The line of the file that it was read from, for messages.
    pub line: Option<usize>,
}

impl<T> Entry<T> {
    fn new(name: &str, value: T) -> Self {
        Self { name: name.to_owned(), value, line: None }
    }
}

/// One node as the graph stores it. Its kind may be unknown, and its parameters may be invalid.
#[derive(Debug, Clone, Default)]
pub(crate) struct GraphNode {
    pub name: String,
    pub kind_name: String,
    /// Every parameter of a known kind, in its declared order, and then the unknown ones.
    pub params: Vec<Entry<Value>>,
    /// The top left corner on the canvas.
    pub at: [f32; 2],
    /// Whether the node passes its first input on unchanged.
    pub is_bypassed: bool,
    /// The links that the DAG cannot hold, because their source is missing or they would close a cycle.
    loose_inputs: Vec<Entry<Link>>,
    unknown_fields: Vec<Entry<String>>,
    /// The comment lines above the node in its file.
    comment: Vec<String>,
    line: Option<usize>,
}

impl GraphNode {
    /// Creates a node in which every parameter has its default.
    fn new(name: &str, kind_name: &str) -> Self {
        let declared = nodes::kind(kind_name).map_or(&[][..], |kind| &kind.params);
        let params = declared.iter().map(|param| Entry::new(param.name, param.default.clone())).collect();
        Self { name: name.to_owned(), kind_name: kind_name.to_owned(), params, ..Self::default() }
    }

    pub fn kind(&self) -> Result<&'static Kind, String> {
        nodes::kind(&self.kind_name)
    }

    /// Returns the node ready to evaluate, or `None` if its kind is unknown or a parameter has the wrong type.
    pub fn instance(&self) -> Option<Box<dyn crate::node::Node>> {
        (self.kind().ok()?.instantiate)(&self.params.iter().map(|param| param.value.clone()).collect::<Vec<_>>())
    }

    /// Returns the inputs that the node's kind declares. An unknown kind declares none.
    pub fn declared_inputs(&self) -> &'static [Input] {
        self.kind().map_or(&[], |kind| kind.inputs)
    }

    /// Returns the parameters that the node's kind declares. An unknown kind declares none.
    pub fn declared_params(&self) -> &'static [Param] {
        self.kind().map_or(&[], |kind| &kind.params)
    }

    pub fn param(&self, name: &str) -> Option<&Value> {
        self.params.iter().find(|param| param.name == name).map(|param| &param.value)
    }

    /// Returns whether every parameter that `preset` sets has the preset's value.
    #[cfg(feature = "editor")]
    pub fn matches(&self, preset: &crate::node::Preset) -> bool {
        preset.parsed_values().all(|(name, value)| {
            let accepted = self.kind().and_then(|kind| kind.param(name)?.accept(&value));
            accepted.is_ok_and(|value| self.param(name) == Some(&value))
        })
    }

    /// Returns whether `param` has an effect under the node's current choices.
    #[cfg(feature = "editor")]
    pub fn heeds(&self, param: &Param) -> bool {
        param
            .only_with
            .is_none_or(|condition| self.param(condition.param).and_then(Value::text) == Some(condition.choice))
    }
}

/// An edge of the DAG. Its name is the input that it feeds. Its value is the output that it leaves, or `None` for the
/// first.
type Wire = Entry<Option<String>>;

/// A world and the nodes that shape it. Clones are cheap; change one through a [`Document`].
///
/// A graph may hold things that this version does not understand. They are kept as written, and listed by
/// [`Graph::problems`].
#[derive(Debug, Clone, Default)]
pub struct Graph {
    world: World,
    /// Clones share the nodes, the wires and `by_name`, so that an edit copies only what it changes.
    dag: StableDiGraph<Arc<GraphNode>, Arc<Wire>>,
    /// The nodes in the order of the file, which saving keeps so that diffs stay small.
    order: Vec<NodeIndex>,
    by_name: Arc<HashMap<String, NodeIndex>>,
    outputs: Vec<Entry<Link>>,
    /// The build settings, which are empty until one is set.
    build: Vec<Entry<Value>>,
    /// The view settings, which are empty until one is set.
    view: Vec<Entry<Value>>,
    /// The fields of the graph that this version does not know, as they were written.
    unknown_fields: Vec<Entry<String>>,
    /// The fields of its `world` that this version does not know.
    unknown_world_fields: Vec<Entry<String>>,
    /// The comment lines at the top of the file.
    comment: Vec<String>,
    pub(crate) groups: BTreeMap<String, Group>,
    pub(crate) notes: Vec<Note>,
    pub(crate) snapshots: Vec<Snapshot>,
    /// The file that the graph was read from, and the folder that its relative paths start from.
    origin: Origin,
}

impl Graph {
    /// Returns the world's size and seed.
    pub fn world(&self) -> World {
        self.world
    }

    /// Returns the resolution that the graph asks to be built at.
    pub fn build_resolution(&self) -> u32 {
        self.build_settings().resolution
    }

    /// Returns the nodes' names, in the order of the file.
    pub fn node_names(&self) -> impl Iterator<Item = &str> {
        self.nodes().map(|node| node.name.as_str())
    }

    /// Returns the value of a node's parameter.
    pub fn param(&self, node: &str, param: &str) -> Option<&Value> {
        self.node(node).ok()?.param(param)
    }

    /// Returns the name and the link of each of the graph's outputs, which are what a build writes.
    pub fn outputs(&self) -> impl Iterator<Item = (&str, &Link)> {
        self.outputs.iter().map(|output| (output.name.as_str(), &output.value))
    }

    /// Returns the graph's output of this name. The terrain itself is `"height"`.
    pub fn output(&self, name: &str) -> Option<&Link> {
        self.outputs().find_map(|(output, link)| (output == name).then_some(link))
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = &GraphNode> {
        self.order.iter().map(|&index| &*self.dag[index])
    }

    pub(crate) fn node(&self, name: &str) -> Result<&GraphNode> {
        self.index(name).map(|index| &*self.dag[index])
    }

    fn index(&self, name: &str) -> Result<NodeIndex> {
        self.by_name.get(name).copied().ok_or_else(|| Error::Invalid(unknown("node", name, self.node_names())))
    }

    /// Returns the links into a node, including the loose ones, in the order of its ports.
    pub(crate) fn inputs(&self, node: &GraphNode) -> Vec<Entry<Link>> {
        let edges =
            self.by_name.get(&node.name).into_iter().flat_map(|&to| self.dag.edges_directed(to, Direction::Incoming));
        let wired = edges.map(|edge| {
            let Entry { name, value: port, line } = Wire::clone(edge.weight());
            Entry { name, value: Link { node: self.dag[edge.source()].name.clone(), port }, line }
        });
        let mut inputs: Vec<Entry<Link>> = wired.chain(node.loose_inputs.iter().cloned()).collect();
        let ports = node.declared_inputs();
        let port_index = |name: &str| ports.iter().position(|port| port.name == name).unwrap_or(usize::MAX);
        inputs.sort_by(|a, b| (port_index(&a.name), &a.name).cmp(&(port_index(&b.name), &b.name)));
        inputs
    }

    /// Returns the node of this name and every node that it depends on. Each comes after its own inputs.
    pub(crate) fn upstream(&self, name: &str) -> Result<Vec<&GraphNode>> {
        let reversed = Reversed(&self.dag);
        Ok(DfsPostOrder::new(reversed, self.index(name)?).iter(reversed).map(|index| &*self.dag[index]).collect())
    }

    /// Returns the nodes that feed no other node.
    pub(crate) fn ends(&self) -> Vec<Link> {
        self.dag.externals(Direction::Outgoing).map(|index| self.dag[index].name.as_str().into()).collect()
    }

    /// Returns the output that `link` names.
    pub(crate) fn port(&self, link: &Link) -> Result<&'static Output> {
        let on_node = |cause| Error::Node { name: link.node.clone(), cause };
        self.node(&link.node)?.kind().and_then(|kind| kind.output(link.port.as_deref())).map_err(on_node)
    }

    /// Returns `link` without the name of its port, if that port is the node's first output.
    #[cfg(feature = "editor")]
    pub(crate) fn shortened(&self, link: Link) -> Link {
        let first = Link::from(link.node.as_str());
        if self.port(&link).is_ok() && self.is_same_port(&link, &first) { first } else { link }
    }

    /// Returns whether two links name the same output. A first output may be written with its name or without.
    pub(crate) fn is_same_port(&self, a: &Link, b: &Link) -> bool {
        a.node == b.node && self.port(a).ok() == self.port(b).ok()
    }

    /// Returns the name of the graph's file without its folder, or `example:NAME` for an example.
    #[cfg(feature = "editor")]
    pub(crate) fn source_name(&self) -> Option<&str> {
        std::path::Path::new(self.origin.source.as_ref()?).file_name()?.to_str()
    }

    /// Returns the first of `stem`, `stem_2`, `stem_3` and so on that no node or group is called.
    #[cfg(any(feature = "editor", test))]
    pub(crate) fn free_name(&self, stem: &str) -> String {
        let mut candidates =
            std::iter::once(stem.to_owned()).chain((2..).map(|number: u64| format!("{stem}_{number}")));
        candidates.find(|name| !self.has(name)).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests;
