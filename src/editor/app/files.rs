//! Carries out the actions that open, save or choose a file.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use eframe::egui::{self, Pos2, ViewportCommand};

use super::Editor;
use crate::editor::actions::Action;
use crate::editor::capture_dialog;
use crate::editor::chooser::{FileChooser, FileRequest};
use crate::editor::dialogs::Dialog;
use crate::editor::session::Session;
use crate::formats::{Format, color_image_extensions, open_file};
use crate::node::{Gradient, Param, ParamType, ParamValue, Role};
use crate::{Document, Edit, Graph, Result};

/// A file's length and modification time, which show whether another program has written it.
pub type FileStamp = Option<(u64, SystemTime)>;

/// Returns the stamp of the document's file, or `None` if there is no such file.
pub fn stamp_of(document: &Document) -> FileStamp {
    let file = document.path()?.metadata().ok()?;
    Some((file.len(), file.modified().ok()?))
}

fn is_a_gradient(param: &Param) -> bool {
    param.param_type == ParamType::Gradient
}

fn takes_a_color_image(param: &Param) -> bool {
    is_a_gradient(param) || param.role == Some(Role::ColorImage)
}

impl Editor {
    fn declared(&self, node: &str, param: &str) -> Option<&'static Param> {
        self.session.graph().node(node).ok()?.kind().ok()?.param(param).ok()
    }

    pub(super) fn document_name(&self) -> String {
        self.session.graph().source_name().unwrap_or("untitled").to_owned()
    }

    /// Returns a path beside the document. Its name is the document's, with `suffix` in place of the extension.
    pub(super) fn path_beside_document(&self, suffix: &str) -> PathBuf {
        let name = self.document_name();
        let stem = Path::new(name.trim_start_matches("example:")).file_stem().unwrap_or_default().to_string_lossy();
        let path = self.session.graph().locate("").join(format!("{stem}{suffix}"));
        std::path::absolute(&path).unwrap_or(path)
    }

    /// Carries out an action that concerns a file, or opens a dialog to ask which file. If the action saves the
    /// document, `after_saving` follows once that has succeeded.
    pub(super) fn act_on_files(&mut self, ctx: &egui::Context, action: Action, after_saving: Option<Action>) {
        match (&action, self.session.document.path().map(Path::to_owned)) {
            (Action::New, _) => self.replace_document(Document::new(Graph::default())),
            (Action::OpenSource(source), _) => _ = self.finish_with_file(&Action::Open, source),
            (Action::Quit, _) => {
                self.may_close = true;
                ctx.send_viewport_cmd(ViewportCommand::Close);
            }
            (Action::Save, Some(document_file)) => {
                if let (Ok(()), Some(next)) = (self.finish_with_file(&action, &document_file), after_saving) {
                    self.act_on_files(ctx, next, None);
                }
            }
            _ => {
                let chooser = Box::new(FileChooser::open(ctx, self.file_request(&action), self.uses_system_dialogs));
                self.dialog = Some(Dialog::File { chooser, action, after_saving });
            }
        }
    }

    /// Returns what the file dialog should ask for, so that `action` can be carried out.
    fn file_request(&self, action: &Action) -> FileRequest {
        let (heightmaps, graphs) = (Format::extensions(Format::is_read), vec!["ron", "orogeny"]);
        let open = |title, extensions| FileRequest {
            title,
            extensions,
            is_saving: false,
            suggestion: self.path_beside_document(".ron"),
        };
        let save = |title, extensions, suffix| FileRequest {
            title,
            extensions,
            is_saving: true,
            suggestion: self.path_beside_document(suffix),
        };
        match action {
            Action::Save | Action::SaveAs => save("Save the graph", graphs, ".ron"),
            Action::SaveBundle => save("Save the graph with its imported files", vec!["orogeny"], ".orogeny"),
            Action::BrowseCapture => {
                save("Capture to", capture_dialog::FORMATS.map(|(extension, _)| extension).to_vec(), "_view.png")
            }
            Action::BrowseExport => save("Export to", Format::extensions(Format::is_written), "_height.png"),
            Action::Browse { node, .. } if self.session.graph().is_surface(&node.as_str().into()) => {
                open("Choose a texture", vec!["png", "jpg", "jpeg"])
            }
            Action::Browse { node, param } if self.declared(node, param).is_some_and(takes_a_color_image) => {
                open("Choose a colour image", color_image_extensions())
            }
            Action::Browse { .. } => open("Choose a heightmap", heightmaps),
            _ => open("Open a graph or a heightmap", [graphs, heightmaps].concat()),
        }
    }

    /// Finishes an action once its file is known. The outcome is also shown in the status bar.
    pub(super) fn finish_with_file(&mut self, action: &Action, path: &Path) -> Result<()> {
        let (result, verb) = match action {
            Action::Open => (Document::open(path).map(|document| self.replace_document(document)), "Opened"),
            Action::Browse { node, param } if self.declared(node, param).is_some_and(is_a_gradient) => {
                let set = |gradient: Gradient| {
                    let edit = Edit::Set { node: node.clone(), param: param.clone(), value: gradient.to_value() };
                    self.session.document.apply(edit)
                };
                (Gradient::from_photograph(path).and_then(set), "Took the colours of")
            }
            Action::Browse { node, param } => {
                let value = self.session.graph().written_path(path).as_str().into();
                let edit = Edit::Set { node: node.clone(), param: param.clone(), value };
                (open_file(path).and_then(|_| self.session.document.apply(edit)), "Chose")
            }
            Action::BrowseExport => {
                self.export.choose(path);
                return Ok(());
            }
            Action::BrowseCapture => {
                self.capture.path = path.display().to_string();
                return Ok(());
            }
            _ => {
                self.viewport.store_camera(&mut self.session);
                (self.session.document.save(path).map(|()| self.record_file_state()), "Saved")
            }
        };
        self.session.report(result.clone().map(|()| format!("{verb} {}", path.display())));
        result
    }

    /// Stores the stamp of the document's file, and lists the file as recent. Call it after opening or saving.
    pub(super) fn record_file_state(&mut self) {
        self.stamp = stamp_of(&self.session.document);
        if let Some(path) = self.session.document.path() {
            self.settings.add_recent_file(path);
        }
    }

    /// Shows another document, and drops all that belonged to the old one.
    pub(super) fn replace_document(&mut self, document: Document) {
        self.session = Session::new(document);
        self.record_file_state();
        self.recovery.clear();
        self.viewport.reset(self.session.graph());
        self.thumbnails.clear();
        self.canvas.show_all();
        self.export.reset();
        self.capture.reset();
    }

    /// Adds a node for each heightmap that was dropped on the window. For a dropped graph, returns the action that opens it.
    pub(super) fn take_dropped_files(&mut self, ctx: &egui::Context) -> Option<Action> {
        let files = ctx.input(|input| input.raw.dropped_files.clone()).into_iter().filter_map(|file| file.path);
        let (heightmaps, graphs): (Vec<_>, Vec<_>) = files.partition(|path| Format::to_read(path).is_ok());
        // Only the first node goes under the pointer, so that the others do not cover it.
        let mut pointer = ctx.pointer_hover_pos();
        for path in heightmaps {
            self.add_heightmap(&path, pointer.take())?;
        }
        graphs.into_iter().next().map(Action::OpenSource)
    }

    /// Adds a node that imports `path`. If the file gives its size on the ground, the world takes that size.
    fn add_heightmap(&mut self, path: &Path, pointer: Option<Pos2>) -> Option<()> {
        let at = self.canvas.free_position(pointer, &self.session);
        let node = self.session.add_node("import", at)?;
        let value = self.session.graph().written_path(path).as_str().into();
        self.session.edit([Edit::Set { node, param: "path".into(), value }]);
        // If the file cannot be read, its node says so.
        if let Ok(fit) = self.session.graph().fit_to_heightmap(path, None)
            && fit.has_ground_size
            && self.session.edit(fit.edits)
        {
            let [width_m, length_m] = self.session.graph().world().size_m;
            self.session.report(Ok(format!("The world now has the file's size, {width_m:.0} × {length_m:.0} m")));
            self.viewport.reset(self.session.graph());
        }
        Some(())
    }
}
