//! The Capture window, which writes a picture or a video of what the viewport shows.

use std::path::Path;

use eframe::egui::{self, Ui};

use super::actions::Action;
use super::chooser::typed_path;
use super::job::{CaptureJob, Devices, Job};
use super::param_widgets::number_box;
use super::session::Session;
use super::task::{Task, file_row, format_row};
use super::theme;
use super::viewport::Viewport;
use crate::formats::Medium;
use crate::graph::CameraMode;
use crate::render::{Subject, VideoTiming};

/// The extension and the label of each format.
pub const FORMATS: [(&str, &str); 4] =
    [("png", "PNG"), ("jpg", "JPEG"), ("mp4", "H.264 video"), ("mpg", "MPEG-2 video")];

const MAX_SIDE_PX: f64 = 16_384.0;
const MAX_SECONDS: f64 = 3600.0;
const MAX_FPS: f64 = 240.0;

pub struct CaptureDialog {
    is_open: bool,
    /// The path as the user typed it. A relative one starts from the graph's folder.
    pub path: String,
    /// The width and the height in pixels.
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
    /// Opens the window. It takes the suggested path only if it has none yet.
    pub fn open(&mut self, suggestion: &Path) {
        self.is_open = true;
        if self.path.is_empty() {
            self.path = suggestion.display().to_string();
        }
    }

    /// Closes the window and forgets its path, for a new document. A capture that is running carries on.
    pub fn reset(&mut self) {
        (self.is_open, self.path, self.task.outcome) = Default::default();
    }

    /// Shows the window if it is open. Returns the action that the editor should take, if any.
    pub fn show(
        &mut self,
        ctx: &egui::Context,
        session: &Session,
        viewport: &Viewport,
        devices: &Devices,
    ) -> Option<Action> {
        let (mut is_open, mut browses) = (self.is_open, false);
        theme::dialog("Capture").open(&mut is_open).show(ctx, |ui| {
            ui.set_width(430.0);
            ui.add_enabled_ui(!self.task.is_running(), |ui| browses = self.show_settings(ui, viewport.camera.mode));
            let path = session.graph().locate("").join(typed_path(&self.path));
            let subject = viewport.subject(session);
            let label = if path.is_file() { "Replace the file" } else { "Capture" };
            let [starts, closes] = self.task.controls(ui, "capture", label, subject.is_some());
            self.is_open &= !closes;
            if let Some(Subject { graph, link, frame, resolution, .. }) = subject.filter(|_| starts) {
                let (link, camera, quality) = (link.to_string(), viewport.camera, viewport.quality);
                let job =
                    CaptureJob { link, frame, resolution, camera, size: self.size, quality, timing: self.timing, path };
                self.task.start(Job::Capture(job), graph, devices);
            }
        });
        self.is_open &= is_open;
        browses.then_some(Action::BrowseCapture)
    }

    /// Shows the format, the size, the length of a video and the path. Returns whether Browse was pressed.
    fn show_settings(&mut self, ui: &mut Ui, mode: CameraMode) -> bool {
        let number = |ui: &mut Ui, name: &str, value: f64, max: f64, suffix: &str| {
            number_box(ui, name, value, [1.0, max], 70.0, |field| field.max_decimals(2).suffix(suffix)).unwrap_or(value)
        };
        format_row(ui, &mut self.path, &FORMATS);
        ui.horizontal(|ui| {
            ui.label("Size");
            for (side, name) in self.size.iter_mut().zip(["capture width", "capture height"]) {
                *side = number(ui, name, (*side).into(), MAX_SIDE_PX, " px") as u32;
            }
            for (size, label) in [([1280, 720], "720p"), ([1920, 1080], "1080p"), ([3840, 2160], "4K")] {
                ui.selectable_value(&mut self.size, size, label);
            }
        });
        if let Ok(Medium::Video(_)) = Medium::of(&typed_path(&self.path)) {
            ui.horizontal(|ui| {
                ui.label("Length");
                self.timing.seconds = number(ui, "capture seconds", self.timing.seconds, MAX_SECONDS, " s");
                self.timing.fps = number(ui, "capture fps", self.timing.fps, MAX_FPS, " fps");
            });
            ui.weak(match mode {
                CameraMode::Fly => "The autopilot flies on from where the plane is.",
                CameraMode::Walk => "The camera walks straight ahead.",
                _ => "The camera circles its target once. Pick the fly camera to film a flight.",
            });
        }
        file_row(ui, "File", "capture path", &mut self.path)
    }
}
