//! The editor. [`Editor`] draws itself into any egui context, and this file puts that in an eframe window.

mod actions;
mod app;
pub mod benchmark;
mod brush;
mod canvas;
mod capture_dialog;
mod chooser;
mod curve_editor;
mod dialogs;
mod export_dialog;
mod files;
mod gallery;
mod gradient_editor;
mod inspector;
mod landmarks;
mod param_widgets;
mod recovery;
mod search;
mod session;
mod settings;
mod task;
mod theme;
mod thumbnails;
mod timeline;
mod viewport;

use std::sync::Arc;

use eframe::{egui, egui_wgpu};

use self::app::Editor;
use crate::compute::{Adapter, Gpu};
use crate::{Document, EngineOptions, Error, Result};

impl eframe::App for Editor {
    fn update(&mut self, ctx: &egui::Context, _: &mut eframe::Frame) {
        self.show(ctx);
    }
}

/// Opens the window, and returns when it is closed.
pub(crate) fn run(document: Document, engine_options: EngineOptions) -> Result<()> {
    let viewport =
        egui::ViewportBuilder::default().with_inner_size([1440.0, 900.0]).with_min_inner_size([900.0, 560.0]);
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon.png")).unwrap_or_default();
    let options = eframe::NativeOptions {
        viewport: viewport.with_app_id("orogeny").with_icon(icon),
        wgpu_options: egui_wgpu::WgpuConfiguration {
            supported_backends: Adapter::backends(),
            device_descriptor: Arc::new(Adapter::device_descriptor),
            ..Default::default()
        },
        ..Default::default()
    };
    let create = move |creation: &eframe::CreationContext<'_>| -> Result<Box<dyn eframe::App>, _> {
        let state = creation.wgpu_render_state.clone().ok_or("the window has no wgpu device")?;
        let gpu = Arc::new(Gpu::new(&state.adapter, Arc::clone(&state.device), Arc::clone(&state.queue)));
        let register = Box::new(move |view: &wgpu::TextureView, old: Option<egui::TextureId>| {
            let (mut renderer, filter) = (state.renderer.write(), wgpu::FilterMode::Linear);
            let Some(id) = old else { return renderer.register_native_texture(&state.device, view, filter) };
            renderer.update_egui_texture_from_wgpu_texture(&state.device, view, filter, id);
            id
        });
        let mut editor = Editor::new(
            &creation.egui_ctx,
            document,
            &gpu,
            &engine_options,
            settings::Folders::of_the_user(),
            register,
        )?;
        editor.uses_system_dialogs = chooser::system_dialogs_exist();
        landmarks::publish_if_asked(&creation.egui_ctx);
        Ok(Box::new(editor))
    };
    eframe::run_native("Orogeny", options, Box::new(create)).map_err(|error| match error {
        eframe::Error::Wgpu(egui_wgpu::WgpuError::NoSuitableAdapterFound) => Adapter::missing(),
        eframe::Error::AppCreation(error) => Error::invalid(error),
        error => Error::Invalid(format!(
            "cannot open a window; `orogeny build` and `orogeny render` need no display. The cause: {}",
            // winit starts its message with the place in its own source.
            error.to_string().rsplit(": ").next().unwrap_or_default()
        )),
    })
}

#[cfg(test)]
mod tests;
