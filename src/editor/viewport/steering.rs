//! What the pointer and the keys do to each kind of camera.

use std::f64::consts::FRAC_PI_2;

use eframe::egui::{Key, PointerButton, Pos2, Rect, Response};
use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::graph::CameraMode;
use crate::render::{Camera, Flight, FlightControls, Scene, Viewpoint};

/// A frame that took longer, or came after a rest, counts as this long.
const LONGEST_FRAME_S: f64 = 0.25;
const TURN_RAD_PER_HEIGHT: f64 = 3.0;

#[derive(Default)]
pub struct Pilot {
    pub flight: Option<Flight>,
    pub is_flying: bool,
    /// The user has the controls, and not the autopilot.
    pub is_manual: bool,
}

pub fn hint(mode: CameraMode) -> &'static str {
    match mode {
        CameraMode::Orbit => "Drag to orbit · right-drag to pan · scroll to zoom · double-click to centre",
        CameraMode::Free => "Drag to look · W A S D to move · Q E for down and up · Shift for speed",
        CameraMode::Top => "Drag to pan · scroll to zoom",
        CameraMode::Fly => "Arrows or W A S D to steer · Q E for speed · P for the autopilot · Space to pause",
    }
}

/// As a share of each side.
pub fn place_in(rect: Rect, point: Pos2) -> DVec2 {
    let share = (point - rect.min) / rect.size();
    DVec2::new(share.x.into(), share.y.into())
}

/// While a tool `has_the_button`, the left one moves the camera only with Alt.
pub fn steer(viewpoint: &mut Viewpoint, pilot: &mut Pilot, scene: &Scene, response: &Response, has_the_button: bool) {
    let ctx = &response.ctx;
    let has_keys =
        (response.contains_pointer() || response.dragged()) && response.enabled() && !ctx.wants_keyboard_input();
    let input = ctx.input(Clone::clone);
    let is_down = |keys: &[Key]| has_keys && !input.modifiers.command && keys.iter().any(|&key| input.key_down(key));
    let axis = |more: &[Key], less: &[Key]| f64::from(is_down(more)) - f64::from(is_down(less));
    let controls = FlightControls {
        right: axis(&[Key::D, Key::ArrowRight], &[Key::A, Key::ArrowLeft]),
        up: axis(&[Key::W, Key::ArrowUp], &[Key::S, Key::ArrowDown]),
        throttle: axis(&[Key::E], &[Key::Q]),
    };
    let (step_s, is_steered) = (f64::from(input.stable_dt).min(LONGEST_FRAME_S), controls != FlightControls::default());

    if viewpoint.camera.mode == CameraMode::Fly {
        pilot.is_flying = (pilot.is_flying ^ (has_keys && input.key_pressed(Key::Space))) || is_steered;
        pilot.is_manual = (pilot.is_manual ^ (has_keys && input.key_pressed(Key::P))) || is_steered;
        let flight = pilot.flight.get_or_insert_with(|| Flight::start(viewpoint.camera, scene, &viewpoint.view));
        if pilot.is_flying {
            flight.advance(step_s, pilot.is_manual.then_some(controls), scene, &viewpoint.view);
            viewpoint.camera = flight.chase_camera();
            ctx.request_repaint();
        }
        flight.lift_to_clearance(scene, &viewpoint.view);
        viewpoint.flight = Some(*flight);
        return;
    }

    let drag = DVec2::new(response.drag_delta().x.into(), response.drag_delta().y.into())
        / f64::from(response.rect.height().max(1.0));
    let is_the_tools = has_the_button
        && !input.modifiers.alt
        && (response.dragged_by(PointerButton::Primary) || response.double_clicked());
    let zoom = if response.hovered() {
        f64::from(input.zoom_delta() * (input.smooth_scroll_delta.y * 0.003).exp())
    } else {
        1.0
    };
    let is_walking = is_steered && viewpoint.camera.mode == CameraMode::Free;
    if is_the_tools || drag == DVec2::ZERO && zoom == 1.0 && !is_walking && !response.double_clicked() {
        return;
    }
    let (projection, view) = (viewpoint.projection(scene), &viewpoint.view);
    let pointed_m = || scene.pick(&projection, place_in(response.rect, response.hover_pos()?), view);
    let mut camera = viewpoint.camera.or_framing_the_world(scene, view, response.rect.aspect_ratio().into());
    let [right, up, forward] = camera.axes();
    let turns = (response.dragged_by(PointerButton::Primary) || response.dragged_by(PointerButton::Middle))
        && !input.modifiers.shift
        && camera.mode != CameraMode::Top;
    if camera.mode == CameraMode::Free {
        // The higher it is, the throttle it goes.
        let reach_m = (projection.eye_m.y
            - scene.surface_height_m(projection.eye_m.xz(), view).max(scene.range_m[0].into()))
        .abs()
        .max(10.0);
        let walk = (right * controls.right + forward * controls.up + DVec3::Y * controls.throttle) * step_s;
        let mut eye_m =
            projection.eye_m + reach_m * (walk * if input.modifiers.shift { 4.0 } else { 1.0 } + forward * zoom.ln());
        if turns {
            turn(&mut camera, drag * 0.4);
        } else {
            eye_m += (up * drag.y - right * drag.x) * reach_m;
        }
        camera.target_m = eye_m + camera.forward() * camera.distance_m;
        if is_walking {
            ctx.request_repaint();
        }
    } else if let Some(point_m) = response.double_clicked().then(pointed_m).flatten() {
        camera.target_m = point_m;
    } else if turns {
        turn(&mut camera, drag);
    } else {
        camera.target_m += (up * drag.y - right * drag.x) * camera.span_m(view);
        // The ground under the pointer stays there, so zooming in always arrives at the ground.
        let side_m = scene.world_size_m().max_element();
        let distance_m = (camera.distance_m / zoom).clamp((1e-4 * side_m).min(2.0), 30.0 * side_m);
        let pivot_m = (zoom != 1.0).then(pointed_m).flatten().unwrap_or(camera.target_m);
        camera.target_m = pivot_m.lerp(camera.target_m, distance_m / camera.distance_m);
        camera.distance_m = distance_m;
    }
    viewpoint.camera = camera;
}

fn turn(camera: &mut Camera, drag: DVec2) {
    camera.heading_rad += TURN_RAD_PER_HEIGHT * drag.x;
    let least_rad = if camera.mode == CameraMode::Free { -FRAC_PI_2 } else { -0.3 };
    camera.pitch_rad = (camera.pitch_rad + TURN_RAD_PER_HEIGHT * drag.y).clamp(least_rad, FRAC_PI_2);
}
