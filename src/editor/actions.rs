//! What the menus, the shortcuts and the palette can ask for. One table feeds them all, and the sheet of shortcuts.

use std::path::PathBuf;

use eframe::egui::{self, Event, Key, KeyboardShortcut, Modifiers, RichText, Ui};

use super::canvas::CanvasAction as On;
use super::landmarks::Marked;
use super::search::SearchEntry;
use super::session::Session;
use super::theme;

#[derive(Clone, PartialEq)]
pub enum Action {
    New,
    Open,
    OpenSource(PathBuf),
    Gallery,
    Save,
    SaveAs,
    SaveBundle,
    Export,
    Capture,
    Quit,
    Undo,
    Redo,
    Canvas(On),
    Rename,
    SaveGroup,
    Snapshot,
    Pin,
    Compare,
    Map,
    Statistics,
    Palette,
    Shortcuts,
    Browse { node: String, param: String },
    BrowseExport,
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

pub struct Command {
    pub menu: Menu,
    pub label: &'static str,
    pub action: Action,
    /// A menu shows the first.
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
    command(Menu::File, "Save As…", Action::SaveAs, &[(CTRL_SHIFT, Key::S)]),
    command(Menu::File, "Save as a bundle…", Action::SaveBundle, &[]),
    command(Menu::File, "Export…", Action::Export, &[(CTRL, Key::E)]),
    command(Menu::File, "Capture a picture or video…", Action::Capture, &[(NONE, Key::F12)]),
    command(Menu::File, "Quit", Action::Quit, &[(CTRL, Key::Q)]),
    command(Menu::Edit, "Undo", Action::Undo, &[(CTRL, Key::Z)]),
    command(Menu::Edit, "Redo", Action::Redo, &[(CTRL_SHIFT, Key::Z), (CTRL, Key::Y)]),
    command(Menu::Edit, "Cut", Action::Canvas(On::Cut), &[(CTRL, Key::X)]),
    command(Menu::Edit, "Copy", Action::Canvas(On::Copy), &[(CTRL, Key::C)]),
    command(Menu::Edit, "Paste", Action::Canvas(On::Paste(None)), &[(CTRL, Key::V)]),
    command(Menu::Edit, "Duplicate", Action::Canvas(On::Duplicate), &[(CTRL, Key::D)]),
    command(Menu::Edit, "Delete", Action::Canvas(On::Delete), &[(NONE, Key::Delete), (NONE, Key::Backspace)]),
    command(Menu::Edit, "Delete and heal the wire", Action::Canvas(On::DeleteAndReconnect), &[(CTRL, Key::Delete)]),
    command(Menu::Edit, "Select all", Action::Canvas(On::SelectAll), &[(CTRL, Key::A)]),
    command(Menu::Edit, "Take a snapshot", Action::Snapshot, &[(CTRL, Key::K)]),
    command(Menu::Nodes, "Add a node…", Action::Canvas(On::Search), &[(NONE, Key::Tab), (NONE, Key::Space)]),
    command(Menu::Nodes, "Rename", Action::Rename, &[(NONE, Key::F2)]),
    command(Menu::Nodes, "Bypass", Action::Canvas(On::Bypass), &[(NONE, Key::M)]),
    command(Menu::Nodes, "Group", Action::Canvas(On::Group), &[(CTRL, Key::G)]),
    command(Menu::Nodes, "Ungroup", Action::Canvas(On::Ungroup), &[(CTRL_SHIFT, Key::G)]),
    command(Menu::Nodes, "Enter or leave a group", Action::Canvas(On::Enter), &[(NONE, Key::G)]),
    command(Menu::Nodes, "Save the group to the library", Action::SaveGroup, &[]),
    command(Menu::Nodes, "Put a frame round the selection", Action::Canvas(On::AddFrame), &[(CTRL, Key::J)]),
    command(Menu::Nodes, "Add a note", Action::Canvas(On::AddNote), &[(NONE, Key::N)]),
    command(Menu::Nodes, "Lay out the nodes", Action::Canvas(On::LayOut), &[(NONE, Key::L)]),
    command(Menu::View, "Show all nodes", Action::Canvas(On::ShowAll), &[(NONE, Key::Home)]),
    command(Menu::View, "Pin the preview", Action::Pin, &[(NONE, Key::F)]),
    command(Menu::View, "Before or after", Action::Compare, &[(NONE, Key::B)]),
    command(Menu::View, "Map or 3D", Action::Map, &[(NONE, Key::T)]),
    command(Menu::View, "Statistics", Action::Statistics, &[(NONE, Key::F4)]),
    command(Menu::Help, "Command palette…", Action::Palette, &[(CTRL, Key::P), (NONE, Key::F3)]),
    command(Menu::Help, "Shortcuts…", Action::Shortcuts, &[(NONE, Key::F1)]),
];

const POINTER: [(&str, &str); 7] = [
    ("Add a node", "Right-click the canvas"),
    ("Add a node that fits", "Drop a wire on the canvas"),
    ("Insert a node", "Drop it on a wire"),
    ("Select several", "Drag a box, or Shift-click"),
    ("Enter a group", "Double-click it"),
    ("Pan the canvas", "Middle-drag or Ctrl-drag"),
    ("Zoom the canvas", "Scroll"),
];

impl Action {
    pub fn drops_the_document(&self) -> bool {
        matches!(self, Self::New | Self::Open | Self::OpenSource(_) | Self::Quit)
    }
}

impl Command {
    fn shortcut(&self, ctx: &egui::Context, count: usize) -> String {
        let keys = self
            .keys
            .iter()
            .take(count)
            .map(|&(modifiers, key)| ctx.format_shortcut(&KeyboardShortcut::new(modifiers, key)));
        keys.collect::<Vec<_>>().join(" or ")
    }
}

/// While the plane flies, Space is its own.
pub fn from_keys(ctx: &egui::Context, is_piloting: bool) -> Option<Action> {
    let is_typing =
        ctx.memory(|memory| memory.focused()).is_some_and(|id| egui::TextEdit::load_state(ctx, id).is_some());
    let usable = || COMMANDS.iter().filter(|command| !is_typing || command.menu.works_while_typing());
    let meaning = |event: &Event| match event {
        Event::Copy if !is_typing => Some(Action::Canvas(On::Copy)),
        Event::Cut if !is_typing => Some(Action::Canvas(On::Cut)),
        Event::Paste(text) if !is_typing => Some(Action::Canvas(On::Paste(Some(text.clone())))),
        Event::Key { key, pressed: true, modifiers, .. } if !(is_piloting && *key == Key::Space) => {
            let is_its = |command: &&Command| {
                command.keys.iter().any(|&(own, own_key)| own_key == *key && modifiers.matches_exact(own))
            };
            usable().find(is_its).map(|command| command.action.clone())
        }
        _ => None,
    };
    ctx.input_mut(|input| {
        let (index, action) =
            input.events.iter().enumerate().find_map(|(index, event)| Some((index, meaning(event)?)))?;
        input.events.remove(index);
        Some(action)
    })
}

pub fn palette(ctx: &egui::Context) -> Vec<SearchEntry<Action>> {
    let choice = |command: &Command| SearchEntry {
        name: command.label.trim_end_matches('…').to_owned(),
        tag: RichText::new(command.shortcut(ctx, 1)),
        help: format!("In the {} menu.", command.menu.title()),
        value: command.action.clone(),
    };
    COMMANDS.iter().filter(|command| command.action != Action::Palette).map(choice).collect()
}

pub fn shortcut_list(ui: &mut Ui) {
    let ctx = ui.ctx().clone();
    let rows = |menus: &'static [Menu]| {
        COMMANDS
            .iter()
            .filter(|own| menus.contains(&own.menu))
            .map(|own| (own.label.trim_end_matches('…'), own.shortcut(&ctx, 2)))
    };
    let columns: [Vec<_>; 2] = [
        rows(&[Menu::File, Menu::Edit, Menu::Help]).collect(),
        rows(&[Menu::Nodes, Menu::View]).chain(POINTER.map(|(what, how)| (what, how.to_owned()))).collect(),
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

pub fn menu_bar(ui: &mut Ui, session: &Session, recent_files: &[String]) -> Option<Action> {
    let mut chosen = None;
    let mut item = |ui: &mut Ui, label: &str, shortcut: String, action: Action| {
        let is_enabled = (action != Action::Undo || session.document.can_undo())
            && (action != Action::Redo || session.document.can_redo());
        if ui
            .add_enabled(
                is_enabled,
                egui::Button::new(label).shortcut_text(shortcut).wrap_mode(egui::TextWrapMode::Extend),
            )
            .marked(label)
            .clicked()
        {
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
        let adds = ui.button("+ Add node").marked("Add node").clicked().then_some(Action::Canvas(On::Search));
        let export = ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            ui.add(theme::main_button("   Export…   ")).marked("Export").clicked().then_some(Action::Export)
        });
        adds.or(export.inner)
    });
    chosen.or(bar.inner)
}
