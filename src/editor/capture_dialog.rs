//! The Capture window, for screenshots and video of what the viewport shows.

use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{self, Ui};

use super::actions::Action;
use super::chooser::typed_path;
use super::param_widgets::number_box;
use super::session::Session;
use super::task::{Task, file_row, format_row};
use super::theme;
use super::viewport::Viewport;
use crate::Engine;
use crate::formats::Medium;
use crate::graph::CameraMode;
use crate::render::{Capture, VideoTiming};

pub const FORMATS: [(&str, &str); 4] =
    [("png", "PNG"), ("jpg", "JPEG"), ("mp4", "H.264 video"), ("mpg", "MPEG-2 video")];

pub struct CaptureDialog {
    is_open: bool,
    pub path: String,
    size: [u32; 2],
    timing: VideoTiming,
    pub task: Task,
}

impl Default for CaptureDialog {
    fn default() -> Self {
        Self {
            is_open: false,
            path: String::new(),
            size: [1920, 1080],
            timing: VideoTiming::DEFAULT,
            task: Task::default(),
        }
    }
}

impl CaptureDialog {
    pub fn open(&mut self, suggestion: &std::path::Path) {
        self.is_open = true;
        if self.path.is_empty() {
            self.path = suggestion.display().to_string();
        }
    }

    /// For another document. A capture under way carries on.
    pub fn reset(&mut self) {
        (self.is_open, self.path, self.task.outcome) = Default::default();
    }

    pub fn show(
        &mut self,
        ctx: &egui::Context,
        session: &Session,
        viewport: &Viewport,
        engine: &Arc<Engine>,
    ) -> Option<Action> {
        let (mut is_open, mut browses) = (self.is_open, false);
        theme::dialog("Capture").open(&mut is_open).show(ctx, |ui| {
            ui.set_width(430.0);
            ui.add_enabled_ui(!self.task.is_running(), |ui| browses = self.settings(ui, viewport.camera.mode));
            let (path, subject): (PathBuf, _) =
                (session.graph().locate("").join(typed_path(&self.path)), viewport.subject(session));
            let label = if path.is_file() { "Replace the file" } else { "Capture" };
            let [starts, closes] = self.task.controls(ui, "capture", label, subject.is_some());
            self.is_open &= !closes;
            if let Some(subject) = subject.filter(|_| starts) {
                let (camera, quality) = (viewport.camera, viewport.quality);
                let capture = Capture { subject, camera, size: self.size, quality, timing: self.timing };
                let (gpu, engine) = (Arc::clone(&viewport.gpu), Arc::clone(engine));
                self.task.start(move |monitor| {
                    Ok(format!("Captured {}", capture.write_despite_faults(gpu, engine, &path, monitor)?))
                });
            }
        });
        self.is_open &= is_open;
        browses.then_some(Action::BrowseCapture)
    }

    /// Returns whether Browse was pressed.
    fn settings(&mut self, ui: &mut Ui, mode: CameraMode) -> bool {
        let number = |ui: &mut Ui, name: &str, value: f64, most: f64, suffix: &str| {
            number_box(ui, name, value, [1.0, most], 70.0, |field| field.max_decimals(2).suffix(suffix))
                .unwrap_or(value)
        };
        format_row(ui, &mut self.path, &FORMATS);
        ui.horizontal(|ui| {
            ui.label("Size");
            for (side, name) in self.size.iter_mut().zip(["capture width", "capture height"]) {
                *side = number(ui, name, (*side).into(), 16_384.0, " px") as u32;
            }
            for (size, label) in [([1280, 720], "720p"), ([1920, 1080], "1080p"), ([3840, 2160], "4K")] {
                ui.selectable_value(&mut self.size, size, label);
            }
        });
        if let Ok(Medium::Video(_)) = Medium::of(&typed_path(&self.path)) {
            ui.horizontal(|ui| {
                ui.label("Length");
                self.timing.seconds = number(ui, "capture seconds", self.timing.seconds, 3600.0, " s");
                self.timing.fps = number(ui, "capture fps", self.timing.fps, 240.0, " fps");
            });
            ui.weak(if mode == CameraMode::Fly {
                "The autopilot flies on from where the plane is."
            } else {
                "The camera circles its target once. Pick the fly camera to film a flight."
            });
        }
        file_row(ui, "File", "capture path", &mut self.path)
    }
}
