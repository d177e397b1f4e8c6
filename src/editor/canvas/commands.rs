//! What the menus and shortcuts do on the canvas.

use eframe::egui::{self, Rect, vec2};

use super::{Canvas, room_of};
use crate::editor::session::Session;
use crate::editor::settings::Folders;
use crate::{Edit, Error, Graph, Result};

#[derive(Clone, PartialEq)]
pub enum CanvasAction {
    Search,
    SelectAll,
    Cut,
    Copy,
    /// Without the text, it asks the system for it.
    Paste(Option<String>),
    Duplicate,
    Delete,
    Dissolve,
    Bypass,
    Group,
    Ungroup,
    Enter,
    Frame,
    Note,
    Tidy,
    FrameAll,
}

/// For the history.
pub(super) fn naming(items: &[String]) -> String {
    if let [only] = items { only.clone() } else { format!("{} nodes", items.len()) }
}

/// Selects what it adds, and returns the last of that.
pub(super) fn paste(session: &mut Session, label: &str, other: Result<Graph>, at: [f32; 2]) -> Option<String> {
    let scope = session.scope.clone();
    let items = session.change(label, |graph| graph.paste(other?, scope.as_deref(), at))?;
    session.select(items);
    session.selected().map(str::to_owned)
}

impl Canvas {
    pub fn act(&mut self, ctx: &egui::Context, action: CanvasAction, session: &mut Session, folders: &Folders) {
        use CanvasAction::*;
        let (items, scope, pointer) = (session.selection.clone(), session.scope.clone(), ctx.pointer_hover_pos());
        let (named, bounds) =
            (naming(&items), items.iter().map(|item| room_of(session.graph(), item)).reduce(Rect::union));
        let add_note = |session: &mut Session, label: &str, note: crate::graph::Note| {
            session.change(label, |graph| {
                graph.notes.push(note);
                Ok(())
            });
            (session.selection, session.selected_note, session.is_renaming) =
                (Vec::new(), Some(session.graph().notes.len() - 1), true);
        };
        match (action, bounds) {
            (Search, _) => self.search(session, folders, pointer, None),
            (FrameAll, _) => self.frame_all(),
            (SelectAll, _) => {
                session.select(session.graph().items(scope.as_deref()).into_iter().map(str::to_owned).collect())
            }
            (Paste(None), _) => ctx.send_viewport_cmd(egui::ViewportCommand::RequestPaste),
            (Paste(Some(text)), _) => {
                let other = Graph::from_ron(&text)
                    .map_err(|error| Error::Invalid(format!("the clipboard holds no nodes: {error}")));
                paste(session, "Paste", other, self.free_place(pointer, session));
            }
            (Tidy, _) => {
                session.change("Lay out the nodes", |graph| graph.lay_out_scope(scope.as_deref()));
                self.frame_all();
            }
            (CanvasAction::Note, _) => {
                let at = self.free_place(pointer, session);
                add_note(
                    session,
                    "Add a note",
                    crate::graph::Note { text: "Note".into(), at, size: None, group: scope },
                );
            }
            (Enter, _) => match items.last().filter(|item| session.graph().groups.contains_key(*item)) {
                Some(group) => (session.scope, session.selection) = (Some(group.clone()), Vec::new()),
                None => {
                    session.scope = scope.as_deref().and_then(|group| session.graph().parent(group)).map(str::to_owned);
                    session.select(scope.map_or(items, |group| vec![group]));
                }
            },
            (Delete | Dissolve, None) if session.selected_note.is_some() => {
                let index = session.selected_note.take().unwrap_or_default();
                session.change("Delete a note", |graph| Ok(graph.notes.remove(index)));
            }
            (_, None) => session.message = Some(Err("Select some nodes first".into())),
            (action @ (Cut | Copy), _) => {
                let copied = session
                    .graph()
                    .lasting_excerpt(&items, &folders.imports)
                    .map(|excerpt| ctx.copy_text(excerpt.to_ron()));
                if action == Cut && copied.is_ok() {
                    self.act(ctx, Delete, session, folders);
                }
                session.report(copied.map(|()| format!("Copied {named} as text")));
            }
            (Duplicate, Some(bounds)) => {
                paste(
                    session,
                    &format!("Duplicate {named}"),
                    session.graph().excerpt(&items),
                    (bounds.min + vec2(40.0, 40.0)).into(),
                );
            }
            (Delete, _) => {
                session.change(&format!("Delete {named}"), |graph| {
                    items.into_iter().try_for_each(|node| graph.apply(Edit::Remove { node }))
                });
            }
            (Dissolve, _) => _ = session.change(&format!("Delete {named}"), |graph| graph.remove_and_reconnect(&items)),
            (Bypass, _) => {
                let (graph, nodes) = (session.graph(), session.graph().nodes_in(&items));
                let is_bypassed = !nodes.iter().all(|name| graph.node(name).is_ok_and(|node| node.is_bypassed));
                let edits: Vec<Edit> =
                    nodes.into_iter().map(|node| Edit::Bypass { node: node.to_owned(), is_bypassed }).collect();
                session.edit(edits);
            }
            (Group, _) => {
                let name = session.graph().free_name("group");
                if session.change(&format!("Group {named}"), |graph| graph.group(&name, &items)).is_some() {
                    session.select(vec![name]);
                }
            }
            (Ungroup, _) => {
                let freed = session.change(&format!("Ungroup {named}"), |graph| {
                    items.iter().map(|item| graph.ungroup(item)).collect::<Result<Vec<_>>>()
                });
                session.select(freed.map_or(items, |freed| freed.concat()));
            }
            (Frame, _) => {
                let crate::graph::CanvasRect { at, size } = session.graph().frame_around(&items).unwrap_or_default();
                add_note(
                    session,
                    "Add a frame",
                    crate::graph::Note { text: "Frame".into(), at, size: Some(size), group: scope },
                );
            }
        }
    }
}
