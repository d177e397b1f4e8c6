//! Keeps wires and the graph's outputs connected when nodes are removed from a chain or added to its end.

use crate::Result;
use crate::graph::{Edit, Entry, Graph, Link};
use crate::node::{Input, Meaning, PortType};

impl Graph {
    /// Removes items, and wires whatever each node fed to the source of that node's first input.
    pub(crate) fn remove_and_reconnect(&mut self, items: &[String]) -> Result<()> {
        let nodes: Vec<String> = self.nodes_in(items).into_iter().map(str::to_owned).collect();
        for name in nodes {
            let own = Link::from(name.as_str());
            // A bottom layer's first wire is its mask, which must not become the graph's surface.
            if let Some(Entry { value: source, .. }) = self.inputs(self.node(&name)?).first()
                && self.is_surface(source) == self.is_surface(&own)
            {
                for edit in self.redirect(&own, source) {
                    // If the source does not fit the input, the old wire stays and is removed with the node.
                    _ = self.apply(edit);
                }
            }
            self.apply(Edit::Remove { node: name })?;
        }
        let empty_groups: Vec<String> = items.iter().filter(|item| self.has(item)).cloned().collect();
        empty_groups.into_iter().try_for_each(|node| self.apply(Edit::Remove { node }))
    }

    /// Returns the edits that put the new node `layer` into a stack. If `source` is a layer, it goes just above that.
    /// Otherwise it goes on top of the graph's surface, with any `source` as its mask.
    pub(crate) fn stacking_edits(&self, layer: &str, source: Option<Link>) -> Vec<Edit> {
        let own = Link::from(layer);
        let (under, mask) = match source {
            Some(source) if self.is_surface(&source) => (Some(source), None),
            mask => {
                let mut tops = self.output("surface").cloned().into_iter().chain(self.ends());
                (tops.find(|top| *top != own && self.is_surface(top)), mask)
            }
        };
        let mut edits = under.as_ref().map(|under| self.redirect(under, &own)).unwrap_or_default();
        if edits.is_empty() && self.output("surface").is_none() {
            edits.push(Edit::SetOutput { name: "surface".into(), link: Some(own) });
        }
        for (input, from) in [(Input::UNDER, under), (Input::MASK, mask)] {
            edits.extend(from.map(|from| Edit::Connect { from, node: layer.into(), input: input.name.into() }));
        }
        edits
    }

    /// Returns the edits that make every input and every graph output that reads `from` read `to`.
    fn redirect(&self, from: &Link, to: &Link) -> Vec<Edit> {
        let mut edits = Vec::new();
        for node in self.nodes() {
            for wire in self.inputs(node).into_iter().filter(|wire| self.is_same_port(&wire.value, from)) {
                edits.push(Edit::Connect { from: to.clone(), node: node.name.clone(), input: wire.name });
            }
        }
        for (name, _) in self.outputs().filter(|(_, link)| self.is_same_port(link, from)) {
            edits.push(Edit::SetOutput { name: name.to_owned(), link: Some(to.clone()) });
        }
        edits
    }

    /// Returns how many inputs and graph outputs read `link`.
    fn reader_count(&self, link: &Link) -> usize {
        self.redirect(link, link).len()
    }

    /// Returns the edit `connect` and, if it lengthens the chain that ends in the graph's height, color or surface
    /// output, an edit that moves that output on to `new_end`. Otherwise an export would lack the last nodes that the
    /// viewport shows.
    pub(crate) fn with_outputs_following(&self, connect: Edit, new_end: &Link) -> Vec<Edit> {
        let follow = self.output_to_move(&connect, new_end);
        let follow = follow.map(|name| Edit::SetOutput { name: name.into(), link: Some(new_end.clone()) });
        [connect].into_iter().chain(follow).collect()
    }

    fn output_to_move(&self, connect: &Edit, new_end: &Link) -> Option<&'static str> {
        let Edit::Connect { from, node, input } = connect else { return None };
        let input_type = self.node(node).ok()?.kind().ok()?.input(input).ok()?.port_type;
        let name = match self.port(new_end).ok()?.meaning {
            Meaning::Paint => "color",
            Meaning::Surface => "surface",
            Meaning::Terrain if input_type == PortType::Height => "height",
            _ => return None,
        };
        let should_move = match self.output(name) {
            // The output itself must be the only reader, or the new wire would start a side branch.
            Some(old_end) => self.is_same_port(old_end, from) && self.reader_count(from) == 1,
            // The first colour or surface in a graph becomes its output of that name.
            None => name != "height",
        };
        (should_move && self.reader_count(new_end) == 0).then_some(name)
    }
}
