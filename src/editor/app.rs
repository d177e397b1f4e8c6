//! The editor's panels, and the steps between asking for an action and its being done.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::{self, ViewportCommand};

use super::actions::{self, Action};
use super::canvas::Canvas;
use super::capture_dialog::{self, CaptureDialog};
use super::chooser::{Answer, Chooser, Question};
use super::export_dialog::ExportDialog;
use super::landmarks::{self, Marked};
use super::session::Session;
use super::viewport::{RegisterTexture, Viewport};
use super::{inspector, theme};
use crate::compute::Gpu;
use crate::formats::Format;
use crate::{Backend, Document, Edit, Engine, EngineOptions, Graph, Result};

/// A question that must be answered before anything else is done.
enum Dialog {
    /// Whether to save before this action.
    Unsaved(Action),
    /// The file for the first action, after which the second follows.
    File(Box<Chooser>, Action, Option<Action>),
}

pub struct Editor {
    pub session: Session,
    pub viewport: Viewport,
    pub uses_system_dialogs: bool,
    engine: Arc<Engine>,
    canvas: Canvas,
    export: ExportDialog,
    capture: CaptureDialog,
    dialog: Option<Dialog>,
    title: String,
    may_close: bool,
}

impl Editor {
    pub fn new(
        ctx: &egui::Context,
        document: Document,
        gpu: &Arc<Gpu>,
        options: &EngineOptions,
        register: RegisterTexture,
    ) -> Result<Self> {
        theme::apply(ctx);
        let engine = Arc::new(Engine::sharing(options, gpu)?);
        Ok(Self {
            viewport: Viewport::new(ctx, gpu, &engine, document.graph(), register)?,
            session: Session::new(document),
            uses_system_dialogs: false,
            engine,
            canvas: Canvas::default(),
            export: ExportDialog::default(),
            capture: CaptureDialog::default(),
            dialog: None,
            title: String::new(),
            may_close: false,
        })
    }

    pub fn show(&mut self, ctx: &egui::Context) {
        let revision = self.session.document.revision();
        let is_blocked = self.dialog.is_some();
        let shortcut = if is_blocked { None } else { actions::from_keys(ctx) };
        let is_closing = ctx.input(|input| input.viewport().close_requested()) && !self.may_close;
        if shortcut.is_some() || is_closing {
            // Leaving a field enters what was typed there, in time to be saved.
            ctx.memory_mut(egui::Memory::stop_text_input);
        }
        self.session.refresh();
        let mut action = self.panels(ctx, !is_blocked).or(shortcut);
        if is_closing && self.session.document.is_modified() {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            action = Some(Action::Quit);
        }
        match action {
            Some(action) => self.ask(ctx, action),
            None => self.dialog(ctx),
        }
        if !ctx.input(|input| input.pointer.any_down()) {
            self.session.document.end_gesture();
        }
        // Panels drawn before the change still show the old state.
        if revision != self.session.document.revision() || is_blocked != self.dialog.is_some() {
            ctx.request_repaint();
        }
        let mark = if self.session.document.is_modified() { "*" } else { "" };
        let title = format!("{mark}{} - Orogeny", self.document_name());
        if title != self.title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
        landmarks::mark(ctx, format_args!("title {}", self.title), egui::Rect::ZERO);
        landmarks::end_frame(ctx);
    }

