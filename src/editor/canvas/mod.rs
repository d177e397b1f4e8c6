//! The node canvas. The widget from egui_node_graph2 is only a view: it is filled from the document every frame, and
//! what the user does to it comes back as edits.

mod widget;

use eframe::egui::layers::ShapeIdx;
use eframe::egui::{self, Align2, Color32, FontId, Pos2, Rect, Shape, Vec2, vec2};
use egui_node_graph2::NodeResponse;

use self::widget::{NoKinds, View, Widget};
use super::landmarks::{self, Marked};
use super::session::Session;
use super::theme;
use crate::{Edit, nodes};

/// About the room a node takes, for framing.
const NODE_SIZE: Vec2 = vec2(160.0, 140.0);

#[derive(Default)]
pub struct Canvas {
    widget: Widget,
    /// The nodes and ports that the widget's ids stood for in the last frame.
    last_shape: Vec<(String, usize)>,
    is_framed: bool,
    size: Vec2,
    /// Where the menu of kinds is open.
    menu_at: Option<Pos2>,
}

impl Canvas {
    /// Fits every node into view in the next frame.
    pub fn frame_all(&mut self) {
        self.is_framed = false;
    }

    /// A place in view for a new node, clear of the others if there is room.
    pub fn free_place(&self, session: &Session) -> [f32; 2] {
        let (zoom, pan) = (self.widget.pan_zoom.zoom, self.widget.pan_zoom.pan);
        let visible = Rect::from_min_size((-pan / zoom).to_pos2(), self.size / zoom).shrink(20.0);
        // Wires run from left to right, and the selected node is the likeliest to feed the new one.
        let selected = session.selected().and_then(|name| session.graph().node(name).ok());
        let beside = selected.map(|node| Pos2::from(node.at) + vec2(NODE_SIZE.x + 50.0, 0.0));
        let middle = beside.filter(|at| visible.contains(*at)).unwrap_or(visible.center() - NODE_SIZE / 2.0);
        let is_free = |at: &Pos2| {
            let room = Rect::from_min_size(*at, NODE_SIZE);
            let is_clear = |other: [f32; 2]| !room.intersects(Rect::from_min_size(other.into(), NODE_SIZE));
            visible.contains_rect(room) && session.graph().nodes().all(|node| is_clear(node.at))
        };
        let places = (-40..=40).flat_map(|x| (-10..=10).map(move |y| middle + vec2(x as f32, y as f32) * 25.0));
        let nearest = places.filter(is_free).min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)));
        nearest.unwrap_or(middle).round().into()
    }

    pub fn show(&mut self, ui: &mut egui::Ui, session: &mut Session) {
        let rect = ui.max_rect();
        self.size = rect.size();
        landmarks::mark(ui.ctx(), format_args!("canvas"), rect);
        ui.painter().rect_filled(rect, 0.0, theme::CANVAS);
        let hint = "Right-click to add a node · middle-drag or Ctrl-drag to pan · scroll to zoom";
        ui.painter().text(
            rect.left_bottom() + vec2(10.0, -8.0),
            Align2::LEFT_BOTTOM,
            hint,
            FontId::proportional(11.0),
            Color32::from_gray(120),
        );
        if !std::mem::replace(&mut self.is_framed, true) {
            self.fit(ui, session);
        }
        self.zoom_about_pointer(ui);

        let mut view = View::fill(&mut self.widget, session);
        let shape = view.shape(&self.widget);
        if shape != std::mem::replace(&mut self.last_shape, shape.clone()) {
            self.widget.connection_in_progress = None;
        }
        let behind_nodes = ui.painter().add(Shape::Noop);
        let response = self.widget.draw_graph_editor(ui, NoKinds, &mut view, Vec::new());
        move_wires_back(ui, behind_nodes);
        view.mark_nodes(ui.ctx());
        if ui.is_enabled() {
            // The widget drops its selection on any click elsewhere, even in the inspector.
            if response.cursor_in_editor && self.menu_at.is_none() {
                session.selection = self.widget.selected_nodes.iter().map(|&id| view.name(id).to_owned()).collect();
            }
            self.apply(&response.node_responses, &view, session);
        }
        let asked_at = self.widget.node_finder.take().and_then(|finder| finder.position).filter(|_| ui.is_enabled());
        self.menu(ui, session, asked_at);
    }

    fn set_zoom(&mut self, ui: &egui::Ui, zoom: f32) -> f32 {
        let pan_zoom = &mut self.widget.pan_zoom;
        pan_zoom.zoom(ui.max_rect(), ui.style(), zoom / pan_zoom.zoom);
        pan_zoom.zoom
    }

    fn fit(&mut self, ui: &egui::Ui, session: &Session) {
        let rooms = session.graph().nodes().map(|node| Rect::from_min_size(node.at.into(), NODE_SIZE));
        let bounds = rooms.reduce(Rect::union).unwrap_or(Rect::from_min_size(Pos2::ZERO, NODE_SIZE)).expand(15.0);
        let zoom = self.set_zoom(ui, (self.size / bounds.size()).min_elem().clamp(0.2, 1.0));
        self.widget.pan_zoom.pan = self.size / 2.0 - bounds.center().to_vec2() * zoom;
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

    fn apply(&self, responses: &[NodeResponse<widget::NoResponse, widget::Card>], view: &View, session: &mut Session) {
        // Removing a node reports its wires too, which are gone with it.
        let removes = responses.iter().any(|response| matches!(response, NodeResponse::DeleteNodeUi(_)));
        for response in responses {
            let edits = match *response {
                NodeResponse::DeleteNodeUi(id) => vec![Edit::Remove { node: view.name(id).to_owned() }],
                NodeResponse::ConnectEventEnded { output, input, .. } => {
                    let (node, input) = view.inputs[&input].clone();
                    vec![Edit::Connect { from: view.outputs[&output].clone(), node, input }]
                }
                NodeResponse::DisconnectEvent { input, .. } if !removes => {
                    let (node, input) = view.inputs[&input].clone();
                    vec![Edit::Disconnect { node, input }]
                }
                NodeResponse::MoveNode { node, drag_delta } => {
                    let dragged = [view.name(node).to_owned()];
                    let names = if session.selection.contains(&dragged[0]) { &session.selection[..] } else { &dragged };
                    let shift = drag_delta / self.widget.pan_zoom.zoom;
                    let nodes = names.iter().filter_map(|name| session.graph().node(name).ok());
                    nodes
                        .map(|node| Edit::Move { node: node.name.clone(), at: (Pos2::from(node.at) + shift).into() })
                        .collect()
                }
                _ => continue,
            };
            session.edit(edits);
        }
    }

    fn menu(&mut self, ui: &egui::Ui, session: &mut Session, asked_at: Option<Pos2>) {
        self.menu_at = asked_at.or(self.menu_at);
        let Some(at) = self.menu_at else { return };
        let area = egui::Area::new(ui.id().with("kinds")).order(egui::Order::Foreground).fixed_pos(at).constrain(true);
        let shown = area.show(ui.ctx(), |ui| egui::Frame::menu(ui.style()).show(ui, pick_kind).inner);
        if let Some(kind) = shown.inner {
            let (zoom, pan) = (self.widget.pan_zoom.zoom, self.widget.pan_zoom.pan);
            session.add_node(kind, ((at - ui.max_rect().min - pan) / zoom).round().into());
        }
        let is_dismissed = ui.input(|input| input.key_pressed(egui::Key::Escape)) || shown.response.clicked_elsewhere();
        if shown.inner.is_some() || is_dismissed && asked_at.is_none() {
            self.menu_at = None;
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

/// Every kind of node, in a column for each family.
pub fn pick_kind(ui: &mut egui::Ui) -> Option<&'static str> {
    let mut picked = None;
    ui.horizontal_top(|ui| {
        for family in nodes::kinds().chunk_by(|a, b| a.family == b.family) {
            ui.allocate_ui_with_layout(vec2(128.0, 0.0), egui::Layout::top_down_justified(egui::Align::Min), |ui| {
                let color = theme::family(family[0].family).lerp_to_gamma(Color32::WHITE, 0.45);
                ui.colored_label(color, super::param_widgets::title(family[0].family.name()));
                for kind in family {
                    let button = ui.selectable_label(false, kind.name).on_hover_text(&kind.help);
                    if button.marked(&format!("kind {}", kind.name)).clicked() {
                        picked = Some(kind.name);
                    }
                }
            });
        }
    });
    picked
}
