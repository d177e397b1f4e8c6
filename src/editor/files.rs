//! The steps between asking to open, save or close a document and its being done.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use eframe::egui::{self, ViewportCommand};

use super::actions::{self, Action};
use super::app::Editor;
use super::chooser::{Answer, Chooser, Question};
use super::dialogs::{self, Dialog};
use super::search::Outcome;
use super::session::Session;
use super::{capture_dialog, gallery};
use crate::formats::Format;
use crate::{Document, Edit, Graph, Result};

/// What changes when another program writes a file.
pub type Stamp = Option<(u64, SystemTime)>;

pub fn stamp_of(document: &Document) -> Stamp {
    let file = document.path()?.metadata().ok()?;
    Some((file.len(), file.modified().ok()?))
}

impl Editor {
    pub(super) fn document_name(&self) -> String {
        self.session.graph().source_name().unwrap_or("untitled").to_owned()
    }

    /// A file beside the document, named after it.
    pub(super) fn suggestion(&self, suffix: &str) -> PathBuf {
        let name = self.document_name();
        let stem = Path::new(name.trim_start_matches("example:"))
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let path = self.session.graph().locate("").join(format!("{stem}{suffix}"));
        std::path::absolute(&path).unwrap_or(path)
    }

    /// Does an action that concerns a file. `then` follows once a save has succeeded.
    pub(super) fn act_on_files(&mut self, ctx: &egui::Context, action: Action, then: Option<Action>) {
        let (heightmaps, graphs) = (Format::extensions(Format::is_read), vec!["ron", "orogeny"]);
        let (title, extensions, is_saving, suffix) = match (&action, self.session.document.path().map(Path::to_owned)) {
            (Action::New, _) => return self.replace(Document::new(Graph::default())),
            (Action::OpenSource(source), _) => return self.use_file(&Action::Open, source).unwrap_or_default(),
            (Action::Quit, _) => {
                self.may_close = true;
                return ctx.send_viewport_cmd(ViewportCommand::Close);
            }
            (Action::Save, Some(own_file)) => {
                if let (Ok(()), Some(then)) = (self.use_file(&action, &own_file), then) {
                    self.act_on_files(ctx, then, None);
                }
                return;
            }
            (Action::Save | Action::SaveAs, _) => ("Save the graph", graphs, true, ".ron"),
            (Action::SaveBundle, _) => ("Save the graph with its imported files", vec!["orogeny"], true, ".orogeny"),
            (Action::Browse { .. }, _) => ("Choose a heightmap", heightmaps, false, ".ron"),
            (Action::BrowseCapture, _) => {
                ("Capture to", capture_dialog::FORMATS.map(|format| format.0).to_vec(), true, "_view.png")
            }
            (Action::BrowseExport, _) => ("Export to", Format::extensions(Format::is_written), true, "_height.png"),
            _ => ("Open a graph or a heightmap", [graphs, heightmaps].concat(), false, ".ron"),
        };
        let question = Question { title, extensions, is_saving, suggestion: self.suggestion(suffix) };
        self.dialog =
            Some(Dialog::File(Box::new(Chooser::open(ctx, question, self.uses_system_dialogs)), action, then));
    }

    /// Finishes an action that needed a file. A failure is also put in the status bar.
    fn use_file(&mut self, action: &Action, path: &Path) -> Result<()> {
        let result = match action {
            Action::Open => Document::open(path).map(|document| self.replace(document)).map(|()| "Opened"),
            Action::Browse { node, param } => {
                let value = self.session.graph().written_path(path).as_str().into();
                let edit = Edit::Set { node: node.clone(), param: param.clone(), value };
                crate::formats::open_file(path).and_then(|_| self.session.document.apply(edit)).map(|()| "Chose")
            }
            Action::BrowseExport | Action::BrowseCapture => {
                if *action == Action::BrowseExport {
                    self.export.choose(path);
                } else {
                    self.capture.path = path.display().to_string();
                }
                return Ok(());
            }
            _ => {
                self.viewport.store_camera(&mut self.session);
                self.session.document.save(path).map(|()| self.note_the_file()).map(|()| "Saved")
            }
        };
        self.session.report(result.clone().map(|verb| format!("{verb} {}", path.display())));
        result.map(drop)
    }

    /// The document now agrees with its file.
    pub(super) fn note_the_file(&mut self) {
        self.stamp = stamp_of(&self.session.document);
        self.session.document.path().inspect(|path| self.settings.remember(path));
    }

    fn replace(&mut self, document: Document) {
        self.session = Session::new(document);
        self.note_the_file();
        self.recovery.clear();
        self.viewport.reset(self.session.graph());
        self.thumbnails.forget();
        self.canvas.frame_all();
        self.export.reset();
        self.capture.reset();
    }

