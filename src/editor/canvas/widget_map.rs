//! Fills the widget from the document, and maps the widget's ids back to names and to places on the screen.

use std::collections::HashMap;

use eframe::egui::epaint::CubicBezierShape;
use eframe::egui::{self, Color32, Pos2, Rect, Vec2, pos2, vec2};
use egui_node_graph2::{AnyParameterId, InputId, InputParamKind, NodeId, OutputId};

use super::card::Card;
use super::widget::{DrawState, NoValue, Widget, WidgetPortType};
use crate::editor::session::Session;
use crate::editor::thumbnails::Thumbnails;
use crate::editor::{landmarks, theme};
use crate::graph::{Entry, GroupPorts};
use crate::{Edit, Graph, Link};

/// One input of one node, by name.
#[derive(Clone)]
pub struct NodeInput {
    pub node: String,
    pub input: String,
}

/// What the widget's ids stand for. It is valid until the widget is filled again.
#[derive(Default)]
pub struct WidgetMap {
    names: HashMap<NodeId, String>,
    pub inputs: HashMap<InputId, NodeInput>,
    pub outputs: HashMap<OutputId, Link>,
    wires: Vec<(OutputId, InputId)>,
    zoom: f32,
    /// Where each item is on the screen. [`Self::read_layout`] fills this and the fields below.
    item_rects: HashMap<NodeId, Rect>,
    /// The item that each port is on, and where the port is on the screen.
    port_positions: HashMap<AnyParameterId, (NodeId, Pos2)>,
    pub double_clicked: Option<String>,
}

/// The ports that the canvas draws on an item. Each link names a node and its port.
struct ItemPorts {
    inputs: Vec<Link>,
    outputs: Vec<Link>,
}

impl ItemPorts {
    fn of(graph: &Graph, item: &str) -> Self {
        let Ok(node) = graph.node(item) else {
            let GroupPorts { inputs, outputs } = graph.group_ports(&[item.to_owned()]);
            let links = |ports: Vec<String>| ports.iter().map(|port| port.as_str().into()).collect();
            return Self { inputs: links(inputs), outputs: links(outputs) };
        };
        let (inputs, outputs) = node.kind().map_or((&[][..], &[][..]), |kind| (kind.inputs, kind.outputs));
        // An input that the kind lacks is drawn too, so that its wire can be seen and taken off.
        let wired = graph.inputs(node).into_iter().map(|wire| wire.name);
        let undeclared = wired.filter(|name| inputs.iter().all(|input| input.name != name));
        let link = |port: String| Link { node: item.to_owned(), port: Some(port) };
        Self {
            inputs: inputs.iter().map(|port| port.name.to_owned()).chain(undeclared).map(link).collect(),
            outputs: outputs.iter().map(|port| link(port.name.to_owned())).collect(),
        }
    }
}

/// Returns the port's name, or `node.port` if another of a group's `ports` has the same name.
fn port_label(port: &Link, ports: &[Link]) -> String {
    let is_unique = ports.iter().filter(|other| other.port == port.port).count() == 1;
    port.port.clone().filter(|_| is_unique).unwrap_or(port.to_string())
}

/// Returns each item's name and number of ports. While these stay the same, so do the widget's ids.
pub fn structure_of(widget: &Widget) -> Vec<(String, usize)> {
    widget.graph.nodes.values().map(|node| (node.label.clone(), node.inputs.len() + node.outputs.len())).collect()
}

impl WidgetMap {
    /// Replaces the widget's contents with the items of the session's scope. The same document always gets the same
    /// ids, so a drag in progress survives this.
    pub fn fill(widget: &mut Widget, session: &Session, thumbnails: &Thumbnails, computing: Option<&str>) -> Self {
        let graph = session.graph();
        let mut map = Self { zoom: widget.pan_zoom.zoom, ..Self::default() };
        (widget.graph, widget.node_positions) = Default::default();
        let graph_outputs: Vec<String> = graph.outputs().map(|(_, link)| graph.full_port_name(link)).collect();
        // A group's id is also listed under the name of each node in it.
        let mut item_ids = HashMap::new();
        let mut output_ids = HashMap::new();
        let mut wires = Vec::new();
        for item in graph.items(session.scope.as_deref()) {
            let nodes = if graph.groups.contains_key(item) { graph.nodes_in(&[item.to_owned()]) } else { vec![item] };
            let card = Card::of(item, &nodes, session, thumbnails, computing);
            let id = widget.graph.add_node(item.to_owned(), card, |_, _| {});
            let position = Vec2::from(graph.position(item).unwrap_or_default()) * map.zoom;
            widget.node_positions.insert(id, position.to_pos2());
            map.names.insert(id, item.to_owned());
            item_ids.extend(nodes.into_iter().chain([item]).map(|name| (name, id)));

            let ItemPorts { inputs, outputs } = ItemPorts::of(graph, item);
            for port in &inputs {
                wires.extend(map.add_input(widget, graph, id, port, port_label(port, &inputs)));
            }
            for port in &outputs {
                let star = if graph_outputs.contains(&port.to_string()) { "★ " } else { "" };
                let port_type = WidgetPortType(graph.port(port).ok().map(|output| output.port_type));
                let label = format!("{star}{}", port_label(port, &outputs));
                let output = widget.graph.add_output_param(id, label, port_type);
                map.outputs.insert(output, graph.shortened(port.clone()));
                output_ids.insert(port.to_string(), output);
            }
        }
        for (input, Entry { name, value: source, .. }) in wires {
            let Some(&source_id) = item_ids.get(&*source.node) else {
                // The source is outside this scope, so the card names it. A missing source is listed as a problem.
                if graph.has(&source.node) {
                    let id = widget.graph[input].node;
                    widget.graph[id].user_data.messages.push((format!("{name} comes from {source}"), theme::DIM_TEXT));
                }
                continue;
            };
            // An output that the kind lacks is added, so that its wire can be seen.
            let output = *output_ids.entry(graph.full_port_name(&source)).or_insert_with(|| {
                let label = source.port.clone().unwrap_or("output".into());
                let undeclared = widget.graph.add_output_param(source_id, label, WidgetPortType(None));
                map.outputs.insert(undeclared, source.clone());
                undeclared
            });
            widget.graph.add_connection(output, input, 0);
            map.wires.push((output, input));
        }
        widget.selected_nodes = session.selection.iter().filter_map(|name| item_ids.get(&**name).copied()).collect();
        // Selected items are drawn last, and so on top.
        widget.node_order = widget.graph.iter_nodes().collect();
        widget.node_order.sort_by_cached_key(|id| widget.selected_nodes.contains(id));
        map
    }

