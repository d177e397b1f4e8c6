//! The questions that must be answered before anything else is done.

use eframe::egui;

use super::actions::Action;
use super::chooser::Chooser;
use super::landmarks::Marked;
use super::recovery::Orphan;
use super::search::Search;
use super::theme;

pub enum Dialog {
    /// Whether to save before this action.
    Unsaved(Action),
    /// The file for the first action, after which the second follows.
    File(Box<Chooser>, Action, Option<Action>),
    /// Whether to take back the last of these.
    Recover(Vec<Orphan>),
    ChangedOnDisk,
    Palette(Search<Action>),
    Gallery,
    Shortcuts,
}

/// Returns the index of the reply. The first stands out, and Escape gives the last.
pub fn ask<const N: usize>(ctx: &egui::Context, title: &str, question: &str, replies: [&str; N]) -> Option<usize> {
    let shown = theme::dialog(title).order(egui::Order::Foreground).show(ctx, |ui| {
        ui.label(question);
        let row = ui.horizontal(|ui| {
            let is_clicked = |&index: &usize| {
                let button =
                    if index == 0 { theme::main_button(replies[index]) } else { egui::Button::new(replies[index]) };
                ui.add(button).marked(&format!("reply {}", replies[index])).clicked()
            };
            (0..N).filter(is_clicked).last()
        });
        row.inner
    });
    shown?.inner?.or(is_escaped(ctx).then_some(N - 1))
}

/// A window that only shows something. Returns what `add` does, unless the window was closed.
pub fn sheet<T: Default>(ctx: &egui::Context, title: &str, add: impl FnOnce(&mut egui::Ui) -> T) -> Option<T> {
    let (mut is_open, most_height) = (true, ctx.screen_rect().height() - 110.0);
    let window = theme::dialog(title)
        .anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0])
        .order(egui::Order::Foreground)
        .open(&mut is_open);
    let shown = window.show(ctx, |ui| {
        egui::ScrollArea::vertical().max_height(most_height).min_scrolled_height(most_height).show(ui, add).inner
    });
    (is_open && !is_escaped(ctx)).then(|| shown.and_then(|shown| shown.inner).unwrap_or_default())
}

fn is_escaped(ctx: &egui::Context) -> bool {
    ctx.input(|input| input.key_pressed(egui::Key::Escape))
}
