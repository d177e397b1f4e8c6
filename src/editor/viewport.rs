//! The 3D view: it asks for previews, moves the camera, and redraws only when something has changed.

use std::sync::Arc;
use std::time::Duration;

use eframe::egui::{self, Align2, Color32, FontId, PointerButton, Rect, Sense, TextureId, pos2, vec2};

use super::landmarks::{self, Marked};
use super::preview::{Job, Picture, Preview};
use super::session::Session;
use super::theme;
use super::timeline::Timeline;
use crate::compute::Gpu;
use crate::node::Family;
use crate::render::{Camera, Quality, Renderer, Target};
use crate::{Engine, Error, Link, Result};

/// Makes a texture known to egui, under its old id if it has one.
pub type RegisterTexture = Box<dyn FnMut(&wgpu::TextureView, Option<TextureId>) -> TextureId>;

const RESOLUTIONS: [u32; 4] = [257, 513, 1025, 2049];

pub struct Viewport {
    gpu: Arc<Gpu>,
    renderer: Arc<Renderer>,
    register: RegisterTexture,
    preview: Preview,
    pub camera: Camera,
    resolution: u32,
    pub timeline: Timeline,
    /// The revision, output, resolution and frame last asked for.
    requested: Option<(u64, Link, u32, u32)>,
    pub picture: Option<Picture>,
    failure: Option<String>,
    target: Option<(Target, TextureId)>,
    /// The camera that the target shows the picture from, unless either is newer.
    drawn_from: Option<Camera>,
}

impl Viewport {
    pub fn new(ctx: &egui::Context, gpu: &Arc<Gpu>, engine: &Arc<Engine>, register: RegisterTexture) -> Result<Self> {
        let (quality, resolution) = if gpu.is_software { (Quality::Draft, 513) } else { (Quality::Full, 1025) };
        let renderer = Arc::new(Renderer::new(gpu, quality));
        Ok(Self {
            gpu: Arc::clone(gpu),
            preview: Preview::start(Arc::clone(engine), Arc::clone(&renderer), ctx.clone())?,
            renderer,
            register,
            camera: Camera::default(),
            resolution,
            timeline: Timeline::default(),
            requested: None,
            picture: None,
            failure: None,
            target: None,
            drawn_from: None,
        })
    }

    /// For a new document, whose revisions start again.
    pub fn reset(&mut self) {
        (self.requested, self.picture, self.failure, self.camera) = (None, None, None, Camera::default());
    }

    fn update(&mut self, session: &mut Session) {
        let link = session.previewed();
        if link.as_ref().map(|link| &link.node) != self.requested.as_ref().map(|(_, link, ..)| &link.node) {
            self.timeline = Timeline::default();
        }
        let wanted = link.map(|link| (session.document.revision(), link, self.resolution, self.timeline.frame));
        if wanted != self.requested {
            if let Some((_, link, resolution, frame)) = wanted.clone() {
                self.preview.request(Job { graph: session.graph().clone(), link, resolution, frame });
            }
            self.requested = wanted;
        }
        if let Some(result) = self.preview.poll() {
            session.check_again();
            self.failure = result.as_ref().err().map(explain);
            match result {
                Ok(picture) => {
                    for node in session.document.graph().upstream(&picture.link.node).unwrap_or_default() {
                        session.failures.remove(&node.name);
                    }
                    (self.picture, self.drawn_from) = (Some(picture), None);
                }
                Err(Error::Node { name, cause }) => _ = session.failures.insert(name, cause),
                Err(_) => {}
            }
        }
        if self.requested.is_none() {
            (self.picture, self.failure) = (None, None);
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui, session: &mut Session) {
        self.update(session);
        let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        self.steer(ui, &response.marked("viewport"));
        let painter = ui.painter_at(rect);
        painter.rect_filled(rect, 0.0, theme::CANVAS);
        match self.draw(rect.size() * ui.ctx().pixels_per_point()) {
            Ok(Some(texture)) => {
                let tint = if self.failure.is_some() { Color32::from_gray(90) } else { Color32::WHITE };
                painter.image(texture, rect, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), tint);
            }
            Ok(None) => {}
            Err(error) => self.failure = Some(error.to_string()),
        }

        let note = match &self.failure {
            Some(failure) => Some((failure.clone(), theme::PROBLEM)),
            None => {
                self.requested.is_none().then(|| ("Add a node to begin: noise is a good start.".into(), Color32::GRAY))
            }
        };
        if let Some((text, color)) = note {
            let text = painter.layout(text, FontId::proportional(16.0), color, rect.width() - 80.0);
            painter.galley(rect.center() - text.size() / 2.0, text, color);
        }
        let hint = "Drag to orbit · right-drag to pan · scroll to zoom";
        painter.text(
            rect.left_bottom() + vec2(10.0, -8.0),
            Align2::LEFT_BOTTOM,
            hint,
            FontId::proportional(11.0),
            Color32::from_gray(150),
        );
        self.caption(ui, rect);
        self.controls(ui, rect, session);
        let kind = session.previewed().and_then(|link| session.graph().node(&link.node).ok()?.kind().ok());
        if kind.is_some_and(|kind| kind.family == Family::Simulate) && self.failure.is_none() {
            let before = self.timeline.frame;
            self.timeline.show(ui, rect, self.preview.progress().is_none());
            if self.timeline.frame != before {
                ui.ctx().request_repaint();
            }
        }
    }

