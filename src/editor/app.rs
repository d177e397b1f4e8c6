//! Lays out the editor's panels, and passes each of the user's actions to the part that carries it out.

mod files;
mod prompts;

use std::sync::Arc;

use eframe::egui::{self, ViewportCommand};

pub(super) use self::files::FileStamp;
use self::files::stamp_of;
use super::actions::{self, Action};
use super::canvas::Canvas;
use super::capture_dialog::CaptureDialog;
use super::dialogs::Dialog;
use super::export_dialog::ExportDialog;
use super::inspector::{self, Inspector, Tab};
use super::job::{Devices, Job};
use super::recovery::Recovery;
use super::search::Search;
use super::session::Session;
use super::settings::{Folders, Settings};
use super::thumbnails::Thumbnails;
use super::viewport::{RegisterTexture, Viewport};
use super::{landmarks, textures, theme};
use crate::compute::Gpu;
use crate::graph::CameraMode;
use crate::render::Quality;
use crate::{Backend, Document, Engine, EngineOptions, Error, Graph, Result};

pub struct Editor {
    pub session: Session,
    pub viewport: Viewport,
    pub uses_system_dialogs: bool,
    pub settings: Settings,
    /// The settings as they are on disk.
    stored_settings: Settings,
    folders: Folders,
    engine: Arc<Engine>,
    inspector: Inspector,
    title: String,
    pub(super) canvas: Canvas,
    pub(super) thumbnails: Thumbnails,
    pub(super) export: ExportDialog,
    pub(super) capture: CaptureDialog,
    pub(super) recovery: Recovery,
    pub(super) dialog: Option<Dialog>,
    /// The size and date of the document's file when it was last read or written.
    pub(super) stamp: FileStamp,
    /// Whether the user has chosen to quit, and has answered any question about unsaved work.
    pub(super) may_close: bool,
}

impl Editor {
    pub fn new(
        ctx: &egui::Context,
        document: Document,
        gpu: &Arc<Gpu>,
        options: &EngineOptions,
        folders: Folders,
        register: RegisterTexture,
    ) -> Result<Self> {
        theme::apply(ctx);
        let (engine, settings, recovery) =
            (Arc::new(Engine::sharing(options, gpu)?), Settings::load(&folders), Recovery::new(&folders.recovery));
        let mut editor = Self {
            viewport: Viewport::new(ctx, gpu, &engine, document.graph(), register)?,
            session: Session::new(document),
            uses_system_dialogs: false,
            stored_settings: settings.clone(),
            settings,
            folders,
            engine,
            inspector: Inspector::default(),
            title: String::new(),
            canvas: Canvas::default(),
            thumbnails: Thumbnails::default(),
            export: ExportDialog::default(),
            capture: CaptureDialog::default(),
            dialog: Some(recovery.orphans()).filter(|orphans| !orphans.is_empty()).map(Dialog::Recover),
            recovery,
            stamp: None,
            may_close: false,
        };
        editor.record_file_state();
        editor.session.message = editor.engine.notice().map(|notice| Err(notice.to_owned()));
        Ok(editor)
    }

    fn devices(&self) -> Devices {
        Devices { engine: Arc::clone(&self.engine), gpu: Arc::clone(&self.viewport.gpu) }
    }

    /// Starts an export or a capture that another process left unfinished. The status bar shows its progress.
    pub(super) fn start_job(&mut self, job: Job, graph: Graph) {
        let devices = self.devices();
        let task = if matches!(job, Job::Export(_)) { &mut self.export.task } else { &mut self.capture.task };
        task.start(job, graph, &devices);
    }

    /// Switches the viewport to low quality, without storing that as the user's own choice.
    pub(super) fn lower_the_quality(&mut self) {
        self.settings.quality = Some(Quality::Low);
        self.stored_settings.quality = self.settings.quality;
    }

