//! Copies items out of a graph, and pastes them into another.

use std::path::Path;

use glam::Vec2;

use crate::graph::{Edit, Entry, Graph, GraphNode};
use crate::{Error, Result};

impl Graph {
    /// Returns a graph of these items alone, for the clipboard or the library. Its paths are absolute.
    pub(crate) fn excerpt(&self, items: &[String]) -> Result<Self> {
        let mut excerpt = Self { world: self.world, notes: self.notes.clone(), ..Self::default() };
        let is_kept = |name: &str| self.is_within(name, items);
        for node in self.nodes().filter(|node| is_kept(&node.name)) {
            let loose_inputs = self.inputs(node).into_iter().filter(|wire| is_kept(&wire.value.node)).collect();
            excerpt.insert(GraphNode { loose_inputs, ..node.clone() })?;
        }
        excerpt.wire_loose_inputs();
        let groups = self.groups.iter().filter(|(name, _)| is_kept(name));
        excerpt.groups = groups.map(|(name, group)| (name.clone(), group.clone())).collect();
        excerpt.outputs = self.outputs.iter().filter(|output| is_kept(&output.value.node)).cloned().collect();
        let scope = items.first().and_then(|item| self.parent(item));
        excerpt.notes.retain_mut(|note| {
            if note.group.as_deref() != scope {
                return note.group.as_deref().is_some_and(is_kept);
            }
            // A frame is copied if all the items in it are, and a plain note if all the items of its scope are.
            let needed = if note.size.is_some() {
                self.items_in_frame(note)
            } else {
                self.items(scope).into_iter().map(str::to_owned).collect()
            };
            note.group = None;
            !needed.is_empty() && needed.iter().all(|item| items.contains(item))
        });
        excerpt.rewrite_paths(&mut |written| self.absolute_path(written));
        Ok(excerpt)
    }

    /// Adds the items of `other` to `scope`, with their top left corner `at` a position. Items whose names are taken
    /// are renamed. Returns the names of the added items that lie directly in `scope`.
    pub(crate) fn paste(&mut self, mut other: Self, scope: Option<&str>, at: [f32; 2]) -> Result<Vec<String>> {
        other.rename_items_taken_in(self)?;
        let top_items: Vec<String> = other.items(None).into_iter().map(str::to_owned).collect();
        let corner = top_items.iter().filter_map(|item| other.position(item)).map(Vec2::from).reduce(Vec2::min);
        let offset = Vec2::from(at) - corner.ok_or_else(|| Error::invalid("there are no nodes to paste"))?;
        other.move_items(&top_items, offset.into())?;
        for note in other.notes.iter_mut().filter(|note| note.group.is_none()) {
            note.at = (Vec2::from(note.at) + offset).into();
            note.group = scope.map(str::to_owned);
        }
        other.outputs.retain(|output| self.output(&output.name).is_none());
        other.rewrite_paths(&mut |written| self.written_path(Path::new(written)));
        for node in other.nodes() {
            self.insert(GraphNode { loose_inputs: other.inputs(node), line: None, ..node.clone() })?;
        }
        self.wire_loose_inputs();
        self.notes.extend(other.notes);
        self.outputs.extend(other.outputs.into_iter().map(|output| Entry { line: None, ..output }));
        self.groups.extend(other.groups);
        self.add_to_scope(scope, &top_items);
        Ok(top_items)
    }

    /// Renames each item whose name `destination` has too. Both `blur` and `blur_2` get the next free `blur_N`.
    fn rename_items_taken_in(&mut self, destination: &Self) -> Result<()> {
        let taken: Vec<String> = self.all_items().filter(|name| destination.has(name)).map(str::to_owned).collect();
        for name in taken {
            let numbered = name.rsplit_once('_').filter(|(_, number)| number.parse::<u32>().is_ok());
            let stem = numbered.map_or(name.as_str(), |(stem, _)| stem);
            let mut candidates = (2..).map(|number: u32| format!("{stem}_{number}"));
            let to = candidates.find(|free| !destination.has(free) && !self.has(free)).unwrap_or_default();
            self.apply(Edit::Rename { node: name, to })?;
        }
        Ok(())
    }
}
