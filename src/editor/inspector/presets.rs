//! The buttons that apply a kind's presets to the selected node.

use eframe::egui::{Button, Ui};

use crate::editor::landmarks::Marked;
use crate::editor::param_widgets::title;
use crate::editor::session::Session;
use crate::graph::GraphNode;
use crate::node::Preset;

/// The buttons stand in rows of this many, which leaves room for a name of two words in a narrow panel.
const BUTTONS_PER_ROW: usize = 2;

/// Shows a button for each preset. The one whose values the node has is shown as chosen.
pub fn show(ui: &mut Ui, session: &mut Session, node: &GraphNode, presets: &[Preset]) {
    if presets.is_empty() {
        return;
    }
    ui.label("Presets").on_hover_text("A preset sets several parameters at once. You can then change any of them.");
    for row in presets.chunks(BUTTONS_PER_ROW) {
        ui.columns(BUTTONS_PER_ROW, |columns| {
            for (column, preset) in columns.iter_mut().zip(row) {
                column.vertical_centered_justified(|ui| button(ui, session, node, preset));
            }
        });
    }
    ui.separator();
}

fn button(ui: &mut Ui, session: &mut Session, node: &GraphNode, preset: &Preset) {
    let (label, is_chosen) = (title(preset.name), node.matches(preset));
    let mut response = ui.add(Button::new(&label).selected(is_chosen)).marked(&format!("preset {}", preset.name));
    if is_chosen {
        response = response.marked(&format!("chosen preset {}", preset.name));
    }
    if response.on_hover_text(preset.help).clicked() {
        session.change(&format!("Apply {label} to {}", node.name), |graph| graph.apply_preset(&node.name, preset.name));
    }
}
