//! Makes and unmakes groups, and works out which ports a group shows.

use std::collections::HashSet;

use glam::Vec2;

use crate::graph::{Entry, Graph, Group, Link};
use crate::node::ParamType;
use crate::{Error, Result};

/// The ports that several items show when they are drawn as one node. Each is written `node.port`.
#[derive(Default)]
pub(crate) struct GroupPorts {
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
}

impl Graph {
    /// Returns the ports that `items` show when they are drawn as one node.
    ///
    /// These are the ports that their groups always show, those wired to a node outside, the required inputs that lack
    /// a wire, the first output of each node that feeds nothing, and the graph's outputs.
    pub(crate) fn group_ports(&self, items: &[String]) -> GroupPorts {
        let inside = self.nodes_in(items);
        let is_inside = |node: &str| inside.contains(&node);
        let GroupPorts { mut inputs, mut outputs } = GroupPorts::default();
        for group in items.iter().filter_map(|item| self.groups.get(item)) {
            let is_on_a_member = |port: &&String| is_inside(&Link::from(port.as_str()).node);
            inputs.extend(group.inputs.iter().filter(is_on_a_member).cloned());
            outputs.extend(group.outputs.iter().filter(is_on_a_member).cloned());
        }
        let mut sources = HashSet::new();
        for node in self.nodes() {
            let wires = self.inputs(node);
            for Entry { name, value: source, .. } in &wires {
                let input = format!("{}.{name}", node.name);
                match (is_inside(&node.name), is_inside(&source.node)) {
                    (true, false) => inputs.push(input),
                    (false, true) => outputs.push(self.full_port_name(source)),
                    (true, true) => inputs.retain(|shown| *shown != input),
                    (false, false) => {}
                }
                sources.insert(source.node.clone());
            }
            if is_inside(&node.name) {
                let required = node.declared_inputs().iter().filter(|port| !port.optional);
                let unwired = required.filter(|port| wires.iter().all(|wire| wire.name != port.name));
                inputs.extend(unwired.map(|port| format!("{}.{}", node.name, port.name)));
            }
        }
        let feeding_nothing = inside.iter().filter(|name| !sources.contains(**name));
        outputs.extend(feeding_nothing.map(|&name| self.full_port_name(&name.into())));
        let graph_outputs = self.outputs().filter(|(_, link)| is_inside(&link.node));
        outputs.extend(graph_outputs.map(|(_, link)| self.full_port_name(link)));
        GroupPorts { inputs: without_repeats(inputs), outputs: without_repeats(outputs) }
    }

    /// Collapses items of one scope into a group called `name`, which exposes the parameters that were changed.
    pub(crate) fn group(&mut self, name: &str, items: &[String]) -> Result<()> {
        let first = items.first().ok_or_else(|| Error::invalid("select the nodes to group first"))?;
        let scope = self.parent(first).map(str::to_owned);
        let GroupPorts { inputs, outputs } = self.group_ports(items);
        let exposed = self.changed_params(items);
        let at = self.mean_position(items).round().into();
        for group in self.groups.values_mut() {
            group.members.retain(|member| !items.contains(member));
        }
        self.groups.insert(name.to_owned(), Group { members: items.to_vec(), exposed, inputs, outputs, at });
        self.add_to_scope(scope.as_deref(), &[name.to_owned()]);
        Ok(())
    }

    /// Returns the parameters within `items` that the user has changed, each as `node.param`. Strokes are left out,
    /// because they can be edited only on their own node.
    fn changed_params(&self, items: &[String]) -> Vec<String> {
        let mut changed = Vec::new();
        for node in self.nodes().filter(|node| self.is_within(&node.name, items)) {
            for param in node.declared_params() {
                let untouched_values = [&param.default, &param.new_node_value(self.world)];
                let is_untouched = node.param(param.name).is_some_and(|value| untouched_values.contains(&value));
                if !is_untouched && !matches!(param.param_type, ParamType::Strokes(_)) {
                    changed.push(format!("{}.{}", node.name, param.name));
                }
            }
        }
        changed
    }

    /// Removes a group, puts its members and notes in its place, and returns the members.
    pub(crate) fn ungroup(&mut self, name: &str) -> Result<Vec<String>> {
        let scope = self.parent(name).map(str::to_owned);
        let group = self.groups.remove(name).ok_or_else(|| Error::Invalid(format!("\"{name}\" is not a group")))?;
        for note in self.notes.iter_mut().filter(|note| note.group.as_deref() == Some(name)) {
            note.group.clone_from(&scope);
        }
        self.rename_in_groups(name, None);
        self.add_to_scope(scope.as_deref(), &group.members);
        let offset = Vec2::from(group.at) - self.mean_position(&group.members);
        self.move_items(&group.members, offset.round().into())?;
        Ok(group.members)
    }

    fn mean_position(&self, items: &[String]) -> Vec2 {
        let positions = items.iter().filter_map(|item| self.position(item)).map(Vec2::from);
        positions.sum::<Vec2>() / items.len().max(1) as f32
    }
}

fn without_repeats(mut ports: Vec<String>) -> Vec<String> {
    let mut seen = HashSet::new();
    ports.retain(|port| seen.insert(port.clone()));
    ports
}
