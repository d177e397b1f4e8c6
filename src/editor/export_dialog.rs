//! The Export window. It edits the graph's own build settings, so the command line builds the same files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use eframe::egui::{self, Ui};

use super::actions::Action;
use super::chooser::typed_path;
use super::job::{Devices, ExportJob, Job};
use super::landmarks::Marked;
use super::param_widgets::{self, ParamChange, number_box};
use super::session::Session;
use super::task::{Task, file_row, format_row};
use super::theme;
use crate::export::{Build, Destination, Layout};
use crate::formats::Format;
use crate::graph::{BuildSettings, Target};
use crate::node::{ParamValue, Value};
use crate::{Edit, Graph, Link, MAX_RESOLUTION};

/// The resolutions that have a button. Each is moved to the nearest one that the target and the tiles allow.
const COMMON_RESOLUTIONS: [u32; 5] = [513, 1025, 2049, 4097, 8193];

/// What the export writes.
#[derive(Clone, PartialEq, Default)]
enum ExportContents {
    /// What the viewport shows, as one file.
    #[default]
    Shown,
    /// The graph's output of this name, as one file.
    Output(String),
    /// Every output of the graph, into a folder.
    AllOutputs,
}

#[derive(Default)]
pub struct ExportDialog {
    is_open: bool,
    pub path: String,
    /// The start of the suggested path: the document's folder and name.
    suggested_stem: PathBuf,
    /// The path last suggested. While `path` equals it, the user has not chosen one.
    suggested_path: String,
    contents: ExportContents,
    content_height: f32,
    pub task: Task,
}

fn set_build_setting(session: &mut Session, setting: &str, value: Value) {
    session.edit([Edit::SetBuild { setting: setting.into(), value }]);
}

/// Says where an output comes from and, for a surface, which layers it has.
fn describe_output(graph: &Graph, name: &str, link: &Link) -> String {
    let layers: Vec<String> = graph.surface_layers(link).into_iter().flatten().map(|layer| layer.name).collect();
    let maps = if layers.is_empty() { String::new() } else { format!(" (albedo; weights of {})", layers.join(", ")) };
    format!("{name} from {link}{maps}")
}

/// Warns if the viewport shows a terrain that comes after the height output, and offers to make it that output.
fn offer_later_height(ui: &mut Ui, session: &mut Session) {
    let graph = session.graph();
    let is_later = |shown: &Link| {
        let comes_after = |height: &Link| {
            height.node != shown.node
                && graph
                    .upstream(&shown.node)
                    .is_ok_and(|upstream| upstream.iter().any(|node| node.name == height.node))
        };
        graph.port(shown).is_ok_and(|port| port.is_terrain()) && graph.output("height").is_none_or(comes_after)
    };
    let Some(shown) = session.previewed().filter(is_later) else { return };
    ui.horizontal_wrapped(|ui| {
        ui.colored_label(theme::NOTICE, format!("The height output does not include {shown}."));
        if ui.button("Make it the height output").marked("include shown").clicked() {
            session.edit([Edit::SetOutput { name: "height".into(), link: Some(shown) }]);
        }
    });
}

impl ExportDialog {
    /// Opens the window, and suggests a path that starts with `stem`.
    ///
    /// It offers every output if the graph is set up for an engine or for tiles, or if a surface is shown, which takes
    /// several files. Otherwise it offers what the viewport shows or, if that feeds the height output, the height output.
    pub fn open(&mut self, session: &Session, stem: PathBuf) {
        let (graph, shown, settings) = (session.graph(), session.previewed(), session.graph().build_settings());
        let height = graph.output("height").filter(|link| Some(*link) != shown.as_ref());
        let upstream = height.and_then(|link| graph.upstream(&link.node).ok()).unwrap_or_default();
        let shows_a_surface = shown.as_ref().is_some_and(|link| graph.is_surface(link));
        let feeds_the_height =
            shown.is_some_and(|link| link.port.is_none() && upstream.iter().any(|node| node.name == link.node));
        self.contents = match () {
            () if settings.target != Target::None || settings.tiles() != [1, 1] => ExportContents::AllOutputs,
            () if shows_a_surface => ExportContents::AllOutputs,
            () if feeds_the_height => ExportContents::Output("height".into()),
            () => ExportContents::Shown,
        };
        (self.is_open, self.suggested_stem) = (true, stem);
    }

    /// Closes the window and forgets its path, because another document was opened. A running export carries on.
    pub fn reset(&mut self) {
        (self.is_open, self.path, self.suggested_stem, self.suggested_path, self.task.outcome) = Default::default();
    }

    /// Takes the file that was picked in a file dialog. An export into a folder takes the folder of that file.
    pub fn choose(&mut self, path: &Path) {
        self.path = path.parent().filter(|_| self.writes_a_folder()).unwrap_or(path).display().to_string();
    }