    pub fn show(&mut self, ctx: &egui::Context) {
        textures::begin_frame(ctx);
        let (revision, is_blocked) = (self.session.document.revision(), self.dialog.is_some());
        let is_piloting = self.viewport.camera.mode == CameraMode::Fly && self.viewport.has_pointer;
        let shortcut =
            if is_blocked || self.canvas.is_searching() { None } else { actions::from_keys(ctx, is_piloting) };
        let is_closing = ctx.input(|input| input.viewport().close_requested()) && !self.may_close;
        if shortcut.is_some() || is_closing {
            // Leaving a field enters what was typed there, in time to be saved.
            ctx.memory_mut(egui::Memory::stop_text_input);
        }
        self.session.refresh();
        let mut action =
            self.panels(ctx, !is_blocked).or(shortcut).or_else(|| self.take_dropped_files(ctx).filter(|_| !is_blocked));
        if is_closing && self.session.document.is_modified() {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            action = Some(Action::Quit);
        }
        if let Some(action) = action.or_else(|| self.show_dialog(ctx)) {
            self.act(ctx, action);
            ctx.request_repaint();
        }
        self.tidy_up(ctx);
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

    /// Runs after every frame's input. It closes the undo step, and keeps the recovery file and the settings up to date.
    fn tidy_up(&mut self, ctx: &egui::Context) {
        let is_writing_a_note = self.session.selected_note.is_some() && ctx.wants_keyboard_input();
        let is_button_down = ctx.input(|input| input.pointer.any_down());
        if !is_button_down && !is_writing_a_note {
            self.session.document.end_gesture();
        }
        if self.may_close {
            self.recovery.clear();
        } else if let Err(error) = self.recovery.keep(ctx, &self.session.document) {
            self.session.message = Some(Err(format!("Unsaved work cannot be kept for recovery: {error}")));
        }
        if !is_button_down && self.settings != self.stored_settings {
            self.stored_settings = self.settings.clone();
            if let Err(error) = self.settings.store(&self.folders) {
                self.session.message = Some(Err(format!("The settings were not kept: {error}")));
            }
        }
        if !is_button_down
            && self.dialog.is_none()
            && stamp_of(&self.session.document).is_some_and(|now| Some(now) != self.stamp)
        {
            self.dialog = Some(Dialog::ChangedOnDisk);
        }
    }

    fn panels(&mut self, ctx: &egui::Context, is_enabled: bool) -> Option<Action> {
        fn enabled_if<T>(is_enabled: bool, add: impl FnOnce(&mut egui::Ui) -> T) -> impl FnOnce(&mut egui::Ui) -> T {
            move |ui| {
                if !is_enabled {
                    ui.disable();
                }
                add(ui)
            }
        }
        let bar = enabled_if(is_enabled, |ui| actions::menu_bar(ui, &self.session, &self.settings.recent_files));
        let bar = egui::TopBottomPanel::top("menu").show(ctx, bar);
        egui::TopBottomPanel::bottom("status").show(ctx, |ui| self.status(ui));
        let side = egui::SidePanel::right("inspector")
            .default_width(self.settings.inspector_width.unwrap_or(310.0))
            .width_range(280.0..=560.0);
        let side = side.show(
            ctx,
            enabled_if(is_enabled, |ui| {
                self.inspector.show(ui, &mut self.session, &self.thumbnails, &mut self.settings.preview_resolution)
            }),
        );

        let (room, busy) = (ctx.available_rect().height(), self.viewport.activity());
        let computing = busy.clone().or_else(|| self.thumbnails.activity());
        let lower = egui::TopBottomPanel::bottom("canvas").frame(egui::Frame::none()).resizable(true);
        let lower = lower
            .default_height(self.settings.canvas_height.unwrap_or(0.39 * room))
            .height_range(0.15 * room..=0.85 * room);
        let canvas = enabled_if(is_enabled, |ui| {
            // Without a child `Ui` of its own, a node that hangs over the edge would stretch the panel.
            let (rect, _) = ui.allocate_exact_size(ui.available_size(), egui::Sense::hover());
            let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(rect));
            self.canvas.show(ui, &mut self.session, &self.thumbnails, computing.as_deref(), &self.folders);
        });
        let lower = lower.show(ctx, canvas);
        if ctx
            .dragged_id()
            .is_some_and(|id| ["inspector", "canvas"].map(|panel| egui::Id::new(panel).with("__resize")).contains(&id))
        {
            self.settings.inspector_width = Some(side.response.rect.width());
            self.settings.canvas_height = Some(lower.response.rect.height());
        }
        self.session.refresh();
        let view = enabled_if(is_enabled, |ui| self.viewport.show(ui, &mut self.session, &mut self.settings));
        egui::CentralPanel::default().frame(egui::Frame::none()).show(ctx, view);
        if std::mem::take(&mut self.viewport.saw_a_file_change) {
            self.thumbnails.clear();
        }
        self.thumbnails.update(
            ctx,
            &mut self.session,
            &self.engine,
            self.viewport.activity().is_none() || self.viewport.pilot.is_flying,
        );

        let shown_range = self.viewport.scene.as_ref().map_or([0.0; 2], |scene| scene.field_range);
        let devices = self.devices();
        let export = is_enabled.then(|| self.export.show(ctx, &mut self.session, &devices, shown_range));
        let capture = is_enabled.then(|| self.capture.show(ctx, &self.session, &self.viewport, &devices));
        bar.inner.or(side.inner).or(export.flatten()).or(capture.flatten())
    }

