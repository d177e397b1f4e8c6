//! Asks the user for a file. It uses the system's dialog where there is one, and otherwise a field for typing the path.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{Duration, Instant};

use eframe::egui;

use super::landmarks::Marked;
use super::text_field::focus_and_select;
use super::theme;

/// rfd gives the same answer when the user cancels and when the dialog fails to open. An answer that comes sooner than
/// this counts as a failure.
const SHORTEST_CANCEL: Duration = Duration::from_millis(400);

/// Returns whether rfd is likely to find a dialog. On Linux it needs a desktop portal, over D-Bus, or zenity.
pub fn system_dialogs_exist() -> bool {
    let has_zenity =
        || std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|dir| dir.join("zenity").is_file());
    cfg!(any(windows, target_os = "macos")) || std::env::var_os("DBUS_SESSION_BUS_ADDRESS").is_some() || has_zenity()
}

/// What the dialog asks for.
pub struct FileRequest {
    pub title: &'static str,
    /// The extensions to offer. When saving, the first is added to a name that has none.
    pub extensions: Vec<&'static str>,
    pub is_saving: bool,
    /// The dialog starts in this path's folder and, when saving, offers its name.
    pub suggestion: PathBuf,
}

pub enum FileAnswer {
    Waiting,
    Cancelled,
    Chosen(PathBuf),
}

pub struct FileChooser {
    request: FileRequest,
    /// The channel for the answer of the system's dialog, and when that dialog was opened.
    system_dialog: Option<(Receiver<Option<PathBuf>>, Instant)>,
    typed: String,
    has_just_opened: bool,
    /// The existing file that the user has already been warned about replacing.
    warned_of: Option<PathBuf>,
    /// Why the last choice did not work.
    pub failure: Option<String>,
}

impl FileChooser {
    pub fn open(ctx: &egui::Context, request: FileRequest, uses_system_dialog: bool) -> Self {
        let system_dialog = uses_system_dialog.then(|| (ask_system(ctx.clone(), &request), Instant::now()));
        let typed = if request.is_saving { request.suggestion.display().to_string() } else { String::new() };
        Self { request, system_dialog, typed, has_just_opened: true, warned_of: None, failure: None }
    }

    pub fn show(&mut self, ctx: &egui::Context) -> FileAnswer {
        if let Some((answers, opened)) = &self.system_dialog {
            match answers.try_recv() {
                Err(TryRecvError::Empty) => return FileAnswer::Waiting,
                Ok(None) if opened.elapsed() > SHORTEST_CANCEL => return FileAnswer::Cancelled,
                Ok(None) | Err(TryRecvError::Disconnected) => self.system_dialog = None,
                Ok(Some(path)) => {
                    (self.system_dialog, self.typed) = (None, path.display().to_string());
                    // The system has asked about replacing this file, but not about the name with an extension added.
                    self.warned_of = Some(path.clone());
                    return self.choose(path);
                }
            }
        }
        let shown =
            theme::dialog(self.request.title).order(egui::Order::Foreground).show(ctx, |ui| self.path_field(ui));
        shown.and_then(|shown| shown.inner).unwrap_or(FileAnswer::Waiting)
    }

    /// Accepts `path`, unless it would replace a file that the user has not yet been warned about.
    fn choose(&mut self, mut path: PathBuf) -> FileAnswer {
        if self.request.is_saving && path.extension().is_none() {
            path.set_extension(self.request.extensions[0]);
        }
        if self.request.is_saving && path.exists() && self.warned_of.replace(path.clone()).as_ref() != Some(&path) {
            return FileAnswer::Waiting;
        }
        FileAnswer::Chosen(path)
    }

    fn path_field(&mut self, ui: &mut egui::Ui) -> FileAnswer {
        ui.label(format!("The path of a file (.{})", self.request.extensions.join(", .")));
        let folder = self.request.suggestion.parent().unwrap_or(Path::new(""));
        ui.label(egui::RichText::new(format!("A relative path starts from {}", folder.display())).weak());
        let field = ui.add(egui::TextEdit::singleline(&mut self.typed).desired_width(460.0)).marked("path field");
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
        // A window's first frame only measures it.
        if !ui.is_sizing_pass() && std::mem::take(&mut self.has_just_opened) {
            // Typing then replaces the suggested name, and keeps its folder.
            focus_and_select(
                &field,
                &self.typed,
                &Path::new(&self.typed).file_name().unwrap_or_default().to_string_lossy(),
            );
        } else if is_entered {
            field.request_focus();
        }
        if field.changed() {
            (self.warned_of, self.failure) = (None, None);
        }
        let warning = self
            .warned_of
            .as_ref()
            .filter(|path| path.exists())
            .map(|path| format!("{} exists. Replace it?", path.display()));
        if let Some(text) = self.failure.as_ref().or(warning.as_ref()) {
            ui.colored_label(theme::PROBLEM, text).marked("path warning");
        }
        let verb = match self.request.is_saving {
            true if warning.is_some() => "Replace",
            true => "Save",
            false => "Open",
        };
        let path = (!self.typed.trim().is_empty()).then(|| folder.join(typed_path(&self.typed)));
        let buttons = ui.horizontal(|ui| {
            let is_confirmed =
                ui.add_enabled(path.is_some(), theme::main_button(verb)).marked("confirm").clicked() || is_entered;
            if ui.button("Cancel").marked("Cancel").clicked() || ui.input(|input| input.key_pressed(egui::Key::Escape))
            {
                return FileAnswer::Cancelled;
            }
            path.filter(|_| is_confirmed).map_or(FileAnswer::Waiting, |path| self.choose(path))
        });
        buttons.inner
    }
}

/// Reads a typed path as a shell would: surrounding quotes are dropped, and `~` is the home folder.
pub fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches('"');
    text.strip_prefix("~/").zip(std::env::home_dir()).map_or_else(|| text.into(), |(rest, home)| home.join(rest))
}

/// Opens the system's dialog on a thread of its own, so that the editor keeps drawing.
fn ask_system(ctx: egui::Context, request: &FileRequest) -> Receiver<Option<PathBuf>> {
    let mut dialog =
        rfd::FileDialog::new().set_title(request.title).add_filter(request.extensions.join(", "), &request.extensions);
    if let Some(folder) = request.suggestion.parent() {
        dialog = dialog.set_directory(folder);
    }
    let name =
        request.suggestion.file_name().filter(|_| request.is_saving).map(|name| name.to_string_lossy().into_owned());
    let (sender, answers) = mpsc::channel();
    // If the thread cannot start, the dropped sender brings up the path field.
    _ = std::thread::Builder::new().spawn(move || {
        _ = sender.send(match name {
            Some(name) => dialog.set_file_name(name).save_file(),
            None => dialog.pick_file(),
        });
        ctx.request_repaint();
    });
    answers
}
