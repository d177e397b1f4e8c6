//! The plane: it banks into its turns, keeps its clearance, and can fly itself.

use std::f64::consts::{PI, TAU};

use glam::{DMat4, DVec2, DVec3, Mat4, Vec3Swizzles};

use super::camera::direction;
use super::{Camera, Lens, Scene};
use crate::graph::{CameraMode, View};

const MOST_BANK_RAD: f64 = 0.75;
const MOST_CLIMB_RAD: f64 = 0.6;
/// At the steepest bank.
const TURN_RAD_PER_S: f64 = 0.42;
/// The times ahead at which the ground is watched.
const LOOKAHEAD_S: [f64; 9] = [0.4, 0.8, 1.3, 2.0, 3.0, 4.0, 5.5, 7.0, 9.0];
const LONGEST_STEP_S: f64 = 1.0 / 30.0;
const CHASE_DISTANCE_M: f64 = 30.0;

/// Each from -1 to 1.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Controls {
    pub right: f64,
    pub up: f64,
    pub faster: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Flight {
    pub position_m: DVec3,
    pub heading_rad: f64,
    /// To the right.
    pub bank_rad: f64,
    climb_rad: f64,
    /// The camera's heading, which lags behind the plane's.
    chase_rad: f64,
    pub time_s: f64,
}

impl Flight {
    /// From where a camera is, or from the middle of the world if that is outside it.
    pub fn start(camera: Camera, scene: &Scene, view: &View) -> Self {
        let own_m = if camera.mode == CameraMode::Fly { camera.target_m } else { camera.eye_m() };
        let is_inside = |end_m: DVec2| own_m.xz().min_element() > 0.0 && own_m.xz().cmplt(end_m).all();
        let (middle_m, [low_m, high_m]) = (0.5 * scene.size_m(), scene.range_m.map(f64::from));
        let position_m =
            if camera.distance_m > 0.0 && camera.mode != CameraMode::Top && scene.end_m().is_none_or(is_inside) {
                own_m
            } else {
                let back_m = direction(camera.heading_rad, 0.0) * 0.7 * middle_m.min_element();
                DVec3::new(middle_m.x, low_m + 0.8 * (high_m - low_m) + view.clearance_m, middle_m.y) - back_m
            };
        let heading_rad = camera.heading_rad;
        let mut flight =
            Self { position_m, heading_rad, bank_rad: 0.0, climb_rad: 0.0, chase_rad: heading_rad, time_s: 0.0 };
        flight.keep_clear(scene, view);
        flight
    }

    /// Without controls the autopilot flies.
    pub fn advance(&mut self, duration_s: f64, controls: Option<Controls>, scene: &Scene, view: &View) {
        let steps = (duration_s / LONGEST_STEP_S).ceil();
        for _ in 0..steps as u32 {
            let step_s = duration_s / steps;
            let ease =
                |value: &mut f64, goal: f64, time_s: f64| *value += (goal - *value) * (1.0 - (-step_s / time_s).exp());
            let Controls { right, up, faster } = controls.unwrap_or_else(|| self.autopilot(scene, view));
            // The plane pulls up by itself, early enough to look as if it meant to.
            let least_climb_rad = self.climb_needed(self.heading_rad, view.clearance_m, 5, scene, view);
            ease(&mut self.bank_rad, right * MOST_BANK_RAD, 0.6);
            ease(&mut self.climb_rad, (up * MOST_CLIMB_RAD).max(least_climb_rad), 0.6);
            self.heading_rad += TURN_RAD_PER_S * self.bank_rad / MOST_BANK_RAD * step_s;
            ease(&mut self.chase_rad, self.heading_rad, 0.5);
            self.position_m += self.velocity_m_per_s(view) * 3.0_f64.powf(faster) * step_s;
            self.time_s += step_s;
            self.keep_clear(scene, view);
        }
    }

    /// Whatever the pilot does, and whenever finer ground turns out higher.
    pub fn keep_clear(&mut self, scene: &Scene, view: &View) {
        self.position_m.y = self.position_m.y.max(floor_m(self.position_m.xz(), scene, view) + view.clearance_m);
    }

    fn velocity_m_per_s(&self, view: &View) -> DVec3 {
        direction(self.heading_rad, -self.climb_rad) * view.speed_m_per_s
    }

    /// The least climb on this heading that passes the first `points` ahead at `room_m`.
    fn climb_needed(&self, heading_rad: f64, room_m: f64, points: usize, scene: &Scene, view: &View) -> f64 {
        let climb_rad = |time_s: &f64| {
            let ahead_m = time_s * view.speed_m_per_s;
            let at_m = self.position_m + direction(heading_rad, 0.0) * ahead_m;
            (floor_m(at_m.xz(), scene, view) + room_m - at_m.y).atan2(ahead_m)
        };
        LOOKAHEAD_S[..points].iter().map(climb_rad).fold(-PI / 2.0, f64::max)
    }

    /// It meanders, leans towards lower ground, and turns back before a world's edge.
    fn autopilot(&self, scene: &Scene, view: &View) -> Controls {
        let [left, ahead, right] = [-0.35, 0.0, 0.35].map(|turn| {
            self.climb_needed(self.heading_rad + turn, 1.6 * view.clearance_m, LOOKAHEAD_S.len(), scene, view)
        });
        let mut turn = 2.0 * (left - right) + 0.22 * (0.21 * self.time_s).sin();
        if let Some(end_m) = scene.end_m() {
            let inward_m = 0.5 * end_m - self.position_m.xz();
            let off_rad = (inward_m.x.atan2(-inward_m.y) - self.heading_rad + PI).rem_euclid(TAU) - PI;
            turn += off_rad * ((inward_m / end_m).abs().max_element() * 10.0 - 3.0).max(0.0);
        }
        Controls { right: turn.clamp(-0.7, 0.7), up: (ahead / MOST_CLIMB_RAD).clamp(-0.2, 1.0), faster: 0.0 }
    }

    /// The camera that follows it. Its target is just above the plane.
    pub fn camera(&self) -> Camera {
        Camera {
            mode: CameraMode::Fly,
            target_m: self.position_m + DVec3::Y * 4.0,
            heading_rad: self.chase_rad,
            pitch_rad: 0.15 - 0.35 * self.climb_rad,
            distance_m: CHASE_DISTANCE_M,
        }
    }

    /// What the camera will see in a moment, and what lies to either side, for loading blocks ahead of need.
    pub fn foresight(&self, scene: &Scene, view: &View, size: [u32; 2]) -> Lens {
        let camera = self.camera();
        let later = Camera { target_m: camera.target_m + 2.5 * self.velocity_m_per_s(view), ..camera };
        later.lens(scene, view, size).part(DVec2::splat(-0.3), DVec2::splat(1.6))
    }

    /// From the model to metres beside the eye.
    pub(super) fn seen_from(&self, eye_m: DVec3) -> Mat4 {
        let attitude = DMat4::from_euler(glam::EulerRot::YXZ, PI - self.heading_rad, -self.climb_rad, self.bank_rad);
        (DMat4::from_translation(self.position_m - eye_m) * attitude).as_mat4()
    }
}

/// Beyond a world's edge, the plane keeps above its lowest ground.
fn floor_m(at_m: DVec2, scene: &Scene, view: &View) -> f64 {
    let floor_m = scene.floor_m(at_m, view);
    if scene.block_at(at_m).is_some() { floor_m } else { floor_m.max(scene.range_m[0].into()) }
}