    fn panels(&mut self, ctx: &egui::Context, is_enabled: bool) -> Option<Action> {
        fn when<T>(is_enabled: bool, add: impl FnOnce(&mut egui::Ui) -> T) -> impl FnOnce(&mut egui::Ui) -> T {
            move |ui| {
                if !is_enabled {
                    ui.disable();
                }
                add(ui)
            }
        }
        let bar =
            egui::TopBottomPanel::top("menu").show(ctx, when(is_enabled, |ui| actions::menu_bar(ui, &self.session)));
        egui::TopBottomPanel::bottom("status").show(ctx, |ui| self.status(ui));
        let side = egui::SidePanel::right("inspector").default_width(300.0).width_range(240.0..=520.0);
        let side = side.show(ctx, when(is_enabled, |ui| inspector::show(ui, &mut self.session)));
        let room = ctx.available_rect().height();
        let lower = egui::TopBottomPanel::bottom("canvas").frame(egui::Frame::none()).resizable(true);
        let lower = lower.default_height(0.38 * room).height_range(0.15 * room..=0.85 * room);
        lower.show(
            ctx,
            when(is_enabled, |ui| {
                // In a child of its own, or a node that hangs over the edge would stretch the panel.
                let (rect, _) = ui.allocate_exact_size(ui.available_size(), egui::Sense::hover());
                self.canvas.show(&mut ui.new_child(egui::UiBuilder::new().max_rect(rect)), &mut self.session);
            }),
        );
        self.session.refresh();
        egui::CentralPanel::default()
            .frame(egui::Frame::none())
            .show(ctx, |ui| self.viewport.show(ui, &mut self.session));
        let shown_range = self.viewport.scene.as_ref().map_or([0.0; 2], |scene| scene.field_range);
        let export = is_enabled.then(|| self.export.show(ctx, &mut self.session, &self.engine, shown_range));
        let capture = is_enabled.then(|| self.capture.show(ctx, &self.session, &self.viewport, &self.engine));
        bar.inner.or(side.inner).or(export.flatten()).or(capture.flatten())
    }

