//! The node canvas. The widget from egui_node_graph2 is only a view: it is filled from the document every frame, and
//! what the user does to it comes back as edits.

mod adding;
mod card;
mod commands;
mod notes;
mod widget;

use eframe::egui::layers::ShapeIdx;
use eframe::egui::{self, Align2, Color32, FontId, Pos2, Rect, Shape, Vec2, vec2};
use egui_node_graph2::{AnyParameterId, NodeResponse};

use self::adding::{Adding, LooseEnd};
pub use self::commands::CanvasAction;
use self::widget::{NoKinds, View, Widget};
use super::landmarks::{self, Marked};
use super::session::Session;
use super::settings::Folders;
use super::theme;
use super::thumbnails::Thumbnails;
use crate::graph::CanvasRect;
use crate::{Edit, Graph};

#[derive(Default)]
pub struct Canvas {
    widget: Widget,
    /// The items and ports that the widget's ids stood for in the last frame.
    last_shape: Vec<(String, usize)>,
    /// The scope that was last fitted into view.
    framed: Option<Option<String>>,
    rect: Option<Rect>,
    adding: Option<Adding>,
    /// The wire being dragged was pulled off an input, so dropping it only unwires.
    is_unwiring: bool,
    /// The item being dragged.
    dragged: Option<String>,
    /// The items inside the frame being dragged.
    carried: Vec<String>,
}

/// About the room that an item takes.
fn room_of(graph: &Graph, item: &str) -> Rect {
    let CanvasRect { at, size } = graph.item_rect(item);
    Rect::from_min_size(at.into(), size.into())
}

impl Canvas {
    /// Fits every node into view in the next frame.
    pub fn frame_all(&mut self) {
        self.framed = None;
    }

    pub fn is_searching(&self) -> bool {
        self.adding.is_some()
    }

    fn rect(&self) -> Rect {
        self.rect.unwrap_or(Rect::ZERO)
    }

    /// From the graph's places to the screen.
    fn to_screen(&self) -> egui::emath::TSTransform {
        egui::emath::TSTransform::new(self.rect().min.to_vec2() + self.widget.pan_zoom.pan, self.widget.pan_zoom.zoom)
    }

    pub fn show(
        &mut self,
        ui: &mut egui::Ui,
        session: &mut Session,
        thumbnails: &Thumbnails,
        computing: Option<&str>,
        folders: &Folders,
    ) {
        let rect = *self.rect.insert(ui.max_rect());
        ui.set_clip_rect(rect);
        landmarks::mark(ui.ctx(), format_args!("canvas"), rect);
        ui.painter().rect_filled(rect, 0.0, theme::CANVAS);
        let (hint, corner) =
            ("Tab or right-click to add a node · F1 for all shortcuts", rect.right_bottom() - vec2(10.0, 6.0));
        ui.painter().text(corner, Align2::RIGHT_BOTTOM, hint, FontId::proportional(11.0), Color32::from_gray(140));
        if self.framed.replace(session.scope.clone()) != self.framed {
            self.fit(ui, session);
        }
        self.zoom_about_pointer(ui);
        let note_rects = notes::paint(ui, session, self.to_screen());

        let mut view = View::fill(&mut self.widget, session, thumbnails, computing);
        let shape = view.shape(&self.widget);
        if shape != std::mem::replace(&mut self.last_shape, shape.clone()) {
            self.widget.connection_in_progress = None;
        }
        let (behind_nodes, held_port) =
            (ui.painter().add(Shape::Noop), self.widget.connection_in_progress.map(|(_, port)| port));
        let response = self.widget.draw_graph_editor(ui, NoKinds, &mut view, Vec::new());
        move_wires_back(ui, behind_nodes);
        view.locate(ui.ctx());
        let asked_at = self.widget.node_finder.take().and_then(|finder| finder.position);
        if ui.is_enabled() && self.adding.is_none() {
            // The widget drops its selection on any click elsewhere, even in the inspector.
            if response.cursor_in_editor {
                self.select(ui, &response.node_responses, &view, session);
            }
            self.apply(&response.node_responses, &view, session);
            self.insert_into_wire(ui, &view, session);
            self.handle_notes(ui, session, &note_rects);
            let is_wired =
                response.node_responses.iter().any(|own| matches!(own, NodeResponse::ConnectEventEnded { .. }));
            let dropped =
                held_port.filter(|_| self.widget.connection_in_progress.is_none() && !is_wired && !self.is_unwiring);
            let pointer = ui.ctx().pointer_latest_pos().filter(|&at| response.cursor_in_editor && !view.covers(at));
            match (dropped.zip(pointer), asked_at) {
                (Some((AnyParameterId::Output(port), at)), _) => {
                    self.search(session, folders, Some(at), Some(LooseEnd::From(view.outputs[&port].clone())))
                }
                (Some((AnyParameterId::Input(port), at)), _) => {
                    self.search(session, folders, Some(at), Some(LooseEnd::To(view.inputs[&port].clone())))
                }
                (None, Some(at)) => self.search(session, folders, Some(at), None),
                (None, None) => {}
            }
            self.is_unwiring &= self.widget.connection_in_progress.is_some();
            if let Some(group) = view.double_clicked.filter(|item| session.graph().groups.contains_key(item)) {
                (session.scope, session.selection) = (Some(group), Vec::new());
            }
        }
        breadcrumbs(ui, rect, session);
        self.show_search(ui.ctx(), session);
        if self.framed.as_ref() != Some(&session.scope) {
            ui.ctx().request_repaint();
        }
    }

