//! The edits that change a graph, and the checks that refuse a bad one.

use std::sync::Arc;

use petgraph::Direction;
use petgraph::algo::has_path_connecting;
use petgraph::stable_graph::NodeIndex;
use petgraph::visit::EdgeRef;

use super::{BuildSettings, Entry, Graph, GraphNode, Link, MAX_NODES, ViewSettings};
use crate::field::World;
use crate::node::Value;
use crate::{Error, Result, nodes};

/// One change to a graph. [`Document::apply`](super::Document::apply) makes it, or says why not.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's doc names its fields")]
pub enum Edit {
    /// Adds `node`, of `kind`, `at` a place on the canvas. Every parameter has its value when absent.
    Add { node: String, kind: String, at: [f32; 2] },
    /// Removes `node`, its wires and the outputs that name it.
    Remove { node: String },
    /// Gives `node` the name `to`. Wires and outputs follow.
    Rename { node: String, to: String },
    /// Puts `node` `at` another place on the canvas.
    Move { node: String, at: [f32; 2] },
    /// Sets `param` of `node` to `value`.
    Set { node: String, param: String, value: Value },
    /// Gives `param` of `node` its value when absent, or drops it if the kind has no such parameter.
    Reset { node: String, param: String },
    /// Makes `node` pass its first input on unchanged, or work again.
    Bypass { node: String, is_bypassed: bool },
    /// Wires `from` into `input` of `node`, in place of any wire there.
    Connect { from: Link, node: String, input: String },
    /// Unwires `input` of `node`.
    Disconnect { node: String, input: String },
    /// Makes `link` the output called `name`, or with `None` drops that output.
    SetOutput { name: String, link: Option<Link> },
    /// Sets the world's size and seed.
    SetWorld(World),
    /// Gives a `setting` of the build, such as `resolution` or `target`, a `value`.
    SetBuild { setting: String, value: Value },
    /// Gives a `setting` of the view, such as `sun_azimuth`, a `value`.
    SetView { setting: String, value: Value },
}

impl Edit {
    /// Returns the name that the undo history shows for this edit.
    pub(super) fn label(&self) -> String {
        match self {
            Self::Add { node, .. } => format!("Add {node}"),
            Self::Remove { node } => format!("Delete {node}"),
            Self::Rename { node, to } => format!("Rename {node} to {to}"),
            Self::Move { node, .. } => format!("Move {node}"),
            Self::Set { node, param, .. } => format!("Set {node}.{param}"),
            Self::Reset { node, param } => format!("Reset {node}.{param}"),
            Self::Bypass { node, is_bypassed } => {
                format!("{} {node}", if *is_bypassed { "Bypass" } else { "Stop bypassing" })
            }
            Self::Connect { from, node, input } => format!("Wire {from} to {node}.{input}"),
            Self::Disconnect { node, input } => format!("Unwire {node}.{input}"),
            Self::SetOutput { name, .. } => format!("Set the {name} output"),
            Self::SetWorld(_) => "Change the world".into(),
            Self::SetBuild { setting, .. } => format!("Set the build's {setting}"),
            Self::SetView { setting, .. } => format!("Set the view's {setting}"),
        }
    }
}

pub(super) fn check_node_name(name: &str) -> Result<(), String> {
    if name.trim().is_empty() {
        return Err("a node needs a name".into());
    }
    if name.contains('.') {
        return Err(format!("the name \"{name}\" has a dot, which in a link would start the name of a port"));
    }
    Ok(())
}

/// Refuses a name that would not be safe in a file name, because a build names its files after the outputs.
pub(super) fn check_output_name(name: &str) -> Result<(), String> {
    if name.trim().is_empty() || name.len() > 200 || !name.chars().all(|c| c.is_alphanumeric() || "_- ".contains(c)) {
        return Err(format!("the output name \"{name}\" must be made of up to 200 letters, digits, spaces, _ and -"));
    }
    Ok(())
}

pub(super) fn check_position(at: [f32; 2]) -> Result<[f32; 2], String> {
    if at.iter().all(|coordinate| coordinate.abs() <= 1e7) {
        return Ok(at);
    }
    Err(format!("a place on the canvas must be within 10,000,000 of its origin, not {at:?}"))
}

