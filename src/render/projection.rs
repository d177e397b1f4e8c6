//! The mapping between the world and a picture.
//!
//! Positions are in metres from the world's north-west corner, with x east, y up and z south. A `uv` is a position in
//! the picture, from (0, 0) at its top left to (1, 1) at its bottom right.

use std::ops::Range;

use glam::{BVec3, DMat4, DVec2, DVec3, UVec2};

/// Returns the unit vector with this heading, clockwise from north, and this pitch, downwards.
pub(super) fn direction(heading_rad: f64, pitch_rad: f64) -> DVec3 {
    DVec3::new(heading_rad.sin() * pitch_rad.cos(), -pitch_rad.sin(), -heading_rad.cos() * pitch_rad.cos())
}

/// How a camera maps the world onto a picture of a given size.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Projection {
    pub eye_m: DVec3,
    /// The matrix from metres relative to the eye to clip space, whose depth is reversed.
    pub(super) to_clip: DMat4,
    /// The focal length: the pixels that one metre covers at a distance of one metre.
    pub(super) focal_px: f64,
    /// If set, detail is chosen as if everything were this far away. The map uses it to show one level everywhere.
    pub(super) fixed_distance_m: Option<f64>,
    /// Whether the projection is orthographic and looks straight down.
    pub(super) is_map: bool,
    /// Whether patches outside the frustum are skipped. Only a benchmark turns this off.
    pub(super) culls: bool,
}

/// A rectangle of a picture, in uv coordinates. It may reach beyond the picture.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct PictureRegion {
    pub corner: DVec2,
    pub size: DVec2,
}

impl PictureRegion {
    pub const WHOLE: Self = Self { corner: DVec2::ZERO, size: DVec2::ONE };
}

#[cfg(any(feature = "editor", test))]
pub(crate) struct Ray {
    pub origin_m: DVec3,
    pub direction: DVec3,
}

impl Projection {
    /// Returns the projection that fills a whole picture with one region of this projection's picture.
    pub(super) fn cropped(self, PictureRegion { corner, size }: PictureRegion) -> Self {
        let centre_in_clip = (2.0 * corner + size - 1.0) * DVec2::new(1.0, -1.0);
        let crop = DMat4::from_scale((1.0 / size).extend(1.0)) * DMat4::from_translation(-centre_in_clip.extend(0.0));
        Self { to_clip: crop * self.to_clip, ..self }
    }

    /// Returns columns and rows of a picture that hold all of a box, with a pixel to spare for the jitter of samples.
    pub(super) fn pixels_covering(&self, [first_m, last_m]: [DVec3; 2], size_px: [u32; 2]) -> [Range<u32>; 2] {
        let corner_m = |bits: u32| DVec3::select(BVec3::new(bits & 1 == 0, bits & 2 == 0, bits < 4), first_m, last_m);
        let (mut least_uv, mut most_uv) = (DVec2::MAX, DVec2::MIN);
        for bits in 0..8 {
            // A box that reaches behind the eye may show anywhere.
            let Some(uv) = self.uv_of(corner_m(bits)) else { return size_px.map(|side| 0..side) };
            (least_uv, most_uv) = (least_uv.min(uv), most_uv.max(uv));
        }
        let size = UVec2::from(size_px).as_dvec2();
        let [start, end] =
            [least_uv * size - 1.0, most_uv * size + 2.0].map(|px| px.clamp(DVec2::ZERO, size).as_uvec2());
        [start.x..end.x, start.y..end.y]
    }

    /// Returns where a point appears in the picture, or `None` if it is behind the eye.
    pub fn uv_of(&self, point_m: DVec3) -> Option<DVec2> {
        let clip = self.to_clip * (point_m - self.eye_m).extend(1.0);
        (clip.w > 0.0).then(|| DVec2::new(clip.x, -clip.y) / clip.w * 0.5 + 0.5)
    }

    /// Returns the ray through a position in the picture. It starts on the near plane.
    #[cfg(any(feature = "editor", test))]
    pub fn ray_through(&self, uv: DVec2) -> Ray {
        let from_eye_m = self.to_clip.inverse().project_point3(DVec3::new(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 1.0));
        let direction = if self.is_map { DVec3::NEG_Y } else { from_eye_m.normalize() };
        Ray { origin_m: self.eye_m + from_eye_m, direction }
    }
}