    fn set_zoom(&mut self, ui: &egui::Ui, zoom: f32) -> f32 {
        let pan_zoom = &mut self.widget.pan_zoom;
        pan_zoom.zoom(ui.max_rect(), ui.style(), zoom / pan_zoom.zoom);
        pan_zoom.zoom
    }

    fn fit(&mut self, ui: &egui::Ui, session: &Session) {
        let (graph, size) = (session.graph(), self.rect().size());
        let rooms = graph.items(session.scope.as_deref()).into_iter().map(|item| room_of(graph, item));
        let rooms = rooms.chain(graph.notes.iter().filter(|note| note.group == session.scope).map(notes::room));
        let bounds =
            rooms.reduce(Rect::union).unwrap_or(Rect::from_min_size(Pos2::ZERO, Vec2::splat(160.0))).expand(12.0);
        let fitting = |bounds: Rect| (size / bounds.size()).min_elem().clamp(0.2, 1.0);
        // The widget's rows of inputs do not shrink with the zoom, so small nodes are taller than their room.
        let bounds = bounds.with_max_y(bounds.bottom() + 70.0 * (1.0 / fitting(bounds) - 1.0));
        let zoom = self.set_zoom(ui, fitting(bounds));
        self.widget.pan_zoom.pan = size / 2.0 - bounds.center().to_vec2() * zoom;
    }

    /// Takes the scroll away from the widget, which would zoom about its middle.
    fn zoom_about_pointer(&mut self, ui: &egui::Ui) {
        let Some(pointer) = ui.ctx().pointer_hover_pos().filter(|_| ui.rect_contains_pointer(ui.max_rect())) else {
            return;
        };
        let scroll = ui.input_mut(|input| std::mem::take(&mut input.smooth_scroll_delta));
        let factor = ui.input(egui::InputState::zoom_delta) * (scroll.y * 0.002).exp();
        if factor != 1.0 {
            let (before, anchor) = (self.widget.pan_zoom.zoom, pointer - ui.max_rect().min);
            let grown = self.set_zoom(ui, before * factor) / before;
            self.widget.pan_zoom.pan = anchor - (anchor - self.widget.pan_zoom.pan) * grown;
        }
    }

    fn select(&self, ui: &egui::Ui, responses: &widget::Responses, view: &View, session: &mut Session) {
        let clicked = responses
            .iter()
            .find_map(|own| if let NodeResponse::SelectNode(id) = own { Some(view.name(*id)) } else { None });
        let selection = match clicked.filter(|_| ui.input(|input| input.modifiers.shift)) {
            Some(item) if session.selection.iter().any(|own| own == item) => {
                session.selection.iter().filter(|own| *own != item).cloned().collect()
            }
            Some(item) => session.selection.iter().cloned().chain([item.to_owned()]).collect(),
            None => self.widget.selected_nodes.iter().map(|&id| view.name(id).to_owned()).collect(),
        };
        if selection != session.selection || ui.input(|input| input.pointer.primary_pressed()) {
            session.select(selection);
            ui.ctx().request_repaint();
        }
    }