impl Graph {
    /// Makes one edit. After an error the graph may be half changed, so a document always edits a copy.
    ///
    /// `Remove`, `Rename` and `Move` also take the name of a group.
    pub(crate) fn apply(&mut self, edit: Edit) -> Result<()> {
        match edit {
            Edit::Add { node, kind, at } => {
                nodes::kind(&kind).map_err(Error::Invalid)?;
                self.insert(GraphNode {
                    at: check_position(at).map_err(Error::Invalid)?,
                    ..GraphNode::new(&node, &kind)
                })?;
            }
            Edit::Remove { node } if self.groups.contains_key(&node) => {
                let members = self.groups.remove(&node).unwrap_or_default().members;
                self.rename_in_groups(&node, None);
                members.into_iter().try_for_each(|node| self.apply(Edit::Remove { node }))?;
            }
            Edit::Rename { node, to } if self.groups.contains_key(&node) => {
                let group = self.groups.remove(&node).unwrap_or_default();
                self.check_free(&to)?;
                self.rename_in_groups(&node, Some(&to));
                self.groups.insert(to, group);
            }
            Edit::Move { node, at } if self.groups.contains_key(&node) => {
                self.groups.entry(node).or_default().at = check_position(at).map_err(Error::Invalid)?
            }
            Edit::Bypass { node, is_bypassed } => self.node_mut(&node)?.is_bypassed = is_bypassed,
            Edit::Remove { node } => {
                let index = self.index(&node)?;
                self.rename_in_groups(&node, None);
                self.dag.remove_node(index);
                self.order.retain(|&other| other != index);
                Arc::make_mut(&mut self.by_name).remove(&node);
                self.outputs.retain(|output| output.value.node != node);
                self.edit_loose_inputs(|inputs| inputs.retain(|input| input.value.node != node));
            }
            Edit::Rename { node, to } => self.rename(&node, &to)?,
            Edit::Move { node, at } => self.node_mut(&node)?.at = check_position(at).map_err(Error::Invalid)?,
            Edit::Set { node, param, value } => {
                let accepted = self.node(&node)?.kind().and_then(|kind| kind.param(&param)?.accept(&value));
                let value = accepted.map_err(|cause| Error::Node { name: node.clone(), cause })?;
                self.node_mut(&node)?.set_param(Entry::new(&param, value));
            }
            Edit::Reset { node, param } => {
                let declared = self.node(&node)?.kind().and_then(|kind| kind.param(&param));
                match (declared, self.node_mut(&node)?) {
                    (Ok(declared), node) => node.set_param(Entry::new(&param, declared.default.clone())),
                    (Err(_), node) if node.param(&param).is_some() => node.params.retain(|entry| entry.name != param),
                    (Err(cause), _) => return Err(Error::Node { name: node, cause }),
                }
            }
            Edit::Connect { from, node, input } => {
                self.check_wire(&from, self.node(&node)?, &input).map_err(Error::Invalid)?;
                self.disconnect(&node, &input)?;
                self.wire(self.index(&node)?, Entry::new(&input, from))?;
            }
            Edit::Disconnect { node, input } => self.disconnect(&node, &input)?,
            Edit::SetOutput { name, link: None } => self.outputs.retain(|output| output.name != name),
            Edit::SetOutput { name, link: Some(link) } => {
                check_output_name(&name).map_err(Error::Invalid)?;
                self.port(&link)?;
                set_entry(&mut self.outputs, Entry::new(&name, link));
            }
            Edit::SetWorld(world) => {
                world.check()?;
                self.world = world;
            }
            Edit::SetView { setting, value } => {
                self.set_view(Entry::new(&setting, ViewSettings::accept(&setting, &value).map_err(Error::Invalid)?))
            }
            Edit::SetBuild { setting, value } => {
                self.set_build(Entry::new(&setting, BuildSettings::accept(&setting, &value).map_err(Error::Invalid)?));
            }
        }
        self.wire_loose_inputs();
        Ok(())
    }

    /// Writes the values of the preset called `name` into `node`.
    pub(crate) fn apply_preset(&mut self, node: &str, name: &str) -> Result<()> {
        let preset = self.node(node)?.kind().and_then(|kind| kind.preset(name));
        let preset = preset.map_err(|cause| Error::Node { name: node.to_owned(), cause })?;
        preset
            .parsed_values()
            .try_for_each(|(param, value)| self.apply(Edit::Set { node: node.into(), param: param.into(), value }))
    }

    pub(super) fn insert(&mut self, node: GraphNode) -> Result<()> {
        self.check_free(&node.name)?;
        if self.order.len() >= MAX_NODES {
            return Err(Error::Invalid(format!("a graph holds at most {MAX_NODES} nodes")));
        }
        let name = node.name.clone();
        let index = self.dag.add_node(Arc::new(node));
        self.order.push(index);
        Arc::make_mut(&mut self.by_name).insert(name, index);
        Ok(())
    }

    /// Refuses a name that is invalid, or that a node or a group already has.
    fn check_free(&self, name: &str) -> Result<()> {
        check_node_name(name).map_err(Error::Invalid)?;
        if self.has(name) {
            return Err(Error::Invalid(format!("there is already a node or a group called \"{name}\"")));
        }
        Ok(())
    }

