//! One frame of the viewport's interface: it handles the input, updates the picture, and lays the tools over it.

use eframe::egui::{Color32, Rect, Response, Sense, Ui, pos2};

use super::picture::WantedPicture;
use super::state::Viewport;
use super::steering::{self, LeftButton};
use super::terrain_view::TerrainView;
use super::{captions, handles, map, sketching, toolbar};
use crate::editor::landmarks::{self, Marked};
use crate::editor::session::Session;
use crate::editor::settings::Settings;
use crate::editor::theme;
use crate::graph::CameraMode;
use crate::render::{Quality, Viewpoint};

impl Viewport {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, settings: &mut Settings) {
        self.quality = settings.quality.unwrap_or(Quality::default_for(&self.gpu));
        self.preview_resolution = settings.preview_resolution;
        self.shows_statistics = settings.shows_statistics;
        let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        let response = response.marked("viewport");

        let viewpoint = self.move_camera(&response, session);
        self.streamer.set_viewpoint(&viewpoint);
        self.update_scene(session);
        let is_loaded = self.streamer.progress().is_none();
        self.show_picture(ui, rect, &viewpoint, is_loaded);

        let allows_tools = self.failure.is_none() && viewpoint.flight.is_none();
        if let Some(scene) = self.scene.as_ref().filter(|_| allows_tools) {
            let projection = viewpoint.projection(scene);
            let terrain = TerrainView { scene, projection, view: &viewpoint.view, response: &response };
            if viewpoint.camera.mode == CameraMode::Top {
                map::show(ui, &terrain, &mut self.section);
            }
            if !self.section.is_on {
                handles::show_position_handles(ui, &terrain, session);
                sketching::show(ui, &terrain, session);
            }
        }
        captions::show(ui, self, &response, session, &viewpoint);
        toolbar::show(ui, self, rect, session, settings, &viewpoint.view);

        if allows_tools && session.previews_a_timeline() {
            let frame_before = self.timeline.frame;
            self.timeline.show(ui, rect, is_loaded);
            if self.timeline.frame != frame_before {
                ui.ctx().request_repaint();
            }
        }
    }

    /// Applies the pointer and the keys to the camera, and returns what is then looked at.
    fn move_camera(&mut self, response: &Response, session: &Session) -> Viewpoint {
        let size = response.rect.size() * response.ctx.pixels_per_point();
        let size_px = [size.x, size.y].map(|side| (side.round() as u32).max(1));
        let mut viewpoint = Viewpoint { camera: self.camera, flight: None, view: session.graph().view(), size_px };
        self.size_px = size_px;
        self.has_pointer = response.contains_pointer();
        self.section.is_on &= self.camera.mode == CameraMode::Top;
        if let Some(scene) = &self.scene {
            let has_tool = self.section.is_on || sketching::is_active(session);
            let left_button = if has_tool { LeftButton::UsesTool } else { LeftButton::MovesCamera };
            steering::steer(&mut viewpoint, &mut self.pilot, scene, response, left_button);
        }
        self.camera = viewpoint.camera;
        viewpoint
    }

    /// Brings the picture up to date, and paints it. After a failure, the last good picture is shown dimmed.
    fn show_picture(&mut self, ui: &Ui, rect: Rect, viewpoint: &Viewpoint, is_loaded: bool) {
        let painter = ui.painter_at(rect);
        painter.rect_filled(rect, 0.0, theme::CANVAS);
        let mut is_final = true;
        if let Some(scene) = &self.scene {
            let wanted = WantedPicture {
                scene,
                viewpoint,
                block_revision: self.streamer.block_revision(),
                quality: self.quality,
                is_changing: !is_loaded || self.timeline.is_playing(),
                waits_for_gpu: self.shows_statistics,
            };
            match self.picture.update(ui.ctx(), &wanted, &mut self.statistics) {
                Ok(picture_is_final) => is_final = picture_is_final,
                Err(error) => self.failure = Some(error.to_string()),
            }
            if let Some(texture) = self.picture.texture() {
                let tint = if self.failure.is_some() { Color32::from_gray(90) } else { Color32::WHITE };
                painter.image(texture, rect, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), tint);
            }
        }
        if is_loaded && is_final {
            // Tests wait for this mark.
            landmarks::mark(ui.ctx(), format_args!("preview done"), rect);
        }
    }
}
