//! Adds a node, or a group from the library, that the user picks from a search.

use std::path::PathBuf;

use eframe::egui::{self, Color32, Pos2, Rect, RichText, vec2};

use super::widget_map::NodeInput;
use super::{Canvas, item_rect};
use crate::editor::search::{Search, SearchEntry, SearchOutcome};
use crate::editor::session::Session;
use crate::editor::settings::Folders;
use crate::editor::theme;
use crate::node::{Input, Kind, Meaning};
use crate::{Edit, Graph, Link, nodes};

/// What an entry of the search adds.
#[derive(Clone)]
enum Addition {
    Kind(&'static Kind),
    /// The group in this file of the library.
    Group(PathBuf),
}

/// A wire that was dropped on the empty canvas. Its free end will go to the new node.
pub enum DroppedWire {
    /// It was dragged from this output.
    From(Link),
    /// It was dragged from this input.
    To(NodeInput),
}

/// A search that is open.
pub struct NodeSearch {
    search: Search<Addition>,
    /// The position of the new node.
    at: [f32; 2],
    wire: Option<DroppedWire>,
}

impl DroppedWire {
    /// Returns the first port of `kind` that the wire's free end fits.
    fn port_on(&self, graph: &Graph, kind: &Kind) -> Option<&'static str> {
        match self {
            Self::From(link) => {
                let output_type = graph.port(link).ok()?.port_type;
                kind.inputs.iter().find(|input| output_type.connects_to(input.port_type)).map(|input| input.name)
            }
            Self::To(NodeInput { node, input }) => {
                let input_type = graph.node(node).ok()?.kind().ok()?.input(input).ok()?.port_type;
                kind.outputs.iter().find(|output| output.port_type.connects_to(input_type)).map(|output| output.name)
            }
        }
    }

    /// Returns the edit that connects the wire's free end to `item`.
    fn connect_to(self, graph: &Graph, item: &str) -> Option<Edit> {
        let port = match graph.node(item) {
            Ok(node) => Link { node: item.to_owned(), port: Some(self.port_on(graph, node.kind().ok()?)?.to_owned()) },
            Err(_) => {
                let ports = graph.group_ports(&[item.to_owned()]);
                let facing_the_wire = if matches!(self, Self::From(_)) { ports.inputs } else { ports.outputs };
                facing_the_wire.first()?.as_str().into()
            }
        };
        Some(match self {
            Self::From(from) => Edit::Connect { from, node: port.node, input: port.port? },
            Self::To(NodeInput { node, input }) => Edit::Connect { from: graph.shortened(port), node, input },
        })
    }
}

/// Returns a wire from the selected item, if that fits the first input of `kind` and the input is required.
fn wire_from_selection(session: &Session, kind: &Kind) -> Option<DroppedWire> {
    let main_input = kind.inputs.first().filter(|input| !input.optional)?;
    let wire = DroppedWire::From(session.selected_port()?);
    (wire.port_on(session.graph(), kind) == Some(main_input.name)).then_some(wire)
}

/// Adds a layer to the graph's surface. It takes the dropped wire, or else the selection if that is a layer or a mask.
fn add_layer(session: &mut Session, kind: &Kind, at: [f32; 2], wire: Option<DroppedWire>) {
    let graph = session.graph();
    let is_usable =
        |link: &Link| graph.port(link).is_ok_and(|port| matches!(port.meaning, Meaning::Surface | Meaning::Measure));
    let source = match wire {
        Some(DroppedWire::From(link)) => Some(link),
        _ => session.selected_port().filter(is_usable),
    };
    if let Some(layer) = session.add_node(kind.name, at) {
        session.edit(session.graph().stacking_edits(&layer, source));
    }
}

