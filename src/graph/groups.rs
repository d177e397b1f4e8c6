//! Groups of nodes. Their nodes stay in the one DAG, so a group changes no result. It only decides what the canvas
//! shows.

use serde::{Deserialize, Serialize};

use super::Graph;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Group {
    /// Its nodes, and the groups inside it.
    pub members: Vec<String>,
    /// The parameters shown when it is selected, each as `node.param`.
    pub exposed: Vec<String>,
    /// The inputs that it shows even while nothing is wired to them, each as `node.port`.
    pub inputs: Vec<String>,
    /// The outputs that it shows even while they feed nothing, each as `node.port`.
    pub outputs: Vec<String>,
    /// The top left corner on the canvas.
    pub at: [f32; 2],
}

impl Group {
    fn name_lists(&mut self) -> [&mut Vec<String>; 4] {
        [&mut self.members, &mut self.exposed, &mut self.inputs, &mut self.outputs]
    }
}

/// Returns the node or group that an entry of one of a group's lists refers to: the part before any dot.
fn item_of(entry: &str) -> &str {
    entry.split('.').next().unwrap_or(entry)
}

const MAX_GROUPS: usize = 2000;
const MAX_GROUP_DEPTH: usize = 64;

impl Graph {
    /// Returns the group that a node or a group lies directly in.
    pub(crate) fn parent(&self, name: &str) -> Option<&str> {
        self.groups
            .iter()
            .find(|(_, group)| group.members.iter().any(|member| member == name))
            .map(|(parent, _)| &**parent)
    }

    /// Returns `name` and then the groups around it, from the inside out. It ends even if the groups form a cycle.
    pub(crate) fn ancestry<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        std::iter::successors(Some(name), |name| self.parent(name)).take(self.groups.len() + 2)
    }

    /// Refuses groups that the canvas cannot show. Only a file can hold such groups.
    pub(super) fn check_groups(&self) -> Result<(), String> {
        if self.groups.len() > MAX_GROUPS {
            return Err(format!("a graph holds at most {MAX_GROUPS} groups"));
        }
        for (name, group) in &self.groups {
            super::edit::check_node_name(name)?;
            if self.ancestry(name).nth(MAX_GROUP_DEPTH).is_some()
                && self.ancestry(name).nth(self.groups.len()).is_none()
            {
                return Err(format!("groups nest at most {MAX_GROUP_DEPTH} deep"));
            }
            let is_misplaced = |member: &&String| self.parent(member) != Some(name) || !self.has(member);
            if self.by_name.contains_key(name) || self.ancestry(name).skip(1).any(|around| around == name) {
                return Err(format!("group \"{name}\" has the name of a node, or lies inside itself"));
            }
            if let Some(member) = group.members.iter().find(is_misplaced) {
                return Err(format!("group \"{name}\" holds \"{member}\", which is missing or in another group"));
            }
        }
        Ok(())
    }

    /// Returns whether a node or a group has this name.
    pub(crate) fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name) || self.groups.contains_key(name)
    }

    /// Renames a node or a group wherever groups and notes mention it. With `None`, it removes those mentions, and the
    /// notes that lie in that group.
    pub(super) fn rename_in_groups(&mut self, from: &str, to: Option<&str>) {
        for list in self.groups.values_mut().flat_map(Group::name_lists) {
            list.retain(|entry| to.is_some() || item_of(entry) != from);
            let named = list.iter_mut().filter(|entry| item_of(entry) == from);
            named.for_each(|entry| entry.replace_range(..from.len(), to.unwrap_or_default()));
        }
        self.notes.retain(|note| to.is_some() || note.group.as_deref() != Some(from));
        let inside = self.notes.iter_mut().filter(|note| note.group.as_deref() == Some(from));
        inside.for_each(|note| note.group = to.map(str::to_owned));
    }
}
