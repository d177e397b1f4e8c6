//! Works out the colours of the sun and the sky from the sun's elevation. The constants are chosen for their look.

use glam::{Vec3, Vec3Swizzles};

use super::projection::direction;
use super::uniforms::FrameUniforms;
use crate::compute::math::{lerp, smooth_ramp};
use crate::graph::ViewSettings;

/// The optical depth of the air straight overhead, for red, green and blue light.
const OPTICAL_DEPTH: Vec3 = Vec3::new(0.028, 0.065, 0.14);
const DUSK_ZENITH: Vec3 = Vec3::new(0.05, 0.125, 0.31);
const NOON_ZENITH: Vec3 = Vec3::new(0.035, 0.14, 0.43);
const DUSK_HORIZON: Vec3 = Vec3::new(0.5, 0.44, 0.52);
const NOON_HORIZON: Vec3 = Vec3::new(0.44, 0.58, 0.8);

/// Returns uniforms in which only the sun and the sky are set.
///
/// Sunlight reddens with the air that it crosses. With s the sine of the sun's elevation:
///
/// ```text
/// air mass = 1 / (s + 0.035 exp(-11 s))
/// transmittance = exp(-air mass × optical depth)
/// ```
pub(super) fn daylight(view: &ViewSettings) -> FrameUniforms {
    let toward_sun = direction(view.sun_azimuth_deg.to_radians(), -view.sun_elevation_deg.to_radians()).as_vec3();
    let sine = toward_sun.y;
    let air_mass = 1.0 / (sine.max(0.0) + 0.035 * (-11.0 * sine.max(0.0)).exp());
    let transmittance = (-air_mass * OPTICAL_DEPTH).exp();
    let sky_brightness = 0.06 + 0.94 * smooth_ramp((sine + 0.12) / 0.4);
    let dusk_to_noon = smooth_ramp(sine / 0.35);
    let zenith_color = sky_brightness * DUSK_ZENITH.lerp(NOON_ZENITH, dusk_to_noon);
    let horizon_color = sky_brightness * DUSK_HORIZON.lerp(NOON_HORIZON, dusk_to_noon);
    let sky_light = 0.62 * zenith_color + 0.42 * horizon_color;
    FrameUniforms {
        toward_sun,
        // The sun fades just below the horizon, and its glow lasts a little longer.
        sun_color: 3.1 * transmittance * smooth_ramp(1.0 + sine / 0.03),
        glow_color: transmittance * lerp(1.5, 0.45, dusk_to_noon) * smooth_ramp(1.0 + sine / 0.11),
        zenith_color,
        horizon_color,
        // The ambient light dims less than the sky does, as it seems to for an eye that adapts to the dusk.
        ambient_color: sky_light / sky_brightness.sqrt() * lerp(1.4, 1.0, dusk_to_noon),
        sun_slope: sine / toward_sun.xz().length().max(1e-3),
        cloud_cover: view.clouds as f32,
        ..FrameUniforms::default()
    }
}
