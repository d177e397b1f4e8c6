//! The flight of the aircraft that the fly camera follows. It banks into its turns, keeps clear of the ground, and has
//! an autopilot.

use std::f64::consts::{PI, TAU};

use glam::{DMat4, DVec2, DVec3, Mat4, Vec3Swizzles};

use super::camera::Camera;
use super::projection::{PictureRegion, Projection, direction};
use super::scene::Scene;
use crate::graph::{CameraMode, ViewSettings};

const MAX_BANK_RAD: f64 = 0.75;
const MAX_CLIMB_RAD: f64 = 0.6;
/// The rate of turn at the steepest bank.
const MAX_TURN_RAD_PER_S: f64 = 0.42;
/// Full throttle multiplies the speed by this, and no throttle divides it by this.
const THROTTLE_FACTOR: f64 = 3.0;
/// The time constant with which the bank and the climb follow the controls.
const RESPONSE_S: f64 = 0.6;
/// The time constant with which the camera's heading follows the aircraft's.
const CHASE_RESPONSE_S: f64 = 0.5;
const CHASE_DISTANCE_M: f64 = 30.0;
/// The aircraft pulls up for the ground that it would reach after these times.
const PULL_UP_LOOKAHEAD_S: &[f64] = &[0.4, 0.8, 1.3, 2.0, 3.0];
/// The autopilot plans for the ground that it would reach after these times.
const AUTOPILOT_LOOKAHEAD_S: &[f64] = &[0.4, 0.8, 1.3, 2.0, 3.0, 4.0, 5.5, 7.0, 9.0];
/// Blocks are loaded for where the camera will be after this time.
const PREFETCH_S: f64 = 2.5;
const MAX_STEP_S: f64 = 1.0 / 30.0;

/// The pilot's inputs, each from -1 to 1.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct FlightControls {
    pub right: f64,
    pub up: f64,
    pub throttle: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Flight {
    pub position_m: DVec3,
    pub heading_rad: f64,
    /// The roll, which is positive in a right turn.
    pub bank_rad: f64,
    climb_rad: f64,
    /// The camera's heading, which lags behind the aircraft's.
    chase_heading_rad: f64,
    /// The time since the flight began.
    pub time_s: f64,
}

impl Flight {
    /// Starts a flight where the camera is. If the camera is outside the world, or has no position of its own, the
    /// flight starts inside the world and heads for its middle.
    pub fn start(camera: Camera, scene: &Scene, view: &ViewSettings) -> Self {
        let heading_rad = camera.heading_rad;
        let camera_m = if camera.mode == CameraMode::Fly { camera.target_m } else { camera.eye_m() };
        let has_position = camera.distance_m > 0.0 && camera.mode != CameraMode::Top;
        let is_inside = |end_m: DVec2| camera_m.xz().min_element() > 0.0 && camera_m.xz().cmplt(end_m).all();
        let position_m = if has_position && scene.world_end_m().is_none_or(is_inside) {
            camera_m
        } else {
            let (middle_m, [low_m, high_m]) = (0.5 * scene.world_size_m(), scene.range_m.map(f64::from));
            let to_middle_m = direction(heading_rad, 0.0) * 0.7 * middle_m.min_element();
            DVec3::new(middle_m.x, low_m + 0.8 * (high_m - low_m) + view.clearance_m, middle_m.y) - to_middle_m
        };
        let mut flight = Self {
            position_m,
            heading_rad,
            bank_rad: 0.0,
            climb_rad: 0.0,
            chase_heading_rad: heading_rad,
            time_s: 0.0,
        };
        flight.lift_to_clearance(scene, view);
        flight
    }

    /// Flies on for a while. Without `controls`, the autopilot flies.
    pub fn advance(&mut self, duration_s: f64, controls: Option<FlightControls>, scene: &Scene, view: &ViewSettings) {
        let steps = (duration_s / MAX_STEP_S).ceil();
        for _ in 0..steps as u32 {
            let controls = controls.unwrap_or_else(|| self.autopilot(scene, view));
            self.step(duration_s / steps, controls, scene, view);
        }
    }

    fn step(&mut self, step_s: f64, controls: FlightControls, scene: &Scene, view: &ViewSettings) {
        let approach = |value: &mut f64, goal: f64, time_constant_s: f64| {
            *value += (goal - *value) * (1.0 - (-step_s / time_constant_s).exp());
        };
        // The aircraft pulls up by itself, so that it seldom has to be lifted.
        let min_climb_rad = self.climb_needed_rad(self.heading_rad, view.clearance_m, PULL_UP_LOOKAHEAD_S, scene, view);
        approach(&mut self.bank_rad, controls.right * MAX_BANK_RAD, RESPONSE_S);
        approach(&mut self.climb_rad, (controls.up * MAX_CLIMB_RAD).max(min_climb_rad), RESPONSE_S);
        self.heading_rad += MAX_TURN_RAD_PER_S * self.bank_rad / MAX_BANK_RAD * step_s;
        approach(&mut self.chase_heading_rad, self.heading_rad, CHASE_RESPONSE_S);
        self.position_m += self.velocity_m_per_s(view) * THROTTLE_FACTOR.powf(controls.throttle) * step_s;
        self.time_s += step_s;
        self.lift_to_clearance(scene, view);
    }

