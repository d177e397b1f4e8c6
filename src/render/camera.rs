//! The orbiting camera. In scene units the world's longer side is 1; x runs east, y up and z south.

use std::f32::consts::FRAC_PI_2;

use glam::{Mat4, Vec3};

const FIELD_OF_VIEW_RAD: f32 = 0.6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Camera {
    /// At 0 it looks north.
    yaw_rad: f32,
    pitch_rad: f32,
    /// At 1 the whole terrain fits the view.
    distance: f32,
    /// What it orbits, from the terrain's middle.
    pan: Vec3,
    is_orthographic: bool,
}

impl Default for Camera {
    fn default() -> Self {
        Self { yaw_rad: 0.5, pitch_rad: 0.5, distance: 1.0, pan: Vec3::ZERO, is_orthographic: false }
    }
}

impl Camera {
    /// A map: straight down, north up, with no perspective.
    pub fn top() -> Self {
        Self { yaw_rad: 0.0, pitch_rad: FRAC_PI_2, is_orthographic: true, ..Self::default() }
    }

    /// Unit vectors: to the right, upwards and backwards.
    fn axes(&self) -> [Vec3; 3] {
        let ((sin_yaw, cos_yaw), (sin_pitch, cos_pitch)) = (self.yaw_rad.sin_cos(), self.pitch_rad.sin_cos());
        let (right, back) =
            (Vec3::new(cos_yaw, 0.0, -sin_yaw), Vec3::new(sin_yaw * cos_pitch, sin_pitch, cos_yaw * cos_pitch));
        [right, back.cross(right), back]
    }

    /// From the eye to what it orbits. It does not depend on the direction, so orbiting does not zoom.
    fn range(&self, extent: Vec3, aspect: f32) -> f32 {
        let diagonal = extent.x.hypot(extent.z);
        let visible_height = (0.66 * diagonal).max(1.1 * diagonal / aspect).max(1.6 * extent.y);
        self.distance * visible_height / (2.0 * (FIELD_OF_VIEW_RAD / 2.0).tan())
    }

    /// The eye, and the matrix from the scene to clip space. The terrain fills the box from zero to `extent`.
    pub(super) fn view(&self, extent: Vec3, aspect: f32) -> (Vec3, Mat4) {
        let [_, up, back] = self.axes();
        if self.is_orthographic {
            let half = 0.5 * self.distance * extent.z.max(extent.x / aspect);
            let eye = extent * Vec3::new(0.5, 1.0, 0.5) + self.pan + back;
            let projection = Mat4::orthographic_rh(-half * aspect, half * aspect, -half, half, extent.y + 3.0, 0.0);
            return (eye, projection * Mat4::look_to_rh(eye, -back, up));
        }
        let range = self.range(extent, aspect);
        // Perspective makes the near corner loom, so the view is centred a little below the middle.
        let eye =
            extent * Vec3::new(0.5, 0.3, 0.5) + self.pan + back * range - up * (0.06 * range * self.distance.min(1.0));
        let projection = Mat4::perspective_infinite_reverse_rh(FIELD_OF_VIEW_RAD, aspect, range * 0.002);
        (eye, projection * Mat4::look_to_rh(eye, -back, up))
    }
}

/// Drags are in view heights, rightwards and downwards.
#[cfg(feature = "editor")]
impl Camera {
    pub fn orbit(&mut self, [right, down]: [f32; 2]) {
        self.is_orthographic = false;
        self.yaw_rad -= 3.0 * right;
        self.pitch_rad = (self.pitch_rad + 3.0 * down).clamp(0.02, FRAC_PI_2);
    }

    /// The ground follows the pointer.
    pub fn pan(&mut self, [right, down]: [f32; 2], extent: Vec3, aspect: f32) {
        let visible_height = self.range(extent, aspect) * 2.0 * (FIELD_OF_VIEW_RAD / 2.0).tan();
        let [right_axis, up_axis, _] = self.axes();
        self.pan += (up_axis * down - right_axis * right) * visible_height;
    }

    pub fn zoom(&mut self, factor: f32) {
        self.distance = (self.distance / factor).clamp(0.01, 5.0);
    }
}
