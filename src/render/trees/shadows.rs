//! Places the cascades of the trees' shadow map: four squares that face the sun, each wider than the one before.
//!
//! They depend on the eye and the direction of view, but not on the frustum, so the regions of a picture agree.

use glam::{DMat3, DMat4, DVec3, DVec4, Vec4Swizzles};

use crate::graph::ViewSettings;
use crate::render::projection::{Projection, direction};
use crate::render::uniforms::FrameUniforms;

/// The texels along a side of a cascade. The map holds two by two of them.
pub(in crate::render) const CASCADE_TEXELS: u32 = 1024;
/// Trees cast mapped shadows up to this share of their range.
pub(super) const MAPPED_SHARE: f64 = 0.5;
/// Half of the width of the finest cascade, which holds the ground before a walker.
const FINEST_RADIUS_M: f64 = 26.0;
/// A cascade moves in steps of so many texels, which is the period of the dither, so shadows do not shimmer.
const STEP_TEXELS: f64 = 64.0;
/// The distance along the sun's rays that the map's depth spans.
pub(super) const DEPTH_SPAN_M: f64 = 40_000.0;
/// The height of a tall tree above the ground that its shadow falls on, which may lie downhill.
const CASTER_HEIGHT_M: f64 = 40.0;
const MAX_SHADOW_M: f64 = 200.0;

fn toward_sun(view: &ViewSettings) -> DVec3 {
    direction(view.sun_azimuth_deg.to_radians(), -view.sun_elevation_deg.to_radians())
}

/// Returns the step from a tree to the furthest point that it may shade.
pub(in crate::render) fn shadow_reach_m(view: &ViewSettings) -> DVec3 {
    let toward_sun = toward_sun(view);
    -toward_sun * (CASTER_HEIGHT_M / toward_sun.y.abs()).min(MAX_SHADOW_M)
}

/// Returns `frame` with the uniforms of the shadow map set.
pub(in crate::render) fn with_cascades(
    frame: FrameUniforms,
    projection: &Projection,
    view: &ViewSettings,
) -> FrameUniforms {
    let toward_sun = toward_sun(view);
    let right = -direction(view.sun_azimuth_deg.to_radians() + std::f64::consts::FRAC_PI_2, 0.0);
    let to_sun = DMat3::from_cols(right, toward_sun.cross(right), toward_sun).transpose();
    let (origin, forward, [finest_m, widest_m]) = match projection.fixed_distance_m.filter(|_| projection.is_map) {
        // A map's eye is far above the ground that it shows.
        Some(distance_m) => {
            let [low_m, high_m] = frame.height_range_m.as_dvec2().into();
            let origin = DVec3::Y * (0.5 * (low_m + high_m) - projection.eye_m.y);
            (origin, DVec3::ZERO, [0.4 * distance_m, 3.0 * distance_m + high_m - low_m])
        }
        None => {
            let mapped_m = MAPPED_SHARE * f64::from(frame.tree_range_m);
            (DVec3::ZERO, projection.to_clip.row(3).xyz(), [FINEST_RADIUS_M, (0.8 * mapped_m).max(FINEST_RADIUS_M)])
        }
    };
    let radii_m = DVec4::from([0.0, 1.0, 2.0, 3.0].map(|cascade| finest_m * (widest_m / finest_m).powf(cascade / 3.0)));
    let steps_m = radii_m * 2.0 * STEP_TEXELS / f64::from(CASCADE_TEXELS);
    let [centres_x, centres_y] = [0, 1].map(|axis| {
        let origin_m = (to_sun * (projection.eye_m + origin))[axis];
        let centres_m = origin_m + 0.6 * radii_m * (to_sun * forward)[axis];
        (((centres_m / steps_m).round() * steps_m - origin_m) / radii_m).as_vec4()
    });
    FrameUniforms {
        to_sun: (DMat4::from_mat3(to_sun) * DMat4::from_translation(-origin)).as_mat4(),
        cascades_per_m: radii_m.recip().as_vec4(),
        cascade_centres_x: centres_x,
        cascade_centres_y: centres_y,
        ..frame
    }
}
