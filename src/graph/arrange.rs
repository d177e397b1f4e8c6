//! What the canvas does to several nodes at once. An *item* is a node or a group, and a *scope* is the group whose
//! inside is shown, or `None` for the top.

use std::collections::{HashMap, HashSet};

use super::{Edit, Entry, Graph, Group, Link, Note};
use crate::node::{Meaning, PortType};
use crate::{Error, Result};

impl Graph {
    pub(crate) fn items(&self, scope: Option<&str>) -> Vec<&str> {
        if let Some(group) = scope.and_then(|name| self.groups.get(name)) {
            return group.members.iter().map(String::as_str).collect();
        }
        let grouped: HashSet<&str> =
            self.groups.values().flat_map(|group| &group.members).map(String::as_str).collect();
        self.node_names().chain(self.groups.keys().map(String::as_str)).filter(|name| !grouped.contains(name)).collect()
    }

    pub(crate) fn place(&self, item: &str) -> Option<[f32; 2]> {
        self.groups.get(item).map(|group| group.at).or_else(|| Some(self.dag[*self.by_name.get(item)?].at))
    }

    /// About the corner and the size of an item on the canvas.
    pub(crate) fn room(&self, item: &str) -> [glam::Vec2; 2] {
        let size = self.by_name.get(item).map_or([160.0, 180.0], |&node| self.dag[node].room());
        [self.place(item).unwrap_or_default().into(), size.into()]
    }

    /// The items whose middles lie in a frame.
    pub(crate) fn framed(&self, note: &Note) -> Vec<String> {
        let is_inside = |item: &&str| {
            let [at, size] = self.room(item);
            let offset = at + size / 2.0 - glam::Vec2::from(note.at);
            note.size.is_some_and(|frame| offset.min_element() >= 0.0 && offset.cmple(frame.into()).all())
        };
        self.items(note.group.as_deref()).into_iter().filter(is_inside).map(str::to_owned).collect()
    }

    /// The corner and the size of a frame round these items, with room for its title.
    pub(crate) fn frame_around(&self, items: &[String]) -> Option<([f32; 2], [f32; 2])> {
        let corners = items.iter().map(|item| self.room(item)).map(|[at, size]| [at, at + size]);
        let [low, high] = corners.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
        Some(((low - glam::vec2(18.0, 40.0)).into(), (high - low + glam::vec2(36.0, 68.0)).into()))
    }

    /// The nodes that are these items or lie in them, in the order of the file.
    pub(crate) fn nodes_in(&self, items: &[String]) -> Vec<&str> {
        self.node_names().filter(|name| self.ancestry(name).any(|own| items.iter().any(|item| item == own))).collect()
    }

    /// With its port named, even if that is the first.
    pub(crate) fn spelled_out(&self, link: &Link) -> String {
        self.port(link).map_or(link.to_string(), |port| format!("{}.{}", link.node, port.name))
    }

    /// The inputs and the outputs that these items show as one, each as `node.port`: those wired across their border,
    /// those that lack a wire, and the first output of each node that feeds nothing.
    pub(crate) fn border(&self, items: &[String]) -> [Vec<String>; 2] {
        let inside = self.nodes_in(items);
        let (mut inputs, mut outputs, mut feeding) = (Vec::new(), Vec::new(), HashSet::new());
        for group in items.iter().filter_map(|item| self.groups.get(item)) {
            inputs
                .extend(group.inputs.iter().filter(|port| inside.contains(&&*Link::from(port.as_str()).node)).cloned());
            outputs.extend(
                group.outputs.iter().filter(|port| inside.contains(&&*Link::from(port.as_str()).node)).cloned(),
            );
        }
        for node in self.nodes() {
            let (wires, is_inside) = (self.inputs(node), inside.contains(&&*node.name));
            for Entry { name, value: link, .. } in &wires {
                let port = format!("{}.{name}", node.name);
                match (is_inside, inside.contains(&&*link.node)) {
                    (true, false) => inputs.push(port),
                    (false, true) => outputs.push(self.spelled_out(link)),
                    (true, true) => inputs.retain(|own| *own != port),
                    (false, false) => {}
                }
                feeding.insert(link.node.clone());
            }
            let required =
                node.kind().map_or(&[][..], |kind| kind.inputs).iter().filter(|port| is_inside && !port.optional);
            inputs.extend(
                required
                    .filter(|port| wires.iter().all(|wire| wire.name != port.name))
                    .map(|port| format!("{}.{}", node.name, port.name)),
            );
        }
        outputs
            .extend(inside.iter().filter(|name| !feeding.contains(**name)).map(|&name| self.spelled_out(&name.into())));
        outputs.extend(
            self.outputs().filter(|(_, link)| inside.contains(&&*link.node)).map(|(_, link)| self.spelled_out(link)),
        );
        [inputs, outputs].map(|mut ports| {
            let mut seen = HashSet::new();
            ports.retain(|port| seen.insert(port.clone()));
            ports
        })
    }

