//! The modal dialogs, which block the rest of the editor until they are answered or closed.

use eframe::egui;

use super::actions::Action;
use super::chooser::FileChooser;
use super::landmarks::Marked;
use super::recovery::Orphan;
use super::search::Search;
use super::theme;

/// The dialog that is open. There is never more than one.
pub enum Dialog {
    /// Asks whether to save the document before this action closes it.
    Unsaved(Action),
    /// Asks for the file that `action` needs. If that action saves the document, `after_saving` follows it.
    File {
        chooser: Box<FileChooser>,
        action: Action,
        after_saving: Option<Action>,
    },
    /// Offers to recover unsaved work that closed windows left behind, starting with the last.
    Recover(Vec<Orphan>),
    /// Offers to reload the document, whose file another program has changed.
    ChangedOnDisk,
    /// Finds an action by its name.
    Palette(Search<Action>),
    Gallery,
    Shortcuts,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Reply {
    Yes,
    No,
    Cancel,
}

/// Shows a question with a button for each reply, and returns the reply once there is one. Escape gives the last.
pub fn ask(ctx: &egui::Context, title: &str, question: &str, replies: &[(&str, Reply)]) -> Option<Reply> {
    let mut clicked = None;
    theme::dialog(title).order(egui::Order::Foreground).show(ctx, |ui| {
        ui.label(question);
        ui.horizontal(|ui| {
            for &(label, reply) in replies {
                let button = if reply == Reply::Yes { theme::main_button(label) } else { egui::Button::new(label) };
                if ui.add(button).marked(&format!("reply {label}")).clicked() {
                    clicked = Some(reply);
                }
            }
        });
    });
    clicked.or(replies.last().map(|&(_, reply)| reply).filter(|_| is_escape_pressed(ctx)))
}

/// Shows a scrolling window with a close button. Returns what `add_contents` returns, or `None` once it is closed.
pub fn closable<T: Default>(
    ctx: &egui::Context,
    title: &str,
    add_contents: impl FnOnce(&mut egui::Ui) -> T,
) -> Option<T> {
    let (mut is_open, max_height) = (true, ctx.screen_rect().height() - 110.0);
    let window = theme::dialog(title)
        .anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0])
        .order(egui::Order::Foreground)
        .open(&mut is_open);
    let shown = window.show(ctx, |ui| {
        egui::ScrollArea::vertical().max_height(max_height).min_scrolled_height(max_height).show(ui, add_contents).inner
    });
    (is_open && !is_escape_pressed(ctx)).then(|| shown.and_then(|shown| shown.inner).unwrap_or_default())
}

fn is_escape_pressed(ctx: &egui::Context) -> bool {
    ctx.input(|input| input.key_pressed(egui::Key::Escape))
}
