//! The row of controls along the top of the viewport.

use eframe::egui::{self, Rect, Ui};

use super::{Pilot, Viewport};
use crate::editor::landmarks::Marked;
use crate::editor::param_widgets::{self, title};
use crate::editor::session::Session;
use crate::editor::settings::Settings;
use crate::graph::{CameraMode, View};
use crate::node::{ParamType, ParamValue, Value};
use crate::render::{Camera, Quality, Viewpoint};
use crate::{Edit, Graph};

/// A list of the choices of a type of parameter.
fn pick<T: ParamValue>(ui: &mut Ui, name: &str, current: &T) -> Option<T> {
    let ParamType::Choice(choices) = T::TYPE else { return None };
    T::from_value(&param_widgets::choice(ui, name, choices, current.to_value().text()?, 0.0)?.into())
}

impl Viewport {
    pub(super) fn toolbar(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        session: &mut Session,
        settings: &mut Settings,
        viewpoint: &Viewpoint,
    ) {
        let corner =
            egui::UiBuilder::new().max_rect(rect.shrink(8.0)).layout(egui::Layout::right_to_left(egui::Align::Min));
        let ui = &mut ui.new_child(corner);
        ui.menu_button("Display", |ui| self.display_menu(ui, settings)).response.marked("Display");
        if let Some(shading) = pick(ui, "shading", &viewpoint.view.shading) {
            session.edit([Edit::SetView { setting: "shading".into(), value: shading.to_value() }]);
        }
        if let Some(mode) = pick(ui, "camera", &self.camera.mode) {
            self.switch_to(mode, &viewpoint.view);
        }
        if ui.button("Reset view").on_hover_text("Show the whole world").marked("Reset view").clicked() {
            let mode = if self.camera.mode == CameraMode::Fly { CameraMode::Orbit } else { self.camera.mode };
            (self.camera, self.pilot) =
                (Camera { mode, ..Camera::saved_in(&Graph::default().view()) }, Pilot::default());
        }
        let pin = ui.add(egui::Button::new("Pin").selected(session.pinned.is_some())).marked("Pin");
        if pin.on_hover_text("Keep showing this while you select and change other nodes").clicked() {
            session.toggle_pin();
        }
        let compare = ui.add_enabled(
            session.shows_before || session.before().is_some(),
            egui::Button::new("Before").selected(session.shows_before),
        );
        session.shows_before ^=
            compare.on_hover_text("Show what goes into this node, to compare").marked("Before").clicked();
        if self.camera.mode == CameraMode::Top {
            let section = ui.add(egui::Button::new("Section").selected(self.section.is_on)).marked("Section");
            self.section.is_on ^= section.on_hover_text("Drag a line on the map to see the ground along it").clicked();
        }
        if self.camera.mode == CameraMode::Fly {
            let Pilot { is_flying, is_manual, .. } = &mut self.pilot;
            *is_manual ^= ui.add(egui::Button::new("Autopilot").selected(!*is_manual)).marked("Autopilot").clicked();
            *is_flying ^= ui.add(egui::Button::new("Fly").selected(*is_flying)).marked("Fly").clicked();
        }
        if self.pilot.is_flying || ui.input(|input| input.pointer.any_click()) {
            ui.ctx().request_repaint();
        }
    }

    fn display_menu(&self, ui: &mut Ui, settings: &mut Settings) {
        ui.checkbox(&mut settings.shows_statistics, "Statistics").marked("Statistics");
        ui.separator();
        ui.label("Quality");
        for quality in [Quality::Low, Quality::Medium, Quality::High, Quality::Ultra] {
            let name = title(&format!("{quality:?}"));
            if ui.radio(self.quality == quality, &name).marked(&format!("quality {name}")).clicked() {
                settings.quality = Some(quality);
            }
        }
    }

    /// It stays where it is, as far as the new kind of camera allows.
    fn switch_to(&mut self, mode: CameraMode, view: &View) {
        let flight = self.scene.as_ref().map(|scene| crate::render::Flight::start(self.camera, scene, view));
        self.pilot = Pilot {
            flight: flight.filter(|_| mode == CameraMode::Fly),
            is_flying: mode == CameraMode::Fly,
            is_manual: false,
        };
        if self.camera.mode == CameraMode::Fly && mode != CameraMode::Free {
            self.camera.distance_m = 20.0 * view.clearance_m;
        }
        if mode == CameraMode::Top && self.camera.mode != mode {
            // The map starts from the whole world, unless that has no end.
            self.before_the_map = Some(self.camera);
            self.camera.distance_m *= f64::from(view.endless);
        } else if let Some(camera) = self.before_the_map.take().filter(|camera| camera.mode == mode) {
            self.camera = camera;
        }
        self.camera.mode = mode;
    }

    pub fn toggle_map(&mut self, session: &Session) {
        let back = self.before_the_map.map_or(CameraMode::Orbit, |camera| camera.mode);
        self.switch_to(
            if self.camera.mode == CameraMode::Top { back } else { CameraMode::Top },
            &session.graph().view(),
        );
    }

    /// Puts the camera in the graph, to be saved with it. Looking around is no edit: it is not undone, and is no
    /// reason to ask before closing.
    pub fn store_camera(&self, session: &mut Session) {
        let Camera { mode, target_m, heading_rad, pitch_rad, distance_m } = self.camera;
        if self.camera != Camera::saved_in(&session.graph().view()) {
            let rounded = |value: f64| (value * 100.0).round() / 100.0;
            let numbers = [
                ("altitude", target_m.y),
                ("heading", heading_rad.to_degrees().rem_euclid(360.0)),
                ("pitch", pitch_rad.to_degrees()),
                ("distance", distance_m),
            ];
            let others = [("camera", mode.to_value()), ("target", [target_m.x, target_m.z].map(rounded).into())];
            let values = numbers.map(|(name, number)| (name, Value::from(rounded(number)))).into_iter().chain(others);
            session.document.set_view_without_undo(values.filter(|(name, value)| View::accept(name, value).is_ok()));
        }
    }
}
