//! Fills egui_node_graph2's widget from the document, and tells it how to draw a node.

use std::borrow::Cow;
use std::collections::HashMap;

use eframe::egui::epaint::CubicBezierShape;
use eframe::egui::{self, Color32, Pos2, Rect, pos2, vec2};
use egui_node_graph2::{
    AnyParameterId, DataTypeTrait, Graph, GraphEditorState, InputId, InputParamKind, NodeDataTrait, NodeId,
    NodeResponse, NodeTemplateIter, NodeTemplateTrait, OutputId, UserResponseTrait, WidgetValueTrait,
};

use super::card::{CARD_WIDTH, Card};
use crate::editor::session::Session;
use crate::editor::thumbnails::Thumbnails;
use crate::editor::{landmarks, theme};
use crate::graph::GroupPorts;
use crate::node::PortType;
use crate::{Edit, Link};

pub type Widget = GraphEditorState<Card, Socket, NoValue, NoKind, View>;
type WidgetGraph = Graph<Card, Socket, NoValue>;
pub type Responses = Vec<NodeResponse<NoResponse, Card>>;

/// What the widget's ids stand for in this frame.
#[derive(Default)]
pub struct View {
    names: HashMap<NodeId, String>,
    /// A node's name and its input's.
    pub inputs: HashMap<InputId, (String, String)>,
    pub outputs: HashMap<OutputId, Link>,
    wires: Vec<(OutputId, InputId)>,
    zoom: f32,
    /// The top of the port row being drawn, and the middles of those drawn.
    row_top: f32,
    rows: Vec<(NodeId, AnyParameterId, f32)>,
    /// On the screen, once they have been drawn.
    frames: HashMap<NodeId, Rect>,
    ports: HashMap<AnyParameterId, (NodeId, Pos2)>,
    pub double_clicked: Option<String>,
}

/// The inputs and the outputs of a node or a group, each as a link that names its port.
fn ports_of(graph: &crate::Graph, item: &str) -> [Vec<Link>; 2] {
    let Ok(node) = graph.node(item) else {
        let GroupPorts { inputs, outputs } = graph.group_ports(&[item.to_owned()]);
        return [inputs, outputs].map(|ports| ports.iter().map(|port| port.as_str().into()).collect());
    };
    let (inputs, outputs) = node.kind().map_or((&[][..], &[][..]), |kind| (kind.inputs, kind.outputs));
    // A port that the kind lacks is drawn too, so that its wire can be seen and taken off.
    let strays =
        graph.inputs(node).into_iter().map(|wire| wire.name).filter(|name| inputs.iter().all(|own| own.name != name));
    let link = |port: String| Link { node: item.to_owned(), port: Some(port) };
    [
        inputs.iter().map(|port| port.name.to_owned()).chain(strays).map(link).collect(),
        outputs.iter().map(|port| link(port.name.to_owned())).collect(),
    ]
}

impl View {
    /// The same document always gets the same ids, so a drag in progress survives the refill.
    pub fn fill(widget: &mut Widget, session: &Session, thumbnails: &Thumbnails, computing: Option<&str>) -> Self {
        let graph = session.graph();
        let mut view = Self { zoom: widget.pan_zoom.zoom, ..Self::default() };
        (widget.graph, widget.node_positions) = Default::default();
        // Items by their own names, and by those of the nodes in them.
        let (mut ids, mut output_ids, mut wired) = (HashMap::new(), HashMap::new(), Vec::new());
        let built: Vec<String> = graph.outputs().map(|(_, link)| graph.full_port_name(link)).collect();
        for item in graph.items(session.scope.as_deref()) {
            let nodes = if graph.groups.contains_key(item) { graph.nodes_in(&[item.to_owned()]) } else { vec![item] };
            let id = widget.graph.add_node(
                item.to_owned(),
                Card::of(item, &nodes, session, thumbnails, computing),
                |_, _| {},
            );
            widget
                .node_positions
                .insert(id, (egui::Vec2::from(graph.position(item).unwrap_or_default()) * view.zoom).to_pos2());
            view.names.insert(id, item.to_owned());
            ids.extend(nodes.into_iter().chain([item]).map(|name| (name, id)));
            let [inputs, outputs] = ports_of(graph, item);
            let label = |port: &Link, all: &[Link]| {
                let is_alone = all.iter().filter(|other| other.port == port.port).count() == 1;
                port.port.clone().filter(|_| is_alone).unwrap_or(port.to_string())
            };
            for port in &inputs {
                let (Ok(node), Some(name)) = (graph.node(&port.node), &port.port) else { continue };
                let socket = Socket(node.kind().and_then(|kind| kind.input(name)).ok().map(|input| input.port_type));
                let input = widget.graph.add_input_param(
                    id,
                    label(port, &inputs),
                    socket,
                    NoValue,
                    InputParamKind::ConnectionOnly,
                    true,
                );
                view.inputs.insert(input, (port.node.clone(), name.clone()));
                wired.extend(
                    graph.inputs(node).into_iter().find(|wire| wire.name == *name).map(|wire| (id, input, wire)),
                );
            }
            for port in &outputs {
                let star = if built.contains(&port.to_string()) { "★ " } else { "" };
                let socket = Socket(graph.port(port).ok().map(|output| output.port_type));
                let output = widget.graph.add_output_param(id, format!("{star}{}", label(port, &outputs)), socket);
                view.outputs.insert(output, graph.shortened(port.clone()));
                output_ids.insert(port.to_string(), output);
            }
        }
        for (id, input, wire) in wired {
            let Some(&source) = ids.get(&*wire.value.node) else {
                let outside = graph
                    .has(&wire.value.node)
                    .then(|| (format!("{} comes from {}", wire.name, wire.value), Color32::from_gray(175)));
                widget.graph[id].user_data.notes.extend(outside);
                continue;
            };
            let output = *output_ids.entry(graph.full_port_name(&wire.value)).or_insert_with(|| {
                let stray = widget.graph.add_output_param(
                    source,
                    wire.value.port.clone().unwrap_or("output".into()),
                    Socket(None),
                );
                view.outputs.insert(stray, wire.value.clone());
                stray
            });
            widget.graph.add_connection(output, input, 0);
            view.wires.push((output, input));
        }
        widget.selected_nodes = session.selection.iter().filter_map(|name| ids.get(&**name).copied()).collect();
        widget.node_order = widget.graph.iter_nodes().collect();
        widget.node_order.sort_by_cached_key(|id| widget.selected_nodes.contains(id));
        view
    }

