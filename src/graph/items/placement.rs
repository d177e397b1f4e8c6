//! Measures, moves and lays out the items and the notes on the canvas.

use std::collections::HashMap;

use glam::{Vec2, vec2};

use crate::Result;
use crate::graph::{Edit, Entry, Graph, GraphNode, Link, Note};

/// About the size of a group on the canvas.
const GROUP_SIZE: [f32; 2] = [160.0, 180.0];

/// The space between a frame and its items, at the top left and at the bottom right. The top holds the title.
const FRAME_PADDING: [Vec2; 2] = [vec2(18.0, 40.0), vec2(18.0, 28.0)];

/// A rectangle on the canvas.
#[derive(Clone, Copy, Default)]
pub(crate) struct CanvasRect {
    /// The top left corner.
    pub at: [f32; 2],
    pub size: [f32; 2],
}

impl Graph {
    /// Returns the top left corner of an item.
    pub(crate) fn position(&self, item: &str) -> Option<[f32; 2]> {
        self.groups.get(item).map(|group| group.at).or_else(|| Some(self.dag[*self.by_name.get(item)?].at))
    }

    /// Returns about the rectangle that an item covers.
    pub(crate) fn item_rect(&self, item: &str) -> CanvasRect {
        let size = self.by_name.get(item).map_or(GROUP_SIZE, |&node| self.dag[node].canvas_size());
        CanvasRect { at: self.position(item).unwrap_or_default(), size }
    }

    /// Returns the items whose middles lie in a frame. A plain note holds none.
    pub(crate) fn items_in_frame(&self, note: &Note) -> Vec<String> {
        let is_inside = |item: &&str| {
            let CanvasRect { at, size } = self.item_rect(item);
            let offset = Vec2::from(at) + Vec2::from(size) / 2.0 - Vec2::from(note.at);
            note.size.is_some_and(|frame| offset.min_element() >= 0.0 && offset.cmple(frame.into()).all())
        };
        self.items(note.group.as_deref()).into_iter().filter(is_inside).map(str::to_owned).collect()
    }

    /// Returns the rectangle of a frame around these items, or `None` if there are none.
    pub(crate) fn frame_around(&self, items: &[String]) -> Option<CanvasRect> {
        let rects = items.iter().map(|item| self.item_rect(item));
        let corners = rects.map(|rect| [Vec2::from(rect.at), Vec2::from(rect.at) + Vec2::from(rect.size)]);
        let [min, max] = corners.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
        let [before, after] = FRAME_PADDING;
        Some(CanvasRect { at: (min - before).into(), size: (max - min + before + after).into() })
    }

    /// Moves items to the right and down by these amounts.
    pub(crate) fn move_items(&mut self, items: &[String], [right, down]: [f32; 2]) -> Result<()> {
        items.iter().try_for_each(|item| {
            let [x, y] = self.position(item).unwrap_or_default();
            self.apply(Edit::Move { node: item.clone(), at: [x + right, y + down] })
        })
    }

    /// Lays out all the items of a scope automatically. Frames follow their items, and notes go in a row below.
    pub(crate) fn lay_out_scope(&mut self, scope: Option<&str>) -> Result<()> {
        let mut collapsed = self.with_items_as_nodes(scope)?;
        collapsed.lay_out(&collapsed.order.clone());
        let items_by_note: Vec<Vec<String>> = self.notes.iter().map(|note| self.items_in_frame(note)).collect();
        collapsed.nodes().try_for_each(|node| self.apply(Edit::Move { node: node.name.clone(), at: node.at }))?;

        let items: Vec<String> = collapsed.node_names().map(str::to_owned).collect();
        let Some(bounds) = self.frame_around(&items) else { return Ok(()) };
        let mut next_note_at = [bounds.at[0], bounds.at[1] + bounds.size[1] + 10.0];
        for (index, framed_items) in items_by_note.iter().enumerate() {
            let (frame, note) = (self.frame_around(framed_items), &mut self.notes[index]);
            match frame {
                _ if note.group.as_deref() != scope => {}
                Some(frame) => (note.at, note.size) = (frame.at, Some(frame.size)),
                None => {
                    note.at = next_note_at;
                    next_note_at[0] += 20.0 + note.size.map_or(Note::WIDTH, |size| size[0]);
                }
            }
        }
        Ok(())
    }

    /// Returns a graph that has one node for each item of `scope`, wired as the items are. It serves only for layout.
    fn with_items_as_nodes(&self, scope: Option<&str>) -> Result<Self> {
        let items = self.items(scope);
        let item_of_node: HashMap<&str, &str> = self
            .node_names()
            .filter_map(|name| Some((name, self.ancestry(name).find(|ancestor| items.contains(ancestor))?)))
            .collect();
        let mut inputs: HashMap<&str, Vec<Entry<Link>>> = HashMap::new();
        for node in self.nodes() {
            let Some(&item) = item_of_node.get(&*node.name) else { continue };
            let sources = self.inputs(node).into_iter().filter_map(|wire| item_of_node.get(&*wire.value.node).copied());
            inputs.entry(item).or_default().extend(sources.map(|source| Entry::new("", source.into())));
        }
        let mut collapsed = Self::default();
        for item in items {
            let kind_name = self.node(item).map_or("", |node| &node.kind_name);
            let loose_inputs = inputs.remove(item).unwrap_or_default();
            collapsed.insert(GraphNode { loose_inputs, ..GraphNode::new(item, kind_name) })?;
        }
        collapsed.wire_loose_inputs();
        Ok(collapsed)
    }
}
