//! Shows the dialog that is open, and acts on the user's reply.

use eframe::egui;

use super::Editor;
use super::files::stamp_of;
use crate::editor::actions::{self, Action};
use crate::editor::chooser::FileAnswer;
use crate::editor::dialogs::{self, Dialog, Reply};
use crate::editor::gallery;
use crate::editor::recovery::Orphan;
use crate::editor::search::SearchOutcome;

impl Editor {
    /// Shows the open dialog, if there is one, and returns the action that the user chose in it.
    ///
    /// The dialog is taken out of the editor, so each case puts it back if it is to stay open.
    pub(super) fn show_dialog(&mut self, ctx: &egui::Context) -> Option<Action> {
        match self.dialog.take()? {
            Dialog::Unsaved(action) => self.ask_to_save(ctx, action),
            Dialog::Recover(orphans) => self.ask_to_recover(ctx, orphans),
            Dialog::ChangedOnDisk => self.ask_to_reload(ctx),
            Dialog::File { mut chooser, action, after_saving } => {
                match chooser.show(ctx) {
                    FileAnswer::Waiting => {}
                    FileAnswer::Cancelled => return None,
                    FileAnswer::Chosen(path) => match self.finish_with_file(&action, &path) {
                        Ok(()) => return after_saving,
                        Err(error) => chooser.failure = Some(error.to_string()),
                    },
                }
                self.dialog = Some(Dialog::File { chooser, action, after_saving });
            }
            Dialog::Palette(mut search) => match search.show(ctx) {
                SearchOutcome::Open => self.dialog = Some(Dialog::Palette(search)),
                SearchOutcome::Dismissed => {}
                SearchOutcome::Chosen(action) => return Some(action),
            },
            Dialog::Gallery => match dialogs::closable(ctx, "Examples", gallery::show)? {
                Some(name) => return Some(Action::OpenSource(format!("example:{name}").into())),
                None => self.dialog = Some(Dialog::Gallery),
            },
            Dialog::Shortcuts => {
                self.dialog = dialogs::closable(ctx, "Shortcuts", actions::shortcut_list).map(|()| Dialog::Shortcuts)
            }
        }
        None
    }

    /// Asks whether to save the document before `action` closes it.
    fn ask_to_save(&mut self, ctx: &egui::Context, action: Action) {
        let question = format!("Save the changes to {} first?", self.document_name());
        let replies = [("Save", Reply::Yes), ("Don't save", Reply::No), ("Cancel", Reply::Cancel)];
        match dialogs::ask(ctx, "Unsaved changes", &question, &replies) {
            None => self.dialog = Some(Dialog::Unsaved(action)),
            Some(Reply::Yes) => self.act_on_files(ctx, Action::Save, Some(action)),
            Some(Reply::No) => self.act_on_files(ctx, action, None),
            Some(Reply::Cancel) => {}
        }
    }

    /// Asks whether to recover the last of `orphans`. Unless the user does, the others are offered in turn.
    fn ask_to_recover(&mut self, ctx: &egui::Context, mut orphans: Vec<Orphan>) {
        let Some(orphan) = orphans.pop() else { return };
        let question = format!("Orogeny closed with unsaved changes to {}. Recover them?", orphan.name());
        let replies = [("Recover", Reply::Yes), ("Discard", Reply::No), ("Ask next time", Reply::Cancel)];
        match dialogs::ask(ctx, "Unsaved work", &question, &replies) {
            None => orphans.push(orphan),
            Some(Reply::Yes) => {
                let recovered = orphan.open().map(|document| {
                    self.replace_document(document);
                    self.recovery.adopt(orphan);
                });
                return self.session.report(recovered.map(|()| "Recovered the unsaved work".to_owned()));
            }
            Some(Reply::No) => orphan.discard(),
            Some(Reply::Cancel) => {}
        }
        self.dialog = (!orphans.is_empty()).then_some(Dialog::Recover(orphans));
    }

    /// Asks whether to reload the document, whose file another program has changed.
    fn ask_to_reload(&mut self, ctx: &egui::Context) {
        let warning = if self.session.document.is_modified() { " Your unsaved changes would be lost." } else { "" };
        let question = format!("Another program has changed {}. Reload it?{warning}", self.document_name());
        let replies = [("Reload", Reply::Yes), ("Keep my version", Reply::No)];
        let Some(reply) = dialogs::ask(ctx, "Changed on disk", &question, &replies) else {
            self.dialog = Some(Dialog::ChangedOnDisk);
            return;
        };
        self.stamp = stamp_of(&self.session.document);
        // Unless reloading succeeds, the graph on the screen is no longer in any file.
        self.session.document.mark_as_modified();
        if let (Reply::Yes, Some(file)) = (reply, self.session.document.path().map(ToOwned::to_owned)) {
            // A failure is shown in the status bar.
            _ = self.finish_with_file(&Action::Open, &file);
        }
    }
}
