//! The snapshots, and the list of edits.

use eframe::egui::{self, Color32, RichText, Sense, Ui, Vec2};

use crate::Error;
use crate::editor::actions::Action;
use crate::editor::landmarks::Marked;
use crate::editor::session::Session;
use crate::editor::text_field::entered_text;
use crate::editor::theme;
use crate::editor::thumbnails::{self, Thumbnails};
use crate::formats::picture::{self, PictureFormat};
use crate::graph::Snapshot;

const CHANGES_LISTED: usize = 8;

pub fn take_snapshot(session: &mut Session, thumbnails: &Thumbnails) {
    let (graph, mut jpeg) = (session.graph(), Vec::new());
    if let Some((thumbnail, _)) =
        graph.output("height").cloned().or(session.result()).and_then(|link| thumbnails.of(&link.node))
    {
        let pixels: Vec<u8> =
            thumbnail.image.pixels.iter().flat_map(|pixel| [pixel.r(), pixel.g(), pixel.b()]).collect();
        // Without its picture it is still worth keeping.
        _ = picture::encode(&mut jpeg, PictureFormat::Jpeg, &pixels, thumbnail.image.size.map(|side| side as u32));
    }
    let name = (1..)
        .map(|number: u32| format!("Snapshot {number}"))
        .find(|name| graph.snapshots.iter().all(|own| own.name != *name));
    let (name, hex) = (name.unwrap_or_default(), jpeg.iter().map(|byte| format!("{byte:02x}")).collect::<String>());
    session.change(&format!("Take {name}"), |graph| {
        graph.take_snapshot(&name, &hex);
        Ok(())
    });
}

pub fn show(ui: &mut Ui, session: &mut Session) -> Option<Action> {
    let takes = ui
        .button("Take a snapshot")
        .on_hover_text("Keep the graph as it is now, inside its file")
        .marked("take snapshot")
        .clicked();
    for (index, own) in session.graph().snapshots.clone().iter().enumerate().rev() {
        ui.push_id(&own.name, |ui| snapshot(ui, session, index, own));
    }
    ui.separator();
    ui.strong("Edits");
    let (labels, now) = session.document.history();
    let mut chosen = None;
    ui.spacing_mut().item_spacing.y = 1.0;
    for (step, label) in labels.iter().enumerate().rev() {
        let (rect, response) = ui.allocate_exact_size(egui::vec2(ui.available_width(), 18.0), Sense::click());
        if ui.is_rect_visible(rect) {
            let fill = if step == now {
                theme::ACCENT
            } else if response.hovered() {
                Color32::from_gray(60)
            } else {
                Color32::TRANSPARENT
            };
            let (painter, ink) = (ui.painter_at(rect), Color32::from_gray(if step > now { 130 } else { 225 }));
            painter.rect_filled(rect, 2.0, fill);
            painter.text(
                rect.left_center() + egui::vec2(5.0, 0.0),
                egui::Align2::LEFT_CENTER,
                label,
                egui::FontId::proportional(12.5),
                ink,
            );
            chosen = response.marked(&format!("step {step}: {label}")).clicked().then_some(step).or(chosen);
        }
    }
    chosen.inspect(|&step| session.document.go_to_step(step));
    takes.then_some(Action::Snapshot)
}

fn snapshot(ui: &mut Ui, session: &mut Session, index: usize, snapshot: &Snapshot) {
    let (name, changes) = (&snapshot.name, session.graph().changes_since(&snapshot.graph));
    ui.separator();
    ui.horizontal_top(|ui| {
        let (room, response) = ui.allocate_exact_size(Vec2::splat(56.0), Sense::hover());
        let bytes = || {
            snapshot
                .thumbnail
                .as_bytes()
                .chunks(2)
                .filter_map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok())
                .collect()
        };
        if let Some(texture) = thumbnails::decoded(ui.ctx(), egui::Id::new(&snapshot.thumbnail), bytes) {
            thumbnails::paint(ui, &texture, room, Color32::WHITE);
            response.marked(&format!("picture of {name}"));
        }
        ui.vertical(|ui| {
            if let Some(to) = entered_text(ui, &format!("name of {name}"), name, ui.available_width() - 8.0, false) {
                session.change(&format!("Rename {name}"), |graph| {
                    if graph.snapshots.iter().any(|other| other.name == to) {
                        return Err(Error::Invalid(format!("there is already a snapshot called \"{to}\"")));
                    }
                    graph.snapshots.get_mut(index).into_iter().for_each(|own| own.name.clone_from(&to));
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
    let more = (changes.len() > CHANGES_LISTED).then(|| format!("and {} more", changes.len() - CHANGES_LISTED));
    let same = changes.is_empty().then(|| "The same terrain as now".to_owned());
    for line in changes.iter().take(CHANGES_LISTED).chain(&more).chain(&same) {
        ui.label(RichText::new(line).size(11.0).color(theme::DIM_TEXT)).marked(&format!("since {name}: {line}"));
    }
}
