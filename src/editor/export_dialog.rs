//! The Export window.

use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{self, Ui};

use super::actions::Action;
use super::chooser::typed_path;
use super::landmarks::Marked;
use super::param_widgets::{self, number_box};
use super::session::Session;
use super::task::{Task, file_row, format_row};
use super::theme;
use crate::export::{check_destination, check_range, range_for};
use crate::formats::Format;
use crate::node::Limits;
use crate::{Edit, Engine, Error, Graph, Link, MAX_RESOLUTION, Monitor, Request, Result, export};

#[derive(Default)]
pub struct ExportDialog {
    is_open: bool,
    pub path: String,
    /// A path without the end of its name, and the whole path last made from it.
    suggestion: (PathBuf, String),
    /// One of the graph's outputs, in place of what the viewport shows.
    output: Option<String>,
    range_m: Option<[f64; 2]>,
    pub task: Task,
}

impl ExportDialog {
    /// It offers what the viewport shows, unless that is only a step towards the height output.
    pub fn open(&mut self, session: &Session, stem: PathBuf) {
        let (graph, shown) = (session.graph(), session.previewed());
        let height = graph.output("height").filter(|link| Some(*link) != shown.as_ref());
        let steps = height.and_then(|link| graph.upstream(&link.node).ok()).unwrap_or_default();
        let is_a_step =
            shown.is_some_and(|link| link.port.is_none() && steps.iter().any(|node| node.name == link.node));
        (self.is_open, self.output, self.suggestion.0) = (true, is_a_step.then(|| "height".to_owned()), stem);
    }

    /// For another document. An export under way carries on.
    pub fn reset(&mut self) {
        (self.is_open, self.path, self.suggestion, self.range_m, self.task.outcome) = Default::default();
    }

    /// Names the file after what goes into it, until the user names it.
    fn suggest_path(&mut self, session: &Session) {
        let Some(link) = self.link(session).filter(|_| self.path == self.suggestion.1) else { return };
        let output = session.graph().outputs().find(|(_, own)| **own == link).map(|(name, _)| name.to_owned());
        let name = output.unwrap_or(link.to_string()).replace(|letter: char| !letter.is_alphanumeric(), "_");
        self.path = format!("{}_{name}.png", self.suggestion.0.display());
        self.suggestion.1.clone_from(&self.path);
    }

    /// `shown_range` is the lowest and highest value in the viewport.
    pub fn show(
        &mut self,
        ctx: &egui::Context,
        session: &mut Session,
        engine: &Arc<Engine>,
        shown_range: [f32; 2],
    ) -> Option<Action> {
        let (mut is_open, mut action) = (self.is_open, None);
        theme::dialog("Export").open(&mut is_open).show(ctx, |ui| {
            ui.set_width(430.0);
            ui.add_enabled_ui(!self.task.is_running(), |ui| action = self.settings(ui, session, shown_range));
            self.buttons(ui, session, engine);
        });
        self.is_open &= is_open;
        action
    }

    fn link(&self, session: &Session) -> Option<Link> {
        self.output.as_ref().and_then(|name| session.graph().output(name).cloned()).or_else(|| session.previewed())
    }

    fn destination(&self, session: &Session) -> PathBuf {
        session.graph().locate("").join(typed_path(&self.path))
    }

    fn settings(&mut self, ui: &mut Ui, session: &mut Session, shown_range: [f32; 2]) -> Option<Action> {
        self.suggest_path(session);
        let shown = session.previewed();
        self.output.take_if(|name| session.graph().output(name).is_none_or(|link| Some(link) == shown.as_ref()));
        let shown_name = shown.as_ref().map_or("nothing".to_owned(), Link::to_string);
        ui.radio_value(&mut self.output, None, format!("What the viewport shows: {shown_name}")).marked("export shown");
        for (name, link) in session.graph().outputs().filter(|(_, link)| Some(*link) != shown.as_ref()) {
            ui.radio_value(&mut self.output, Some(name.to_owned()), format!("The {name} output: {link}"));
        }
        ui.separator();

        let mut resolution = session.graph().build_resolution();
        ui.horizontal(|ui| {
            ui.label("Resolution");
            let limits = [2.0, MAX_RESOLUTION.into()];
            let typed =
                number_box(ui, "export resolution", resolution.into(), limits, 56.0, |field| field.fixed_decimals(0));
            resolution = typed.map_or(resolution, |typed| typed as u32);
            for common in [513, 1025, 2049, 4097, 8193] {
                ui.selectable_value(&mut resolution, common, common.to_string()).marked(&format!("export at {common}"));
            }
        });
        if resolution != session.graph().build_resolution() {
            session.edit([Edit::SetBuildResolution(resolution)]);
        }
        if let Ok(grid) = session.graph().world().grid(resolution) {
            ui.weak(format!("{} × {} samples, {:.2} m apart", grid.window.width, grid.window.height, grid.cell_m));
        }

        format_row(ui, &mut self.path, &[("png", "16-bit PNG"), ("r32", "r32, float metres")]);
        if Format::of(&typed_path(&self.path)) == Ok(Format::Png) {
            let mut is_fixed = self.range_m.is_some();
            ui.checkbox(&mut is_fixed, "Set the heights of black and white")
                .on_hover_text("Otherwise they are the terrain's lowest and highest");
            let around_shown = [shown_range[0].floor(), shown_range[1].floor() + 1.0].map(f64::from);
            let range_m = is_fixed.then(|| self.range_m.unwrap_or(around_shown));
            self.range_m = range_m.map(|range| {
                param_widgets::pair(ui, "export", ["black ", "white "], range, Limits::HEIGHT).unwrap_or(range)
            });
        }
        file_row(ui, "export path", &mut self.path).then_some(Action::BrowseExport)
    }

    fn buttons(&mut self, ui: &mut Ui, session: &Session, engine: &Arc<Engine>) {
        let (link, path) = (self.link(session), self.destination(session));
        let label = if path.is_file() { "Replace the file" } else { "Export" };
        let [starts, closes] = self.task.controls(ui, "export", label, link.is_some());
        self.is_open &= !closes;
        if let Some(link) = link.filter(|_| starts) {
            let (job, engine) =
                (Job { graph: session.graph().clone(), link, path, range_m: self.range_m }, Arc::clone(engine));
            self.task.start(move |monitor| job.run(&engine, monitor));
        }
    }
}

struct Job {
    graph: Graph,
    link: Link,
    path: PathBuf,
    range_m: Option<[f64; 2]>,
}

impl Job {
    fn run(&self, engine: &Engine, monitor: &Monitor) -> Result<String, Error> {
        let Self { graph, link, path, .. } = self;
        let format = Format::of(path)?;
        let range = range_for(graph, link, self.range_m).filter(|_| format == Format::Png);
        range.map(check_range).transpose()?;
        check_destination(graph, path)?;
        let field = engine.evaluate(graph, link, &Request::new(graph.build_resolution()).monitor(monitor))?.field;
        monitor.set_activity("writing");
        let written = export(&field, path, range)?;
        let ([low, high], window) = (written.range.map(|end| end as f32), field.grid().window);
        let range = if format == Format::Png {
            format!("black is {low} and white is {high}")
        } else {
            format!("from {low} to {high}")
        };
        let clipped =
            (written.clipped_samples > 0).then(|| format!("; {} samples were clipped", written.clipped_samples));
        Ok(format!(
            "Exported {}: {} × {}, {range}{}",
            path.display(),
            window.width,
            window.height,
            clipped.unwrap_or_default()
        ))
    }
}
