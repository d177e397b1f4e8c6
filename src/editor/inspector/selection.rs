//! The inspector's Node tab, which shows the selected node, group or note.

use eframe::egui::{self, Color32, Rect, RichText, Sense, Ui, pos2, vec2};

use super::{presets, strokes};
use crate::editor::actions::Action;
use crate::editor::canvas::CanvasAction;
use crate::editor::landmarks::Marked;
use crate::editor::param_widgets::{self, ParamChange, title};
use crate::editor::session::Session;
use crate::editor::text_field::{entered_text, focus_and_select};
use crate::editor::theme;
use crate::editor::thumbnails::{HISTOGRAM_BINS, Thumbnails};
use crate::graph::{Entry, GraphNode};
use crate::node::{Kind, Output, ParamType, PortType};
use crate::{Edit, Graph, Link, Value};

pub fn show(ui: &mut Ui, session: &mut Session, thumbnails: &Thumbnails) -> Option<Action> {
    if let Some(index) = session.selected_note {
        note(ui, session, index);
        return None;
    }
    let Some(item) = session.selected().map(str::to_owned) else {
        ui.label("Select a node to preview it and edit its parameters.");
        list_problems(ui, session, None);
        return None;
    };
    let shown = ui.push_id(&item, |ui| match session.graph().node(&item).cloned() {
        Ok(selected) => node(ui, session, &selected, thumbnails),
        Err(_) => group(ui, session, &item, thumbnails),
    });
    shown.inner
}

/// Lists what is wrong with a node or, with `None`, with the graph as a whole.
fn list_problems(ui: &mut Ui, session: &Session, node: Option<&str>) {
    for problem in session.troubles(node) {
        ui.colored_label(theme::PROBLEM, problem);
    }
}

fn note(ui: &mut Ui, session: &mut Session, index: usize) {
    let Some(mut note) = session.graph().notes.get(index).cloned() else { return };
    ui.heading(if note.size.is_some() { "Frame" } else { "Note" });
    let field = if note.size.is_some() { egui::TextEdit::singleline } else { egui::TextEdit::multiline };
    let field = ui.add(field(&mut note.text).desired_width(f32::INFINITY)).marked("note text");
    if session.is_renaming {
        focus_and_select(&field, &note.text, &note.text);
    }
    if field.changed() {
        session.change("Write a note", |graph| Ok(std::mem::replace(&mut graph.notes[index], note)));
    }
}

/// Shows the field for an item's name. Returns whether the user entered a new name, after which `item` may be stale.
fn name_field(ui: &mut Ui, session: &mut Session, item: &str) -> bool {
    let entered = ui.horizontal(|ui| {
        ui.label("Name");
        entered_text(ui, "node name", item, ui.available_width() - 8.0, session.is_renaming)
    });
    let Some(to) = entered.inner else { return false };
    if session.edit([Edit::Rename { node: item.to_owned(), to: to.clone() }]) {
        if let Some(pinned) = session.pinned.as_mut().filter(|link| link.node == item) {
            pinned.node.clone_from(&to);
        }
        session.select(vec![to]);
    }
    true
}

/// Shows a group's name, its buttons and the parameters that it exposes.
fn group(ui: &mut Ui, session: &mut Session, item: &str, thumbnails: &Thumbnails) -> Option<Action> {
    ui.heading("Group");
    if name_field(ui, session, item) {
        return None;
    }
    let buttons = ui.horizontal(|ui| {
        let actions = [
            ("Enter", Action::Canvas(CanvasAction::Enter)),
            ("Ungroup", Action::Canvas(CanvasAction::Ungroup)),
            ("Save to library", Action::SaveGroup),
        ];
        actions.into_iter().filter(|(label, _)| ui.button(*label).marked(&format!("group {label}")).clicked()).last()
    });
    histogram(ui, session, thumbnails);
    let (mut action, mut last_node) = (buttons.inner.map(|(_, action)| action), String::new());
    let exposed = session.graph().groups.get(item)?.exposed.clone();
    if exposed.is_empty() {
        ui.label("To show a parameter here, enter the group and tick it on its node.");
    }
    for Link { node, port: param } in exposed.iter().map(|entry| entry.as_str().into()) {
        let Ok(node) = session.graph().node(&node).cloned() else { continue };
        if std::mem::replace(&mut last_node, node.name.clone()) != node.name {
            ui.separator();
            ui.strong(&node.name);
        }
        let entry = shown_params(&node).find(|entry| Some(&entry.name) == param.as_ref());
        action =
            action.or(entry.and_then(|entry| ui.push_id(&node.name, |ui| parameter(ui, session, &node, entry)).inner));
    }
    action
}

