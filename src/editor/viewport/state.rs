//! What the viewport remembers between frames, and how it keeps its scene in step with the document.

use std::sync::Arc;

use eframe::egui;
use glam::DVec2;

use super::map::CrossSection;
use super::picture::{RegisterTexture, ViewportPicture};
use super::statistics::Statistics;
use super::steering::Pilot;
use crate::compute::Gpu;
use crate::editor::session::Session;
use crate::editor::timeline::Timeline;
use crate::graph::{CameraMode, ViewSettings};
use crate::node::ParamValue;
use crate::render::{Camera, Flight, Quality, Renderer, Scene, Streamer, Subject};
use crate::{Engine, Error, Graph, Link, Problem, Result, Value};

/// The most problems that one message lists.
const MAX_PROBLEMS_SHOWN: usize = 4;
/// How far from the walker's place the next camera starts, and how far it looks down.
const AFTER_WALK_DISTANCE_M: f64 = 200.0;
const AFTER_WALK_PITCH_DEG: f64 = 25.0;

/// Everything that the choice of scene depends on. It is cheap to compare in every frame.
#[derive(PartialEq)]
struct SceneInputs {
    document_revision: u64,
    link: Link,
    frame: u32,
    resolution: Option<u32>,
    quality: Quality,
}

pub struct Viewport {
    pub gpu: Arc<Gpu>,
    pub(super) streamer: Streamer,
    pub(super) picture: ViewportPicture,
    pub statistics: Statistics,

    // These three are copied from the settings in every frame.
    pub quality: Quality,
    pub(super) preview_resolution: Option<u32>,
    pub(super) shows_statistics: bool,

    pub camera: Camera,
    /// The size of the picture in the last frame.
    pub(super) size_px: [u32; 2],
    /// The camera to return to when the user leaves the map.
    camera_before_map: Option<Camera>,
    pub pilot: Pilot,
    pub(super) section: CrossSection,
    pub timeline: Timeline,
    /// Whether the pointer is over the viewport.
    pub has_pointer: bool,
    /// This is set when an imported file has changed on disk, and the editor clears it.
    pub saw_a_file_change: bool,

