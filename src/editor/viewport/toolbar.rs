//! The row of controls along the top of the viewport.

use eframe::egui::{self, Rect, Response, Ui};

use super::state::Viewport;
use super::steering::Pilot;
use crate::editor::landmarks::Marked;
use crate::editor::param_widgets::{self, title};
use crate::editor::session::Session;
use crate::editor::settings::Settings;
use crate::graph::{CameraMode, ViewSettings};
use crate::node::{ParamType, ParamValue};
use crate::render::{Camera, Quality};
use crate::{Edit, Graph};

/// Shows the toolbar. Its controls are added from right to left.
pub fn show(
    ui: &mut Ui,
    viewport: &mut Viewport,
    rect: Rect,
    session: &mut Session,
    settings: &mut Settings,
    view: &ViewSettings,
) {
    let layout = egui::Layout::right_to_left(egui::Align::Min);
    let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(rect.shrink(8.0)).layout(layout));
    ui.menu_button("Display", |ui| display_menu(ui, viewport.quality, settings)).response.marked("Display");
    if let Some(shading) = drop_down(ui, "shading", &view.shading) {
        session.edit([Edit::SetView { setting: "shading".into(), value: shading.to_value() }]);
    }
    if let Some(mode) = drop_down(ui, "camera", &viewport.camera.mode) {
        viewport.set_camera_mode(mode, view);
    }
    let is_walking = viewport.camera.mode == CameraMode::Walk;
    if toggle_button(ui, "Walk", is_walking).on_hover_text("Stand on the ground in the middle of the view").clicked() {
        viewport.set_camera_mode(if is_walking { CameraMode::Orbit } else { CameraMode::Walk }, view);
    }
    if ui.button("Reset view").on_hover_text("Show the whole world").marked("Reset view").clicked() {
        let mode = match viewport.camera.mode {
            CameraMode::Fly | CameraMode::Walk => CameraMode::Orbit,
            mode => mode,
        };
        viewport.camera = Camera { mode, ..Camera::saved_in(&Graph::default().view()) };
        viewport.pilot = Pilot::default();
    }
    let pin = toggle_button(ui, "Pin", session.pinned.is_some());
    if pin.on_hover_text("Keep showing this while you select and change other nodes").clicked() {
        session.toggle_pin();
    }
    let can_compare = session.shows_before || session.before().is_some();
    let before =
        ui.add_enabled(can_compare, egui::Button::new("Before").selected(session.shows_before)).marked("Before");
    session.shows_before ^= before.on_hover_text("Show what goes into this node, to compare").clicked();
    if viewport.camera.mode == CameraMode::Top {
        let section = toggle_button(ui, "Section", viewport.section.is_on);
        viewport.section.is_on ^= section.on_hover_text("Drag a line on the map to see the ground along it").clicked();
    }
    if viewport.camera.mode == CameraMode::Fly {
        let pilot = &mut viewport.pilot;
        pilot.is_manual ^= toggle_button(ui, "Autopilot", !pilot.is_manual).clicked();
        pilot.is_flying ^= toggle_button(ui, "Fly", pilot.is_flying).clicked();
    }
    // This frame's picture was drawn before the toolbar, so a click here shows only in the next frame.
    if viewport.pilot.is_flying || ui.input(|input| input.pointer.any_click()) {
        ui.ctx().request_repaint();
    }
}

fn toggle_button(ui: &mut Ui, label: &str, is_on: bool) -> Response {
    ui.add(egui::Button::new(label).selected(is_on)).marked(label)
}

/// Shows a drop-down list of the choices of an enum parameter. Returns the one that the user has just picked.
fn drop_down<T: ParamValue>(ui: &mut Ui, name: &str, current: &T) -> Option<T> {
    let ParamType::Choice(choices) = T::TYPE else { return None };
    let picked = param_widgets::choice(ui, name, choices, current.to_value().text()?, 0.0)?;
    T::from_value(&picked.into())
}

fn display_menu(ui: &mut Ui, current: Quality, settings: &mut Settings) {
    ui.checkbox(&mut settings.shows_statistics, "Statistics").marked("Statistics");
    ui.separator();
    ui.label("Quality");
    for quality in [Quality::Low, Quality::Medium, Quality::High, Quality::Ultra] {
        let name = title(&format!("{quality:?}"));
        if ui.radio(current == quality, &name).marked(&format!("quality {name}")).clicked() {
            settings.quality = Some(quality);
        }
    }
}
