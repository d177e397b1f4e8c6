//! Long work that writes a file, on a thread of its own. Only its Cancel button or a failed GPU stops it.

use std::thread::JoinHandle;
use std::time::Duration;

use eframe::egui::{self, Ui};

use super::job::{Devices, Job};
use super::landmarks::Marked;
use super::session::Session;
use super::{theme, viewport};
use crate::error::guarded;
use crate::{Error, Graph, Monitor, Result};

#[derive(Default)]
pub struct Task {
    running: Option<(Monitor, JoinHandle<Result<String>>)>,
    /// The job that is running, or that the GPU's failure has ended, with the graph as it was when the job started.
    unfinished: Option<(Job, Graph)>,
    pub outcome: Option<Result<String, String>>,
}

impl Task {
    pub fn start(&mut self, job: Job, graph: Graph, devices: &Devices) {
        let (monitor, unfinished) = (Monitor::default(), Some((job.clone(), graph.clone())));
        let (watched, devices) = (monitor.clone(), devices.clone());
        match std::thread::Builder::new().spawn(move || guarded(|| job.run(graph, &devices, &watched))) {
            Ok(thread) => *self = Self { running: Some((monitor, thread)), unfinished, outcome: None },
            Err(error) => self.outcome = Some(Err(Error::no_thread(error).to_string())),
        }
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// Stops the work because the GPU has failed. Returns the job and its graph if it is still to be done.
    pub fn interrupt(&mut self) -> Option<(Job, Graph)> {
        let unfinished = self.unfinished.take();
        let Some((monitor, thread)) = self.running.take() else { return unfinished };
        let is_wanted = monitor.check_cancelled().is_ok();
        monitor.cancel();
        let has_succeeded = thread.join().is_ok_and(|result| result.is_ok());
        unfinished.filter(|_| is_wanted && !has_succeeded)
    }

    /// Shows the progress in the status bar, and reports there when the work has ended.
    pub fn status(&mut self, ui: &mut Ui, session: &mut Session, doing: &str) {
        if let Some((_, thread)) = self.running.take_if(|(_, thread)| thread.is_finished()) {
            let explained = |error| format!("It was not finished: {}", viewport::explain(&error));
            let result = thread.join().ok();
            self.unfinished.take_if(|_| !matches!(result, Some(Err(Error::Gpu(_)))));
            self.outcome = result.map(|result| result.map_err(explained));
            session.message = self
                .outcome
                .clone()
                .map(|outcome| outcome.map(|report| report.lines().next().unwrap_or_default().to_owned()));
        }
        if let Some((monitor, _)) = &self.running {
            ui.label(format!("{doing}: {:.0}%", 100.0 * monitor.fraction()));
            ui.ctx().request_repaint_after(Duration::from_millis(100));
        }
    }

    /// Shows the foot of a dialog: the progress, or else the last outcome and the buttons. Returns whether the start
    /// button was pressed, and whether Close was.
    pub fn controls(&self, ui: &mut Ui, name: &str, label: &str, can_start: bool) -> [bool; 2] {
        ui.separator();
        if let Some((monitor, _)) = &self.running {
            ui.horizontal(|ui| {
                if ui.button("Cancel").marked(&format!("cancel {name}")).clicked() {
                    monitor.cancel();
                }
                ui.add(egui::ProgressBar::new(monitor.fraction()).text(monitor.activity()));
            });
            return [false; 2];
        }
        match &self.outcome {
            Some(Ok(report)) => _ = ui.add(egui::Label::new(report).selectable(true)).marked(&format!("{name} done")),
            Some(Err(failure)) => _ = ui.colored_label(theme::PROBLEM, failure).marked(&format!("{name} failed")),
            None => {}
        }
        let row = ui.horizontal(|ui| {
            let start = ui.add_enabled(can_start, theme::main_button(label)).marked(&format!("start {name}"));
            [start.clicked(), ui.button("Close").marked(&format!("close {name}")).clicked()]
        });
        row.inner
    }
}

/// Quitting waits for the work.
impl Drop for Task {
    fn drop(&mut self) {
        _ = self.running.take().map(|(_, thread)| thread.join());
    }
}

/// Shows a field for the file to write. Returns whether Browse was pressed.
pub fn file_row(ui: &mut Ui, label: &str, name: &str, path: &mut String) -> bool {
    let row = ui.horizontal(|ui| {
        ui.label(label);
        // Without a fixed id, the field would lose the focus when typing changes the rows above it.
        ui.add(egui::TextEdit::singleline(path).id(egui::Id::new(name)).desired_width(310.0)).marked(name);
        ui.button("Browse…").clicked()
    });
    row.inner
}

/// Shows a choice of formats, which sets the extension of `path`.
pub fn format_row(ui: &mut Ui, path: &mut String, formats: &[(&str, &str)]) {
    let mut typed = super::chooser::typed_path(path);
    ui.horizontal(|ui| {
        ui.label("Format");
        for (extension, label) in formats {
            let is_chosen = typed.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
            if ui.selectable_label(is_chosen, *label).marked(&format!("format {extension}")).clicked()
                && typed.set_extension(extension)
            {
                *path = typed.display().to_string();
            }
        }
    });
}
