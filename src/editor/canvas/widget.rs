//! Fills egui_node_graph2's widget from the document, and tells it how to draw a node.

use std::borrow::Cow;
use std::collections::HashMap;

use eframe::egui::{self, Color32, Rect, RichText, pos2, vec2};
use egui_node_graph2::{
    AnyParameterId, DataTypeTrait, Graph, GraphEditorState, InputId, InputParamKind, NodeDataTrait, NodeId,
    NodeResponse, NodeTemplateIter, NodeTemplateTrait, OutputId, UserResponseTrait, WidgetValueTrait,
};

use crate::Link;
use crate::editor::session::Session;
use crate::editor::{landmarks, theme};
use crate::graph::{Entry, GraphNode};
use crate::node::PortType;

/// The width inside a node's margins.
const CARD_WIDTH: f32 = 124.0;

pub type Widget = GraphEditorState<Card, Socket, NoValue, NoKind, View>;
type WidgetGraph = Graph<Card, Socket, NoValue>;
type Responses = Vec<NodeResponse<NoResponse, Card>>;

/// What a node shows besides its name and ports.
#[derive(Clone, Debug)]
pub struct Card {
    color: Color32,
    notes: Vec<(String, Color32)>,
}

/// What the widget's ids stand for in this frame.
#[derive(Default)]
pub struct View {
    names: HashMap<NodeId, String>,
    /// A node's name and its input's.
    pub inputs: HashMap<InputId, (String, String)>,
    pub outputs: HashMap<OutputId, Link>,
    zoom: f32,
    /// The top of the port row being drawn, and the middles of those drawn.
    row_top: f32,
    rows: Vec<(NodeId, AnyParameterId, f32)>,
}

impl View {
    /// The same document always gets the same ids, so a drag in progress survives the refill.
    pub fn fill(widget: &mut Widget, session: &Session) -> Self {
        let graph = session.graph();
        let mut view = Self { zoom: widget.pan_zoom.zoom, ..Self::default() };
        (widget.graph, widget.node_positions) = Default::default();
        let wires: Vec<(&GraphNode, Vec<Entry<Link>>)> = graph.nodes().map(|node| (node, graph.inputs(node))).collect();
        let mut ids = HashMap::new();
        for (node, inputs) in &wires {
            let id = widget.graph.add_node(node.name.clone(), Card::of(node, session), |_, _| {});
            widget.node_positions.insert(id, (egui::Vec2::from(node.at) * view.zoom).to_pos2());
            view.names.insert(id, node.name.clone());
            ids.insert(&*node.name, id);
            // A port that the kind lacks is drawn too, so that its wire can be seen and taken off.
            let declared = node.kind().map_or(&[][..], |kind| kind.inputs);
            let strays =
                inputs.iter().map(|input| &*input.name).filter(|name| declared.iter().all(|own| own.name != *name));
            let ports =
                declared.iter().map(|port| (port.name, Some(port.port_type))).chain(strays.map(|name| (name, None)));
            for (name, port_type) in ports {
                let kind = InputParamKind::ConnectionOnly;
                let input = widget.graph.add_input_param(id, name.to_owned(), Socket(port_type), NoValue, kind, true);
                view.inputs.insert(input, (node.name.clone(), name.to_owned()));
            }
            for (index, port) in node.kind().map_or(&[][..], |kind| kind.outputs).iter().enumerate() {
                let link = Link { node: node.name.clone(), port: (index > 0).then(|| port.name.to_owned()) };
                view.outputs.insert(
                    widget.graph.add_output_param(id, port.name.to_owned(), Socket(Some(port.port_type))),
                    link,
                );
            }
        }
        for (node, inputs) in &wires {
            for Entry { name, value: link, .. } in inputs {
                let (Some(&source), Ok(input)) = (ids.get(&*link.node), widget.graph[ids[&*node.name]].get_input(name))
                else {
                    continue;
                };
                let mut outputs = widget.graph[source].outputs.iter();
                let known =
                    outputs.find(|(own, _)| link.port.as_ref().is_none_or(|port| port == own)).map(|&(_, id)| id);
                let output = known.unwrap_or_else(|| {
                    let stray = widget.graph.add_output_param(
                        source,
                        link.port.clone().unwrap_or("output".into()),
                        Socket(None),
                    );
                    view.outputs.insert(stray, link.clone());
                    stray
                });
                widget.graph.add_connection(output, input, 0);
            }
        }
        widget.selected_nodes = session.selection.iter().filter_map(|name| ids.get(&**name).copied()).collect();
        widget.node_order = widget.graph.iter_nodes().collect();
        widget.node_order.sort_by_key(|id| widget.selected_nodes.contains(id));
        view
    }

    pub fn name(&self, id: NodeId) -> &str {
        &self.names[&id]
    }

    /// While this stays the same, so do the ids.
    pub fn shape(&self, widget: &Widget) -> Vec<(String, usize)> {
        widget.graph.nodes.values().map(|node| (node.label.clone(), node.inputs.len() + node.outputs.len())).collect()
    }

