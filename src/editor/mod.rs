//! The editor. Start reading at `app`, which draws it into any egui context. `window` puts that in an eframe window.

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
mod gallery;
mod gradient_editor;
mod handover;
mod inspector;
mod job;
mod landmarks;
mod layer_widgets;
mod param_widgets;
mod recovery;
mod search;
mod session;
mod settings;
mod task;
mod text_field;
mod textures;
mod theme;
mod thumbnails;
mod timeline;
mod viewport;
mod window;

pub(crate) use window::run;

#[cfg(test)]
mod tests;