impl Canvas {
    /// Returns the position for a new node. That is under the pointer if the pointer is on the canvas. Otherwise it is
    /// in view, and clear of the other nodes if there is space.
    pub(in crate::editor) fn free_position(&self, pointer: Option<Pos2>, session: &Session) -> [f32; 2] {
        let (graph, from_screen, size) = (session.graph(), self.to_screen().inverse(), vec2(160.0, 170.0));
        if let Some(pointer) = pointer.filter(|&at| self.rect().contains(at)) {
            return (from_screen * pointer).round().into();
        }
        let visible = (from_screen * self.rect()).shrink(10.0);
        let taken: Vec<Rect> =
            graph.items(session.scope.as_deref()).into_iter().map(|item| item_rect(graph, item)).collect();
        // Wires run from left to right, and the selected node is the likeliest to feed the new one.
        let beside = session.selected().map(|item| item_rect(graph, item).right_top() + vec2(50.0, 0.0));
        let preferred = beside.filter(|at| visible.contains(*at)).unwrap_or(visible.center() - size / 2.0);
        let is_free = |at: &Pos2| {
            let rect = Rect::from_min_size(*at, size);
            visible.contains_rect(rect) && taken.iter().all(|other| !rect.intersects(*other))
        };
        let candidates = (-40..=40).flat_map(|x| (-10..=10).map(move |y| preferred + vec2(x as f32, y as f32) * 25.0));
        candidates
            .filter(is_free)
            .min_by(|a, b| a.distance(preferred).total_cmp(&b.distance(preferred)))
            .unwrap_or(preferred)
            .round()
            .into()
    }

    /// Opens the search. For a dropped wire, it offers only the kinds that fit the wire.
    pub(super) fn open_search(
        &mut self,
        session: &Session,
        folders: &Folders,
        pointer: Option<Pos2>,
        wire: Option<DroppedWire>,
    ) {
        let fitting = nodes::kinds()
            .iter()
            .filter(|kind| wire.as_ref().is_none_or(|wire| wire.port_on(session.graph(), kind).is_some()));
        let kinds = fitting.map(|kind| SearchEntry {
            name: kind.name.to_owned(),
            tag: RichText::new(kind.family.name()).color(theme::family(kind.family).lerp_to_gamma(Color32::WHITE, 0.5)),
            help: kind.help.clone(),
            value: Addition::Kind(kind),
        });
        let groups = folders.groups().into_iter().map(|(name, path)| SearchEntry {
            name,
            tag: RichText::new("library"),
            help: format!("A group of your own, kept in {}.", path.display()),
            value: Addition::Group(path),
        });
        let at = self.free_position(pointer, session);
        self.node_search = Some(NodeSearch {
            search: Search::new(kinds.chain(groups).collect(), self.to_screen() * Pos2::from(at)),
            at,
            wire,
        });
    }

    /// Shows the search, if it is open. Once the user has chosen, it adds the node or the group and wires it.
    pub(super) fn show_search(&mut self, ctx: &egui::Context, session: &mut Session) {
        let Some(NodeSearch { mut search, at, mut wire }) = self.node_search.take() else { return };
        let added = match search.show(ctx) {
            SearchOutcome::Open => {
                self.node_search = Some(NodeSearch { search, at, wire });
                return;
            }
            SearchOutcome::Dismissed => None,
            SearchOutcome::Chosen(Addition::Kind(kind))
                if kind.inputs.contains(&Input::UNDER) && !matches!(wire, Some(DroppedWire::To(_))) =>
            {
                add_layer(session, kind, at, wire.take());
                None
            }
            SearchOutcome::Chosen(Addition::Kind(kind)) => {
                wire = wire.or_else(|| wire_from_selection(session, kind));
                session.add_node(kind.name, at)
            }
            SearchOutcome::Chosen(Addition::Group(path)) => {
                super::commands::paste(session, "Add a group", Graph::open(path).map(Graph::with_absolute_paths), at)
            }
        };
        if let Some(connect) = added.zip(wire).and_then(|(item, wire)| wire.connect_to(session.graph(), &item)) {
            // The new item is selected. The graph's outputs move on to it only if it comes after the wire.
            let is_source = |port: &Link| matches!(&connect, Edit::Connect { from, .. } if from.node == port.node);
            match session.selected_port().filter(|port| !is_source(port)) {
                Some(new_end) => session.edit(session.graph().with_outputs_following(connect, &new_end)),
                None => session.edit([connect]),
            };
        }
        ctx.request_repaint();
    }
}
