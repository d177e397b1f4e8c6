//! Text that is written over the viewport's picture.

use eframe::egui::{Align2, Color32, FontId, Pos2, Rect, Ui, vec2};

use crate::editor::landmarks;

/// Writes text on a dark background, so that it is legible over snow and sky. Returns the background's rectangle.
pub fn label(ui: &Ui, at: Pos2, anchor: Align2, text: &str, font: FontId, color: Color32, wrap_width: f32) -> Rect {
    let padding = vec2(6.0, 3.0);
    let galley = ui.painter().layout(text.to_owned(), font, color, wrap_width);
    let rect = anchor.anchor_size(at, galley.size() + 2.0 * padding);
    ui.painter().rect_filled(rect, 4.0, Color32::from_black_alpha(170));
    ui.painter().galley(rect.min + padding, galley, color);
    landmarks::mark(ui.ctx(), format_args!("caption {text}"), rect);
    rect
}
