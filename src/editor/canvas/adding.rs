//! The search that adds a node, or a group from the library.

use std::path::PathBuf;

use eframe::egui::{self, Color32, Pos2, Rect, RichText, vec2};

use super::{Canvas, room_of};
use crate::editor::search::{Choice, Outcome, Search};
use crate::editor::session::Session;
use crate::editor::settings::Folders;
use crate::editor::theme;
use crate::node::Kind;
use crate::{Edit, Graph, Link, nodes};

#[derive(Clone)]
enum Addition {
    Kind(&'static Kind),
    Group(PathBuf),
}

/// A wire that was dropped on the canvas, and waits for the new node.
pub enum LooseEnd {
    From(Link),
    /// A node and its input.
    To((String, String)),
}

pub struct Adding {
    search: Search<Addition>,
    /// Where the new node goes.
    at: [f32; 2],
    end: Option<LooseEnd>,
}

impl LooseEnd {
    /// The port of `kind` that the wire would go to.
    fn port_on(&self, graph: &Graph, kind: &Kind) -> Option<&'static str> {
        match self {
            Self::From(link) => {
                let given = graph.port(link).ok()?.port_type;
                kind.inputs.iter().find(|input| given.connects_to(input.port_type)).map(|input| input.name)
            }
            Self::To((node, input)) => {
                let taken = graph.node(node).ok()?.kind().ok()?.input(input).ok()?.port_type;
                kind.outputs.iter().find(|output| output.port_type.connects_to(taken)).map(|output| output.name)
            }
        }
    }

    fn wire(self, graph: &Graph, item: &str) -> Option<Edit> {
        let port: Link = match graph.node(item) {
            Ok(node) => format!("{item}.{}", self.port_on(graph, node.kind().ok()?)?).as_str().into(),
            Err(_) => {
                let ports = graph.group_ports(&[item.to_owned()]);
                let facing_the_wire = if matches!(self, Self::From(_)) { ports.inputs } else { ports.outputs };
                facing_the_wire.first()?.as_str().into()
            }
        };
        Some(match self {
            Self::From(from) => Edit::Connect { from, node: port.node, input: port.port? },
            Self::To((node, input)) => Edit::Connect { from: graph.shortened(port), node, input },
        })
    }
}

impl Canvas {
    /// The place under the pointer or, if that is elsewhere, one in view that is clear of the nodes if there is room.
    pub(in crate::editor) fn free_place(&self, pointer: Option<Pos2>, session: &Session) -> [f32; 2] {
        let (graph, from_screen, size) = (session.graph(), self.to_screen().inverse(), vec2(160.0, 170.0));
        if let Some(pointer) = pointer.filter(|&at| self.rect().contains(at)) {
            return (from_screen * pointer).round().into();
        }
        let visible = (from_screen * self.rect()).shrink(10.0);
        let rooms: Vec<Rect> =
            graph.items(session.scope.as_deref()).into_iter().map(|item| room_of(graph, item)).collect();
        // Wires run from left to right, and the selected node is the likeliest to feed the new one.
        let beside = session.selected().map(|item| room_of(graph, item).right_top() + vec2(50.0, 0.0));
        let middle = beside.filter(|at| visible.contains(*at)).unwrap_or(visible.center() - size / 2.0);
        let is_free = |at: &Pos2| {
            let room = Rect::from_min_size(*at, size);
            visible.contains_rect(room) && rooms.iter().all(|other| !room.intersects(*other))
        };
        let places = (-40..=40).flat_map(|x| (-10..=10).map(move |y| middle + vec2(x as f32, y as f32) * 25.0));
        places
            .filter(is_free)
            .min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)))
            .unwrap_or(middle)
            .round()
            .into()
    }

    pub(super) fn search(
        &mut self,
        session: &Session,
        folders: &Folders,
        pointer: Option<Pos2>,
        end: Option<LooseEnd>,
    ) {
        let fitting = nodes::kinds()
            .iter()
            .filter(|kind| end.as_ref().is_none_or(|end| end.port_on(session.graph(), kind).is_some()));
        let kinds = fitting.map(|kind| Choice {
            name: kind.name.to_owned(),
            tag: RichText::new(kind.family.name()).color(theme::family(kind.family).lerp_to_gamma(Color32::WHITE, 0.5)),
            help: kind.help.clone(),
            value: Addition::Kind(kind),
        });
        let groups = folders.groups().into_iter().map(|(name, path)| Choice {
            name,
            tag: RichText::new("library"),
            help: format!("A group of your own, kept in {}.", path.display()),
            value: Addition::Group(path),
        });
        let at = self.free_place(pointer, session);
        self.adding = Some(Adding {
            search: Search::new(kinds.chain(groups).collect(), self.to_screen() * Pos2::from(at)),
            at,
            end,
        });
    }

    pub(super) fn show_search(&mut self, ctx: &egui::Context, session: &mut Session) {
        let Some(Adding { mut search, at, mut end }) = self.adding.take() else { return };
        let added = match search.show(ctx) {
            Outcome::Open => return self.adding = Some(Adding { search, at, end }),
            Outcome::Dismissed => None,
            Outcome::Chosen(Addition::Kind(kind)) => {
                // With no wire in hand, the selected node feeds the new one.
                let main_input = kind.inputs.first().filter(|input| !input.optional).map(|input| input.name);
                let selected = session.selected_port().map(LooseEnd::From);
                end =
                    end.or(
                        selected.filter(|end| main_input.is_some() && end.port_on(session.graph(), kind) == main_input)
                    );
                session.add_node(kind.name, at)
            }
            Outcome::Chosen(Addition::Group(path)) => {
                super::commands::paste(session, "Add a group", Graph::open(path).map(Graph::with_absolute_paths), at)
            }
        };
        if let Some(wire) = added.zip(end).and_then(|(item, end)| end.wire(session.graph(), &item)) {
            let is_before = matches!(&wire, Edit::Connect { from, .. } if session.selected_port().is_some_and(|own| own.node == from.node));
            match session.selected_port().filter(|_| !is_before) {
                Some(made) => session.edit(session.graph().with_outputs_following(wire, &made)),
                None => session.edit([wire]),
            };
        }
        ctx.request_repaint();
    }
}
