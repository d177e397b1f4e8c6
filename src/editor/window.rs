//! Puts the [`Editor`] in an eframe window, and keeps its work safe when the window or its GPU fails.

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use eframe::{egui, egui_wgpu};

use super::app::Editor;
use super::handover::{EditorState, Handover};
use super::settings::Folders;
use super::viewport::RegisterTexture;
use super::{chooser, landmarks};
use crate::compute::{Adapter, Fault, Gpu};
use crate::error::catch_panic;
use crate::{Backend, Document, EngineOptions, Error, Result};

const DEFAULT_SIZE: [f32; 2] = [1440.0, 900.0];
const MIN_SIZE: [f32; 2] = [900.0, 560.0];

/// A device that has worked this long was sound, so its failure does not count as one more in a row.
const PROVEN_AFTER: Duration = Duration::from_secs(60);

/// What a window holds. It is kept outside eframe, so that it outlives a panic in there.
#[derive(Default)]
struct WindowState {
    gpu: Option<Arc<Gpu>>,
    editor: Option<Editor>,
    size: Option<[f32; 2]>,
}

struct App<'a>(&'a RefCell<WindowState>);

impl eframe::App for App<'_> {
    fn update(&mut self, ctx: &egui::Context, _: &mut eframe::Frame) {
        let WindowState { gpu: Some(gpu), editor: Some(editor), size } = &mut *self.0.borrow_mut() else { return };
        if gpu.fault().is_none() {
            *size = ctx.input(|input| input.viewport().inner_rect).map(|rect| rect.size().into());
            editor.show(ctx);
        }
        if gpu.fault().is_some() {
            ctx.send_viewport_cmd(egui::ViewportCommand::Close);
        }
    }
}

/// Opens `source` in a window, and returns when that is closed. If the GPU fails, a new process takes over.
pub(crate) fn run(source: &Path, mut options: EngineOptions) -> Result<()> {
    let mut handover = Handover::received()?;
    let document = handover.work.as_ref().map_or_else(|| Document::open(source), |work| work.document.unpack())?;
    let size = handover.work.as_ref().and_then(|work| work.window_size).unwrap_or(DEFAULT_SIZE);
    if handover.faults.computes_on_cpu {
        options.backend = Backend::Cpu;
    }
    if handover.notice.is_some() {
        // eframe asks for a device only once, so wait here until the driver is back.
        drop(Adapter::open_again()?);
    }

    let (start, state) = (Instant::now(), RefCell::<WindowState>::default());
    let create = |creation: &eframe::CreationContext<'_>| -> Result<Box<dyn eframe::App>, _> {
        handover.restore(state.borrow_mut().open_editor(creation, document, &options)?)?;
        Ok(Box::new(App(&state)))
    };
    let outcome = catch_panic(|| eframe::run_native("Orogeny", native_options(size), Box::new(create)));
    let mut state = state.take();

    let fault = state.fault(outcome.as_ref().err().map(String::as_str));
    if start.elapsed() > PROVEN_AFTER {
        handover.faults.end_streak();
    }
    let result = match (fault, outcome) {
        (Some(fault), _) => state.hand_over(handover, &fault),
        (None, Ok(result)) => result.map_err(explain),
        (None, Err(message)) => Err(Error::Invalid(format!("the editor failed: {message}"))),
    };
    result.map_err(|error| state.keep_unsaved_work(error))
}