    /// Puts items that lie in no group into `scope`.
    pub(crate) fn adopt(&mut self, scope: Option<&str>, items: &[String]) {
        scope
            .and_then(|name| self.groups.get_mut(name))
            .into_iter()
            .for_each(|group| group.members.extend_from_slice(items));
    }

    /// Collapses items of one scope into a group, which exposes the parameters that differ from their defaults.
    pub(crate) fn group(&mut self, name: &str, items: &[String]) -> Result<()> {
        let first = items.first().ok_or_else(|| Error::invalid("select the nodes to group first"))?;
        let (scope, [inputs, outputs]) = (self.parent(first).map(str::to_owned), self.border(items));
        let mut exposed = Vec::new();
        for node in self.nodes_in(items).into_iter().filter_map(|name| self.node(name).ok()) {
            let changed = node.kind().map_or(&[][..], |kind| &kind.params).iter().filter(|param| {
                node.param(param.name) != Some(&param.default)
                    && !matches!(param.param_type, crate::node::ParamType::Strokes(_))
            });
            exposed.extend(changed.map(|param| format!("{}.{}", node.name, param.name)));
        }
        let places = items.iter().filter_map(|item| self.place(item));
        let at = (places.map(glam::Vec2::from).sum::<glam::Vec2>() / items.len() as f32).round().into();
        self.groups.values_mut().for_each(|group| group.members.retain(|member| !items.contains(member)));
        self.groups.insert(name.to_owned(), Group { members: items.to_vec(), exposed, inputs, outputs, at });
        self.adopt(scope.as_deref(), &[name.to_owned()]);
        Ok(())
    }

    /// Returns its members, which take its place.
    pub(crate) fn ungroup(&mut self, name: &str) -> Result<Vec<String>> {
        let scope = self.parent(name).map(str::to_owned);
        let group = self.groups.remove(name).ok_or_else(|| Error::Invalid(format!("\"{name}\" is not a group")))?;
        self.notes
            .iter_mut()
            .filter(|note| note.group.as_deref() == Some(name))
            .for_each(|note| note.group.clone_from(&scope));
        self.rename_in_groups(name, None);
        self.adopt(scope.as_deref(), &group.members);
        let places = group.members.iter().filter_map(|item| self.place(item)).map(glam::Vec2::from);
        let middle = places.sum::<glam::Vec2>() / group.members.len().max(1) as f32;
        self.shift(&group.members, (glam::Vec2::from(group.at) - middle).round().into())?;
        Ok(group.members)
    }

    pub(crate) fn shift(&mut self, items: &[String], [east, south]: [f32; 2]) -> Result<()> {
        items.iter().try_for_each(|item| {
            let [x, y] = self.place(item).unwrap_or_default();
            self.apply(Edit::Move { node: item.clone(), at: [x + east, y + south] })
        })
    }

