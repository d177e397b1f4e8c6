//! Paints, moves and resizes the notes on the canvas. A *frame*, here, is a note that is drawn as a box around nodes.
//! The text of both is edited in the inspector.

use eframe::egui::emath::TSTransform;
use eframe::egui::{Color32, FontId, Pos2, Rect, Sense, Ui, Vec2, vec2};

use super::Canvas;
use crate::editor::landmarks::Marked;
use crate::editor::session::Session;
use crate::graph::Note;

const MIN_FRAME_SIZE: Vec2 = vec2(80.0, 50.0);

/// Where a note was painted on the screen.
pub struct NoteRects {
    /// The note's index in the graph.
    index: usize,
    /// The part that it is dragged by: a frame's title, or the whole of a plain note.
    handle: Rect,
    whole: Rect,
}

/// Returns about the rectangle that a note covers, in the canvas's coordinates.
pub fn estimated_rect(note: &Note) -> Rect {
    let rows: usize = note.text.lines().map(|line| 1 + line.len() / 30).sum();
    Rect::from_min_size(note.at.into(), note.size.map_or(vec2(Note::WIDTH, 14.0 + 15.0 * rows as f32), Vec2::from))
}

/// Paints the notes of the current scope, and returns where each one is.
pub fn paint(ui: &Ui, session: &Session, to_screen: TSTransform) -> Vec<NoteRects> {
    let (painter, zoom) = (ui.painter(), to_screen.scaling);
    let shown = session.graph().notes.iter().enumerate().filter(|(_, note)| note.group == session.scope);
    let painted = shown.map(|(index, note)| {
        let (mut whole, padding) = (to_screen * estimated_rect(note), vec2(8.0, 6.0) * zoom);
        let [fill, text_color] =
            if note.size.is_some() { [[52, 60, 76], [225, 230, 240]] } else { [[84, 76, 44], [245, 235, 200]] }
                .map(|[r, g, b]| Color32::from_rgb(r, g, b));
        let font = FontId::proportional((13.0 * zoom).round().max(2.0));
        let mut text =
            eframe::egui::text::LayoutJob::simple(note.text.clone(), font, text_color, whole.width() - 2.0 * padding.x);
        // A longer title would run under the frame's nodes.
        text.wrap.max_rows = note.size.map_or(usize::MAX, |_| 1);
        let text = painter.layout_job(text);
        let handle = Rect::from_min_size(whole.min, vec2(whole.width(), text.size().y + 2.0 * padding.y));
        if note.size.is_none() {
            whole = handle;
        }
        let edge = if session.selected_note == Some(index) { Color32::WHITE } else { fill };
        painter.rect_filled(whole, 5.0 * zoom, fill.gamma_multiply(0.35));
        painter.rect_filled(handle, 5.0 * zoom, fill);
        painter.rect_stroke(whole, 5.0 * zoom, (1.0, edge));
        painter.galley(whole.min + padding, text, text_color);
        NoteRects { index, handle, whole }
    });
    painted.collect()
}

impl Canvas {
    /// Lets the user select, move and resize notes. Call it after drawing the widget, whose background would otherwise
    /// take the pointer.
    pub(super) fn handle_notes(&mut self, ui: &Ui, session: &mut Session, rects: &[NoteRects]) {
        let zoom = self.widget.pan_zoom.zoom;
        for &NoteRects { index, handle, whole } in rects {
            let Some(note) = session.graph().notes.get(index).cloned() else { continue };
            let response = ui
                .interact(handle, ui.id().with(("note", index)), Sense::click_and_drag())
                .marked(&format!("canvas note {}", note.text));
            if response.clicked() || response.drag_started() {
                self.items_in_dragged_frame = session.graph().items_in_frame(&note);
                (session.selection, session.selected_note) = (Vec::new(), Some(index));
            }
            if response.dragged() {
                let offset = response.drag_delta() / zoom;
                session.change("Move a note", |graph| {
                    graph.notes[index].at = (Pos2::from(note.at) + offset).into();
                    graph.move_items(&self.items_in_dragged_frame, offset.into())
                });
            }
            let Some(size) = note.size else { continue };
            let corner = ui.interact(
                Rect::from_center_size(whole.max, Vec2::splat(14.0)),
                ui.id().with(("corner", index)),
                Sense::drag(),
            );
            if corner.dragged() {
                let size = (Vec2::from(size) + corner.drag_delta() / zoom).max(MIN_FRAME_SIZE);
                session.change("Resize a frame", |graph| Ok(graph.notes[index].size.replace(size.into())));
            }
            corner.marked(&format!("corner {}", note.text)).on_hover_cursor(eframe::egui::CursorIcon::ResizeNwSe);
        }
    }
}