    /// Names the file after what goes into it, until the user names it.
    fn suggest_path(&mut self, session: &Session) {
        if self.path != self.suggested_path {
            return;
        }
        let end = self.link(session).map_or("export".to_owned(), |link| {
            let output =
                session.graph().outputs().find(|(_, output)| **output == link).map(|(name, _)| name.to_owned());
            output.unwrap_or(link.to_string()).replace(|letter: char| !letter.is_alphanumeric(), "_") + ".png"
        });
        self.path = format!("{}_{end}", self.suggested_stem.display());
        self.suggested_path.clone_from(&self.path);
    }

    /// Shows the window, if it is open. `shown_range` is the lowest and the highest value in the viewport.
    pub fn show(
        &mut self,
        ctx: &egui::Context,
        session: &mut Session,
        devices: &Devices,
        shown_range: [f32; 2],
    ) -> Option<Action> {
        let (mut is_open, mut action) = (self.is_open, None);
        theme::dialog("Export").anchor(egui::Align2::CENTER_TOP, [0.0, 40.0]).open(&mut is_open).show(ctx, |ui| {
            ui.set_width(470.0);
            let area = egui::ScrollArea::vertical()
                .max_height(ctx.screen_rect().height() - 110.0)
                .min_scrolled_height(ctx.screen_rect().height() - 110.0)
                .show(ui, |ui| {
                    ui.add_enabled_ui(!self.task.is_running(), |ui| action = self.settings(ui, session, shown_range));
                    self.buttons(ui, session, devices);
                });
            // If the contents have grown, they are cut off until the window is drawn again.
            if std::mem::replace(&mut self.content_height, area.content_size.y) != area.content_size.y {
                ctx.request_repaint();
            }
        });
        self.is_open &= is_open;
        action
    }

    fn writes_a_folder(&self) -> bool {
        self.contents == ExportContents::AllOutputs
    }

    /// Returns the one output to export, or `None` for all of them.
    fn link(&self, session: &Session) -> Option<Link> {
        match &self.contents {
            ExportContents::Shown => session.previewed(),
            ExportContents::Output(name) => session.graph().output(name).cloned().or_else(|| session.previewed()),
            ExportContents::AllOutputs => None,
        }
    }

    /// Returns the export that the window describes.
    fn job(&self, session: &Session) -> ExportJob {
        let path = session.graph().locate("").join(typed_path(&self.path));
        ExportJob { link: self.link(session).as_ref().map(Link::to_string), path, is_folder: self.writes_a_folder() }
    }

    /// Returns the export as a build that is only to be looked at, and so gets no memory.
    fn planned_build(&self, session: &Session) -> Build {
        self.job(session).build(session.graph().clone(), 0)
    }

    fn contents_and_target(&mut self, ui: &mut Ui, session: &mut Session) {
        let (shown, was_folder) = (session.previewed(), self.writes_a_folder());
        let shown_name = shown.as_ref().map_or("nothing".to_owned(), Link::to_string);
        ui.radio_value(&mut self.contents, ExportContents::Shown, format!("What the viewport shows: {shown_name}"))
            .marked("export shown");
        ui.horizontal_wrapped(|ui| {
            for (name, _) in session.graph().outputs() {
                ui.radio_value(&mut self.contents, ExportContents::Output(name.to_owned()), name)
                    .marked(&format!("export output {name}"));
            }
        });
        ui.radio_value(&mut self.contents, ExportContents::AllOutputs, "Every output, into a folder")
            .marked("export everything");
        if self.writes_a_folder() {
            let graph = session.graph();
            let outputs: Vec<String> = graph.outputs().map(|(name, link)| describe_output(graph, name, link)).collect();
            ui.label(egui::RichText::new(outputs.join(", ")).size(11.0));
            offer_later_height(ui, session);
        } else if self.link(session).is_some_and(|link| session.graph().is_surface(&link)) {
            ui.colored_label(theme::NOTICE, "One file holds only the baked albedo. A folder gets the weights too.");
        }
        ui.horizontal(|ui| {
            ui.label("Engine");
            let current = if self.writes_a_folder() { session.graph().build_settings().target } else { Target::None };
            for target in [Target::None, Target::Unreal, Target::Unity, Target::Godot, Target::Blender] {
                let button = ui.selectable_label(current == target, format!("{target:?}"));
                if button.marked(&format!("target {target:?}")).clicked() {
                    set_build_setting(session, "target", target.to_value());
                    if target != Target::None {
                        self.contents = ExportContents::AllOutputs;
                    }
                }
            }
        });
        if was_folder != (self.writes_a_folder()) {
            self.path.clone_from(&self.suggested_path);
        }
    }