impl WindowState {
    fn open_editor(
        &mut self,
        creation: &eframe::CreationContext<'_>,
        document: Document,
        options: &EngineOptions,
    ) -> Result<&mut Editor> {
        let state =
            creation.wgpu_render_state.clone().ok_or_else(|| Error::invalid("the window has no wgpu device"))?;
        let gpu = Gpu::new(&state.adapter, Arc::clone(&state.device), Arc::clone(&state.queue));
        let gpu = self.gpu.insert(Arc::new(gpu));
        let register: RegisterTexture = Box::new(move |view, old_id| {
            let (mut renderer, filter) = (state.renderer.write(), wgpu::FilterMode::Linear);
            let Some(id) = old_id else { return renderer.register_native_texture(&state.device, view, filter) };
            renderer.update_egui_texture_from_wgpu_texture(&state.device, view, filter, id);
            id
        });
        let mut editor = Editor::new(&creation.egui_ctx, document, gpu, options, Folders::of_the_user(), register)?;
        editor.uses_system_dialogs = chooser::system_dialogs_exist();
        landmarks::publish_if_asked(&creation.egui_ctx);
        Ok(self.editor.insert(editor))
    }

    /// Returns the fault of the GPU that closed the window, if one did.
    fn fault(&self, panic_message: Option<&str>) -> Option<Fault> {
        if self.editor.as_ref().is_some_and(|editor| editor.may_close) {
            return None;
        }
        // This is how wgpu starts its panics. Any other is the editor's own, and a new device would not mend it.
        let is_from_wgpu = |message: &&str| message.starts_with("Error in ") || message.starts_with("wgpu error");
        let in_eframe = panic_message.filter(is_from_wgpu).map(Fault::from_message);
        self.gpu.as_ref().and_then(|gpu| gpu.fault().cloned()).or(in_eframe)
    }

    /// Starts a new process. `handover` is the one that this process received, whose work is passed on if no editor has
    /// opened.
    fn hand_over(&mut self, mut handover: Handover, fault: &Fault) -> Result<()> {
        let notice = handover.notice.insert(handover.faults.record(fault)?);
        log::warn!("{notice}");
        if let Some(editor) = &mut self.editor {
            handover.work = Some(EditorState::take_from(editor, self.size));
        }
        handover.start_new_process()
    }

    /// Writes the recovery file of an editor that cannot go on, and says so in its `error`.
    fn keep_unsaved_work(&mut self, error: Error) -> Error {
        let editor = self.editor.as_mut().filter(|editor| !editor.may_close);
        match editor.and_then(|editor| editor.recovery.write_and_release(&editor.session.document)) {
            Some(_) => {
                Error::Invalid(format!("{error}. Your unsaved work will be offered when the editor next starts"))
            }
            None => error,
        }
    }
}

fn native_options(window_size: [f32; 2]) -> eframe::NativeOptions {
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon.png")).unwrap_or_default();
    let viewport = egui::ViewportBuilder::default().with_inner_size(window_size).with_min_inner_size(MIN_SIZE);
    eframe::NativeOptions {
        viewport: viewport.with_app_id("orogeny").with_icon(icon),
        wgpu_options: egui_wgpu::WgpuConfiguration {
            supported_backends: Adapter::backends(),
            device_descriptor: Arc::new(Adapter::device_descriptor),
            on_surface_error: Arc::new(|error| match error {
                // By default eframe only skips the frame, and the window would stay frozen.
                wgpu::SurfaceError::Lost => egui_wgpu::SurfaceErrorAction::RecreateSurface,
                _ => egui_wgpu::SurfaceErrorAction::SkipFrame,
            }),
            ..Default::default()
        },
        // winit's own menu binds Cmd+Q to ending the process, which would skip the question about unsaved changes.
        #[cfg(target_os = "macos")]
        event_loop_builder: Some(Box::new(|builder| {
            winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(builder, false);
        })),
        ..Default::default()
    }
}

fn explain(error: eframe::Error) -> Error {
    match error {
        eframe::Error::Wgpu(egui_wgpu::WgpuError::NoSuitableAdapterFound) => Adapter::missing(),
        eframe::Error::AppCreation(error) => Error::invalid(error),
        error => Error::Invalid(format!(
            "cannot open a window; `orogeny build` and `orogeny render` need no display. The cause: {}",
            // winit starts its message with the place in its own source.
            error.to_string().rsplit(": ").next().unwrap_or_default()
        )),
    }
}
