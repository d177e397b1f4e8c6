//! Records *landmarks*, which are the named rectangles of widgets on the screen. Tests use them to point at a widget as
//! a user would. Nothing is recorded unless a test asks for it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{Context, Id, Rect, Response};
use parking_lot::Mutex;

/// The environment variable that names a file to write the landmarks to, as JSON, whenever they change.
const FILE_VARIABLE: &str = "OROGENY_LANDMARKS";

#[derive(Default)]
pub struct Landmarks {
    /// The landmarks of the frame that egui is drawing.
    drawing: BTreeMap<String, Rect>,
    /// The landmarks of the last finished frame.
    pub drawn: BTreeMap<String, Rect>,
    file: Option<PathBuf>,
}

/// Starts recording, if it has not started, and returns the landmarks.
pub fn record(ctx: &Context) -> Arc<Mutex<Landmarks>> {
    ctx.data_mut(|data| data.get_temp_mut_or_default::<Arc<Mutex<Landmarks>>>(Id::NULL).clone())
}

fn recording(ctx: &Context) -> Option<Arc<Mutex<Landmarks>>> {
    ctx.data(|data| data.get_temp(Id::NULL))
}

/// Starts writing the landmarks to a file, if the environment names one.
pub fn publish_if_asked(ctx: &Context) {
    if let Some(file) = std::env::var_os(FILE_VARIABLE) {
        record(ctx).lock().file = Some(file.into());
    }
}

/// Records a landmark. Its name is formatted only while recording.
pub fn mark(ctx: &Context, name: std::fmt::Arguments<'_>, rect: Rect) {
    if let Some(landmarks) = recording(ctx) {
        landmarks.lock().drawing.insert(name.to_string(), rect);
    }
}

/// Makes this frame's landmarks the finished ones, and writes them to the file if they have changed.
pub fn end_frame(ctx: &Context) {
    let Some(landmarks) = recording(ctx) else { return };
    let landmarks = &mut *landmarks.lock();
    let drawn = std::mem::take(&mut landmarks.drawing);
    if let Some(file) = landmarks.file.as_ref().filter(|_| drawn != landmarks.drawn) {
        let corners = |rect: &Rect| serde_json::json!([rect.min.x, rect.min.y, rect.max.x, rect.max.y]);
        let json: serde_json::Value = drawn.iter().map(|(name, rect)| (name.clone(), corners(rect))).collect();
        // A failure is ignored, because the editor does not need the file and the test will notice that it is missing.
        _ = crate::formats::write_atomically(file, |file| write!(file, "{json}"));
    }
    landmarks.drawn = drawn;
}

/// Records a widget as a landmark, unless it is disabled.
pub trait Marked {
    fn marked(self, name: &str) -> Self;
}

impl Marked for Response {
    fn marked(self, name: &str) -> Self {
        if self.enabled() {
            mark(&self.ctx, format_args!("{name}"), self.rect);
        }
        self
    }
}