    /// Removes items, and wires what they fed to what fed them.
    pub(crate) fn dissolve(&mut self, items: &[String]) -> Result<()> {
        for name in self.nodes_in(items).into_iter().map(str::to_owned).collect::<Vec<_>>() {
            let (source, own) = (self.inputs(self.node(&name)?).into_iter().next(), Link::from(name.as_str()));
            if let Some(Entry { value: source, .. }) = source {
                // A wire that does not fit is left to go with the node.
                self.redirect(&own, &source, "").into_iter().for_each(|edit| _ = self.apply(edit));
            }
            self.apply(Edit::Remove { node: name })?;
        }
        let groups: Vec<String> = items.iter().filter(|item| self.has(item)).cloned().collect();
        groups.into_iter().try_for_each(|node| self.apply(Edit::Remove { node }))
    }

    /// The edits that make all that reads `from`, bar the node `except`, read `to`.
    pub(crate) fn redirect(&self, from: &Link, to: &Link, except: &str) -> Vec<Edit> {
        let wires = self
            .nodes()
            .filter(|node| node.name != except)
            .flat_map(|node| self.inputs(node).into_iter().map(move |wire| (node, wire)));
        let wires = wires.filter(|(_, wire)| self.is_same_port(&wire.value, from));
        let outputs = self.outputs().filter(|(_, link)| self.is_same_port(link, from));
        wires
            .map(|(node, wire)| Edit::Connect { from: to.clone(), node: node.name.clone(), input: wire.name })
            .chain(outputs.map(|(name, _)| Edit::SetOutput { name: name.to_owned(), link: Some(to.clone()) }))
            .collect()
    }

    /// `wire`, and then what keeps the outputs at the ends of their chains, now that `made` comes after it. Otherwise an
    /// export would lack the last steps that the viewport shows.
    pub(crate) fn with_outputs_following(&self, wire: Edit, made: &Link) -> Vec<Edit> {
        let follow = || {
            let Edit::Connect { from, node, input } = &wire else { return None };
            let (port, taken) =
                (self.port(made).ok()?, self.node(node).ok()?.kind().ok()?.input(input).ok()?.port_type);
            let name = if port.meaning == Meaning::Paint {
                "color"
            } else {
                (port.is_terrain() && taken == PortType::Height).then_some("height")?
            };
            let ends_at = |link: &Link| self.is_same_port(link, from) && self.redirect(from, from, "").len() == 1;
            let is_due = self.output(name).map_or(name == "color", ends_at) && self.redirect(made, made, "").is_empty();
            is_due.then(|| Edit::SetOutput { name: name.into(), link: Some(made.clone()) })
        };
        let follow = follow();
        [wire].into_iter().chain(follow).collect()
    }

    /// A graph of these items alone, for the clipboard or the library. Its paths hold from any folder.
    pub(crate) fn excerpt(&self, items: &[String]) -> Result<Self> {
        let mut excerpt = Self { world: self.world, notes: self.notes.clone(), ..Self::default() };
        let is_kept = |name: &str| self.ancestry(name).any(|own| items.iter().any(|item| item == own));
        for node in self.nodes().filter(|node| is_kept(&node.name)) {
            let loose_inputs = self.inputs(node).into_iter().filter(|wire| is_kept(&wire.value.node)).collect();
            excerpt.insert(super::GraphNode { loose_inputs, ..node.clone() })?;
        }
        excerpt.wire_loose_inputs();
        excerpt.groups = self
            .groups
            .iter()
            .filter(|(name, _)| is_kept(name))
            .map(|(name, group)| (name.clone(), group.clone()))
            .collect();
        excerpt.outputs = self.outputs.iter().filter(|output| is_kept(&output.value.node)).cloned().collect();
        // A frame comes along with all its nodes, and a note with all those of its canvas.
        let scope = items.first().and_then(|item| self.parent(item));
        excerpt.notes.retain_mut(|note| {
            if note.group.as_deref() != scope {
                return note.group.as_deref().is_some_and(is_kept);
            }
            let company = if note.size.is_some() {
                self.framed(note)
            } else {
                self.items(scope).into_iter().map(str::to_owned).collect()
            };
            note.group = None;
            !company.is_empty() && company.iter().all(|item| items.contains(item))
        });
        excerpt.rewrite_paths(&mut |written| self.absolute_path(written));
        Ok(excerpt)
    }

