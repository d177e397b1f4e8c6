//! The canvas, on which the user arranges and wires nodes.
//!
//! The widget from egui_node_graph2 holds no lasting data. It is filled from the document whenever it is drawn, and
//! what the user does to it comes back as edits.
//!
//! An *item* is a node or a group. The *scope* is the group whose inside is shown, or `None` for the top level. A
//! *position* is in the canvas's own coordinates, which the graph stores, before pan and zoom.

mod adding;
mod card;
mod commands;
mod notes;
mod widget;
mod widget_map;

use eframe::egui::layers::ShapeIdx;
use eframe::egui::{self, Align2, Color32, FontId, Pos2, Rect, Shape, Vec2, vec2};
use egui_node_graph2::{AnyParameterId, NodeResponse};

use self::adding::{DroppedWire, NodeSearch};
pub use self::commands::CanvasAction;
use self::widget::{DrawState, NoKinds, Responses, Widget};
use self::widget_map::{NodeInput, WidgetMap, structure_of};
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
    /// What [`structure_of`] returned in the last frame.
    last_structure: Vec<(String, usize)>,
    /// The scope whose items were last fitted into view. It is `None` if they are to be fitted again.
    fitted_scope: Option<Option<String>>,
    /// Where the canvas is on the screen.
    rect: Option<Rect>,
    node_search: Option<NodeSearch>,
    /// Whether the wire being dragged was pulled off an input. Dropping such a wire opens no search.
    is_unwiring: bool,
    dragged_item: Option<String>,
    items_in_dragged_frame: Vec<String>,
}

/// Returns about the rectangle that an item covers, in the canvas's coordinates.
fn item_rect(graph: &Graph, item: &str) -> Rect {
    let CanvasRect { at, size } = graph.item_rect(item);
    Rect::from_min_size(at.into(), size.into())
}

impl Canvas {
    /// Fits every node into view when the canvas is next drawn.
    pub fn show_all(&mut self) {
        self.fitted_scope = None;
    }

    pub fn is_searching(&self) -> bool {
        self.node_search.is_some()
    }

    fn rect(&self) -> Rect {
        self.rect.unwrap_or(Rect::ZERO)
    }

    /// Returns the transform from the canvas's coordinates to the screen's.
    fn to_screen(&self) -> egui::emath::TSTransform {
        egui::emath::TSTransform::new(self.rect().min.to_vec2() + self.widget.pan_zoom.pan, self.widget.pan_zoom.zoom)
    }

    /// Draws the canvas, and applies what the user does to it. `computing` names the node that is being evaluated.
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
        if self.fitted_scope.as_ref() != Some(&session.scope) {
            self.fitted_scope = Some(session.scope.clone());
            self.fit_into_view(ui, session);
        }
        self.zoom_about_pointer(ui);
        let note_rects = notes::paint(ui, session, self.to_screen());

