//! The actions that a user can ask for. One table of commands feeds the menus, the shortcuts, the list of shortcuts,
//! and the *palette*, which is a search for a command by its name.

use std::path::PathBuf;

use eframe::egui::{self, Event, Key, KeyboardShortcut, Modifiers, RichText, Ui};

use self::Action::Canvas;
use super::canvas::CanvasAction;
use super::landmarks::Marked;
use super::search::SearchEntry;
use super::session::Session;
use super::theme;

#[derive(Clone, PartialEq)]
pub enum Action {
    New,
    Open,
    /// Opens this file or example, without asking for one.
    OpenSource(PathBuf),
    /// Shows the examples.
    Gallery,
    Save,
    SaveAs,
    SaveBundle,
    Export,
    Capture,
    Quit,
    Undo,
    Redo,
    Canvas(CanvasAction),
    Rename,
    SaveGroup,
    Snapshot,
    /// Keeps the previewed node in the viewport whatever is selected, or stops doing so.
    Pin,
    /// Switches the viewport between the previewed node and its input.
    Compare,
    /// Switches the viewport between the map and 3D.
    Map,
    Statistics,
    Palette,
    Shortcuts,
    /// Asks for the file that a node's path parameter should name, or that its gradient should be taken from.
    Browse {
        node: String,
        param: String,
    },
    /// Asks for the file that the Export window should write.
    BrowseExport,
    /// Asks for the file that the Capture window should write.
    BrowseCapture,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Menu {
    File,
    Edit,
    Nodes,
    View,
    Help,
}

impl Menu {
    const ALL: [Self; 5] = [Self::File, Self::Edit, Self::Nodes, Self::View, Self::Help];

    fn title(self) -> &'static str {
        match self {
            Self::File => "File",
            Self::Edit => "Edit",
            Self::Nodes => "Nodes",
            Self::View => "View",
            Self::Help => "Help",
        }
    }

    /// Returns whether the menu's shortcuts work in a text field, which has its own use for most keys.
    fn works_while_typing(self) -> bool {
        matches!(self, Self::File | Self::Help)
    }
}

/// An action as the menus offer it.
pub struct Command {
    pub menu: Menu,
    pub label: &'static str,
    pub action: Action,
    /// Its shortcuts. A menu shows only the first.
    pub keys: &'static [(Modifiers, Key)],
}

const NONE: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = CTRL.plus(Modifiers::SHIFT);

const fn command(menu: Menu, label: &'static str, action: Action, keys: &'static [(Modifiers, Key)]) -> Command {
    Command { menu, label, action, keys }
}

