//! The 3D view: it asks for scenes, and redraws only when something has changed.

mod captions;
mod map;
mod steering;
mod toolbar;
mod tools;

use std::sync::Arc;
use std::time::{Duration, Instant};

use eframe::egui::{self, Color32, Rect, Sense, TextureId, pos2};

use self::captions::Statistics;
pub use self::steering::Pilot;
use super::landmarks::{self, Marked};
use super::session::Session;
use super::settings::Settings;
use super::theme;
use super::timeline::Timeline;
use crate::compute::Gpu;
use crate::render::{
    Camera, DrawParams, Quality, RenderTarget, Renderer, Scene, ShadingPath, Streamer, Subject, Viewpoint,
};
use crate::{Engine, Error, Graph, Link, Result};

/// Makes a texture known to egui, under its old id if it has one.
pub type RegisterTexture = Box<dyn FnMut(&wgpu::TextureView, Option<TextureId>) -> TextureId>;

/// A software adapter draws its fine frame once the view has been still this long.
const STILL_S: f64 = 0.2;

/// What was last asked for: the revision, and all else that could make it another scene.
#[derive(PartialEq)]
struct Asked(u64, Link, u32, Option<u32>, Quality);

/// The frame that the target holds.
struct Drawn {
    viewpoint: Viewpoint,
    block_revision: u64,
    path: ShadingPath,
    is_fading: bool,
    /// When the view last changed.
    moved_s: f64,
}

pub struct Viewport {
    pub gpu: Arc<Gpu>,
    register: RegisterTexture,
    streamer: Streamer,
    /// As the settings had them in the last frame.
    pub quality: Quality,
    resolution: Option<u32>,
    shows_statistics: bool,
    pub has_pointer: bool,
    /// An imported file has changed on disk.
    pub saw_a_file_change: bool,
    section: map::Section,
    /// The camera that the map took the place of.
    before_the_map: Option<Camera>,
    pub camera: Camera,
    pub pilot: Pilot,
    pub timeline: Timeline,
    asked: Option<Asked>,
    /// Stays the same through edits that change no terrain, such as moving a node or the sun.
    identity: String,
    pub scene: Option<Arc<Scene>>,
    failure: Option<String>,
    target: Option<(RenderTarget, TextureId)>,
    drawn: Option<Drawn>,
    pub statistics: Statistics,
}

impl Viewport {
    pub fn new(
        ctx: &egui::Context,
        gpu: &Arc<Gpu>,
        engine: &Arc<Engine>,
        graph: &Graph,
        register: RegisterTexture,
    ) -> Result<Self> {
        let (renderer, ctx) = (Renderer::new(gpu)?, ctx.clone());
        Ok(Self {
            gpu: Arc::clone(gpu),
            streamer: Streamer::start(&renderer, engine, move || ctx.request_repaint())?,
            register,
            quality: Quality::default_for(gpu),
            resolution: None,
            shows_statistics: false,
            has_pointer: false,
            saw_a_file_change: false,
            section: map::Section::default(),
            before_the_map: None,
            camera: Camera::saved_in(&graph.view()),
            pilot: Pilot::default(),
            timeline: Timeline::default(),
            asked: None,
            identity: String::new(),
            scene: None,
            failure: None,
            target: None,
            drawn: None,
            statistics: Statistics::default(),
        })
    }

    /// For a new document, whose revisions start again.
    pub fn reset(&mut self, graph: &Graph) {
        (self.asked, self.identity, self.scene, self.failure, self.pilot, self.section, self.before_the_map) =
            Default::default();
        self.camera = Camera::saved_in(&graph.view());
    }

    /// The node being computed, if it is busy.
    pub fn activity(&self) -> Option<String> {
        self.streamer.progress().map(|monitor| monitor.activity())
    }

    /// What it shows, or is about to.
    pub fn subject(&self, session: &Session) -> Option<Subject> {
        let (frame, resolution) = (self.timeline.frame, self.resolution);
        Some(Subject { frame, resolution, ..Subject::new(session.graph().clone(), session.previewed()?) })
    }