    /// Returns a node for changing, which copies it first if another graph shares it.
    fn node_mut(&mut self, name: &str) -> Result<&mut GraphNode> {
        self.index(name).map(|index| Arc::make_mut(&mut self.dag[index]))
    }

    fn rename(&mut self, from: &str, to: &str) -> Result<()> {
        let index = self.index(from)?;
        Arc::make_mut(&mut self.by_name).remove(from);
        self.check_free(to)?;
        Arc::make_mut(&mut self.by_name).insert(to.to_owned(), index);
        self.rename_in_groups(from, Some(to));
        Arc::make_mut(&mut self.dag[index]).name = to.to_owned();
        let follow = |links: &mut Vec<Entry<Link>>| {
            links.iter_mut().filter(|link| link.value.node == from).for_each(|link| link.value.node = to.to_owned());
        };
        follow(&mut self.outputs);
        self.edit_loose_inputs(follow);
        Ok(())
    }

    fn disconnect(&mut self, node: &str, input: &str) -> Result<()> {
        let mut wires = self.dag.edges_directed(self.index(node)?, Direction::Incoming);
        if let Some(edge) = wires.find(|edge| edge.weight().name == input).map(|edge| edge.id()) {
            self.dag.remove_edge(edge);
        }
        self.node_mut(node)?.loose_inputs.retain(|loose| loose.name != input);
        Ok(())
    }

    /// Refuses a wire unless both ports exist and their types fit. A source of unknown kind is taken on trust.
    pub(super) fn check_wire(&self, from: &Link, to: &GraphNode, input: &str) -> Result<(), String> {
        let input = to.kind()?.input(input)?;
        let source = self.node(&from.node).map_err(|error| format!("input \"{}\": {error}", input.name))?;
        let Ok(source_kind) = source.kind() else { return Ok(()) };
        let output = (source_kind.output(from.port.as_deref()))
            .map_err(|cause| format!("input \"{}\" is wired to \"{}\": {cause}", input.name, from.node))?;
        if output.port_type.connects_to(input.port_type) {
            return Ok(());
        }
        let (given, taken) = (output.port_type.name(), input.port_type.name());
        Err(format!("input \"{}\" takes a {taken}, but \"{from}\" is a {given}", input.name))
    }

    /// Refuses a wire between these two nodes if it would close a cycle.
    pub(super) fn check_acyclic(&self, from: NodeIndex, to: NodeIndex) -> Result<()> {
        let (source, target) = (&self.dag[from].name, &self.dag[to].name);
        if from == to {
            return Err(Error::Invalid(format!("a cycle: \"{source}\" cannot feed itself")));
        }
        if has_path_connecting(&self.dag, to, from, None) {
            return Err(Error::Invalid(format!(
                "a cycle: \"{source}\" cannot feed \"{target}\", because it depends on it"
            )));
        }
        Ok(())
    }

    fn wire(&mut self, to: NodeIndex, input: Entry<Link>) -> Result<()> {
        let from = self.index(&input.value.node)?;
        self.check_acyclic(from, to)?;
        self.dag.add_edge(from, to, Arc::new(Entry { name: input.name, value: input.value.port, line: input.line }));
        Ok(())
    }

    /// Turns every loose input that fits the DAG into a wire, just as saving and reopening would.
    pub(super) fn wire_loose_inputs(&mut self) {
        for index in self.order.clone() {
            if !self.dag[index].loose_inputs.is_empty() {
                let mut loose = self.dag[index].loose_inputs.clone();
                loose.retain(|input| {
                    !self.by_name.contains_key(&input.value.node) || self.wire(index, input.clone()).is_err()
                });
                Arc::make_mut(&mut self.dag[index]).loose_inputs = loose;
            }
        }
    }

    fn edit_loose_inputs(&mut self, edit: impl Fn(&mut Vec<Entry<Link>>)) {
        for node in self.dag.node_weights_mut().filter(|node| !node.loose_inputs.is_empty()) {
            edit(&mut Arc::make_mut(node).loose_inputs);
        }
    }
}

impl GraphNode {
    pub(super) fn set_param(&mut self, param: Entry<Value>) {
        set_entry(&mut self.params, param);
    }
}

/// Replaces the entry of the same name, or appends `entry` if there is none.
pub(super) fn set_entry<T>(entries: &mut Vec<Entry<T>>, entry: Entry<T>) {
    match entries.iter_mut().find(|existing| existing.name == entry.name) {
        Some(existing) => *existing = entry,
        None => entries.push(entry),
    }
}