    /// Lifts the aircraft at once if it is too low, as it may be after finer ground has been loaded.
    pub fn lift_to_clearance(&mut self, scene: &Scene, view: &ViewSettings) {
        self.position_m.y = self.position_m.y.max(floor_m(self.position_m.xz(), scene, view) + view.clearance_m);
    }

    fn velocity_m_per_s(&self, view: &ViewSettings) -> DVec3 {
        direction(self.heading_rad, -self.climb_rad) * view.speed_m_per_s
    }

    /// Returns the gentlest climb on a heading that clears the ground at each of the times ahead.
    fn climb_needed_rad(
        &self,
        heading_rad: f64,
        clearance_m: f64,
        ahead_s: &[f64],
        scene: &Scene,
        view: &ViewSettings,
    ) -> f64 {
        let climb_rad = |time_s: &f64| {
            let ahead_m = time_s * view.speed_m_per_s;
            let point_m = self.position_m + direction(heading_rad, 0.0) * ahead_m;
            (floor_m(point_m.xz(), scene, view) + clearance_m - point_m.y).atan2(ahead_m)
        };
        ahead_s.iter().map(climb_rad).fold(-PI / 2.0, f64::max)
    }

    /// Returns controls that steer towards lower ground, meander a little, and turn back before the world's edge.
    fn autopilot(&self, scene: &Scene, view: &ViewSettings) -> FlightControls {
        let [left_rad, ahead_rad, right_rad] = [-0.35, 0.0, 0.35].map(|turn_rad| {
            self.climb_needed_rad(
                self.heading_rad + turn_rad,
                1.6 * view.clearance_m,
                AUTOPILOT_LOOKAHEAD_S,
                scene,
                view,
            )
        });
        let meander = 0.22 * (0.21 * self.time_s).sin();
        let mut turn = 2.0 * (left_rad - right_rad) + meander;
        if let Some(end_m) = scene.world_end_m() {
            let to_middle_m = 0.5 * end_m - self.position_m.xz();
            let to_middle_rad = (to_middle_m.x.atan2(-to_middle_m.y) - self.heading_rad + PI).rem_euclid(TAU) - PI;
            // This is 0 until the aircraft is within a fifth of the world's side from the edge, and 2 at the edge.
            let urgency = ((to_middle_m / end_m).abs().max_element() * 10.0 - 3.0).max(0.0);
            turn += to_middle_rad * urgency;
        }
        FlightControls { right: turn.clamp(-0.7, 0.7), up: (ahead_rad / MAX_CLIMB_RAD).clamp(-0.2, 1.0), throttle: 0.0 }
    }

    /// Returns the camera that follows the aircraft. Its target is just above the aircraft.
    pub fn chase_camera(&self) -> Camera {
        Camera {
            mode: CameraMode::Fly,
            target_m: self.position_m + DVec3::Y * 4.0,
            heading_rad: self.chase_heading_rad,
            pitch_rad: 0.15 - 0.35 * self.climb_rad,
            distance_m: CHASE_DISTANCE_M,
        }
    }

    /// Returns a wider view from further along the flight, for loading blocks before they are needed.
    pub(super) fn prefetch_projection(&self, scene: &Scene, view: &ViewSettings, size_px: [u32; 2]) -> Projection {
        let camera = self.chase_camera();
        let later = Camera { target_m: camera.target_m + PREFETCH_S * self.velocity_m_per_s(view), ..camera };
        let wider = PictureRegion { corner: DVec2::splat(-0.3), size: DVec2::splat(1.6) };
        later.projection(scene, view, size_px).cropped(wider)
    }

    /// Returns the matrix from the aircraft's model to metres relative to the eye.
    pub(super) fn model_transform(&self, eye_m: DVec3) -> Mat4 {
        let attitude = DMat4::from_euler(glam::EulerRot::YXZ, PI - self.heading_rad, -self.climb_rad, self.bank_rad);
        (DMat4::from_translation(self.position_m - eye_m) * attitude).as_mat4()
    }
}

/// Returns the height that the aircraft must clear. Where no block is loaded, that is the scene's lowest ground.
fn floor_m(position_m: DVec2, scene: &Scene, view: &ViewSettings) -> f64 {
    let surface_m = scene.surface_height_m(position_m, view);
    if scene.block_at(position_m).is_some() { surface_m } else { surface_m.max(scene.range_m[0].into()) }
}
