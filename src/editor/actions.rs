//! What the menus and shortcuts can ask for.

use std::path::PathBuf;

use eframe::egui::{self, Key, KeyboardShortcut, Modifiers, Ui};

use super::landmarks::Marked;
use super::session::Session;
use super::{canvas, theme};
use crate::graph::EXAMPLES;

#[derive(Clone, PartialEq)]
pub enum Action {
    New,
    Open,
    OpenSource(PathBuf),
    Save,
    SaveAs,
    Export,
    Capture,
    Quit,
    Undo,
    Redo,
    DeleteSelection,
    FrameAll,
    Add(&'static str),
    Browse { node: String, param: String },
    BrowseExport,
    BrowseCapture,
}

const COMMAND_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

/// A shortcut also matches with Shift held, so those with Shift come first. A menu shows an action's first.
const SHORTCUTS: [(Modifiers, Key, Action); 13] = [
    (COMMAND_SHIFT, Key::S, Action::SaveAs),
    (COMMAND_SHIFT, Key::Z, Action::Redo),
    (Modifiers::COMMAND, Key::N, Action::New),
    (Modifiers::COMMAND, Key::O, Action::Open),
    (Modifiers::COMMAND, Key::S, Action::Save),
    (Modifiers::COMMAND, Key::E, Action::Export),
    (Modifiers::COMMAND, Key::Q, Action::Quit),
    (Modifiers::COMMAND, Key::Z, Action::Undo),
    (Modifiers::COMMAND, Key::Y, Action::Redo),
    (Modifiers::NONE, Key::Delete, Action::DeleteSelection),
    (Modifiers::NONE, Key::Backspace, Action::DeleteSelection),
    (Modifiers::NONE, Key::F12, Action::Capture),
    (Modifiers::NONE, Key::Home, Action::FrameAll),
];

impl Action {
    pub fn drops_the_document(&self) -> bool {
        matches!(self, Self::New | Self::Open | Self::OpenSource(_) | Self::Quit)
    }

    /// A text field has its own use for these keys.
    fn yields_to_typing(&self) -> bool {
        matches!(self, Self::Undo | Self::Redo | Self::DeleteSelection | Self::FrameAll)
    }
}

pub fn from_keys(ctx: &egui::Context) -> Option<Action> {
    let is_typing =
        ctx.memory(|memory| memory.focused()).is_some_and(|id| egui::TextEdit::load_state(ctx, id).is_some());
    let mut usable = SHORTCUTS.into_iter().filter(|(_, _, action)| !(is_typing && action.yields_to_typing()));
    usable
        .find(|&(modifiers, key, _)| ctx.input_mut(|input| input.consume_key(modifiers, key)))
        .map(|(_, _, action)| action)
}

pub fn menu_bar(ui: &mut Ui, session: &Session) -> Option<Action> {
    let mut chosen = None;
    let mut item = |ui: &mut Ui, label: &str, action: Action, is_enabled: bool| {
        let shortcut = SHORTCUTS.into_iter().find(|(_, _, own)| *own == action);
        let shortcut =
            shortcut.map(|(modifiers, key, _)| ui.ctx().format_shortcut(&KeyboardShortcut::new(modifiers, key)));
        let button = egui::Button::new(label).shortcut_text(shortcut.unwrap_or_default());
        if ui.add_enabled(is_enabled, button).marked(label).clicked() {
            chosen = Some(action);
            ui.close_menu();
        }
    };
    let bar = egui::menu::bar(ui, |ui| {
        let file = ui.menu_button("File", |ui| {
            item(ui, "New", Action::New, true);
            item(ui, "Open…", Action::Open, true);
            ui.menu_button("Open example", |ui| {
                EXAMPLES
                    .iter()
                    .for_each(|(name, _)| item(ui, name, Action::OpenSource(format!("example:{name}").into()), true));
            });
            ui.separator();
            item(ui, "Save", Action::Save, true);
            item(ui, "Save As…", Action::SaveAs, true);
            item(ui, "Export…", Action::Export, true);
            item(ui, "Capture a picture or video…", Action::Capture, true);
            ui.separator();
            item(ui, "Quit", Action::Quit, true);
        });
        file.response.marked("File");
        ui.menu_button("Edit", |ui| {
            item(ui, "Undo", Action::Undo, session.document.can_undo());
            item(ui, "Redo", Action::Redo, session.document.can_redo());
            ui.separator();
            item(ui, "Delete", Action::DeleteSelection, !session.selection.is_empty());
            item(ui, "Show all nodes", Action::FrameAll, true);
        });
        let add = ui.menu_button("Add node", |ui| canvas::pick_kind(ui).inspect(|_| ui.close_menu()));
        add.response.marked("Add node");
        let export = ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            ui.add(theme::main_button("   Export…   ")).marked("Export").clicked().then_some(Action::Export)
        });
        add.inner.flatten().map(Action::Add).or(export.inner)
    });
    chosen.or(bar.inner)
}
