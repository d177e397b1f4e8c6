//! Carries out the actions of the menus and shortcuts that work on the canvas or on its selection.

use eframe::egui::{self, Rect, vec2};

use super::{Canvas, item_rect};
use crate::editor::session::Session;
use crate::editor::settings::Folders;
use crate::graph::{CanvasRect, Note};
use crate::{Edit, Error, Graph, Result};

#[derive(Clone, PartialEq)]
pub enum CanvasAction {
    /// Opens the search that adds a node.
    Search,
    SelectAll,
    Cut,
    Copy,
    /// Pastes this text. With `None`, it asks the system for the clipboard, which arrives as a second `Paste`.
    Paste(Option<String>),
    Duplicate,
    Delete,
    DeleteAndReconnect,
    Bypass,
    Group,
    Ungroup,
    /// Enters the selected group or, if no group is selected, leaves the current one.
    Enter,
    AddFrame,
    AddNote,
    LayOut,
    ShowAll,
}

/// Returns the words by which the undo history refers to these items.
pub(super) fn describe_items(items: &[String]) -> String {
    if let [only] = items { only.clone() } else { format!("{} nodes", items.len()) }
}

/// Pastes `other` into the current scope and selects what was added. Returns the last of those items.
pub(super) fn paste(session: &mut Session, label: &str, other: Result<Graph>, at: [f32; 2]) -> Option<String> {
    let scope = session.scope.clone();
    let items = session.change(label, |graph| graph.paste(other?, scope.as_deref(), at))?;
    session.select(items);
    session.selected().map(str::to_owned)
}

/// Adds a note, selects it, and puts the cursor in its text.
fn add_note(session: &mut Session, label: &str, note: Note) {
    session.change(label, |graph| {
        graph.notes.push(note);
        Ok(())
    });
    session.selection.clear();
    session.selected_note = Some(session.graph().notes.len() - 1);
    session.is_renaming = true;
}

impl Canvas {
    pub fn act(&mut self, ctx: &egui::Context, action: CanvasAction, session: &mut Session, folders: &Folders) {
        use CanvasAction::*;
        let (items, scope, pointer) = (session.selection.clone(), session.scope.clone(), ctx.pointer_hover_pos());
        let described = describe_items(&items);
        // This is `None` if no item is selected.
        let bounds = items.iter().map(|item| item_rect(session.graph(), item)).reduce(Rect::union);
        match (action, bounds) {
            (Search, _) => self.open_search(session, folders, pointer, None),
            (ShowAll, _) => self.show_all(),
            (SelectAll, _) => {
                session.select(session.graph().items(scope.as_deref()).into_iter().map(str::to_owned).collect())
            }
            (Paste(None), _) => ctx.send_viewport_cmd(egui::ViewportCommand::RequestPaste),
            (Paste(Some(text)), _) => {
                let other = Graph::from_ron(&text)
                    .map_err(|error| Error::Invalid(format!("the clipboard holds no nodes: {error}")));
                paste(session, "Paste", other, self.free_position(pointer, session));
            }
            (LayOut, _) => {
                session.change("Lay out the nodes", |graph| graph.lay_out_scope(scope.as_deref()));
                self.show_all();
            }
            (AddNote, _) => {
                let at = self.free_position(pointer, session);
                add_note(session, "Add a note", Note { text: "Note".into(), at, size: None, group: scope });
            }
            (Enter, _) => match items.last().filter(|item| session.graph().groups.contains_key(*item)) {
                Some(group) => (session.scope, session.selection) = (Some(group.clone()), Vec::new()),
                None => {
                    session.scope = scope.as_deref().and_then(|group| session.graph().parent(group)).map(str::to_owned);
                    session.select(scope.map_or(items, |group| vec![group]));
                }
            },
            (Delete | DeleteAndReconnect, None) if session.selected_note.is_some() => {
                let index = session.selected_note.take().unwrap_or_default();
                session.change("Delete a note", |graph| Ok(graph.notes.remove(index)));
            }
            (_, None) => session.message = Some(Err("Select some nodes first".into())),
            (action @ (Cut | Copy), _) => {
                let copied = session
                    .graph()
                    .standalone_excerpt(&items, &folders.imports)
                    .map(|excerpt| ctx.copy_text(excerpt.to_ron()));
                if action == Cut && copied.is_ok() {
                    self.act(ctx, Delete, session, folders);
                }
                session.report(copied.map(|()| format!("Copied {described} as text")));
            }
            (Duplicate, Some(bounds)) => {
                paste(
                    session,
                    &format!("Duplicate {described}"),
                    session.graph().excerpt(&items),
                    (bounds.min + vec2(40.0, 40.0)).into(),
                );
            }
            (Delete, _) => {
                session.change(&format!("Delete {described}"), |graph| {
                    items.into_iter().try_for_each(|node| graph.apply(Edit::Remove { node }))
                });
            }
            (DeleteAndReconnect, _) => {
                _ = session.change(&format!("Delete {described}"), |graph| graph.remove_and_reconnect(&items))
            }
            (Bypass, _) => {
                let (graph, nodes) = (session.graph(), session.graph().nodes_in(&items));
                let is_bypassed = !nodes.iter().all(|name| graph.node(name).is_ok_and(|node| node.is_bypassed));
                let edits: Vec<Edit> =
                    nodes.into_iter().map(|node| Edit::Bypass { node: node.to_owned(), is_bypassed }).collect();
                session.edit(edits);
            }
            (Group, _) => {
                let name = session.graph().free_name("group");
                if session.change(&format!("Group {described}"), |graph| graph.group(&name, &items)).is_some() {
                    session.select(vec![name]);
                }
            }
            (Ungroup, _) => {
                let members = session.change(&format!("Ungroup {described}"), |graph| {
                    items.iter().map(|item| graph.ungroup(item)).collect::<Result<Vec<_>>>()
                });
                session.select(members.map_or(items, |members| members.concat()));
            }
            (AddFrame, _) => {
                let CanvasRect { at, size } = session.graph().frame_around(&items).unwrap_or_default();
                add_note(session, "Add a frame", Note { text: "Frame".into(), at, size: Some(size), group: scope });
            }
        }
    }
}