    fn status(&mut self, ui: &mut egui::Ui) {
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            let backend = if self.engine.backend() == Backend::Gpu { "GPU" } else { "CPU" };
            ui.weak(format!("Computing on the {backend} · {} MiB cached", self.engine.cached_bytes() >> 20));
            self.export.task.status(ui, &mut self.session, "Exporting");
            self.capture.task.status(ui, &mut self.session, "Capturing");
            let Some(message) = &self.session.message else { return };
            let (Ok(text) | Err(text)) = message;
            let color = if message.is_ok() { ui.visuals().text_color() } else { theme::PROBLEM };
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                ui.add(egui::Label::new(egui::RichText::new(text).color(color)).truncate());
            });
        });
    }

    fn document_name(&self) -> String {
        self.session.graph().source_name().unwrap_or("untitled").to_owned()
    }

    /// A file beside the document, named after it.
    fn suggestion(&self, suffix: &str) -> PathBuf {
        let name = self.document_name();
        let stem = Path::new(name.trim_start_matches("example:"))
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let path = self.session.graph().locate(&format!("{stem}{suffix}"));
        std::path::absolute(&path).unwrap_or(path)
    }

    /// Does `action`, asking first if it would drop unsaved work.
    fn ask(&mut self, ctx: &egui::Context, action: Action) {
        if action.drops_the_document() && self.session.document.is_modified() {
            self.dialog = Some(Dialog::Unsaved(action));
        } else {
            self.act(ctx, action, None);
        }
        ctx.request_repaint();
    }

    /// `then` follows once a save has succeeded.
    fn act(&mut self, ctx: &egui::Context, action: Action, then: Option<Action>) {
        let heightmaps = Format::EXTENSIONS.to_vec();
        let own_file = self.session.document.path().map(Path::to_owned).unwrap_or_default();
        let (title, extensions, is_saving, suggestion) = match &action {
            Action::New => return self.replace(Document::new(Graph::default())),
            Action::OpenSource(source) => return self.use_file(&Action::Open, source).unwrap_or_default(),
            Action::Undo => return self.session.document.undo(),
            Action::Redo => return self.session.document.redo(),
            Action::FrameAll => return self.canvas.frame_all(),
            Action::Add(kind) => return self.session.add_node(kind, self.canvas.free_place(&self.session)),
            Action::DeleteSelection => {
                let removals =
                    std::mem::take(&mut self.session.selection).into_iter().map(|node| Edit::Remove { node });
                self.session.edit(removals);
                return;
            }
            Action::Quit => {
                self.may_close = true;
                return ctx.send_viewport_cmd(ViewportCommand::Close);
            }
            Action::Export => return self.export.open(&self.session, self.suggestion("")),
            Action::Capture => return self.capture.open(&self.suggestion("_view.png")),
            Action::Save if !own_file.as_os_str().is_empty() => {
                if let (Ok(()), Some(then)) = (self.use_file(&action, &own_file), then) {
                    self.act(ctx, then, None);
                }
                return;
            }
            Action::Save | Action::SaveAs => ("Save the graph", vec!["ron"], true, self.suggestion(".ron")),
            Action::Open => {
                ("Open a graph or a heightmap", [vec!["ron"], heightmaps].concat(), false, self.suggestion(".ron"))
            }
            Action::Browse { .. } => ("Choose a heightmap", heightmaps, false, self.suggestion(".ron")),
            Action::BrowseCapture => (
                "Capture to",
                capture_dialog::FORMATS.map(|format| format.0).to_vec(),
                true,
                self.suggestion("_view.png"),
            ),
            Action::BrowseExport => ("Export to", heightmaps, true, self.suggestion("_height.png")),
        };
        let chooser =
            Chooser::open(ctx, Question { title, extensions, is_saving, suggestion }, self.uses_system_dialogs);
        self.dialog = Some(Dialog::File(Box::new(chooser), action, then));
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
                *if *action == Action::BrowseExport { &mut self.export.path } else { &mut self.capture.path } =
                    path.display().to_string();
                return Ok(());
            }
            _ => {
                self.viewport.store_camera(&mut self.session);
                self.session.document.save(path).map(|()| "Saved")
            }
        };
        self.session.report(result.clone().map(|verb| format!("{verb} {}", path.display())));
        result.map(drop)
    }

    fn replace(&mut self, document: Document) {
        self.session = Session::new(document);
        self.viewport.reset(self.session.graph());
        self.capture.reset();
        self.canvas.frame_all();
        self.export.reset();
    }

    fn dialog(&mut self, ctx: &egui::Context) {
        match self.dialog.take() {
            None => {}
            Some(Dialog::Unsaved(action)) => match ask_to_save(ctx, &self.document_name()) {
                None => self.dialog = Some(Dialog::Unsaved(action)),
                Some(Reply::Save) => self.act(ctx, Action::Save, Some(action)),
                Some(Reply::Discard) => self.act(ctx, action, None),
                Some(Reply::Cancel) => {}
            },
            Some(Dialog::File(mut chooser, action, then)) => {
                match chooser.show(ctx) {
                    Answer::Waiting => {}
                    Answer::Cancelled => return,
                    Answer::Chosen(path) => match self.use_file(&action, &path) {
                        Ok(()) => return then.into_iter().for_each(|then| self.act(ctx, then, None)),
                        Err(error) => chooser.failure = Some(error.to_string()),
                    },
                }
                self.dialog = Some(Dialog::File(chooser, action, then));
            }
        }
    }
}

enum Reply {
    Save,
    Discard,
    Cancel,
}

fn ask_to_save(ctx: &egui::Context, name: &str) -> Option<Reply> {
    let shown = theme::dialog("Unsaved changes").show(ctx, |ui| {
        ui.label(format!("Save the changes to {name} first?"));
        let row = ui.horizontal(|ui| {
            let save = ui.add(theme::main_button("Save")).marked("save first").clicked().then_some(Reply::Save);
            let discard = ui.button("Don't save").marked("Don't save").clicked().then_some(Reply::Discard);
            let is_cancelled =
                ui.button("Cancel").marked("Cancel").clicked() || ui.input(|i| i.key_pressed(egui::Key::Escape));
            save.or(discard).or(is_cancelled.then_some(Reply::Cancel))
        });
        row.inner
    });
    shown?.inner?
}
