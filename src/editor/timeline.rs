//! The bar that plays, pauses and scrubs a simulation.

use std::time::Duration;

use eframe::egui::{self, Rect, vec2};

use super::landmarks::Marked;
use crate::node::FRAMES;

/// The shortest time that a frame is shown for.
const MIN_FRAME_S: f64 = 0.1;

pub struct Timeline {
    /// The frame to show. The last, [`FRAMES`], is the node's result.
    pub frame: u32,
    /// The time at which the frame was asked for, or `None` while paused.
    playing_since_s: Option<f64>,
}

impl Default for Timeline {
    fn default() -> Self {
        Self { frame: FRAMES, playing_since_s: None }
    }
}

impl Timeline {
    pub fn is_playing(&self) -> bool {
        self.playing_since_s.is_some()
    }

    /// Shows the bar along the bottom of `viewport`. Playing waits for each frame to be shown, and skips none.
    pub fn show(&mut self, ui: &mut egui::Ui, viewport: Rect, is_frame_shown: bool) {
        let now_s = ui.input(|input| input.time);
        if let Some(since_s) = self.playing_since_s {
            if is_frame_shown && now_s - since_s >= MIN_FRAME_S {
                self.frame = (self.frame + 1).min(FRAMES);
                self.playing_since_s = (self.frame < FRAMES).then_some(now_s);
            }
            ui.ctx().request_repaint_after(Duration::from_secs_f64(MIN_FRAME_S / 3.0));
        }
        let width = (viewport.width() - 40.0).min(460.0);
        let bar = Rect::from_center_size(viewport.center_bottom() - vec2(0.0, 48.0), vec2(width, 30.0));
        ui.painter().rect_filled(bar, 5.0, ui.visuals().window_fill.gamma_multiply(0.9));
        let inside = egui::UiBuilder::new().max_rect(bar.shrink2(vec2(8.0, 0.0)));
        let ui = &mut ui.new_child(inside.layout(egui::Layout::left_to_right(egui::Align::Center)));
        let label = if self.playing_since_s.is_some() { "Pause" } else { "Play" };
        if ui.add_sized([56.0, 20.0], egui::Button::new(label)).marked(label).clicked() {
            self.playing_since_s = self.playing_since_s.xor(Some(now_s));
            // Playing from the result starts again at the beginning.
            self.frame %= FRAMES;
        }
        ui.spacing_mut().slider_width = ui.available_width() - 56.0;
        if ui.add(egui::Slider::new(&mut self.frame, 0..=FRAMES).show_value(false)).marked("timeline").changed() {
            self.playing_since_s = None;
        }
        ui.label(if self.frame == FRAMES { "Result".to_owned() } else { format!("{} / {FRAMES}", self.frame) });
    }
}