    fn steer(&mut self, ui: &egui::Ui, response: &egui::Response) {
        let drag: [f32; 2] = (response.drag_delta() / response.rect.height().max(1.0)).into();
        if response.dragged_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.shift) {
            self.camera.orbit(drag);
        } else if let Some(picture) = self.picture.as_ref().filter(|_| response.dragged()) {
            self.camera.pan(drag, picture.surface.extent, response.rect.aspect_ratio());
        }
        if response.hovered() {
            self.camera.zoom(ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y * 0.003).exp()));
        }
    }

    fn draw(&mut self, pixels: egui::Vec2) -> Result<Option<TextureId>> {
        let Some(picture) = &self.picture else { return Ok(None) };
        let size = [pixels.x, pixels.y].map(|side| (side.round() as u32).max(1));
        if self.target.as_ref().is_none_or(|(target, _)| target.size() != size) {
            let target = Target::new(&self.gpu, size)?;
            let texture = (self.register)(&target.picture_view, self.target.as_ref().map(|(_, texture)| *texture));
            (self.target, self.drawn_from) = (Some((target, texture)), None);
        }
        let Some((target, texture)) = &self.target else { return Ok(None) };
        if self.drawn_from.replace(self.camera) != Some(self.camera) {
            self.renderer.draw(&picture.surface, &self.camera, target)?;
        }
        Ok(Some(*texture))
    }

    /// What is shown, and how far the next picture has come.
    fn caption(&self, ui: &egui::Ui, rect: Rect) {
        let painter = ui.painter_at(rect);
        let write = |line: f32, text: String, color| {
            painter.text(
                rect.min + vec2(10.0, 9.0 + 18.0 * line),
                Align2::LEFT_TOP,
                text,
                FontId::proportional(13.0),
                color,
            )
        };
        if let Some(Picture { terrain, link, .. }) = self.picture.as_ref().filter(|_| self.failure.is_none()) {
            let ([low, high], window) = (terrain.height.range, terrain.height.plane.window());
            let range =
                if terrain.is_mask { format!("{low:.2} to {high:.2}") } else { format!("{low:.0} to {high:.0} m") };
            write(0.0, format!("{link} · {range} · {} × {}", window.width, window.height), Color32::from_gray(235));
        }
        match self.preview.progress() {
            Some(monitor) => {
                write(1.0, format!("Computing {}", monitor.activity()), Color32::from_gray(180));
                painter.rect_filled(
                    Rect::from_min_size(rect.min, vec2(rect.width() * monitor.fraction(), 2.0)),
                    0.0,
                    theme::ACCENT,
                );
                ui.ctx().request_repaint_after(Duration::from_millis(100));
            }
            None => landmarks::mark(ui.ctx(), format_args!("preview done"), rect),
        }
    }

    fn controls(&mut self, ui: &mut egui::Ui, rect: Rect, session: &mut Session) {
        let corner =
            egui::UiBuilder::new().max_rect(rect.shrink(8.0)).layout(egui::Layout::right_to_left(egui::Align::Min));
        let ui = &mut ui.new_child(corner);
        if ui.button("Reset view").marked("Reset view").clicked() {
            self.camera = Camera::default();
        }
        if ui.button("Top").on_hover_text("Look straight down, with north at the top").clicked() {
            self.camera = Camera::top();
        }
        let pin = ui.add(egui::Button::new("Pin").selected(session.pinned.is_some())).marked("Pin");
        if pin.on_hover_text("Keep showing this while you select and change other nodes").clicked() {
            session.pinned = session.previewed().filter(|_| session.pinned.is_none());
            ui.ctx().request_repaint();
        }
        let choices =
            egui::ComboBox::from_id_salt("preview resolution").selected_text(format!("Preview {}", self.resolution));
        choices.show_ui(ui, |ui| {
            for resolution in RESOLUTIONS {
                ui.selectable_value(&mut self.resolution, resolution, resolution.to_string());
            }
        });
    }
}

/// Without the file and line, which mean little on a canvas.
pub fn explain(error: &Error) -> String {
    let Error::Graph(problems) = error else { return error.to_string() };
    let without_place =
        problems.iter().take(4).map(|problem| crate::Problem { source: None, line: None, ..problem.clone() });
    Error::Graph(without_place.collect()).to_string()
}