    pub fn mark_nodes(&self, ctx: &egui::Context) {
        let frame_of = |id: NodeId| ctx.read_response(egui::Id::new((id, "window"))).map_or(Rect::NOTHING, |r| r.rect);
        for (&id, name) in &self.names {
            let frame = frame_of(id);
            landmarks::mark(
                ctx,
                format_args!("node {name}"),
                Rect::from_min_size(frame.min, vec2(frame.width() * 0.7, 20.0 * self.zoom)),
            );
        }
        for &(id, port, y) in &self.rows {
            let dot = |x| Rect::from_center_size(pos2(x, y), vec2(2.0, 2.0));
            match port {
                AnyParameterId::Input(input) => {
                    let (node, input) = &self.inputs[&input];
                    landmarks::mark(ctx, format_args!("input {node}.{input}"), dot(frame_of(id).left()));
                }
                AnyParameterId::Output(output) => {
                    landmarks::mark(ctx, format_args!("output {}", self.outputs[&output]), dot(frame_of(id).right()));
                }
            }
        }
    }
}

impl Card {
    fn of(node: &GraphNode, session: &Session) -> Self {
        let troubles = session.troubles(Some(&node.name));
        let kind = (!node.name.starts_with(&node.kind_name)).then(|| (node.kind_name.clone(), Color32::from_gray(160)));
        let outputs = session.graph().outputs().filter(|(_, link)| link.node == node.name);
        let outputs = outputs.map(|(name, _)| (format!("★ {name} output"), Color32::from_rgb(240, 205, 120)));
        let shown_troubles = troubles.iter().take(3).map(|&cause| (cause.to_owned(), theme::PROBLEM));
        let color = node
            .kind()
            .ok()
            .filter(|_| troubles.is_empty())
            .map_or(theme::BROKEN_NODE, |kind| theme::family(kind.family));
        Self { color, notes: kind.into_iter().chain(outputs).chain(shown_troubles).collect() }
    }
}

impl NodeDataTrait for Card {
    type Response = NoResponse;
    type UserState = View;
    type DataType = Socket;
    type ValueType = NoValue;

    fn bottom_ui(&self, ui: &mut egui::Ui, id: NodeId, _: &WidgetGraph, view: &mut View) -> Responses {
        ui.set_width(CARD_WIDTH * view.zoom);
        for (note, color) in &self.notes {
            let label = ui.add(egui::Label::new(RichText::new(note).size(11.0 * view.zoom).color(*color)).wrap());
            landmarks::mark(ui.ctx(), format_args!("note {}: {note}", view.name(id)), label.rect);
        }
        Vec::new()
    }

    fn output_ui(&self, ui: &mut egui::Ui, _: NodeId, _: &WidgetGraph, view: &mut View, name: &str) -> Responses {
        view.row_top = ui.min_rect().bottom();
        let width = (CARD_WIDTH * view.zoom).max(ui.min_rect().width());
        ui.allocate_ui_with_layout(vec2(width, 0.0), egui::Layout::top_down(egui::Align::Max), |ui| ui.label(name));
        Vec::new()
    }

    fn separator(&self, ui: &mut egui::Ui, id: NodeId, port: AnyParameterId, _: &WidgetGraph, view: &mut View) {
        view.rows.push((id, port, view.row_top.midpoint(ui.min_rect().bottom())));
    }

    fn titlebar_color(&self, _: &egui::Ui, _: NodeId, _: &WidgetGraph, _: &mut View) -> Option<Color32> {
        Some(self.color)
    }
}

/// A port's type, if it is known.
#[derive(Clone, Copy)]
pub struct Socket(Option<PortType>);

/// To the widget all ports fit, so that it is the document that refuses a wire, and says why.
impl PartialEq for Socket {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Socket {}

impl DataTypeTrait<View> for Socket {
    fn data_type_color(&self, _: &mut View) -> Color32 {
        self.0.map_or(theme::PROBLEM, theme::port)
    }

    fn name(&self) -> Cow<'_, str> {
        self.0.map_or("unknown", PortType::name).into()
    }
}

/// Parameters live in the inspector, so an input is only a label.
#[derive(Default)]
pub struct NoValue;

impl WidgetValueTrait for NoValue {
    type Response = NoResponse;
    type UserState = View;
    type NodeData = Card;

    fn value_widget(&mut self, name: &str, _: NodeId, ui: &mut egui::Ui, view: &mut View, _: &Card) -> Vec<NoResponse> {
        view.row_top = ui.min_rect().bottom();
        ui.label(name);
        Vec::new()
    }

    fn value_widget_connected(
        &mut self,
        name: &str,
        id: NodeId,
        ui: &mut egui::Ui,
        view: &mut View,
        card: &Card,
    ) -> Vec<NoResponse> {
        self.value_widget(name, id, ui, view, card)
    }
}

#[derive(Clone, Debug)]
pub enum NoResponse {}

impl UserResponseTrait for NoResponse {}

/// The widget's own node finder is never shown, so it has no kinds to offer.
#[derive(Clone)]
pub enum NoKind {}

pub struct NoKinds;

impl NodeTemplateIter for NoKinds {
    type Item = NoKind;

    fn all_kinds(&self) -> Vec<NoKind> {
        Vec::new()
    }
}

impl NodeTemplateTrait for NoKind {
    type NodeData = Card;
    type DataType = Socket;
    type ValueType = NoValue;
    type UserState = View;
    type CategoryType = ();

    fn node_finder_label(&self, _: &mut View) -> Cow<'_, str> {
        match *self {}
    }

    fn node_graph_label(&self, _: &mut View) -> String {
        match *self {}
    }

    fn user_data(&self, _: &mut View) -> Card {
        match *self {}
    }

    fn build_node(&self, _: &mut WidgetGraph, _: &mut View, _: NodeId) {
        match *self {}
    }
}