    /// Adds the items of `other`, under free names, with their corner `at` a place. Returns the new names of those
    /// at its top.
    pub(crate) fn paste(&mut self, mut other: Self, scope: Option<&str>, at: [f32; 2]) -> Result<Vec<String>> {
        let names: Vec<String> =
            other.node_names().chain(other.groups.keys().map(String::as_str)).map(str::to_owned).collect();
        for name in names.iter().filter(|name| self.has(name)) {
            let stem =
                name.rsplit_once('_').filter(|(_, end)| end.parse::<u32>().is_ok()).map_or(&**name, |(stem, _)| stem);
            let free =
                (2..).map(|number: u32| format!("{stem}_{number}")).find(|own| !self.has(own) && !other.has(own));
            other.apply(Edit::Rename { node: name.clone(), to: free.unwrap_or_default() })?;
        }
        let top: Vec<String> = other.items(None).into_iter().map(str::to_owned).collect();
        let corner = top.iter().filter_map(|item| other.place(item)).map(glam::Vec2::from).reduce(glam::Vec2::min);
        let corner = corner.ok_or_else(|| Error::invalid("there are no nodes to paste"))?;
        let shift = glam::Vec2::from(at) - corner;
        other.shift(&top, shift.into())?;
        for note in other.notes.iter_mut().filter(|note| note.group.is_none()) {
            (note.at, note.group) = ((glam::Vec2::from(note.at) + shift).into(), scope.map(str::to_owned));
        }
        other.outputs.retain(|output| self.output(&output.name).is_none());
        other.rewrite_paths(&mut |written| self.written_path(std::path::Path::new(written)));
        for node in other.nodes() {
            self.insert(super::GraphNode { loose_inputs: other.inputs(node), line: None, ..node.clone() })?;
        }
        self.wire_loose_inputs();
        self.notes.extend(other.notes);
        self.outputs.extend(other.outputs.into_iter().map(|output| Entry { line: None, ..output }));
        self.groups.extend(other.groups);
        self.adopt(scope, &top);
        Ok(top)
    }

    /// Lays out the items of a scope afresh, each group as one node.
    pub(crate) fn tidy(&mut self, scope: Option<&str>) -> Result<()> {
        let (items, mut outline) = (self.items(scope), Self::default());
        let owner: HashMap<&str, &str> = self
            .node_names()
            .filter_map(|name| Some((name, self.ancestry(name).find(|own| items.contains(own))?)))
            .collect();
        let mut wires: HashMap<&str, Vec<Entry<Link>>> = HashMap::new();
        for node in self.nodes().filter(|node| owner.contains_key(&*node.name)) {
            let sources = self.inputs(node).into_iter().filter_map(|wire| owner.get(&*wire.value.node).copied());
            wires.entry(owner[&*node.name]).or_default().extend(sources.map(|source| Entry::new("", source.into())));
        }
        for item in items {
            let kind_name = self.node(item).map_or("", |node| &node.kind_name);
            outline.insert(super::GraphNode {
                loose_inputs: wires.remove(item).unwrap_or_default(),
                ..super::GraphNode::new(item, kind_name)
            })?;
        }
        outline.wire_loose_inputs();
        outline.lay_out(&outline.order.clone());
        let framed: Vec<Vec<String>> = self.notes.iter().map(|note| self.framed(note)).collect();
        outline.nodes().try_for_each(|node| self.apply(Edit::Move { node: node.name.clone(), at: node.at }))?;
        // Frames follow their nodes, and the other notes stand in a row below.
        let all: Vec<String> = outline.node_names().map(str::to_owned).collect();
        let Some((mut next, size)) = self.frame_around(&all) else { return Ok(()) };
        next[1] += size[1] + 10.0;
        for (index, members) in framed.iter().enumerate() {
            let (frame, note) = (self.frame_around(members), &mut self.notes[index]);
            match frame {
                _ if note.group.as_deref() != scope => {}
                Some((at, size)) => (note.at, note.size) = (at, Some(size)),
                None => (note.at, next[0]) = (next, next[0] + 20.0 + note.size.map_or(190.0, |size| size[0])),
            }
        }
        Ok(())
    }
}
