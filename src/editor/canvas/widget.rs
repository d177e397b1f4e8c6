//! Implements the traits through which egui_node_graph2's widget draws our nodes. It needs a type for several features
//! that we do not use, and the types named `No...` fill those places.

use std::borrow::Cow;

use eframe::egui::{self, Color32, vec2};
use egui_node_graph2::{
    AnyParameterId, DataTypeTrait, Graph, GraphEditorState, NodeDataTrait, NodeId, NodeResponse, NodeTemplateIter,
    NodeTemplateTrait, UserResponseTrait, WidgetValueTrait,
};

use super::card::{CARD_WIDTH, Card};
use crate::editor::theme;
use crate::node::PortType;

pub type Widget = GraphEditorState<Card, WidgetPortType, NoValue, NoKind, DrawState>;
type WidgetGraph = Graph<Card, WidgetPortType, NoValue>;
pub type Responses = Vec<NodeResponse<NoResponse, Card>>;

/// What the widget passes to each of our methods while it draws.
#[derive(Default)]
pub struct DrawState {
    pub zoom: f32,
    /// The top of the port row that is being drawn.
    row_top: f32,
    /// The node, the port and the y of the middle of each row drawn so far. The widget does not tell where ports are.
    pub port_rows: Vec<(NodeId, AnyParameterId, f32)>,
}

impl DrawState {
    pub fn at_zoom(zoom: f32) -> Self {
        Self { zoom, ..Self::default() }
    }
}

impl NodeDataTrait for Card {
    type Response = NoResponse;
    type UserState = DrawState;
    type DataType = WidgetPortType;
    type ValueType = NoValue;

    fn bottom_ui(&self, ui: &mut egui::Ui, _: NodeId, _: &WidgetGraph, state: &mut DrawState) -> Responses {
        self.show(ui, state.zoom);
        Vec::new()
    }

    fn output_ui(&self, ui: &mut egui::Ui, _: NodeId, _: &WidgetGraph, state: &mut DrawState, name: &str) -> Responses {
        state.row_top = ui.min_rect().bottom();
        let width = (CARD_WIDTH * state.zoom).max(ui.min_rect().width());
        ui.allocate_ui_with_layout(vec2(width, 0.0), egui::Layout::top_down(egui::Align::Max), |ui| ui.label(name));
        Vec::new()
    }

    fn separator(&self, ui: &mut egui::Ui, id: NodeId, port: AnyParameterId, _: &WidgetGraph, state: &mut DrawState) {
        state.port_rows.push((id, port, state.row_top.midpoint(ui.min_rect().bottom())));
    }

    fn titlebar_color(&self, _: &egui::Ui, _: NodeId, _: &WidgetGraph, _: &mut DrawState) -> Option<Color32> {
        Some(self.color)
    }
}

/// A port's type, or `None` for a port that its node's kind does not declare.
#[derive(Clone, Copy)]
pub struct WidgetPortType(pub Option<PortType>);

/// The widget connects only ports whose types are equal. All count as equal, so that it is the document that refuses a
/// wire, and says why.
impl PartialEq for WidgetPortType {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for WidgetPortType {}

impl DataTypeTrait<DrawState> for WidgetPortType {
    fn data_type_color(&self, _: &mut DrawState) -> Color32 {
        self.0.map_or(theme::PROBLEM, theme::port)
    }

    fn name(&self) -> Cow<'_, str> {
        self.0.map_or("unknown", PortType::name).into()
    }
}

/// The value of an unwired input. There is none, because parameters are set in the inspector.
#[derive(Default)]
pub struct NoValue;

impl WidgetValueTrait for NoValue {
    type Response = NoResponse;
    type UserState = DrawState;
    type NodeData = Card;

    fn value_widget(
        &mut self,
        name: &str,
        _: NodeId,
        ui: &mut egui::Ui,
        state: &mut DrawState,
        _: &Card,
    ) -> Vec<NoResponse> {
        state.row_top = ui.min_rect().bottom();
        ui.label(name);
        Vec::new()
    }

    fn value_widget_connected(
        &mut self,
        name: &str,
        id: NodeId,
        ui: &mut egui::Ui,
        state: &mut DrawState,
        card: &Card,
    ) -> Vec<NoResponse> {
        self.value_widget(name, id, ui, state, card)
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
    type DataType = WidgetPortType;
    type ValueType = NoValue;
    type UserState = DrawState;
    type CategoryType = ();

    fn node_finder_label(&self, _: &mut DrawState) -> Cow<'_, str> {
        match *self {}
    }

    fn node_graph_label(&self, _: &mut DrawState) -> String {
        match *self {}
    }

    fn user_data(&self, _: &mut DrawState) -> Card {
        match *self {}
    }

    fn build_node(&self, _: &mut WidgetGraph, _: &mut DrawState, _: NodeId) {
        match *self {}
    }
}
