//! Frames and notes on the canvas. Their text is edited in the inspector.

use eframe::egui::emath::TSTransform;
use eframe::egui::{Color32, FontId, Pos2, Rect, Sense, Ui, Vec2, vec2};

use super::Canvas;
use crate::editor::landmarks::Marked;
use crate::editor::session::Session;
use crate::graph::Note;

const LEAST_FRAME: Vec2 = vec2(80.0, 50.0);

/// About the room that it takes.
pub fn room(note: &Note) -> Rect {
    let rows: usize = note.text.lines().map(|line| 1 + line.len() / 30).sum();
    Rect::from_min_size(note.at.into(), note.size.map_or(vec2(Note::WIDTH, 14.0 + 15.0 * rows as f32), Vec2::from))
}

/// Returns each one's index, the part that it is dragged by, and the whole of it.
pub fn paint(ui: &Ui, session: &Session, to_screen: TSTransform) -> Vec<(usize, Rect, Rect)> {
    let (painter, zoom) = (ui.painter(), to_screen.scaling);
    let shown = session.graph().notes.iter().enumerate().filter(|(_, note)| note.group == session.scope);
    let painted = shown.map(|(index, note)| {
        let (mut whole, padding) = (to_screen * room(note), vec2(8.0, 6.0) * zoom);
        let [fill, ink] =
            if note.size.is_some() { [[52, 60, 76], [225, 230, 240]] } else { [[84, 76, 44], [245, 235, 200]] }
                .map(|[r, g, b]| Color32::from_rgb(r, g, b));
        let font = FontId::proportional((13.0 * zoom).round().max(2.0));
        let mut text =
            eframe::egui::text::LayoutJob::simple(note.text.clone(), font, ink, whole.width() - 2.0 * padding.x);
        // A longer title would run under the frame's nodes.
        text.wrap.max_rows = note.size.map_or(usize::MAX, |_| 1);
        let text = painter.layout_job(text);
        let grip = Rect::from_min_size(whole.min, vec2(whole.width(), text.size().y + 2.0 * padding.y));
        if note.size.is_none() {
            whole = grip;
        }
        let edge = if session.selected_note == Some(index) { Color32::WHITE } else { fill };
        painter.rect_filled(whole, 5.0 * zoom, fill.gamma_multiply(0.35));
        painter.rect_filled(grip, 5.0 * zoom, fill);
        painter.rect_stroke(whole, 5.0 * zoom, (1.0, edge));
        painter.galley(whole.min + padding, text, ink);
        (index, grip, whole)
    });
    painted.collect()
}

impl Canvas {
    /// After the widget, whose background would otherwise take the pointer.
    pub(super) fn handle_notes(&mut self, ui: &Ui, session: &mut Session, rects: &[(usize, Rect, Rect)]) {
        let zoom = self.widget.pan_zoom.zoom;
        for &(index, grip, whole) in rects {
            let Some(note) = session.graph().notes.get(index).cloned() else { continue };
            let held = ui
                .interact(grip, ui.id().with(("note", index)), Sense::click_and_drag())
                .marked(&format!("canvas note {}", note.text));
            if held.clicked() || held.drag_started() {
                self.carried = session.graph().items_in_frame(&note);
                (session.selection, session.selected_note) = (Vec::new(), Some(index));
            }
            if held.dragged() {
                let shift = held.drag_delta() / zoom;
                session.change("Move a note", |graph| {
                    graph.notes[index].at = (Pos2::from(note.at) + shift).into();
                    graph.move_items(&self.carried, shift.into())
                });
            }
            let Some(size) = note.size else { continue };
            let corner = ui.interact(
                Rect::from_center_size(whole.max, Vec2::splat(14.0)),
                ui.id().with(("corner", index)),
                Sense::drag(),
            );
            if corner.dragged() {
                let size = (Vec2::from(size) + corner.drag_delta() / zoom).max(LEAST_FRAME);
                session.change("Resize a frame", |graph| Ok(graph.notes[index].size.replace(size.into())));
            }
            corner.marked(&format!("corner {}", note.text)).on_hover_cursor(eframe::egui::CursorIcon::ResizeNwSe);
        }
    }
}
