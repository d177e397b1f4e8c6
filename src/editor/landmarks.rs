//! Where named widgets are, so that tests can point at them as a user would. Nothing is recorded unless asked for.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{Context, Id, Rect, Response};
use parking_lot::Mutex;

/// Names a file to which each frame's landmarks are written, as JSON.
const FILE_VARIABLE: &str = "OROGENY_LANDMARKS";

#[derive(Default)]
pub struct Landmarks {
    drawing: BTreeMap<String, Rect>,
    pub drawn: BTreeMap<String, Rect>,
    file: Option<PathBuf>,
}

pub fn record(ctx: &Context) -> Arc<Mutex<Landmarks>> {
    ctx.data_mut(|data| data.get_temp_mut_or_default::<Arc<Mutex<Landmarks>>>(Id::NULL).clone())
}

fn recording(ctx: &Context) -> Option<Arc<Mutex<Landmarks>>> {
    ctx.data(|data| data.get_temp(Id::NULL))
}

pub fn publish_if_asked(ctx: &Context) {
    if let Some(file) = std::env::var_os(FILE_VARIABLE) {
        record(ctx).lock().file = Some(file.into());
    }
}

pub fn mark(ctx: &Context, name: std::fmt::Arguments<'_>, rect: Rect) {
    if let Some(landmarks) = recording(ctx) {
        landmarks.lock().drawing.insert(name.to_string(), rect);
    }
}

pub fn end_frame(ctx: &Context) {
    let Some(landmarks) = recording(ctx) else { return };
    let landmarks = &mut *landmarks.lock();
    let drawn = std::mem::take(&mut landmarks.drawing);
    if let Some(file) = landmarks.file.as_ref().filter(|_| drawn != landmarks.drawn) {
        let corners = |rect: &Rect| serde_json::json!([rect.min.x, rect.min.y, rect.max.x, rect.max.y]);
        let json: serde_json::Value = drawn.iter().map(|(name, rect)| (name.clone(), corners(rect))).collect();
        // Whoever asked will notice a missing file; the editor has no use for it.
        _ = crate::formats::write_atomically(file, |file| write!(file, "{json}"));
    }
    landmarks.drawn = drawn;
}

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
