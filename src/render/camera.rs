//! Where the terrain is seen from. Positions are metres: x east, y up and z south of the world's north-west corner.

use std::f64::consts::FRAC_PI_2;

use glam::{DMat4, DVec2, DVec3, Mat4, Vec3Swizzles};

use super::Scene;
use crate::graph::{CameraMode, View};

/// The least that the eye keeps above the ground.
const EYE_HEIGHT_M: f64 = 1.7;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Camera {
    pub mode: CameraMode,
    pub target_m: DVec3,
    /// Clockwise from north.
    pub heading_rad: f64,
    /// Downwards.
    pub pitch_rad: f64,
    /// Zero until the camera has been placed, while it frames the whole world.
    pub distance_m: f64,
}

/// A camera's view into a picture of some size.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Lens {
    pub eye_m: DVec3,
    /// From metres beside the eye to clip space, whose depth is reversed.
    pub(super) to_clip: DMat4,
    /// The pixels that a metre covers, a metre away.
    pub(super) focal_px: f64,
    /// Detail is chosen as if everything were this far away.
    pub(super) fixed_distance_m: Option<f64>,
    pub(super) is_map: bool,
    pub(super) culls: bool,
}

pub(super) fn direction(heading_rad: f64, pitch_rad: f64) -> DVec3 {
    DVec3::new(heading_rad.sin() * pitch_rad.cos(), -pitch_rad.sin(), -heading_rad.cos() * pitch_rad.cos())
}

/// The height of the picture, a metre away.
fn opening(view: &View) -> f64 {
    2.0 * (0.5 * view.field_of_view_deg.to_radians()).tan()
}

impl Camera {
    pub fn saved_in(view: &View) -> Self {
        let [east_m, south_m] = view.target_m.0;
        Self {
            mode: view.camera,
            target_m: DVec3::new(east_m, view.altitude_m, south_m),
            heading_rad: view.heading_deg.to_radians(),
            pitch_rad: view.pitch_deg.to_radians(),
            distance_m: view.distance_m,
        }
    }

    /// Unit vectors: to the right, upwards and forwards. A map has north at the top.
    pub fn axes(&self) -> [DVec3; 3] {
        let (heading_rad, pitch_rad) =
            if self.mode == CameraMode::Top { (0.0, FRAC_PI_2) } else { (self.heading_rad, self.pitch_rad) };
        let (right, forward) = (direction(heading_rad + FRAC_PI_2, 0.0), direction(heading_rad, pitch_rad));
        [right, right.cross(forward), forward]
    }

    pub fn eye_m(&self) -> DVec3 {
        self.target_m - self.axes()[2] * self.distance_m
    }

    /// The metres that the picture's height spans at the target.
    pub fn span_m(&self, view: &View) -> f64 {
        self.distance_m * opening(view)
    }

    /// With a target and a distance, which frame the whole world unless it had its own.
    pub fn placed(self, scene: &Scene, view: &View, aspect: f64) -> Self {
        if self.distance_m > 0.0 {
            return self;
        }
        let (size_m, [low_m, high_m]) = (scene.size_m(), scene.range_m.map(f64::from));
        let middle_m = DVec3::new(0.5 * size_m.x, low_m + 0.15 * (high_m - low_m), 0.5 * size_m.y);
        if self.mode == CameraMode::Top {
            return Self { target_m: middle_m, distance_m: size_m.y.max(size_m.x / aspect) / opening(view), ..self };
        }
        let span_m = (0.7 * size_m.length()).max(1.1 * size_m.length() / aspect).max(1.6 * (high_m - low_m));
        // Perspective makes the near corner loom, so the view is centred nearer than the middle.
        let target_m = middle_m - direction(self.heading_rad, 0.0) * 0.16 * span_m;
        Self { target_m, distance_m: 0.97 * span_m / opening(view), ..self }
    }

    pub fn lens(self, scene: &Scene, view: &View, [width, height]: [u32; 2]) -> Lens {
        let aspect = f64::from(width) / f64::from(height);
        let camera = self.placed(scene, view, aspect);
        let ([_, up, forward], mut eye_m) = (camera.axes(), camera.eye_m());
        let is_map = camera.mode == CameraMode::Top;
        let projection = if is_map {
            let ([low_m, high_m], half_m) = (scene.range_m.map(f64::from), 0.5 * camera.span_m(view));
            // Room for the heights that finer levels and other places may have.
            let room_m = 4.0 * (high_m - low_m) + (view.sea_level_m - low_m).abs() + 1000.0;
            eye_m.y = high_m + room_m;
            DMat4::orthographic_rh(-half_m * aspect, half_m * aspect, -half_m, half_m, 3.0 * room_m, 0.0)
        } else {
            let near_m = (0.002 * camera.distance_m).min(0.5);
            if scene.may_reach(eye_m.y) || view.sea {
                let room_m = EYE_HEIGHT_M.min(0.1 * camera.distance_m);
                eye_m.y = eye_m.y.max(scene.floor_m(eye_m.xz(), view) + room_m);
            }
            DMat4::perspective_infinite_reverse_rh(view.field_of_view_deg.to_radians(), aspect, near_m)
        };
        Lens {
            eye_m,
            to_clip: projection * DMat4::look_to_rh(DVec3::ZERO, forward, up),
            focal_px: f64::from(height) / opening(view),
            fixed_distance_m: is_map.then_some(camera.distance_m),
            is_map,
            culls: true,
        }
    }
}

impl Lens {
    /// For the part of the picture with this corner and size, both as shares of the whole.
    pub(super) fn part(self, corner: DVec2, size: DVec2) -> Self {
        let middle = (2.0 * corner + size - 1.0) * DVec2::new(1.0, -1.0);
        let crop = DMat4::from_scale((1.0 / size).extend(1.0)) * DMat4::from_translation(-middle.extend(0.0));
        Self { to_clip: crop * self.to_clip, ..self }
    }

    pub(super) fn matrices(&self) -> [Mat4; 2] {
        [self.to_clip.as_mat4(), self.to_clip.inverse().as_mat4()]
    }

    /// Where a point is in the picture, as a share of each side, unless it is behind the eye.
    #[cfg(feature = "editor")]
    pub fn project(&self, at_m: DVec3) -> Option<DVec2> {
        let clip = self.to_clip * (at_m - self.eye_m).extend(1.0);
        (clip.w > 0.0).then(|| DVec2::new(clip.x, -clip.y) / clip.w * 0.5 + 0.5)
    }

    /// Where the ray through a place in the picture starts, and its direction. The place is a share of each side.
    #[cfg(any(feature = "editor", test))]
    pub fn ray(&self, place: DVec2) -> [DVec3; 2] {
        let start = self.to_clip.inverse().project_point3(DVec3::new(2.0 * place.x - 1.0, 1.0 - 2.0 * place.y, 1.0));
        [self.eye_m + start, if self.is_map { DVec3::NEG_Y } else { start.normalize() }]
    }
}
