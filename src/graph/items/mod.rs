//! Works on a graph as the canvas shows it.
//!
//! An *item* is a node or a group. A *scope* is the group whose inside the canvas shows, or `None` for the top level.
//! A *frame*, here, is a [`Note`](super::Note) that is drawn as a box around items.

mod clipboard;
mod grouping;
mod placement;
mod rewiring;

use std::collections::HashSet;

pub(crate) use self::grouping::GroupPorts;
pub(crate) use self::placement::CanvasRect;
use super::{Graph, Link};

impl Graph {
    /// Returns the items that lie directly in `scope`.
    pub(crate) fn items(&self, scope: Option<&str>) -> Vec<&str> {
        if let Some(group) = scope.and_then(|name| self.groups.get(name)) {
            return group.members.iter().map(String::as_str).collect();
        }
        let grouped: HashSet<&str> =
            self.groups.values().flat_map(|group| &group.members).map(String::as_str).collect();
        self.all_items().filter(|name| !grouped.contains(name)).collect()
    }

    /// Returns every node and then every group, whatever scope they are in.
    fn all_items(&self) -> impl Iterator<Item = &str> {
        self.node_names().chain(self.groups.keys().map(String::as_str))
    }

    /// Returns whether `name` is one of `items`, or lies inside one of them at any depth.
    fn is_within(&self, name: &str, items: &[String]) -> bool {
        self.ancestry(name).any(|ancestor| items.iter().any(|item| item == ancestor))
    }

    /// Returns the nodes that are among `items` or lie inside them, in the order of the file.
    pub(crate) fn nodes_in(&self, items: &[String]) -> Vec<&str> {
        self.node_names().filter(|name| self.is_within(name, items)).collect()
    }

    /// Moves items that lie in no group into `scope`.
    pub(crate) fn add_to_scope(&mut self, scope: Option<&str>, items: &[String]) {
        if let Some(group) = scope.and_then(|name| self.groups.get_mut(name)) {
            group.members.extend_from_slice(items);
        }
    }

    /// Returns `link` as `node.port`, even if the port is the node's first output.
    pub(crate) fn full_port_name(&self, link: &Link) -> String {
        self.port(link).map_or(link.to_string(), |port| format!("{}.{}", link.node, port.name))
    }
}
