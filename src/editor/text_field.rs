//! A text field whose contents take effect only once they are entered.

use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::{self, Ui};

use super::landmarks::Marked;

/// Shows a field that holds `current`. Returns the new text once the user presses Enter or leaves the field. Escape
/// drops what was typed.
pub fn entered_text(ui: &mut Ui, landmark: &str, current: &str, width: f32, takes_focus: bool) -> Option<String> {
    let id = ui.id().with(landmark);
    let mut text = ui.data_mut(|data| data.remove_temp::<String>(id)).unwrap_or_else(|| current.to_owned());
    let field =
        ui.add(egui::TextEdit::singleline(&mut text).id(id.with("field")).desired_width(width)).marked(landmark);
    if takes_focus {
        focus_and_select(&field, &text, &text);
    }
    if field.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
        return None;
    }
    let is_cancelled = ui.input(|input| input.key_pressed(egui::Key::Escape));
    (field.lost_focus() && text != current && !is_cancelled).then_some(text)
}

/// Gives the focus to a field that holds `text`, and selects `suffix`, which must be the end of that text.
pub fn focus_and_select(field: &egui::Response, text: &str, suffix: &str) {
    let end = text.chars().count();
    let start = end.saturating_sub(suffix.chars().count());
    let mut state = egui::TextEdit::load_state(&field.ctx, field.id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(start), CCursor::new(end))));
    state.store(&field.ctx, field.id);
    field.request_focus();
}
