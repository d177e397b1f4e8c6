//! The inspector's History tab, which shows the snapshots and the list of edits.

use eframe::egui::{self, Color32, RichText, Sense, Ui, Vec2};

use crate::Error;
use crate::editor::actions::Action;
use crate::editor::landmarks::Marked;
use crate::editor::session::Session;
use crate::editor::text_field::entered_text;
use crate::editor::thumbnails::Thumbnails;
use crate::editor::{textures, theme};
use crate::formats::picture::{self, PictureFormat};
use crate::graph::Snapshot;

const MAX_CHANGES_LISTED: usize = 8;

/// Takes a snapshot under the first free name, with the thumbnail of the height output as its picture.
pub fn take_snapshot(session: &mut Session, thumbnails: &Thumbnails) {
    let (graph, mut jpeg) = (session.graph(), Vec::new());
    let pictured = graph.output("height").cloned().or(session.result());
    if let Some((thumbnail, _)) = pictured.and_then(|link| thumbnails.of(&link.node)) {
        let pixels: Vec<u8> =
            thumbnail.image.pixels.iter().flat_map(|pixel| [pixel.r(), pixel.g(), pixel.b()]).collect();
        // A snapshot is worth keeping even if its picture cannot be encoded.
        _ = picture::encode(&mut jpeg, PictureFormat::Jpeg, &pixels, thumbnail.image.size.map(|side| side as u32));
    }
    let mut names = (1..).map(|number: u32| format!("Snapshot {number}"));
    let name = names.find(|name| graph.snapshots.iter().all(|snapshot| snapshot.name != *name)).unwrap_or_default();
    session.change(&format!("Take {name}"), |graph| {
        graph.take_snapshot(&name, &to_hex(&jpeg));
        Ok(())
    });
}

fn to_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Skips any pair of characters that is not hexadecimal. A damaged picture then fails to decode, and is not shown.
fn from_hex(text: &str) -> Vec<u8> {
    text.as_bytes().chunks(2).filter_map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok()).collect()
}

pub fn show(ui: &mut Ui, session: &mut Session) -> Option<Action> {
    let is_snapshot_asked_for = ui
        .button("Take a snapshot")
        .on_hover_text("Keep the graph as it is now, inside its file")
        .marked("take snapshot")
        .clicked();
    for (index, saved) in session.graph().snapshots.clone().iter().enumerate().rev() {
        ui.push_id(&saved.name, |ui| snapshot(ui, session, index, saved));
    }
    ui.separator();
    ui.strong("Edits");
    edits(ui, session);
    is_snapshot_asked_for.then_some(Action::Snapshot)
}

/// Lists the undo history, newest first. A click goes to that step.
fn edits(ui: &mut Ui, session: &mut Session) {
    let (labels, current_step) = session.document.history();
    let mut chosen = None;
    ui.spacing_mut().item_spacing.y = 1.0;
    for (step, label) in labels.iter().enumerate().rev() {
        let (rect, response) = ui.allocate_exact_size(egui::vec2(ui.available_width(), 18.0), Sense::click());
        if ui.is_rect_visible(rect) {
            let fill = if step == current_step {
                theme::ACCENT
            } else if response.hovered() {
                Color32::from_gray(60)
            } else {
                Color32::TRANSPARENT
            };
            let (painter, text_color) =
                (ui.painter_at(rect), Color32::from_gray(if step > current_step { 130 } else { 225 }));
            painter.rect_filled(rect, 2.0, fill);
            painter.text(
                rect.left_center() + egui::vec2(5.0, 0.0),
                egui::Align2::LEFT_CENTER,
                label,
                egui::FontId::proportional(12.5),
                text_color,
            );
            chosen = response.marked(&format!("step {step}: {label}")).clicked().then_some(step).or(chosen);
        }
    }
    if let Some(step) = chosen {
        session.document.go_to_step(step);
    }
}

/// Shows one snapshot: its picture, its name, its buttons, and what has changed since it was taken.
fn snapshot(ui: &mut Ui, session: &mut Session, index: usize, snapshot: &Snapshot) {
    let (name, changes) = (&snapshot.name, session.graph().changes_since(&snapshot.graph));
    ui.separator();
    ui.horizontal_top(|ui| {
        let (rect, response) = ui.allocate_exact_size(Vec2::splat(56.0), Sense::hover());
        let bytes = || from_hex(&snapshot.thumbnail);
        if let Some(texture) = textures::from_jpeg(ui.ctx(), egui::Id::new(&snapshot.thumbnail), bytes) {
            textures::paint_fitted(ui, &texture, rect, Color32::WHITE);
            response.marked(&format!("picture of {name}"));
        }
        ui.vertical(|ui| {
            if let Some(to) = entered_text(ui, &format!("name of {name}"), name, ui.available_width() - 8.0, false) {
                session.change(&format!("Rename {name}"), |graph| {
                    if graph.snapshots.iter().any(|other| other.name == to) {
                        return Err(Error::Invalid(format!("there is already a snapshot called \"{to}\"")));
                    }
                    if let Some(renamed) = graph.snapshots.get_mut(index) {
                        renamed.name.clone_from(&to);
                    }
                    Ok(())
                });
            }
            ui.horizontal(|ui| {
                if ui.button("Restore").marked(&format!("restore {name}")).clicked() {
                    session.change(&format!("Restore {name}"), |graph| {
                        graph.restore(snapshot);
                        Ok(())
                    });
                }
                if ui.button("Delete").marked(&format!("delete {name}")).clicked() {
                    session.change(&format!("Delete {name}"), |graph| {
                        graph.snapshots.retain(|other| other.name != *name);
                        Ok(())
                    });
                }
            });
        });
    });
    let more = (changes.len() > MAX_CHANGES_LISTED).then(|| format!("and {} more", changes.len() - MAX_CHANGES_LISTED));
    let same = changes.is_empty().then(|| "The terrain has not changed since this snapshot".to_owned());
    for line in changes.iter().take(MAX_CHANGES_LISTED).chain(&more).chain(&same) {
        ui.label(RichText::new(line).size(11.0).color(theme::DIM_TEXT)).marked(&format!("since {name}: {line}"));
    }
}