    /// Adds an input to the item `id`. If the input is wired, returns its id and its link.
    fn add_input(
        &mut self,
        widget: &mut Widget,
        graph: &Graph,
        id: NodeId,
        port: &Link,
        label: String,
    ) -> Option<(InputId, Entry<Link>)> {
        let (node, name) = (graph.node(&port.node).ok()?, port.port.as_ref()?);
        let port_type = WidgetPortType(node.kind().and_then(|kind| kind.input(name)).ok().map(|input| input.port_type));
        let input = widget.graph.add_input_param(id, label, port_type, NoValue, InputParamKind::ConnectionOnly, true);
        self.inputs.insert(input, NodeInput { node: port.node.clone(), input: name.clone() });
        Some((input, graph.inputs(node).into_iter().find(|wire| wire.name == *name)?))
    }

    /// Returns the name of the item that `id` stands for.
    pub fn name(&self, id: NodeId) -> &str {
        &self.names[&id]
    }

    /// Finds where the widget has just drawn the items and their ports, and which item was double-clicked.
    pub fn read_layout(&mut self, ctx: &egui::Context, drawn: &DrawState) {
        for (&id, name) in &self.names {
            // This is the egui id that the widget gives to a node's box.
            let response = ctx.read_response(egui::Id::new((id, "window")));
            let rect = response.as_ref().map_or(Rect::NOTHING, |response| response.rect);
            self.item_rects.insert(id, rect);
            if response.is_some_and(|response| response.double_clicked()) {
                self.double_clicked = Some(name.clone());
            }
            let title = Rect::from_min_size(rect.min, vec2(rect.width() * 0.7, 20.0 * self.zoom));
            landmarks::mark(ctx, format_args!("node {name}"), title);
        }
        for &(id, port, y) in &drawn.port_rows {
            let rect = self.item_rects[&id];
            let at = pos2(if matches!(port, AnyParameterId::Input(_)) { rect.left() } else { rect.right() }, y);
            let dot = Rect::from_center_size(at, vec2(2.0, 2.0));
            match port {
                AnyParameterId::Input(input) => {
                    let NodeInput { node, input } = &self.inputs[&input];
                    landmarks::mark(ctx, format_args!("input {node}.{input}"), dot);
                }
                AnyParameterId::Output(output) => {
                    landmarks::mark(ctx, format_args!("output {}", self.outputs[&output]), dot);
                }
            }
            self.port_positions.insert(port, (id, at));
        }
    }

    /// Returns whether an item or one of its ports covers this point of the screen.
    pub fn covers(&self, at: Pos2) -> bool {
        self.item_rects.values().any(|rect| rect.expand(10.0 * self.zoom).contains(at))
    }

    /// Finds the wire that runs under `item` nearest to its middle, provided that the item has no wires of its own.
    /// Returns points along that wire, and the edits that insert the item into it.
    pub fn wire_under(&self, item: &str, graph: &Graph) -> Option<(Vec<Pos2>, [Edit; 2])> {
        let (&id, _) = self.names.iter().find(|(_, name)| *name == item)?;
        let ends = |&(output, input): &(OutputId, InputId)| {
            Some([*self.port_positions.get(&output.into())?, *self.port_positions.get(&input.into())?])
        };
        if self.wires.iter().filter_map(ends).flatten().any(|(wired_item, _)| wired_item == id) {
            return None;
        }
        let rect = self.item_rects[&id];
        let crossing = self.wires.iter().filter_map(|wire| {
            let [(_, from), (_, to)] = ends(wire)?;
            let points = self.points_along_wire(from, to);
            let under_item = points.iter().filter(|at| rect.contains(**at));
            let distance = under_item.map(|at| at.distance(rect.center())).reduce(f32::min)?;
            Some((distance, points, *wire))
        });
        let (_, points, (output, input)) = crossing.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let ports = ItemPorts::of(graph, item);
        let (item_input, item_output) = (ports.inputs.into_iter().next()?, ports.outputs.into_iter().next()?);
        let NodeInput { node, input } = self.inputs[&input].clone();
        let edits = [
            Edit::Connect { from: self.outputs[&output].clone(), node: item_input.node, input: item_input.port? },
            Edit::Connect { from: graph.shortened(item_output), node, input },
        ];
        Some((points, edits))
    }

    /// Returns points along the curve that the widget draws between two ports.
    fn points_along_wire(&self, from: Pos2, to: Pos2) -> Vec<Pos2> {
        let bend = vec2(((to.x - from.x) / 2.0).max(30.0 * self.zoom), 0.0);
        let controls = [from, from + bend, to - bend, to];
        let curve = CubicBezierShape::from_points_stroke(controls, false, Color32::TRANSPARENT, egui::Stroke::NONE);
        (0..=40).map(|step| curve.sample(step as f32 / 40.0)).collect()
    }
}