fn node(ui: &mut Ui, session: &mut Session, node: &GraphNode, thumbnails: &Thumbnails) -> Option<Action> {
    let kind = node.kind().ok();
    ui.horizontal(|ui| {
        ui.heading(title(&node.kind_name));
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            let mut is_bypassed = node.is_bypassed;
            let checkbox = ui.checkbox(&mut is_bypassed, "Bypass").marked("bypass");
            if checkbox.on_hover_text("Pass the first input on unchanged").changed() {
                session.edit([Edit::Bypass { node: node.name.clone(), is_bypassed }]);
            }
        });
    });
    if let Some(kind) = kind {
        ui.label(RichText::new(kind.summary()).color(Color32::from_gray(165))).on_hover_text(&kind.help);
    }
    if name_field(ui, session, &node.name) {
        return None;
    }
    if let Some(kind) = kind {
        outputs(ui, session, node, kind);
    }
    histogram(ui, session, thumbnails);
    list_problems(ui, session, Some(&node.name));
    ui.separator();
    if let Some(kind) = kind {
        presets::show(ui, session, node, kind.presets);
    }
    let mut action = None;
    for entry in shown_params(node) {
        action = action.or(parameter(ui, session, node, entry));
        expose_checkbox(ui, session, &node.name, &entry.name);
    }
    remarks(ui, node, thumbnails);
    action
}

/// Returns the node's parameters, less those that have no effect under its current choices. One with an invalid value
/// is always among them, because it stops the node until the user corrects it.
fn shown_params(node: &GraphNode) -> impl Iterator<Item = &Entry<Value>> {
    node.params.iter().filter(|entry| {
        let declared = node.declared_params().iter().find(|param| param.name == entry.name);
        matches!(entry.value, Value::Raw(_)) || declared.is_none_or(|param| node.heeds(param))
    })
}

/// Shows a checkbox that lists a parameter on the group that the canvas has entered. It shows none at the top level.
fn expose_checkbox(ui: &mut Ui, session: &mut Session, node: &str, param: &str) {
    let Some(scope) = session.scope.clone() else { return };
    let full_name = format!("{node}.{param}");
    let mut is_exposed = session.graph().groups.get(&scope).is_some_and(|group| group.exposed.contains(&full_name));
    let label = RichText::new(format!("Show when {scope} is selected")).size(11.0);
    if ui.checkbox(&mut is_exposed, label).marked(&format!("expose {param}")).changed() {
        let verb = if is_exposed { "Show" } else { "Hide" };
        session.change(&format!("{verb} {full_name} on {scope}"), |graph| {
            let exposed = &mut graph.groups.entry(scope).or_default().exposed;
            exposed.retain(|listed| *listed != full_name);
            exposed.extend(is_exposed.then_some(full_name));
            Ok(())
        });
    }
}

fn parameter(ui: &mut Ui, session: &mut Session, node: &GraphNode, entry: &Entry<Value>) -> Option<Action> {
    let Ok(declared) = node.kind().and_then(|kind| kind.param(&entry.name)) else {
        unknown_parameter(ui, session, node, entry);
        return None;
    };
    let change = ui.push_id(declared.name, |ui| match declared.param_type {
        ParamType::Strokes(_) if session.selected() != Some(&node.name) => {
            ui.label("To work on its strokes, enter the group.");
            None
        }
        ParamType::Strokes(tools) => strokes::show(ui, &mut session.brush, tools, &entry.value),
        _ => param_widgets::show(ui, declared, &entry.value, session.graph().world()),
    });
    let (node, param) = (node.name.clone(), entry.name.clone());
    match change.inner? {
        ParamChange::Set(value) => _ = session.edit([Edit::Set { node, param, value }]),
        // `Edit::Reset` would not do, because it goes to the value when absent.
        ParamChange::Reset(value) => {
            session.change(&format!("Reset {node}.{param}"), |graph| graph.apply(Edit::Set { node, param, value }));
        }
        ParamChange::Browse => return Some(Action::Browse { node, param }),
    }
    None
}

/// Shows a parameter as the file wrote it. It can be removed if the node's kind is known, and so is known to lack it.
fn unknown_parameter(ui: &mut Ui, session: &mut Session, node: &GraphNode, entry: &Entry<Value>) {
    ui.label(RichText::new(format!("{}: {}", entry.name, entry.value)).monospace());
    if node.kind().is_ok() && ui.button("Remove").marked(&format!("remove {}", entry.name)).clicked() {
        session.edit([Edit::Reset { node: node.name.clone(), param: entry.name.clone() }]);
    }
}