    /// A dropped heightmap becomes a node, and gives the world its size if it knows that. A dropped graph is opened.
    pub(super) fn take_dropped_files(&mut self, ctx: &egui::Context) -> Option<Action> {
        let files = ctx.input(|input| input.raw.dropped_files.clone()).into_iter().filter_map(|file| file.path);
        let (heightmaps, graphs): (Vec<_>, Vec<_>) = files.partition(|path| Format::to_read(path).is_ok());
        for (path, index) in heightmaps.iter().zip(0_u16..) {
            let at = self.canvas.free_place(ctx.pointer_hover_pos().filter(|_| index == 0), &self.session);
            let (node, value) =
                (self.session.add_node("import", at)?, self.session.graph().written_path(path).as_str().into());
            self.session.edit([Edit::Set { node, param: "path".into(), value }]);
            if let Ok(fit) = self.session.graph().fit_to_heightmap(path, None)
                && fit.has_ground_size
                && self.session.edit(fit.edits)
            {
                let [width_m, length_m] = self.session.graph().world().size_m;
                self.session.report(Ok(format!("The world now has the file's size, {width_m:.0} × {length_m:.0} m")));
                self.viewport.reset(self.session.graph());
            }
        }
        graphs.into_iter().next().map(Action::OpenSource)
    }

    /// Shows the open dialog, and returns what it has asked for.
    pub(super) fn show_dialog(&mut self, ctx: &egui::Context) -> Option<Action> {
        let name = self.document_name();
        let stays = match self.dialog.take()? {
            Dialog::Unsaved(action) => {
                match dialogs::ask(
                    ctx,
                    "Unsaved changes",
                    &format!("Save the changes to {name} first?"),
                    ["Save", "Don't save", "Cancel"],
                ) {
                    None => self.dialog = Some(Dialog::Unsaved(action)),
                    Some(0) => self.act_on_files(ctx, Action::Save, Some(action)),
                    Some(1) => self.act_on_files(ctx, action, None),
                    Some(_) => {}
                }
                return None;
            }
            Dialog::File(mut chooser, action, then) => {
                match chooser.show(ctx) {
                    Answer::Waiting => {}
                    Answer::Cancelled => return None,
                    Answer::Chosen(path) => match self.use_file(&action, &path) {
                        Ok(()) => return then,
                        Err(error) => chooser.failure = Some(error.to_string()),
                    },
                }
                Dialog::File(chooser, action, then)
            }
            Dialog::Recover(mut orphans) => {
                let orphan = orphans.pop()?;
                let question = format!("Orogeny closed with unsaved changes to {}. Bring them back?", orphan.name());
                match dialogs::ask(ctx, "Unsaved work", &question, ["Recover", "Discard", "Ask next time"]) {
                    None => orphans.push(orphan),
                    Some(0) => {
                        let recovered =
                            orphan.open().map(|document| self.replace(document)).map(|()| self.recovery.adopt(orphan));
                        self.session.report(recovered.map(|()| "Recovered the unsaved work".to_owned()));
                        return None;
                    }
                    Some(1) => orphan.discard(),
                    Some(_) => {}
                }
                (!orphans.is_empty()).then_some(Dialog::Recover(orphans))?
            }
            Dialog::ChangedOnDisk => {
                let warning =
                    if self.session.document.is_modified() { " Your unsaved changes would be dropped." } else { "" };
                let question = format!("Another program has changed {name}. Reload it?{warning}");
                let Some(reply) = dialogs::ask(ctx, "Changed on disk", &question, ["Reload", "Keep mine"]) else {
                    return self.keep(Dialog::ChangedOnDisk);
                };
                self.stamp = stamp_of(&self.session.document);
                // What is shown is now in no file, unless reloading succeeds.
                self.session.document.mark_as_modified();
                let own_file = self.session.document.path().filter(|_| reply == 0)?.to_owned();
                return self.use_file(&Action::Open, &own_file).ok().and(None);
            }
            Dialog::Palette(mut search) => match search.show(ctx) {
                Outcome::Open => Dialog::Palette(search),
                Outcome::Dismissed => return None,
                Outcome::Chosen(action) => return Some(action),
            },
            Dialog::Gallery => match dialogs::sheet(ctx, "Examples", gallery::show)? {
                Some(name) => return Some(Action::OpenSource(format!("example:{name}").into())),
                None => Dialog::Gallery,
            },
            Dialog::Shortcuts => dialogs::sheet(ctx, "Shortcuts", actions::sheet).map(|()| Dialog::Shortcuts)?,
        };
        self.keep(stays)
    }

    fn keep(&mut self, dialog: Dialog) -> Option<Action> {
        self.dialog = Some(dialog);
        None
    }
}