        let mut map = WidgetMap::fill(&mut self.widget, session, thumbnails, computing);
        let structure = structure_of(&self.widget);
        if structure != self.last_structure {
            // The id of the port that a wire is being dragged from may have come to mean another port.
            self.widget.connection_in_progress = None;
            self.last_structure = structure;
        }
        let behind_nodes = ui.painter().add(Shape::Noop);
        let held_port = self.widget.connection_in_progress.map(|(_, port)| port);
        let mut drawn = DrawState::at_zoom(self.widget.pan_zoom.zoom);
        let response = self.widget.draw_graph_editor(ui, NoKinds, &mut drawn, Vec::new());
        move_wires_back(ui, behind_nodes);
        map.read_layout(ui.ctx(), &drawn);
        // The widget opens its own node finder on a right click. Our search takes its place.
        let right_click = self.widget.node_finder.take().and_then(|finder| finder.position);
        if ui.is_enabled() && self.node_search.is_none() {
            // The widget drops its selection on any click elsewhere, even in the inspector.
            if response.cursor_in_editor {
                self.update_selection(ui, &response.node_responses, &map, session);
            }
            self.apply_responses(&response.node_responses, &map, session);
            self.insert_into_wire(ui, &map, session);
            self.handle_notes(ui, session, &note_rects);
            let dropped_wire = self.dropped_wire(held_port, &response.node_responses, &map);
            let on_empty_canvas =
                ui.ctx().pointer_latest_pos().filter(|&at| response.cursor_in_editor && !map.covers(at));
            if dropped_wire.is_some() && on_empty_canvas.is_some() {
                self.open_search(session, folders, on_empty_canvas, dropped_wire);
            } else if right_click.is_some() {
                self.open_search(session, folders, right_click, None);
            }
            self.is_unwiring &= self.widget.connection_in_progress.is_some();
            if let Some(group) = map.double_clicked.filter(|item| session.graph().groups.contains_key(item)) {
                (session.scope, session.selection) = (Some(group), Vec::new());
            }
        }
        breadcrumbs(ui, rect, session);
        self.show_search(ui.ctx(), session);
        if self.fitted_scope.as_ref() != Some(&session.scope) {
            ui.ctx().request_repaint();
        }
    }

    /// Returns the new wire that was being dragged from `held_port`, if it has just been let go of away from any port.
    fn dropped_wire(
        &self,
        held_port: Option<AnyParameterId>,
        responses: &Responses,
        map: &WidgetMap,
    ) -> Option<DroppedWire> {
        let is_connected = responses.iter().any(|response| matches!(response, NodeResponse::ConnectEventEnded { .. }));
        if is_connected || self.is_unwiring || self.widget.connection_in_progress.is_some() {
            return None;
        }
        Some(match held_port? {
            AnyParameterId::Output(port) => DroppedWire::From(map.outputs[&port].clone()),
            AnyParameterId::Input(port) => DroppedWire::To(map.inputs[&port].clone()),
        })
    }

    /// Zooms as near to `zoom` as the widget allows, and returns the zoom that it reached.
    fn set_zoom(&mut self, ui: &egui::Ui, zoom: f32) -> f32 {
        let pan_zoom = &mut self.widget.pan_zoom;
        pan_zoom.zoom(ui.max_rect(), ui.style(), zoom / pan_zoom.zoom);
        pan_zoom.zoom
    }

    fn fit_into_view(&mut self, ui: &egui::Ui, session: &Session) {
        let (graph, size) = (session.graph(), self.rect().size());
        let rects = graph.items(session.scope.as_deref()).into_iter().map(|item| item_rect(graph, item));
        let rects =
            rects.chain(graph.notes.iter().filter(|note| note.group == session.scope).map(notes::estimated_rect));
        let bounds =
            rects.reduce(Rect::union).unwrap_or(Rect::from_min_size(Pos2::ZERO, Vec2::splat(160.0))).expand(12.0);
        let zoom_to_fit = |bounds: Rect| (size / bounds.size()).min_elem().clamp(0.2, 1.0);
        // The widget's rows of inputs do not shrink with the zoom, so zoomed-out nodes are taller than estimated.
        let bounds = bounds.with_max_y(bounds.bottom() + 70.0 * (1.0 / zoom_to_fit(bounds) - 1.0));
        let zoom = self.set_zoom(ui, zoom_to_fit(bounds));
        self.widget.pan_zoom.pan = size / 2.0 - bounds.center().to_vec2() * zoom;
    }

    /// Handles scrolling before the widget can, because the widget would zoom about its middle.
    fn zoom_about_pointer(&mut self, ui: &egui::Ui) {
        let Some(pointer) = ui.ctx().pointer_hover_pos().filter(|_| ui.rect_contains_pointer(ui.max_rect())) else {
            return;
        };
        let scroll = ui.input_mut(|input| std::mem::take(&mut input.smooth_scroll_delta));
        let factor = ui.input(egui::InputState::zoom_delta) * (scroll.y * 0.002).exp();
        if factor != 1.0 {
            let (before, anchor) = (self.widget.pan_zoom.zoom, pointer - ui.max_rect().min);
            let ratio = self.set_zoom(ui, before * factor) / before;
            self.widget.pan_zoom.pan = anchor - (anchor - self.widget.pan_zoom.pan) * ratio;
        }
    }

    /// Copies the widget's selection to the session. A Shift-click, which the widget lacks, adds or removes one item.
    fn update_selection(&self, ui: &egui::Ui, responses: &Responses, map: &WidgetMap, session: &mut Session) {
        let clicked = responses
            .iter()
            .find_map(|response| if let NodeResponse::SelectNode(id) = response { Some(map.name(*id)) } else { None });
        let selection = match clicked.filter(|_| ui.input(|input| input.modifiers.shift)) {
            Some(item) if session.selection.iter().any(|selected| selected == item) => {
                session.selection.iter().filter(|selected| *selected != item).cloned().collect()
            }
            Some(item) => session.selection.iter().cloned().chain([item.to_owned()]).collect(),
            None => self.widget.selected_nodes.iter().map(|&id| map.name(id).to_owned()).collect(),
        };
        if selection != session.selection || ui.input(|input| input.pointer.primary_pressed()) {
            session.select(selection);
            ui.ctx().request_repaint();
        }
    }

    /// Turns what the user did to the widget's nodes and wires into edits.
    fn apply_responses(&mut self, responses: &Responses, map: &WidgetMap, session: &mut Session) {
        // Removing a node reports its wires too, which are gone with it.
        let removes = responses.iter().any(|response| matches!(response, NodeResponse::DeleteNodeUi(_)));
        for response in responses {
            let edit = match *response {
                NodeResponse::DeleteNodeUi(id) => Edit::Remove { node: map.name(id).to_owned() },
                NodeResponse::ConnectEventEnded { output, input, .. } => {
                    let NodeInput { node, input } = map.inputs[&input].clone();
                    let new_end = node.as_str().into();
                    let wire = Edit::Connect { from: map.outputs[&output].clone(), node, input };
                    session.edit(session.graph().with_outputs_following(wire, &new_end));
                    continue;
                }
                NodeResponse::DisconnectEvent { input, .. } if !removes => {
                    let NodeInput { node, input } = map.inputs[&input].clone();
                    self.is_unwiring = true;
                    Edit::Disconnect { node, input }
                }
                NodeResponse::MoveNode { node, drag_delta } => {
                    let dragged = self.dragged_item.insert(map.name(node).to_owned());
                    let items = if session.selection.contains(dragged) {
                        session.selection.clone()
                    } else {
                        vec![dragged.clone()]
                    };
                    let offset = drag_delta / self.widget.pan_zoom.zoom;
                    session.change(&format!("Move {}", commands::describe_items(&items)), |graph| {
                        graph.move_items(&items, offset.into())
                    });
                    continue;
                }
                _ => continue,
            };
            session.edit([edit]);
        }
    }

    /// Highlights the wire that an unwired item is dragged over, and inserts the item into that wire when it is
    /// dropped.
    fn insert_into_wire(&mut self, ui: &egui::Ui, map: &WidgetMap, session: &mut Session) {
        let is_held = ui.input(|input| input.pointer.primary_down());
        let dragged = if is_held { self.dragged_item.clone() } else { self.dragged_item.take() };
        let Some(item) = dragged else { return };
        let Some((curve, edits)) = map.wire_under(&item, session.graph()) else { return };
        if is_held {
            ui.painter().add(Shape::line(curve, (3.0, Color32::WHITE)));
        } else {
            session.edit(edits);
        }
    }
}

