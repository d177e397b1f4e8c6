//! Long work that writes a file, on a thread of its own. Only its Cancel button stops it.

use std::thread::JoinHandle;
use std::time::Duration;

use eframe::egui::{self, Ui};

use super::landmarks::Marked;
use super::session::Session;
use super::{theme, viewport};
use crate::error::guarded;
use crate::{Error, Monitor, Result};

#[derive(Default)]
pub struct Task {
    running: Option<(Monitor, JoinHandle<Result<String>>)>,
    pub outcome: Option<Result<String, String>>,
}

impl Task {
    /// Runs `work`, which returns a report of what it wrote.
    pub fn start(&mut self, work: impl FnOnce(&Monitor) -> Result<String> + Send + 'static) {
        let monitor = Monitor::default();
        let watched = monitor.clone();
        match std::thread::Builder::new().spawn(move || guarded(|| work(&watched))) {
            Ok(thread) => (self.running, self.outcome) = (Some((monitor, thread)), None),
            Err(error) => self.outcome = Some(Err(Error::no_thread(error).to_string())),
        }
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// Waits for the work that is running, if any is, and returns its outcome.
    pub fn wait(&mut self) -> Option<Result<String>> {
        self.running.take().and_then(|(_, thread)| thread.join().ok())
    }

    /// Shows the progress in the status bar, and reports there when the work has ended.
    pub fn status(&mut self, ui: &mut Ui, session: &mut Session, doing: &str) {
        if let Some((_, thread)) = self.running.take_if(|(_, thread)| thread.is_finished()) {
            let explained = |error| format!("It was not finished: {}", viewport::explain(&error));
            self.outcome = thread.join().ok().map(|result| result.map_err(explained));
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
        self.wait();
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