    fn update(&mut self, session: &mut Session) {
        let link = session.previewed();
        if link.as_ref().map(|link| &link.node) != self.asked.as_ref().map(|asked| &asked.1.node) {
            self.timeline = Timeline::default();
        }
        let Self { quality, resolution, .. } = *self;
        let wanted =
            link.map(|link| Asked(session.document.revision(), link, self.timeline.frame, resolution, quality));
        if let Some(subject) = (wanted != self.asked).then(|| self.subject(session)).flatten() {
            let identity = format!("{} {quality:?}", subject.key());
            if std::mem::replace(&mut self.identity, identity) != self.identity {
                self.streamer.request(subject, quality);
            }
        }
        self.asked = wanted;
        self.saw_a_file_change |= self.streamer.take_file_change();
        if let Some(result) = self.streamer.poll() {
            session.check_again();
            self.failure = result.as_ref().err().map(explain);
            match result {
                Ok(scene) => {
                    for node in session.document.graph().upstream(&scene.subject.link.node).unwrap_or_default() {
                        session.failures.remove(&node.name);
                    }
                    (self.scene, self.drawn) = (Some(scene), None);
                }
                Err(Error::Node { name, cause }) => _ = session.failures.insert(name, cause),
                Err(_) => {}
            }
        }
        if self.asked.is_none() {
            (self.identity, self.scene, self.failure) = Default::default();
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui, session: &mut Session, settings: &mut Settings) {
        (self.resolution, self.shows_statistics) = (settings.preview_resolution, settings.shows_statistics);
        self.quality = settings.quality.unwrap_or(Quality::default_for(&self.gpu));
        let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        let (response, pixels) = (response.marked("viewport"), rect.size() * ui.ctx().pixels_per_point());
        let size = [pixels.x, pixels.y].map(|side| (side.round() as u32).max(1));
        let mut viewpoint =
            Viewpoint { camera: self.camera, flight: None, view: session.graph().view(), size_px: size };
        self.has_pointer = response.contains_pointer();
        self.section.is_on &= self.camera.mode == crate::graph::CameraMode::Top;
        if let Some(scene) = &self.scene {
            steering::steer(
                &mut viewpoint,
                &mut self.pilot,
                scene,
                &response,
                self.section.is_on || tools::hint(session).is_some(),
            );
        }
        self.camera = viewpoint.camera;
        self.streamer.set_viewpoint(&viewpoint);
        self.update(session);

        let painter = ui.painter_at(rect);
        painter.rect_filled(rect, 0.0, theme::CANVAS);
        let is_loaded = self.streamer.progress().is_none();
        let is_final = self.draw(ui.ctx(), &viewpoint, is_loaded).unwrap_or_else(|error| {
            self.failure = Some(error.to_string());
            true
        });
        if let Some((_, texture)) = self.target.as_ref().filter(|_| self.scene.is_some()) {
            let tint = if self.failure.is_some() { Color32::from_gray(90) } else { Color32::WHITE };
            painter.image(*texture, rect, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), tint);
        }
        if is_loaded && is_final {
            landmarks::mark(ui.ctx(), format_args!("preview done"), rect);
        }
        if let Some(scene) = self.scene.as_ref().filter(|_| self.failure.is_none() && viewpoint.flight.is_none()) {
            let surface = tools::Surface {
                scene,
                projection: viewpoint.projection(scene),
                view: &viewpoint.view,
                response: &response,
            };
            if viewpoint.camera.mode == crate::graph::CameraMode::Top {
                map::show(ui, &surface, &mut self.section);
            }
            if !self.section.is_on {
                tools::show(ui, &surface, session);
            }
        }
        self.captions(ui, &response, session, &viewpoint);
        self.toolbar(ui, rect, session, settings, &viewpoint);
        let node = session.previewed().and_then(|link| session.graph().node(&link.node).ok()?.instance());
        if node.is_some_and(|node| node.has_timeline()) && self.failure.is_none() && viewpoint.flight.is_none() {
            let before = self.timeline.frame;
            self.timeline.show(ui, rect, is_loaded);
            if self.timeline.frame != before {
                ui.ctx().request_repaint();
            }
        }
    }

    /// Brings the target up to date, and returns whether it will stay as it is.
    fn draw(&mut self, ctx: &egui::Context, viewpoint: &Viewpoint, is_loaded: bool) -> Result<bool> {
        let Some(scene) = &self.scene else { return Ok(true) };
        if self.target.as_ref().is_none_or(|(target, _)| target.size() != viewpoint.size_px) {
            let target = RenderTarget::new(&self.gpu, viewpoint.size_px)?;
            let texture = (self.register)(&target.picture_view, self.target.as_ref().map(|(_, texture)| *texture));
            (self.target, self.drawn) = (Some((target, texture)), None);
        }
        let Some((target, _)) = &self.target else { return Ok(true) };
        let (block_revision, (now_s, is_held)) =
            (self.streamer.block_revision(), ctx.input(|input| (input.time, input.pointer.any_down())));
        let unchanged = self.drawn.as_ref().filter(|drawn| {
            drawn.viewpoint == *viewpoint && drawn.block_revision == block_revision && !drawn.is_fading
        });
        let (moved_s, best) = (unchanged.map_or(now_s, |drawn| drawn.moved_s), self.quality.shading_path());
        let is_still = is_loaded && !is_held && now_s - moved_s >= STILL_S && !self.timeline.is_playing();
        let path = if is_still || !self.gpu.is_software { best } else { ShadingPath::Quick };
        if unchanged.is_none_or(|drawn| drawn.path != best && path == best) {
            let (start, projection) = (Instant::now(), viewpoint.projection(scene));
            let (selection, flight) = (scene.select(&projection, &viewpoint.view), viewpoint.flight.as_ref());
            let params = DrawParams {
                projection: &projection,
                view: &viewpoint.view,
                flight,
                time_s: flight.map_or(0.0, |flight| flight.time_s),
                path,
            };
            let triangles = crate::render::draw(scene, &selection, &params, target)?;
            if self.shows_statistics {
                self.gpu.finish()?;
            }
            self.statistics.record(start, triangles, &selection);
            self.drawn = Some(Drawn {
                viewpoint: viewpoint.clone(),
                block_revision,
                path,
                is_fading: selection.is_fading(),
                moved_s,
            });
        }
        let Some(drawn) = self.drawn.as_ref().filter(|drawn| drawn.is_fading || drawn.path != best) else {
            return Ok(true);
        };
        ctx.request_repaint_after(Duration::from_secs_f64(if drawn.is_fading { 0.0 } else { STILL_S }));
        Ok(false)
    }
}

/// Without the file and line, which mean little on a canvas.
pub fn explain(error: &Error) -> String {
    let Error::Graph(problems) = error else { return error.to_string() };
    let without_place =
        problems.iter().take(4).map(|problem| crate::Problem { source: None, line: None, ..problem.clone() });
    Error::Graph(without_place.collect()).to_string()
}