    pub fn name(&self, id: NodeId) -> &str {
        &self.names[&id]
    }

    /// While this stays the same, so do the ids.
    pub fn shape(&self, widget: &Widget) -> Vec<(String, usize)> {
        widget.graph.nodes.values().map(|node| (node.label.clone(), node.inputs.len() + node.outputs.len())).collect()
    }

    /// Finds where the nodes and ports were drawn.
    pub fn locate(&mut self, ctx: &egui::Context) {
        for (&id, name) in &self.names {
            let response = ctx.read_response(egui::Id::new((id, "window")));
            let frame = *self.frames.entry(id).or_insert(response.as_ref().map_or(Rect::NOTHING, |own| own.rect));
            if response.is_some_and(|own| own.double_clicked()) {
                self.double_clicked = Some(name.clone());
            }
            landmarks::mark(
                ctx,
                format_args!("node {name}"),
                Rect::from_min_size(frame.min, vec2(frame.width() * 0.7, 20.0 * self.zoom)),
            );
        }
        for &(id, port, y) in &self.rows {
            let at = pos2(
                if matches!(port, AnyParameterId::Input(_)) {
                    self.frames[&id].left()
                } else {
                    self.frames[&id].right()
                },
                y,
            );
            let dot = Rect::from_center_size(at, vec2(2.0, 2.0));
            match port {
                AnyParameterId::Input(input) => {
                    landmarks::mark(ctx, format_args!("input {}.{}", self.inputs[&input].0, self.inputs[&input].1), dot)
                }
                AnyParameterId::Output(output) => {
                    landmarks::mark(ctx, format_args!("output {}", self.outputs[&output]), dot)
                }
            }
            self.ports.insert(port, (id, at));
        }
    }

    /// Whether a node or its ports lie there.
    pub fn covers(&self, at: Pos2) -> bool {
        self.frames.values().any(|frame| frame.expand(10.0 * self.zoom).contains(at))
    }

    /// The wire that runs under `item`, if that has none of its own, and the edits that put it into the wire.
    pub fn insertion(&self, item: &str, graph: &crate::Graph) -> Option<(Vec<Pos2>, [Edit; 2])> {
        let (&id, _) = self.names.iter().find(|(_, name)| *name == item)?;
        let ends = |&(output, input): &(OutputId, InputId)| {
            Some([*self.ports.get(&output.into())?, *self.ports.get(&input.into())?])
        };
        if self.wires.iter().filter_map(ends).any(|ends| ends.iter().any(|(own, _)| *own == id)) {
            return None;
        }
        let frame = self.frames[&id];
        let curves = self.wires.iter().filter_map(|wire| {
            let [(_, from), (_, to)] = ends(wire)?;
            let bend = vec2(((to.x - from.x) / 2.0).max(30.0 * self.zoom), 0.0);
            let curve = CubicBezierShape::from_points_stroke(
                [from, from + bend, to - bend, to],
                false,
                Color32::TRANSPARENT,
                egui::Stroke::NONE,
            );
            let points: Vec<Pos2> = (0..=40).map(|step| curve.sample(step as f32 / 40.0)).collect();
            let nearest = points
                .iter()
                .filter(|at| frame.contains(**at))
                .map(|at| at.distance(frame.center()))
                .reduce(f32::min)?;
            Some((nearest, points, *wire))
        });
        let (_, curve, (output, input)) = curves.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let ([own_input, own_output], (node, input)) =
            (ports_of(graph, item).map(|ports| ports.into_iter().next()), self.inputs[&input].clone());
        let (own_input, from) = (own_input?, graph.shortened(own_output?));
        Some((
            curve,
            [
                Edit::Connect { from: self.outputs[&output].clone(), node: own_input.node, input: own_input.port? },
                Edit::Connect { from, node, input },
            ],
        ))
    }
}

impl NodeDataTrait for Card {
    type Response = NoResponse;
    type UserState = View;
    type DataType = Socket;
    type ValueType = NoValue;

    fn bottom_ui(&self, ui: &mut egui::Ui, _: NodeId, _: &WidgetGraph, view: &mut View) -> Responses {
        self.show(ui, view.zoom);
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
