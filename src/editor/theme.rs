//! The editor's colours, spacing and styles.

use eframe::egui::{self, Color32};

use crate::node::{Family, PortType};

pub const ACCENT: Color32 = Color32::from_rgb(52, 118, 190);
pub const PROBLEM: Color32 = Color32::from_rgb(255, 138, 118);
pub const NOTICE: Color32 = Color32::from_rgb(240, 205, 120);
pub const GOOD: Color32 = Color32::from_rgb(140, 200, 140);
pub const DIM_TEXT: Color32 = Color32::from_gray(175);
pub const GROUP: Color32 = Color32::from_rgb(104, 78, 140);
pub const CANVAS: Color32 = Color32::from_rgb(24, 26, 30);
pub const BROKEN_NODE: Color32 = Color32::from_rgb(150, 52, 44);

pub fn apply(ctx: &egui::Context) {
    ctx.set_theme(egui::Theme::Dark);
    ctx.style_mut(|style| {
        style.visuals.panel_fill = Color32::from_rgb(35, 37, 42);
        style.visuals.window_fill = Color32::from_rgb(42, 45, 51);
        style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(205);
        style.visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(215);
        style.visuals.selection.bg_fill = ACCENT;
        style.visuals.selection.stroke.color = Color32::WHITE;
        style.visuals.slider_trailing_fill = true;
        style.spacing.item_spacing = egui::vec2(8.0, 5.0);
        style.spacing.button_padding = egui::vec2(7.0, 2.0);
        // A selectable title would swallow the drag that moves its node.
        style.interaction.selectable_labels = false;
    });
}

/// Returns the colour of the title bar of a node in this family.
pub fn family(family: Family) -> Color32 {
    match family {
        Family::Generate => Color32::from_rgb(54, 108, 74),
        Family::Sketch => Color32::from_rgb(136, 72, 104),
        Family::Filter => Color32::from_rgb(58, 88, 134),
        Family::Simulate => Color32::from_rgb(140, 96, 44),
        Family::Nature => Color32::from_rgb(104, 112, 44),
        Family::Color => Color32::from_rgb(132, 66, 138),
        Family::Mask => Color32::from_rgb(92, 100, 118),
        Family::Water => Color32::from_rgb(36, 112, 128),
    }
}

/// Returns the colour of ports and wires of this type.
pub fn port(port_type: PortType) -> Color32 {
    match port_type {
        PortType::Height => Color32::from_rgb(206, 174, 112),
        PortType::Mask => Color32::from_rgb(150, 162, 180),
        PortType::Color => Color32::from_rgb(206, 116, 190),
        PortType::Surface => Color32::from_rgb(118, 196, 120),
    }
}

/// Returns a highlighted button, for the main action of a dialog.
pub fn main_button(text: &str) -> egui::Button<'static> {
    egui::Button::new(egui::RichText::new(text).color(Color32::WHITE)).fill(ACCENT)
}

/// Returns a window of fixed size near the middle of the screen.
pub fn dialog(title: &str) -> egui::Window<'static> {
    egui::Window::new(title.to_owned())
        .collapsible(false)
        .resizable(false)
        .anchor(egui::Align2::CENTER_CENTER, [0.0, -60.0])
}
