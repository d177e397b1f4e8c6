//! The panel for the selected node's parameters, and the world's.

use eframe::egui::{self, RichText, Ui};

use super::actions::Action;
use super::landmarks::Marked;
use super::param_widgets::{self, Change, NUMBER_WIDTH, entered_text, number_box};
use super::session::Session;
use super::theme;
use crate::graph::{GraphNode, View};
use crate::node::{Kind, ParamType, within};
use crate::{Edit, Link, World};

pub fn show(ui: &mut Ui, session: &mut Session) -> Option<Action> {
    let node = session.selected().and_then(|name| session.graph().node(name).ok()).cloned();
    ui.add_space(4.0);
    let id = ui.id().with("shows the view");
    let mut shows_view = ui.data(|data| data.get_temp(id)) == Some(session.selection.clone());
    ui.horizontal(|ui| {
        ui.selectable_value(&mut shows_view, false, if node.is_some() { "Node" } else { "World" }).marked("tab node");
        ui.selectable_value(&mut shows_view, true, "View").marked("tab view");
    });
    // Selecting another node brings its parameters back.
    ui.data_mut(|data| {
        if shows_view { data.insert_temp(id, session.selection.clone()) } else { data.remove::<Vec<String>>(id) }
    });
    let scrolled = egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.add_space(6.0);
        if shows_view {
            view(ui, session);
            return None;
        }
        let Some(node) = node else {
            world(ui, session);
            return None;
        };
        ui.push_id(&node.name, |ui| inspect(ui, session, &node)).inner
    });
    scrolled.inner
}

fn list_troubles(ui: &mut Ui, session: &Session, node: Option<&str>) {
    for trouble in session.troubles(node) {
        ui.colored_label(theme::PROBLEM, trouble);
    }
}

fn world(ui: &mut Ui, session: &mut Session) {
    ui.heading("World");
    ui.label(RichText::new("Select a node to see it and change it.").weak());
    list_troubles(ui, session, None);
    ui.separator();
    let before = session.graph().world();
    let mut world = before;
    ui.label("Size");
    let limits = within(World::SIDE_LIMITS_M[0], World::SIDE_LIMITS_M[1]).slider(0.0, 30_000.0);
    world.size_m = param_widgets::pair(ui, "size", ["east ", "south "], world.size_m, limits).unwrap_or(world.size_m);
    ui.label("Seed").on_hover_text("Changes every random node at once");
    // The box works in floats, which would round a large seed that nobody touched.
    let limits = [0.0, u64::MAX as f64];
    match number_box(ui, "world seed", world.seed as f64, limits, NUMBER_WIDTH, |field| {
        field.speed(0.1).fixed_decimals(0)
    }) {
        Some(seed) if (limits[0]..=limits[1]).contains(&seed) => world.seed = seed.round() as u64,
        Some(seed) => session.message = Some(Err(format!("the seed must be a whole number from 0 up, not {seed}"))),
        None => {}
    }
    if world != before {
        session.edit([Edit::SetWorld(world)]);
    }
}

/// The settings that the viewport's own controls do not cover.
fn view(ui: &mut Ui, session: &mut Session) {
    let (switches, numbers): (Vec<_>, Vec<_>) =
        View::params().iter().partition(|param| param.param_type == ParamType::Switch);
    for param in switches.into_iter().chain(numbers).filter(|param| !View::SET_IN_VIEWPORT.contains(&param.name)) {
        let value =
            match ui.push_id(param.name, |ui| param_widgets::show(ui, param, &session.graph().view_value(param))).inner
            {
                Some(Change::Set(value)) => value,
                Some(Change::Reset) => param.default.clone(),
                _ => continue,
            };
        session.edit([Edit::SetView { setting: param.name.into(), value }]);
    }
}

fn inspect(ui: &mut Ui, session: &mut Session, node: &GraphNode) -> Option<Action> {
    ui.heading(param_widgets::title(&node.kind_name));
    let kind = node.kind().ok();
    if let Some(kind) = kind {
        ui.label(RichText::new(kind.summary()).weak()).on_hover_text(&kind.help);
    }
    let renamed = ui.horizontal(|ui| {
        ui.label("Name");
        entered_text(ui, "node name", &node.name, ui.available_width() - 8.0)
    });
    if let Some(to) = renamed.inner {
        if session.edit([Edit::Rename { node: node.name.clone(), to: to.clone() }]) {
            session.pinned.iter_mut().filter(|link| link.node == node.name).for_each(|link| link.node.clone_from(&to));
            session.selection = vec![to];
        }
        return None;
    }
    kind.inspect(|kind| outputs(ui, session, node, kind));
    list_troubles(ui, session, Some(&node.name));
    ui.separator();

    let mut action = None;
    for entry in &node.params {
        let change = match kind.and_then(|kind| kind.param(&entry.name).ok()) {
            Some(param) => ui.push_id(param.name, |ui| param_widgets::show(ui, param, &entry.value)).inner,
            None => {
                ui.label(RichText::new(format!("{}: {}", entry.name, entry.value)).monospace());
                (kind.is_some() && ui.button("Remove").marked(&format!("remove {}", entry.name)).clicked())
                    .then_some(Change::Reset)
            }
        };
        let (node, param) = (node.name.clone(), entry.name.clone());
        match change {
            Some(Change::Set(value)) => _ = session.edit([Edit::Set { node, param, value }]),
            Some(Change::Reset) => _ = session.edit([Edit::Reset { node, param }]),
            Some(Change::Browse) => action = Some(Action::Browse { node, param }),
            None => {}
        }
        ui.add_space(2.0);
    }
    action
}

/// Picks the port to view, and offers to make it one of the graph's outputs.
fn outputs(ui: &mut Ui, session: &mut Session, node: &GraphNode, kind: &Kind) {
    let viewed = session.selected_port().unwrap_or_else(|| node.name.as_str().into());
    let Ok((viewed_port, _)) = session.graph().port(&viewed) else { return };
    if kind.outputs.len() > 1 {
        ui.horizontal_wrapped(|ui| {
            ui.label("View");
            for (index, port) in kind.outputs.iter().enumerate() {
                if ui.selectable_label(port == viewed_port, port.name).marked(&format!("view {}", port.name)).clicked()
                {
                    session.viewed_port =
                        Some(Link { node: node.name.clone(), port: (index > 0).then(|| port.name.into()) });
                }
            }
        });
    }
    let name = viewed_port.name;

    let mut is_output = session.graph().output(name).is_some_and(|link| session.graph().is_same_port(link, &viewed));
    let tick = ui.checkbox(&mut is_output, format!("The graph's {name} output")).marked("is output");
    if tick
        .on_hover_text("Outputs are what a build writes. The height output is shown when no node is selected.")
        .changed()
    {
        session.edit([Edit::SetOutput { name: name.to_owned(), link: is_output.then_some(viewed) }]);
    }
}
