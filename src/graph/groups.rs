//! Groups. Their nodes stay in the one DAG, so a group changes no result: it only decides what the canvas shows.

use serde::{Deserialize, Serialize};

use super::Graph;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Group {
    /// Its nodes, and the groups inside it.
    pub members: Vec<String>,
    /// The parameters shown when it is selected, each as `node.param`.
    pub exposed: Vec<String>,
    /// The ports it has even while nothing is wired to them, each as `node.port`.
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub at: [f32; 2],
}

impl Group {
    fn entries(&mut self) -> [&mut Vec<String>; 4] {
        [&mut self.members, &mut self.exposed, &mut self.inputs, &mut self.outputs]
    }
}

/// The node or group that an entry of a group speaks of.
fn subject(entry: &str) -> &str {
    entry.split('.').next().unwrap_or(entry)
}

const MOST_GROUPS: usize = 2000;
const MOST_DEPTH: usize = 64;

impl Graph {
    /// The group that a node or a group lies directly in.
    pub(crate) fn parent(&self, name: &str) -> Option<&str> {
        self.groups
            .iter()
            .find(|(_, group)| group.members.iter().any(|member| member == name))
            .map(|(parent, _)| &**parent)
    }

    /// `name` and the groups around it, from the inside out.
    pub(crate) fn lineage<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        std::iter::successors(Some(name), |name| self.parent(name)).take(self.groups.len() + 2)
    }

    /// Why the groups of a file cannot be shown, if they cannot.
    pub(super) fn check_groups(&self) -> Result<(), String> {
        if self.groups.len() > MOST_GROUPS {
            return Err(format!("a graph holds at most {MOST_GROUPS} groups"));
        }
        for (name, group) in &self.groups {
            super::edit::check_node_name(name)?;
            if self.lineage(name).nth(MOST_DEPTH).is_some() && self.lineage(name).nth(self.groups.len()).is_none() {
                return Err(format!("groups nest at most {MOST_DEPTH} deep"));
            }
            let is_astray = |member: &&String| self.parent(member) != Some(name) || !self.has(member);
            if self.by_name.contains_key(name) || self.lineage(name).skip(1).any(|around| around == name) {
                return Err(format!("group \"{name}\" has the name of a node, or lies inside itself"));
            }
            if let Some(member) = group.members.iter().find(is_astray) {
                return Err(format!("group \"{name}\" holds \"{member}\", which is missing or in another group"));
            }
        }
        Ok(())
    }

    /// Whether a node or a group has this name.
    pub(crate) fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name) || self.groups.contains_key(name)
    }

    /// Follows a node or a group to its new name, or with `None` forgets it.
    pub(super) fn regroup(&mut self, from: &str, to: Option<&str>) {
        for list in self.groups.values_mut().flat_map(Group::entries) {
            list.retain(|entry| to.is_some() || subject(entry) != from);
            let named = list.iter_mut().filter(|entry| subject(entry) == from);
            named.for_each(|entry| entry.replace_range(..from.len(), to.unwrap_or_default()));
        }
        self.notes.retain(|note| to.is_some() || note.group.as_deref() != Some(from));
        let inside = self.notes.iter_mut().filter(|note| note.group.as_deref() == Some(from));
        inside.for_each(|note| note.group = to.map(str::to_owned));
    }
}
