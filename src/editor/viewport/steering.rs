//! Moves each kind of camera in response to the pointer and the keys.

use std::f64::consts::FRAC_PI_2;

use eframe::egui::{InputState, Key, PointerButton, Response};
use glam::{DVec2, DVec3, Vec3Swizzles};

use super::terrain_view::TerrainView;
use crate::graph::CameraMode;
use crate::render::{Camera, Flight, FlightControls, Scene, Viewpoint};

/// A frame that took longer, or that follows a pause, counts as this long.
const MAX_FRAME_S: f64 = 0.25;
/// How far the orbit camera turns for a drag across the viewport's height.
const ORBIT_RAD_PER_HEIGHT: f64 = 3.0;
/// The same for the free camera and the walker.
const LOOK_RAD_PER_HEIGHT: f64 = 1.2;
/// The orbit camera can look up by this much.
const MIN_ORBIT_PITCH_RAD: f64 = -0.3;
/// How many times faster than a walk a run is.
const RUNNING_PACES: f64 = 5.0;

/// The state of the fly camera.
#[derive(Default)]
pub struct Pilot {
    pub flight: Option<Flight>,
    /// This is false while the flight is paused.
    pub is_flying: bool,
    /// Whether the user steers, instead of the autopilot.
    pub is_manual: bool,
}

/// What a drag with the left button does.
#[derive(PartialEq)]
pub enum LeftButton {
    MovesCamera,
    /// It works a brush or draws a cross-section, and moves the camera only with Alt.
    UsesTool,
}

/// Returns the line that tells the user how to move a camera.
pub fn hint(mode: CameraMode) -> &'static str {
    match mode {
        CameraMode::Orbit => "Drag to orbit · right-drag to pan · scroll to zoom · double-click to centre",
        CameraMode::Free => "Drag to look · W A S D to move · Q E for down and up · Shift for speed",
        CameraMode::Top => "Drag to pan · scroll to zoom",
        CameraMode::Fly => "Arrows or W A S D to steer · Q E for speed · P for the autopilot · Space to pause",
        CameraMode::Walk => "Drag to look · W A S D to walk · Shift to run · double-click to go there",
    }
}

/// What the user did to the camera in this frame.
struct CameraInput {
    /// D minus A, W minus S, and E minus Q. Each is -1, 0 or 1, and the arrows count as W, A, S and D.
    keys: DVec3,
    toggles_pause: bool,
    toggles_autopilot: bool,
    /// The pointer's movement, as a share of the viewport's height.
    drag: DVec2,
    /// Whether the drag turns the camera. Otherwise it pans.
    drag_turns: bool,
    /// The factor to zoom in by.
    zoom: f64,
    holds_shift: bool,
    holds_alt: bool,
    frame_s: f64,
}

impl CameraInput {
    fn read(response: &Response) -> Self {
        let has_pointer = response.contains_pointer() || response.dragged();
        let has_keyboard = has_pointer && response.enabled() && !response.ctx.wants_keyboard_input();
        let input = response.ctx.input(InputState::clone);
        let is_down =
            |keys: &[Key]| has_keyboard && !input.modifiers.command && keys.iter().any(|&key| input.key_down(key));
        let axis = |positive: &[Key], negative: &[Key]| f64::from(is_down(positive)) - f64::from(is_down(negative));
        let drag = response.drag_delta();
        let drags_to_turn = response.dragged_by(PointerButton::Primary) || response.dragged_by(PointerButton::Middle);
        let zoom = input.zoom_delta() * (input.smooth_scroll_delta.y * 0.003).exp();
        Self {
            keys: DVec3::new(
                axis(&[Key::D, Key::ArrowRight], &[Key::A, Key::ArrowLeft]),
                axis(&[Key::W, Key::ArrowUp], &[Key::S, Key::ArrowDown]),
                axis(&[Key::E], &[Key::Q]),
            ),
            toggles_pause: has_keyboard && input.key_pressed(Key::Space),
            toggles_autopilot: has_keyboard && input.key_pressed(Key::P),
            drag: DVec2::new(drag.x.into(), drag.y.into()) / f64::from(response.rect.height().max(1.0)),
            drag_turns: drags_to_turn && !input.modifiers.shift,
            zoom: if response.hovered() { zoom.into() } else { 1.0 },
            holds_shift: input.modifiers.shift,
            holds_alt: input.modifiers.alt,
            frame_s: f64::from(input.stable_dt).min(MAX_FRAME_S),
        }
    }

    fn holds_a_key(&self) -> bool {
        self.keys != DVec3::ZERO
    }

    /// Returns the move that makes the ground follow the drag, in heights of the picture.
    fn pan(&self, camera: &Camera) -> DVec3 {
        let [right, up, _] = camera.axes();
        up * self.drag.y - right * self.drag.x
    }
}