/// Shows a button for the current group and for each scope around it. It shows none at the top level.
fn breadcrumbs(ui: &mut egui::Ui, rect: Rect, session: &mut Session) {
    let Some(scope) = &session.scope else { return };
    let mut scopes: Vec<Option<String>> =
        session.graph().ancestry(scope).map(|name| Some(name.to_owned())).chain([None]).collect();
    scopes.reverse();
    let ui = &mut ui.new_child(
        egui::UiBuilder::new().max_rect(rect.shrink(8.0)).layout(egui::Layout::left_to_right(egui::Align::Min)),
    );
    for scope in scopes {
        let name = scope.as_deref().unwrap_or("Graph");
        if ui.add(egui::Button::new(name).selected(scope == session.scope)).marked(&format!("go to {name}")).clicked() {
            (session.scope, session.selection) = (scope, Vec::new());
        }
    }
}

/// Moves the wires behind the nodes, and thins them. The widget paints them last, across the nodes' labels. They are
/// easy to find, because it paints no other curves.
fn move_wires_back(ui: &egui::Ui, index_behind_nodes: ShapeIdx) {
    let mut wires = Vec::new();
    ui.ctx().graphics_mut(|layers| {
        let painted = layers.entry(ui.layer_id());
        for index in index_behind_nodes.0..painted.next_idx().0 {
            painted.mutate_shape(ShapeIdx(index), |clipped| {
                if let Shape::CubicBezier(wire) = &mut clipped.shape {
                    wire.stroke.width = (wire.stroke.width * 0.55).max(1.0);
                    wires.push(std::mem::replace(&mut clipped.shape, Shape::Noop));
                }
            });
        }
    });
    ui.painter().set(index_behind_nodes, Shape::Vec(wires));
}