    fn apply(&mut self, responses: &widget::Responses, view: &View, session: &mut Session) {
        // Removing a node reports its wires too, which are gone with it.
        let removes = responses.iter().any(|response| matches!(response, NodeResponse::DeleteNodeUi(_)));
        for response in responses {
            let edit = match *response {
                NodeResponse::DeleteNodeUi(id) => Edit::Remove { node: view.name(id).to_owned() },
                NodeResponse::ConnectEventEnded { output, input, .. } => {
                    let (node, input) = view.inputs[&input].clone();
                    let made = node.as_str().into();
                    let wire = Edit::Connect { from: view.outputs[&output].clone(), node, input };
                    session.edit(session.graph().with_outputs_following(wire, &made));
                    continue;
                }
                NodeResponse::DisconnectEvent { input, .. } if !removes => {
                    let (node, input) = view.inputs[&input].clone();
                    self.is_unwiring = true;
                    Edit::Disconnect { node, input }
                }
                NodeResponse::MoveNode { node, drag_delta } => {
                    let dragged = self.dragged.insert(view.name(node).to_owned());
                    let items = if session.selection.contains(dragged) {
                        session.selection.clone()
                    } else {
                        vec![dragged.clone()]
                    };
                    let shift = drag_delta / self.widget.pan_zoom.zoom;
                    session.change(&format!("Move {}", commands::naming(&items)), |graph| {
                        graph.move_items(&items, shift.into())
                    });
                    continue;
                }
                _ => continue,
            };
            session.edit([edit]);
        }
    }

    /// An item without wires that is dragged over one lights it up, and is put into it when dropped.
    fn insert_into_wire(&mut self, ui: &egui::Ui, view: &View, session: &mut Session) {
        let is_held = ui.input(|input| input.pointer.primary_down());
        let dragged = if is_held { self.dragged.clone() } else { self.dragged.take() };
        let Some(item) = dragged else { return };
        let Some((curve, edits)) = view.insertion(&item, session.graph()) else { return };
        if is_held {
            ui.painter().add(Shape::line(curve, (3.0, Color32::WHITE)));
        } else {
            session.edit(edits);
        }
    }
}

/// Inside a group, the way back out.
fn breadcrumbs(ui: &mut egui::Ui, rect: Rect, session: &mut Session) {
    let Some(scope) = &session.scope else { return };
    let mut way: Vec<Option<String>> =
        session.graph().ancestry(scope).map(|name| Some(name.to_owned())).chain([None]).collect();
    way.reverse();
    let ui = &mut ui.new_child(
        egui::UiBuilder::new().max_rect(rect.shrink(8.0)).layout(egui::Layout::left_to_right(egui::Align::Min)),
    );
    for step in way {
        let name = step.as_deref().unwrap_or("Graph");
        if ui.add(egui::Button::new(name).selected(step == session.scope)).marked(&format!("go to {name}")).clicked() {
            (session.scope, session.selection) = (step, Vec::new());
        }
    }
}

/// The widget paints wires last, across the nodes' labels. They are its only curves.
fn move_wires_back(ui: &egui::Ui, place: ShapeIdx) {
    let mut wires = Vec::new();
    ui.ctx().graphics_mut(|layers| {
        let painted = layers.entry(ui.layer_id());
        for index in place.0..painted.next_idx().0 {
            painted.mutate_shape(ShapeIdx(index), |clipped| {
                if let Shape::CubicBezier(wire) = &mut clipped.shape {
                    wire.stroke.width = (wire.stroke.width * 0.55).max(1.0);
                    wires.push(std::mem::replace(&mut clipped.shape, Shape::Noop));
                }
            });
        }
    });
    ui.painter().set(place, Shape::Vec(wires));
}