    fn resolution(&self, ui: &mut Ui, session: &mut Session) {
        let (build, world) = (self.planned_build(session), session.graph().world());
        let before = build.layout().map_or(build.settings.resolution, |layout| layout.resolution);
        let mut resolution = before;
        ui.horizontal(|ui| {
            ui.label("Resolution");
            let limits = [2.0, MAX_RESOLUTION.into()];
            let typed =
                number_box(ui, "export resolution", resolution.into(), limits, 56.0, |field| field.fixed_decimals(0));
            resolution = typed.map_or(resolution, |typed| typed as u32);
            let nearest_allowed = |common| {
                Layout::nearest(world, common, build.settings.tiles(), build.settings.target)
                    .ok()
                    .map(|layout| layout.resolution)
            };
            let offered: BTreeSet<u32> = COMMON_RESOLUTIONS.into_iter().filter_map(nearest_allowed).collect();
            for common in offered {
                ui.selectable_value(&mut resolution, common, common.to_string()).marked(&format!("export at {common}"));
            }
        });
        if resolution != before {
            set_build_setting(session, "resolution", resolution.to_value());
        }
        match build.layout() {
            Ok(Layout { tile_size: [width, height], grid, .. }) => {
                let each = if build.is_tiled { " in each tile" } else { "" };
                ui.weak(format!("{width} × {height} samples{each}, {:.2} m apart", grid.cell_m))
            }
            Err(error) => ui.colored_label(theme::PROBLEM, error.to_string()),
        };
    }

    /// Shows every row above the buttons. Returns an action if the user asks for a file dialog.
    fn settings(&mut self, ui: &mut Ui, session: &mut Session, shown_range: [f32; 2]) -> Option<Action> {
        self.contents_and_target(ui, session);
        self.suggest_path(session);
        ui.separator();
        self.resolution(ui, session);
        let format = self.format(ui, session);
        self.other_settings(ui, session, format, shown_range);
        let label = if self.writes_a_folder() { "Folder" } else { "File" };
        file_row(ui, label, "export path", &mut self.path).then_some(Action::BrowseExport)
    }

    /// Shows the choice of format, and returns the format. For one file, the path's extension holds that choice. For a
    /// folder, the build settings do.
    fn format(&mut self, ui: &mut Ui, session: &mut Session) -> Format {
        let (settings, is_folder) = (session.graph().build_settings(), self.writes_a_folder());
        let is_offered = |format: Format| {
            format.is_written()
                && (!is_folder || settings.target == Target::None || settings.target.formats().contains(&format))
        };
        // "tiff" is a second spelling of "tif".
        let extensions = Format::extensions(is_offered).into_iter().filter(|name| *name != "tiff");
        let formats: Vec<_> = extensions.map(|name| (name, name)).collect();
        let mut file_name =
            if is_folder { format!("height.{}", settings.height_format().extension()) } else { self.path.clone() };
        format_row(ui, &mut file_name, &formats);
        let format = Format::to_write(&typed_path(&file_name)).unwrap_or(Format::R32);
        if !is_folder {
            self.path = file_name;
        } else if format != settings.height_format() {
            set_build_setting(session, "format", format.extension().into());
        }
        format
    }

    /// Shows the build settings that have no row of their own, as far as they apply to this export.
    fn other_settings(&self, ui: &mut Ui, session: &mut Session, format: Format, [low, high]: [f32; 2]) {
        let (settings, is_folder) = (session.graph().build_settings(), self.writes_a_folder());
        let applies = |name: &str| match name {
            "map_format" => is_folder && !matches!(settings.target, Target::Unreal | Target::Unity),
            "tile_columns" | "tile_rows" => is_folder,
            "fixed_range" => format.is_integer(),
            "range" => format.is_integer() && settings.fixed_range,
            "mesh_error" => format.is_mesh() && settings.mesh_triangles == 0,
            "mesh_triangles" => format.is_mesh(),
            _ => false,
        };
        for param in BuildSettings::params().iter().filter(|param| applies(param.name)) {
            let change = param_widgets::show(ui, param, &session.graph().build_value(param), session.graph().world());
            if let Some(ParamChange::Set(value) | ParamChange::Reset(value)) = change {
                set_build_setting(session, param.name, value);
            }
        }
        // A range that has just been fixed starts as that of the terrain in the viewport.
        if session.graph().build_settings().fixed_range && !settings.fixed_range {
            set_build_setting(session, "range", [low.floor(), high.floor() + 1.0].map(f64::from).into());
        }
    }

    fn buttons(&mut self, ui: &mut Ui, session: &Session, devices: &Devices) {
        let build = self.planned_build(session);
        let label = match &build.destination {
            Destination::File(path) if path.is_file() => "Replace the file",
            Destination::Folder(path) if path.read_dir().is_ok_and(|mut entries| entries.next().is_some()) => {
                "Export, and replace older files"
            }
            _ => "Export",
        };
        let [starts, closes] =
            self.task.controls(ui, "export", label, build.node.is_some() || session.graph().outputs().next().is_some());
        self.is_open &= !closes;
        if starts {
            self.task.start(Job::Export(self.job(session)), session.graph().clone(), devices);
        }
    }
}
