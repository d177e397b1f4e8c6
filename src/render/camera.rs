//! The camera: where the terrain is seen from, in the terms that the user controls and the graph file stores.
//!
//! Positions are in metres from the world's north-west corner, with x east, y up and z south.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DMat4, DVec2, DVec3, Vec3Swizzles};

use super::projection::{Projection, direction};
use super::scene::Scene;
use super::walker::{EYE_HEIGHT_M, feet_m, stride_m};
use crate::graph::{CameraMode, ViewSettings};

/// The walker's near plane. It is close enough that a cliff beside the walker is not cut open.
const WALKER_NEAR_M: f64 = 0.05;

#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Camera {
    pub mode: CameraMode,
    /// The point that the camera looks at, or the ground that the walker stands on.
    pub target_m: DVec3,
    /// The direction of view, clockwise from north.
    pub heading_rad: f64,
    /// The angle of view below the horizontal.
    pub pitch_rad: f64,
    /// The distance from the eye to the target. At 0 the camera ignores its target, and frames the whole world.
    /// The walker does not use it.
    pub distance_m: f64,
}

/// Returns the height that the picture spans at a distance of one metre.
fn span_per_m(view: &ViewSettings) -> f64 {
    2.0 * (0.5 * view.field_of_view_deg.to_radians()).tan()
}

impl Camera {
    /// Returns the camera that a graph's view stores.
    pub fn saved_in(view: &ViewSettings) -> Self {
        let [east_m, south_m] = view.target_m.0;
        Self {
            mode: view.camera,
            target_m: DVec3::new(east_m, view.altitude_m, south_m),
            heading_rad: view.heading_deg.to_radians(),
            pitch_rad: view.pitch_deg.to_radians(),
            distance_m: view.distance_m,
        }
    }

    /// Returns the unit vectors that point right, up and forward. The map has north at the top.
    pub fn axes(&self) -> [DVec3; 3] {
        let (heading_rad, pitch_rad) =
            if self.mode == CameraMode::Top { (0.0, FRAC_PI_2) } else { (self.heading_rad, self.pitch_rad) };
        let (right, forward) = (direction(heading_rad + FRAC_PI_2, 0.0), direction(heading_rad, pitch_rad));
        [right, right.cross(forward), forward]
    }

    pub fn forward(&self) -> DVec3 {
        let [_, _, forward] = self.axes();
        forward
    }

    pub fn eye_m(&self) -> DVec3 {
        if self.mode == CameraMode::Walk {
            return self.target_m + DVec3::Y * EYE_HEIGHT_M;
        }
        self.target_m - self.forward() * self.distance_m
    }

    /// Returns the walker after it has gone for `time_s` at so many paces, to the right (x) and forwards (y).
    pub fn walked(self, paces: DVec2, time_s: f64) -> Self {
        Self { target_m: self.target_m + stride_m(self.heading_rad, paces, time_s), ..self }
    }

    /// Returns the walker inside the world, with its feet on the ground or the water.
    pub fn standing_in(self, scene: &Scene, view: &ViewSettings) -> Self {
        Self { target_m: feet_m(scene, view, self.target_m.xz()), ..self }
    }

    /// Returns the camera of a video's frame. The walker has gone forwards for `time_s` by then, and any other camera
    /// has made `revolutions` around its target.
    pub(super) fn later_in_video(self, time_s: f64, revolutions: f64) -> Self {
        if self.mode == CameraMode::Walk {
            return self.walked(DVec2::Y, time_s);
        }
        Self { heading_rad: self.heading_rad + TAU * revolutions, ..self }
    }

    /// Returns the height that the picture spans at the target.
    pub fn span_m(&self, view: &ViewSettings) -> f64 {
        self.distance_m * span_per_m(view)
    }

    /// Returns this camera with a definite place in a scene. The walker is put on the ground. Any other camera that has
    /// no distance frames the whole world, in a picture whose width is `aspect` times its height.
    pub fn placed_in(self, scene: &Scene, view: &ViewSettings, aspect: f64) -> Self {
        if self.mode == CameraMode::Walk {
            return self.standing_in(scene, view);
        }
        if self.distance_m > 0.0 {
            return self;
        }
        let (size_m, [low_m, high_m]) = (scene.world_size_m(), scene.range_m.map(f64::from));
        let middle_m = DVec3::new(0.5 * size_m.x, low_m + 0.15 * (high_m - low_m), 0.5 * size_m.y);
        if self.mode == CameraMode::Top {
            return Self { target_m: middle_m, distance_m: size_m.y.max(size_m.x / aspect) / span_per_m(view), ..self };
        }
        let span_m = (0.7 * size_m.length()).max(1.1 * size_m.length() / aspect).max(1.6 * (high_m - low_m));
        // Perspective enlarges the near half of the world, so the target lies nearer than the middle.
        let target_m = middle_m - direction(self.heading_rad, 0.0) * 0.16 * span_m;
        Self { target_m, distance_m: 0.97 * span_m / span_per_m(view), ..self }
    }

    /// Returns the projection onto a picture of this size. It lifts the eye if that would be underground.
    pub fn projection(self, scene: &Scene, view: &ViewSettings, [width_px, height_px]: [u32; 2]) -> Projection {
        let aspect = f64::from(width_px) / f64::from(height_px);
        let camera = self.placed_in(scene, view, aspect);
        let [_, up, forward] = camera.axes();
        let mut eye_m = camera.eye_m();
        let is_map = camera.mode == CameraMode::Top;
        let perspective =
            |near_m| DMat4::perspective_infinite_reverse_rh(view.field_of_view_deg.to_radians(), aspect, near_m);
        let view_to_clip = if is_map {
            let ([low_m, high_m], half_m) = (scene.range_m.map(f64::from), 0.5 * camera.span_m(view));
            // Finer levels, and places outside the world square, may lie beyond the scene's range of heights.
            let headroom_m = 4.0 * (high_m - low_m) + (view.sea_level_m - low_m).abs() + 1000.0;
            eye_m.y = high_m + headroom_m;
            // The near and the far plane are swapped, which reverses the depth.
            DMat4::orthographic_rh(-half_m * aspect, half_m * aspect, -half_m, half_m, 3.0 * headroom_m, 0.0)
        } else if camera.mode == CameraMode::Walk {
            perspective(WALKER_NEAR_M)
        } else {
            if scene.ground_may_reach(eye_m.y) || view.sea {
                let clearance_m = EYE_HEIGHT_M.min(0.1 * camera.distance_m);
                eye_m.y = eye_m.y.max(scene.surface_height_m(eye_m.xz(), view) + clearance_m);
            }
            perspective((0.002 * camera.distance_m).min(0.5))
        };
        Projection {
            eye_m,
            to_clip: view_to_clip * DMat4::look_to_rh(DVec3::ZERO, forward, up),
            focal_px: f64::from(height_px) / span_per_m(view),
            fixed_distance_m: is_map.then_some(camera.distance_m),
            is_map,
            culls: true,
        }
    }
}