pub static COMMANDS: [Command; 36] = [
    command(Menu::File, "New", Action::New, &[(CTRL, Key::N)]),
    command(Menu::File, "Open…", Action::Open, &[(CTRL, Key::O)]),
    command(Menu::File, "Examples…", Action::Gallery, &[]),
    command(Menu::File, "Save", Action::Save, &[(CTRL, Key::S)]),
    command(Menu::File, "Save as…", Action::SaveAs, &[(CTRL_SHIFT, Key::S)]),
    command(Menu::File, "Save as a bundle…", Action::SaveBundle, &[]),
    command(Menu::File, "Export…", Action::Export, &[(CTRL, Key::E)]),
    command(Menu::File, "Capture a picture or video…", Action::Capture, &[(NONE, Key::F12)]),
    command(Menu::File, "Quit", Action::Quit, &[(CTRL, Key::Q)]),
    command(Menu::Edit, "Undo", Action::Undo, &[(CTRL, Key::Z)]),
    command(Menu::Edit, "Redo", Action::Redo, &[(CTRL_SHIFT, Key::Z), (CTRL, Key::Y)]),
    command(Menu::Edit, "Cut", Canvas(CanvasAction::Cut), &[(CTRL, Key::X)]),
    command(Menu::Edit, "Copy", Canvas(CanvasAction::Copy), &[(CTRL, Key::C)]),
    command(Menu::Edit, "Paste", Canvas(CanvasAction::Paste(None)), &[(CTRL, Key::V)]),
    command(Menu::Edit, "Duplicate", Canvas(CanvasAction::Duplicate), &[(CTRL, Key::D)]),
    command(Menu::Edit, "Delete", Canvas(CanvasAction::Delete), &[(NONE, Key::Delete), (NONE, Key::Backspace)]),
    command(Menu::Edit, "Delete and reconnect", Canvas(CanvasAction::DeleteAndReconnect), &[(CTRL, Key::Delete)]),
    command(Menu::Edit, "Select all", Canvas(CanvasAction::SelectAll), &[(CTRL, Key::A)]),
    command(Menu::Edit, "Take a snapshot", Action::Snapshot, &[(CTRL, Key::K)]),
    command(Menu::Nodes, "Add a node…", Canvas(CanvasAction::Search), &[(NONE, Key::Tab), (NONE, Key::Space)]),
    command(Menu::Nodes, "Rename", Action::Rename, &[(NONE, Key::F2)]),
    command(Menu::Nodes, "Bypass", Canvas(CanvasAction::Bypass), &[(NONE, Key::M)]),
    command(Menu::Nodes, "Group", Canvas(CanvasAction::Group), &[(CTRL, Key::G)]),
    command(Menu::Nodes, "Ungroup", Canvas(CanvasAction::Ungroup), &[(CTRL_SHIFT, Key::G)]),
    command(Menu::Nodes, "Enter or leave a group", Canvas(CanvasAction::Enter), &[(NONE, Key::G)]),
    command(Menu::Nodes, "Save the group to the library", Action::SaveGroup, &[]),
    command(Menu::Nodes, "Put a frame around the selection", Canvas(CanvasAction::AddFrame), &[(CTRL, Key::J)]),
    command(Menu::Nodes, "Add a note", Canvas(CanvasAction::AddNote), &[(NONE, Key::N)]),
    command(Menu::Nodes, "Lay out the nodes", Canvas(CanvasAction::LayOut), &[(NONE, Key::L)]),
    command(Menu::View, "Show all nodes", Canvas(CanvasAction::ShowAll), &[(NONE, Key::Home)]),
    command(Menu::View, "Pin the preview", Action::Pin, &[(NONE, Key::F)]),
    command(Menu::View, "Switch between before and after", Action::Compare, &[(NONE, Key::B)]),
    command(Menu::View, "Switch between map and 3D", Action::Map, &[(NONE, Key::T)]),
    command(Menu::View, "Show or hide the statistics", Action::Statistics, &[(NONE, Key::F4)]),
    command(Menu::Help, "Command palette…", Action::Palette, &[(CTRL, Key::P), (NONE, Key::F3)]),
    command(Menu::Help, "Shortcuts…", Action::Shortcuts, &[(NONE, Key::F1)]),
];

/// What the mouse does on the canvas, and how, for the list of shortcuts.
const MOUSE_GESTURES: [(&str, &str); 7] = [
    ("Add a node", "Right-click the canvas"),
    ("Add and wire a node", "Drop a wire on the canvas"),
    ("Insert a node", "Drop it on a wire"),
    ("Select several", "Drag a box, or Shift-click"),
    ("Enter a group", "Double-click it"),
    ("Pan the canvas", "Middle-drag or Ctrl-drag"),
    ("Zoom the canvas", "Scroll"),
];

impl Action {
    /// Returns whether the action closes the document, so that unsaved changes would be lost.
    pub fn drops_the_document(&self) -> bool {
        matches!(self, Self::New | Self::Open | Self::OpenSource(_) | Self::Quit)
    }
}

impl Command {
    /// Returns the first `count` shortcuts as text.
    fn shortcut(&self, ctx: &egui::Context, count: usize) -> String {
        let keys = self
            .keys
            .iter()
            .take(count)
            .map(|&(modifiers, key)| ctx.format_shortcut(&KeyboardShortcut::new(modifiers, key)));
        keys.collect::<Vec<_>>().join(" or ")
    }
}