/// Applies this frame's input to the viewpoint's camera, and to the flight if there is one.
pub fn steer(viewpoint: &mut Viewpoint, pilot: &mut Pilot, scene: &Scene, response: &Response, left: LeftButton) {
    let input = CameraInput::read(response);
    let mode = viewpoint.camera.mode;
    if mode == CameraMode::Fly {
        fly(viewpoint, pilot, scene, &input);
        if pilot.is_flying {
            response.ctx.request_repaint();
        }
        return;
    }

    let uses_left_button = response.dragged_by(PointerButton::Primary) || response.double_clicked();
    let belongs_to_tool = left == LeftButton::UsesTool && uses_left_button && !input.holds_alt;
    let is_moving = matches!(mode, CameraMode::Free | CameraMode::Walk) && input.holds_a_key();
    let has_input = input.drag != DVec2::ZERO || input.zoom != 1.0 || is_moving || response.double_clicked();
    if belongs_to_tool || !has_input {
        return;
    }
    let terrain = TerrainView { scene, projection: viewpoint.projection(scene), view: &viewpoint.view, response };
    let mut camera = viewpoint.camera.placed_in(scene, terrain.view, response.rect.aspect_ratio().into());
    if mode == CameraMode::Free {
        move_freely(&mut camera, &terrain, &input);
    } else if let Some(point_m) = response.double_clicked().then(|| terrain.hovered_ground_m()).flatten() {
        camera.target_m = point_m;
    } else if mode == CameraMode::Walk {
        walk(&mut camera, &terrain, &input);
    } else if input.drag_turns && mode != CameraMode::Top {
        turn(&mut camera, input.drag * ORBIT_RAD_PER_HEIGHT, MIN_ORBIT_PITCH_RAD);
    } else {
        pan_and_zoom(&mut camera, &terrain, &input);
    }
    viewpoint.camera = camera;
    if is_moving {
        response.ctx.request_repaint();
    }
}

/// Advances the flight. Any steering key resumes it, and takes over from the autopilot.
fn fly(viewpoint: &mut Viewpoint, pilot: &mut Pilot, scene: &Scene, input: &CameraInput) {
    pilot.is_flying = (pilot.is_flying ^ input.toggles_pause) || input.holds_a_key();
    pilot.is_manual = (pilot.is_manual ^ input.toggles_autopilot) || input.holds_a_key();
    let flight = pilot.flight.get_or_insert_with(|| Flight::start(viewpoint.camera, scene, &viewpoint.view));
    if pilot.is_flying {
        let controls = FlightControls { right: input.keys.x, up: input.keys.y, throttle: input.keys.z };
        flight.advance(input.frame_s, pilot.is_manual.then_some(controls), scene, &viewpoint.view);
        viewpoint.camera = flight.chase_camera();
    }
    flight.lift_to_clearance(scene, &viewpoint.view);
    viewpoint.flight = Some(*flight);
}

/// Moves the free camera, which turns about its eye. It covers its height above the ground in one second.
fn move_freely(camera: &mut Camera, terrain: &TerrainView<'_>, input: &CameraInput) {
    let (scene, mut eye_m) = (terrain.scene, terrain.projection.eye_m);
    let ground_m = scene.surface_height_m(eye_m.xz(), terrain.view).max(scene.range_m[0].into());
    let height_m = (eye_m.y - ground_m).abs().max(10.0);
    let [right, _, forward] = camera.axes();
    let speed = if input.holds_shift { 4.0 } else { 1.0 };
    let walk = (right * input.keys.x + forward * input.keys.y + DVec3::Y * input.keys.z) * input.frame_s * speed;
    eye_m += height_m * (walk + forward * input.zoom.ln());
    if input.drag_turns {
        turn(camera, input.drag * LOOK_RAD_PER_HEIGHT, -FRAC_PI_2);
    } else {
        eye_m += input.pan(camera) * height_m;
    }
    camera.target_m = eye_m + camera.forward() * camera.distance_m;
}

/// Turns and moves the walker. Any drag looks around, so that one can steer while Shift is held to run.
fn walk(camera: &mut Camera, terrain: &TerrainView<'_>, input: &CameraInput) {
    turn(camera, input.drag * LOOK_RAD_PER_HEIGHT, -FRAC_PI_2);
    let paces = input.keys.xy().normalize_or_zero() * if input.holds_shift { RUNNING_PACES } else { 1.0 };
    *camera = camera.walked(paces, input.frame_s).standing_in(terrain.scene, terrain.view);
}

/// Pans, and zooms about the ground under the pointer. That point stays put, so zooming in always reaches the ground.
fn pan_and_zoom(camera: &mut Camera, terrain: &TerrainView<'_>, input: &CameraInput) {
    camera.target_m += input.pan(camera) * camera.span_m(terrain.view);
    let side_m = terrain.scene.world_size_m().max_element();
    let distance_m = (camera.distance_m / input.zoom).clamp((1e-4 * side_m).min(2.0), 30.0 * side_m);
    let pivot_m = (input.zoom != 1.0).then(|| terrain.hovered_ground_m()).flatten().unwrap_or(camera.target_m);
    camera.target_m = pivot_m.lerp(camera.target_m, distance_m / camera.distance_m);
    camera.distance_m = distance_m;
}

/// Adds to the heading (x) and the pitch (y).
fn turn(camera: &mut Camera, by_rad: DVec2, min_pitch_rad: f64) {
    camera.heading_rad += by_rad.x;
    camera.pitch_rad = (camera.pitch_rad + by_rad.y).clamp(min_pitch_rad, FRAC_PI_2);
}