    /// The inputs in the last frame, or `None` if the graph has nothing to show.
    inputs: Option<SceneInputs>,
    /// The key of the scene that was last requested. Edits that change no terrain, such as moving a node or the sun,
    /// leave it the same.
    requested_key: Option<(String, Quality)>,
    pub scene: Option<Arc<Scene>>,
    /// Why the last request or the last frame failed.
    pub(super) failure: Option<String>,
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
            picture: ViewportPicture::new(gpu, register),
            statistics: Statistics::default(),
            quality: Quality::default_for(gpu),
            preview_resolution: None,
            shows_statistics: false,
            camera: Camera::saved_in(&graph.view()),
            size_px: [1, 1],
            camera_before_map: None,
            pilot: Pilot::default(),
            section: CrossSection::default(),
            timeline: Timeline::default(),
            has_pointer: false,
            saw_a_file_change: false,
            inputs: None,
            requested_key: None,
            scene: None,
            failure: None,
        })
    }

    /// Forgets the last document, and takes the camera that the new one stores.
    pub fn reset(&mut self, graph: &Graph) {
        self.forget_scene();
        self.camera = Camera::saved_in(&graph.view());
        self.camera_before_map = None;
        self.pilot = Pilot::default();
        self.section = CrossSection::default();
    }

    fn forget_scene(&mut self) {
        (self.inputs, self.requested_key, self.scene, self.failure) = (None, None, None, None);
    }

    /// Returns the name of the node that is being computed, or `None` if the viewport is idle.
    pub fn activity(&self) -> Option<String> {
        self.streamer.progress().map(|monitor| monitor.activity())
    }

    /// Returns the subject that the viewport shows, or is about to show.
    pub fn subject(&self, session: &Session) -> Option<Subject> {
        let (frame, resolution) = (self.timeline.frame, self.preview_resolution);
        Some(Subject { frame, resolution, ..Subject::new(session.graph().clone(), session.previewed()?) })
    }

    pub(super) fn has_nothing_to_show(&self) -> bool {
        self.inputs.is_none()
    }

    /// Requests a new scene if the document or the settings call for one, and takes any scene that has arrived.
    pub(super) fn update_scene(&mut self, session: &mut Session) {
        self.request_scene_if_changed(session);
        self.saw_a_file_change |= self.streamer.take_file_change();
        if let Some(result) = self.streamer.poll() {
            self.receive(result, session);
        }
        if self.has_nothing_to_show() {
            self.forget_scene();
        }
    }

    fn request_scene_if_changed(&mut self, session: &Session) {
        let link = session.previewed();
        // The timeline belongs to one node, which may lose it when a parameter changes.
        let is_another_node =
            link.as_ref().map(|link| &link.node) != self.inputs.as_ref().map(|inputs| &inputs.link.node);
        if is_another_node || !session.previews_a_timeline() {
            self.timeline = Timeline::default();
        }
        let inputs = link.map(|link| SceneInputs {
            document_revision: session.document.revision(),
            link,
            frame: self.timeline.frame,
            resolution: self.preview_resolution,
            quality: self.quality,
        });
        if inputs != self.inputs
            && let Some(subject) = self.subject(session)
        {
            let key = Some((subject.key(), self.quality));
            if key != self.requested_key {
                self.requested_key = key;
                self.streamer.request(subject, self.quality);
            }
        }
        self.inputs = inputs;
    }

    /// Shows a new scene or an error, and updates the failures that the canvas marks on nodes.
    fn receive(&mut self, result: Result<Arc<Scene>>, session: &mut Session) {
        session.check_again();
        self.failure = result.as_ref().err().map(explain);
        match result {
            Ok(scene) => {
                for node in session.document.graph().upstream(&scene.subject.link.node).unwrap_or_default() {
                    session.failures.remove(&node.name);
                }
                self.scene = Some(scene);
                self.picture.invalidate();
            }
            Err(Error::Node { name, cause }) => _ = session.failures.insert(name, cause),
            Err(_) => {}
        }
    }

    /// Switches to another kind of camera, which stays where the last one was as far as it can.
    pub(super) fn set_camera_mode(&mut self, mode: CameraMode, view: &ViewSettings) {
        let previous = self.camera;
        match (previous.mode == CameraMode::Walk, mode == CameraMode::Walk) {
            (false, true) => self.start_walking(view),
            (true, false) => self.stop_walking(view),
            _ => {}
        }
        let is_flying = mode == CameraMode::Fly;
        let flight = self.scene.as_ref().filter(|_| is_flying).map(|scene| Flight::start(self.camera, scene, view));
        self.pilot = Pilot { flight, is_flying, is_manual: false };
        if self.camera.mode == CameraMode::Fly && mode != CameraMode::Free {
            // The chase camera is too close to its target to orbit it.
            self.camera.distance_m = 20.0 * view.clearance_m;
        }
        if mode == CameraMode::Top && self.camera.mode != mode {
            self.camera_before_map = Some(previous);
            if !view.endless {
                // A distance of 0 frames the whole world.
                self.camera.distance_m = 0.0;
            }
        } else if let Some(camera) = self.camera_before_map.take().filter(|camera| camera.mode == mode) {
            self.camera = camera;
        }
        self.camera.mode = mode;
    }

    /// Puts the camera on the ground in the middle of the picture, or under its target if the sky is there.
    fn start_walking(&mut self, view: &ViewSettings) {
        if let Some(scene) = &self.scene {
            let projection = self.camera.projection(scene, view, self.size_px);
            let target_m = self.camera.placed_in(scene, view, 1.0).target_m;
            self.camera.target_m = scene.pick(&projection, DVec2::splat(0.5), view).unwrap_or(target_m);
        }
        if self.camera.mode == CameraMode::Top {
            // The map has north at the top.
            self.camera.heading_rad = 0.0;
        }
        self.camera.pitch_rad = 0.0;
    }

    /// Makes the camera look down on the place where the walker stood.
    fn stop_walking(&mut self, view: &ViewSettings) {
        let walker = self.scene.as_ref().map_or(self.camera, |scene| self.camera.standing_in(scene, view));
        let (distance_m, pitch_rad) = (AFTER_WALK_DISTANCE_M, AFTER_WALK_PITCH_DEG.to_radians());
        self.camera = Camera { mode: CameraMode::Orbit, distance_m, pitch_rad, ..walker };
    }

    /// Switches to the map, or back to the camera that it replaced.
    pub fn toggle_map(&mut self, session: &Session) {
        let previous = self.camera_before_map.map_or(CameraMode::Orbit, |camera| camera.mode);
        let mode = if self.camera.mode == CameraMode::Top { previous } else { CameraMode::Top };
        self.set_camera_mode(mode, &session.graph().view());
    }

    /// Puts the camera in the graph, so that it is saved with it. This is no edit: it cannot be undone, and does not
    /// mark the document as modified.
    pub fn store_camera(&self, session: &mut Session) {
        if self.camera == Camera::saved_in(&session.graph().view()) {
            return;
        }
        let Camera { mode, target_m, heading_rad, pitch_rad, distance_m } = self.camera;
        let rounded = |value: f64| (value * 100.0).round() / 100.0;
        let settings: [(&str, Value); 6] = [
            ("altitude", rounded(target_m.y).into()),
            ("heading", rounded(heading_rad.to_degrees().rem_euclid(360.0)).into()),
            ("pitch", rounded(pitch_rad.to_degrees()).into()),
            ("distance", rounded(distance_m).into()),
            ("camera", mode.to_value()),
            ("target", [target_m.x, target_m.z].map(rounded).into()),
        ];
        // A value beyond its setting's limits would make the file invalid.
        let valid = settings.into_iter().filter(|(name, value)| ViewSettings::accept(name, value).is_ok());
        session.document.set_view_without_undo(valid);
    }
}

/// Describes an error without its file and line, which mean little in the editor.
pub fn explain(error: &Error) -> String {
    let Error::Graph(problems) = error else { return error.to_string() };
    let without_position = |problem: &Problem| Problem { source: None, line: None, ..problem.clone() };
    Error::Graph(problems.iter().take(MAX_PROBLEMS_SHOWN).map(without_position).collect()).to_string()
}