/// Returns the action that the keyboard asks for, and consumes its event. While the user pilots the plane, Space is
/// left to the flight controls.
pub fn from_keys(ctx: &egui::Context, is_piloting: bool) -> Option<Action> {
    let is_typing =
        ctx.memory(|memory| memory.focused()).is_some_and(|id| egui::TextEdit::load_state(ctx, id).is_some());
    let usable = || COMMANDS.iter().filter(|command| !is_typing || command.menu.works_while_typing());
    let action_for = |event: &Event| match event {
        Event::Copy if !is_typing => Some(Canvas(CanvasAction::Copy)),
        Event::Cut if !is_typing => Some(Canvas(CanvasAction::Cut)),
        Event::Paste(text) if !is_typing => Some(Canvas(CanvasAction::Paste(Some(text.clone())))),
        Event::Key { key, pressed: true, modifiers, .. } if !(is_piloting && *key == Key::Space) => {
            let is_pressed = |command: &&Command| {
                command.keys.iter().any(|&(needed, needed_key)| needed_key == *key && modifiers.matches_exact(needed))
            };
            usable().find(is_pressed).map(|command| command.action.clone())
        }
        _ => None,
    };
    ctx.input_mut(|input| {
        let (index, action) =
            input.events.iter().enumerate().find_map(|(index, event)| Some((index, action_for(event)?)))?;
        input.events.remove(index);
        Some(action)
    })
}

/// Returns the entries of the palette.
pub fn palette(ctx: &egui::Context) -> Vec<SearchEntry<Action>> {
    let choice = |command: &Command| SearchEntry {
        name: command.label.trim_end_matches('…').to_owned(),
        tag: RichText::new(command.shortcut(ctx, 1)),
        help: format!("In the {} menu.", command.menu.title()),
        value: command.action.clone(),
    };
    COMMANDS.iter().filter(|command| command.action != Action::Palette).map(choice).collect()
}

/// Shows every command with its shortcuts.
pub fn shortcut_list(ui: &mut Ui) {
    let ctx = ui.ctx().clone();
    let rows = |menus: &'static [Menu]| {
        COMMANDS
            .iter()
            .filter(|command| menus.contains(&command.menu))
            .map(|command| (command.label.trim_end_matches('…'), command.shortcut(&ctx, 2)))
    };
    let columns: [Vec<_>; 2] = [
        rows(&[Menu::File, Menu::Edit, Menu::Help]).collect(),
        rows(&[Menu::Nodes, Menu::View]).chain(MOUSE_GESTURES.map(|(what, how)| (what, how.to_owned()))).collect(),
    ];
    ui.horizontal_top(|ui| {
        for (index, column) in columns.into_iter().enumerate() {
            ui.add_space(12.0 * index as f32);
            egui::Grid::new(index).striped(true).spacing([14.0, 2.0]).show(ui, |ui| {
                for (what, how) in column {
                    ui.label(what).marked(&format!("shortcut {what}"));
                    ui.colored_label(theme::NOTICE, how);
                    ui.end_row();
                }
            });
        }
    });
}

/// Shows the menus, and returns the action that the user chose.
pub fn menu_bar(ui: &mut Ui, session: &Session, recent_files: &[String]) -> Option<Action> {
    let mut chosen = None;
    let mut item = |ui: &mut Ui, label: &str, shortcut: String, action: Action| {
        let is_enabled = (action != Action::Undo || session.document.can_undo())
            && (action != Action::Redo || session.document.can_redo());
        let button = egui::Button::new(label).shortcut_text(shortcut).wrap_mode(egui::TextWrapMode::Extend);
        if ui.add_enabled(is_enabled, button).marked(label).clicked() {
            chosen = Some(action);
            ui.close_menu();
        }
    };
    let bar = egui::menu::bar(ui, |ui| {
        for menu in Menu::ALL {
            let opened = ui.menu_button(menu.title(), |ui| {
                for command in COMMANDS.iter().filter(|command| command.menu == menu) {
                    item(ui, command.label, command.shortcut(ui.ctx(), 1), command.action.clone());
                    if command.action == Action::Open && !recent_files.is_empty() {
                        let recent = |ui: &mut Ui| {
                            recent_files
                                .iter()
                                .for_each(|file| item(ui, file, String::new(), Action::OpenSource(file.into())))
                        };
                        ui.menu_button("Open recent", recent).response.marked("Open recent");
                    }
                }
            });
            opened.response.marked(menu.title());
        }
        let add_node = ui.button("+ Add node").marked("Add node").clicked().then_some(Canvas(CanvasAction::Search));
        let export = ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            ui.add(theme::main_button("   Export…   ")).marked("Export").clicked().then_some(Action::Export)
        });
        add_node.or(export.inner)
    });
    chosen.or(bar.inner)
}