/// Shows which of the node's outputs is previewed, and offers to make that one an output of the graph.
fn outputs(ui: &mut Ui, session: &mut Session, node: &GraphNode, kind: &Kind) {
    let viewed = session.selected_port().unwrap_or_else(|| node.name.as_str().into());
    let Ok(viewed_port) = session.graph().port(&viewed) else { return };
    if kind.outputs.len() > 1 {
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.label("View").on_hover_text("Choose the output of this node that the viewport shows");
            for port in kind.outputs {
                if ui.selectable_label(port == viewed_port, port.name).marked(&format!("view {}", port.name)).clicked()
                {
                    let link = Link { node: node.name.clone(), port: Some(port.name.into()) };
                    session.viewed_port = Some(session.graph().shortened(link));
                    ui.ctx().request_repaint();
                }
            }
        });
    }
    for (index, name) in output_names_to_offer(session.graph(), &viewed, viewed_port).into_iter().enumerate() {
        let graph = session.graph();
        let mut is_output = graph.output(&name).is_some_and(|link| graph.is_same_port(link, &viewed));
        let landmark = if index == 0 { "is output".to_owned() } else { format!("is {name} output") };
        let checkbox = ui.checkbox(&mut is_output, format!("The graph's {name} output")).marked(&landmark);
        let help = "Outputs are what a build writes. The viewport shows height, color, water and trees together.";
        if checkbox.on_hover_text(help).changed() {
            session.edit([Edit::SetOutput { name, link: is_output.then(|| viewed.clone()) }]);
        }
    }
}

/// Returns the names under which `link` could be an output of the graph, and then any others under which it is one.
fn output_names_to_offer(graph: &Graph, link: &Link, port: &Output) -> Vec<String> {
    let mut names = vec![if *port == Output::MASK { link.node.clone() } else { port.name.to_owned() }];
    let shown_by_the_viewport =
        [port.is_terrain().then_some("height"), (port.port_type == PortType::Mask).then_some("trees")];
    let in_use = graph.outputs().filter(|(_, output)| graph.is_same_port(output, link)).map(|(name, _)| name);
    for name in shown_by_the_viewport.into_iter().flatten().chain(in_use) {
        if !names.iter().any(|listed| listed == name) {
            names.push(name.to_owned());
        }
    }
    names
}

/// Lists the assumptions that the node had to make when it was evaluated.
fn remarks(ui: &mut Ui, node: &GraphNode, thumbnails: &Thumbnails) {
    for remark in thumbnails.of(&node.name).into_iter().flat_map(|(thumbnail, _)| &thumbnail.remarks) {
        ui.colored_label(theme::NOTICE, format!("Note: {remark}.")).marked("remark");
    }
}

/// Shows the histogram of the previewed output. It takes its space even when it is empty, so that the sliders below it
/// never jump.
fn histogram(ui: &mut Ui, session: &Session, thumbnails: &Thumbnails) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 52.0), Sense::hover());
    let (plot, painter) = (rect.with_max_y(rect.bottom() - 14.0), ui.painter());
    painter.rect_filled(plot, 3.0, theme::CANVAS);
    let Some((thumbnail, is_current)) = session.selected_port().and_then(|link| thumbnails.of(&link.to_string()))
    else {
        return;
    };
    let max_count = thumbnail.histogram.into_iter().max().unwrap_or(1) as f32;
    for (bin, count) in thumbnail.histogram.into_iter().enumerate() {
        let [left, right] = [bin, bin + 1].map(|edge| plot.left() + plot.width() * edge as f32 / HISTOGRAM_BINS as f32);
        let bar = Rect::from_min_max(
            pos2(left, plot.bottom() - (plot.height() - 2.0) * count as f32 / max_count),
            pos2(right - 1.0, plot.bottom()),
        );
        painter.rect_filled(bar, 0.0, theme::ACCENT.gamma_multiply(if is_current { 1.0 } else { 0.5 }));
    }
    let ends =
        thumbnail.range.map(|end| if thumbnail.is_terrain { format!("{end:.0} m") } else { format!("{end:.2}") });
    for (text, anchor) in ends.iter().zip([egui::Align2::LEFT_BOTTOM, egui::Align2::RIGHT_BOTTOM]) {
        painter.text(anchor.pos_in_rect(&rect), anchor, text, egui::FontId::proportional(11.0), theme::DIM_TEXT);
    }
    response
        .marked(&format!("histogram {} to {}", ends[0], ends[1]))
        .on_hover_text("How much of the world has each value");
}