    fn status(&mut self, ui: &mut egui::Ui) {
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            let backend = if self.engine.backend() == Backend::Gpu { "GPU" } else { "CPU" };
            ui.colored_label(
                egui::Color32::from_gray(150),
                format!("Computing on the {backend} · {} MiB cached", self.engine.cached_bytes() >> 20),
            );
            self.export.task.status(ui, &mut self.session, "Exporting");
            self.capture.task.status(ui, &mut self.session, "Capturing");
            let Some(message) = &self.session.message else { return };
            let (Ok(text) | Err(text)) = message;
            let color = if message.is_ok() { ui.visuals().text_color() } else { theme::PROBLEM };
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                let label = ui.add(egui::Label::new(egui::RichText::new(text).color(color)).truncate());
                landmarks::mark(ui.ctx(), format_args!("status {text}"), label.rect);
            });
        });
    }

    fn act(&mut self, ctx: &egui::Context, action: Action) {
        let session = &mut self.session;
        match action {
            _ if action.drops_the_document() && session.document.is_modified() => {
                self.dialog = Some(Dialog::Unsaved(action))
            }
            Action::Undo => session.document.undo(),
            Action::Redo => session.document.redo(),
            Action::Canvas(action) => self.canvas.act(ctx, action, session, &self.folders),
            Action::Rename => session.is_renaming = true,
            Action::Pin => session.toggle_pin(),
            Action::Compare => session.shows_before ^= true,
            Action::Map => self.viewport.toggle_map(session),
            Action::Statistics => self.settings.shows_statistics ^= true,
            Action::Snapshot => {
                inspector::take_snapshot(session, &self.thumbnails);
                self.inspector.tab = Tab::History;
            }
            Action::SaveGroup => {
                let group = session.selected().filter(|item| session.graph().groups.contains_key(*item));
                let group = group.ok_or_else(|| Error::invalid("Select a group first"));
                let kept = group.and_then(|name| {
                    self.folders.save_group(
                        name,
                        &session.graph().standalone_excerpt(&[name.to_owned()], &self.folders.imports)?,
                    )
                });
                session.report(kept.map(|path| format!("Saved {}. The node search now offers it", path.display())));
            }
            Action::Export => self.export.open(&self.session, self.path_beside_document("")),
            Action::Capture => self.capture.open(&self.path_beside_document("_view.png")),
            Action::Gallery => self.dialog = Some(Dialog::Gallery),
            Action::Shortcuts => self.dialog = Some(Dialog::Shortcuts),
            Action::Palette => {
                self.dialog = Some(Dialog::Palette(Search::new(
                    actions::palette(ctx),
                    ctx.screen_rect().center_top() + egui::vec2(-170.0, 60.0),
                )))
            }
            action => self.act_on_files(ctx, action, None),
        }
    }
}
