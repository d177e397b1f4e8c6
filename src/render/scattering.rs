//! Traces sunlight through the Earth's air: Rayleigh scattering by molecules, Mie scattering by haze, and absorption
//! by ozone.
//!
//! Positions are in metres from the Earth's centre, with the observer on the y axis. Light is given for red, green and
//! blue, as a share of the sun's irradiance above the air.

use std::f32::consts::PI;

use glam::Vec3;

/// The share of the light that molecules scatter in each metre at sea level, at 650, 560 and 450 nm.
pub(super) const RAYLEIGH_PER_M: Vec3 = Vec3::new(7.0e-6, 12.6e-6, 30.3e-6);
const RAYLEIGH_SCALE_HEIGHT_M: f32 = 8000.0;
const HAZE_SCALE_HEIGHT_M: f32 = 1200.0;
/// The share of the light that haze scatters, of all that it takes out of a ray.
const HAZE_ALBEDO: f32 = 0.9;
/// The mean cosine of the angle by which haze scatters light.
const HAZE_ASYMMETRY: f32 = 0.7;
/// The share of the light that ozone absorbs in each metre, in the middle of its layer.
const OZONE_PER_M: Vec3 = Vec3::new(1.3e-6, 1.9e-6, 0.085e-6);
const OZONE_ALTITUDE_M: f32 = 25_000.0;
const OZONE_HALF_THICKNESS_M: f32 = 15_000.0;
const EARTH_RADIUS_M: f32 = 6.36e6;
const AIR_RADIUS_M: f32 = EARTH_RADIUS_M + 70_000.0;
const OBSERVER_ALTITUDE_M: f32 = 300.0;
const OBSERVER_M: Vec3 = Vec3::new(0.0, EARTH_RADIUS_M + OBSERVER_ALTITUDE_M, 0.0);
const VIEW_STEPS: u32 = 20;
const SUN_STEPS: u32 = 8;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Air {
    /// The share of the light that haze takes out of a ray in each metre at sea level.
    pub haze_per_m: f32,
}

/// What the air at one place does to light, in each metre.
struct Medium {
    rayleigh: Vec3,
    mie: f32,
    extinction: Vec3,
}

impl Medium {
    /// Returns the light that is scattered by an angle with this cosine, for each steradian.
    fn scattering_towards(&self, cosine: f32) -> Vec3 {
        self.rayleigh * rayleigh_phase(cosine) + self.mie * mie_phase(cosine)
    }
}

/// The light that arrives along one ray.
#[derive(Clone, Copy, Default)]
pub(super) struct RayLight {
    /// The radiance of sunlight that was scattered once.
    pub from_sun: Vec3,
    /// The radiance that the air adds if it is lit from all sides with a radiance of 1.
    pub per_ambient: Vec3,
}

impl Air {
    fn medium_at(self, position_m: Vec3) -> Medium {
        let altitude_m = (position_m.length() - EARTH_RADIUS_M).max(0.0);
        let rayleigh = RAYLEIGH_PER_M * (-altitude_m / RAYLEIGH_SCALE_HEIGHT_M).exp();
        let haze = self.haze_per_m * (-altitude_m / HAZE_SCALE_HEIGHT_M).exp();
        let ozone = OZONE_PER_M * (1.0 - (altitude_m - OZONE_ALTITUDE_M).abs() / OZONE_HALF_THICKNESS_M).max(0.0);
        Medium { rayleigh, mie: HAZE_ALBEDO * haze, extinction: rayleigh + haze + ozone }
    }

    /// Returns the share of the sunlight that reaches the observer.
    pub fn sunlight(self, toward_sun: Vec3) -> Vec3 {
        self.sunlight_at(OBSERVER_ALTITUDE_M, toward_sun)
    }

    pub fn sunlight_at(self, altitude_m: f32, toward_sun: Vec3) -> Vec3 {
        self.transmittance_to_space(Vec3::Y * (EARTH_RADIUS_M + altitude_m), toward_sun, VIEW_STEPS)
    }

    /// Applies the law of Beer and Lambert. A ray that dips into the Earth meets so much air that it gives no light.
    fn transmittance_to_space(self, start_m: Vec3, direction: Vec3, steps: u32) -> Vec3 {
        let depth = |(middle_m, length_m)| -> Vec3 { self.medium_at(middle_m).extinction * length_m };
        let dip_m = EARTH_RADIUS_M - (start_m + direction * (-start_m.dot(direction)).max(0.0)).length();
        let outside_the_shadow = (1.0 - dip_m / RAYLEIGH_SCALE_HEIGHT_M).clamp(0.0, 1.0);
        (-steps_to_space(start_m, direction, steps).map(depth).sum::<Vec3>()).exp() * outside_the_shadow
    }

    /// Sums the light that the air scatters into a ray that rises from the observer.
    pub fn trace(self, direction: Vec3, toward_sun: Vec3) -> RayLight {
        let (mut light, mut transmittance) = (RayLight::default(), Vec3::ONE);
        for (middle_m, length_m) in steps_to_space(OBSERVER_M, direction, VIEW_STEPS) {
            let medium = self.medium_at(middle_m);
            let step_transmittance = (-medium.extinction * length_m).exp();
            // This is the integral of the transmittance over the step. The highest air is too thin to divide by.
            let seen_m = transmittance * (1.0 - step_transmittance) / medium.extinction.max(Vec3::splat(1e-12));
            let sunlight = self.transmittance_to_space(middle_m, toward_sun, SUN_STEPS);
            light.from_sun += seen_m * sunlight * medium.scattering_towards(direction.dot(toward_sun));
            light.per_ambient += seen_m * (medium.rayleigh + medium.mie);
            transmittance *= step_transmittance;
        }
        light
    }

    /// Returns the airlight: the light of a ray through so much of the observer's air that nothing beyond it shows.
    pub fn airlight(self, direction: Vec3, toward_sun: Vec3) -> RayLight {
        let medium = self.medium_at(OBSERVER_M);
        let scattered = self.sunlight(toward_sun) * medium.scattering_towards(direction.dot(toward_sun));
        let per_ambient = (medium.rayleigh + medium.mie) / medium.extinction;
        RayLight { from_sun: scattered / medium.extinction, per_ambient }
    }
}

/// Returns the middle and the length of each step along a ray. Steps grow with the distance, as the air thins.
fn steps_to_space(start_m: Vec3, direction: Vec3, steps: u32) -> impl Iterator<Item = (Vec3, f32)> {
    let (along_m, radius_m) = (start_m.dot(direction), start_m.length());
    let length_m =
        (along_m * along_m + (AIR_RADIUS_M - radius_m) * (AIR_RADIUS_M + radius_m)).max(0.0).sqrt() - along_m;
    let distance_m = move |step: f32| length_m * (step / steps as f32).powi(2);
    (0..steps).map(move |step| {
        let [near_m, middle_m, far_m] = [0.0, 0.5, 1.0].map(|share| distance_m(step as f32 + share));
        (start_m + direction * middle_m, far_m - near_m)
    })
}

fn rayleigh_phase(cosine: f32) -> f32 {
    3.0 / (16.0 * PI) * (1.0 + cosine * cosine)
}

/// The phase function of Henyey and Greenstein.
fn mie_phase(cosine: f32) -> f32 {
    let g = HAZE_ASYMMETRY;
    (1.0 - g * g) / (4.0 * PI * (1.0 + g * g - 2.0 * g * cosine).powf(1.5))
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAR: Air = Air { haze_per_m: 0.0 };

    /// The optical depths straight up: an exponential's is its density times its scale height, and a tent's is its area.
    fn rayleigh_and_ozone_depths() -> [Vec3; 2] {
        [RAYLEIGH_PER_M * 8000.0 * (-300.0_f32 / 8000.0).exp(), OZONE_PER_M * 15_000.0]
    }

    #[test]
    fn sunlight_dims_by_the_air_mass_of_kasten_and_young() {
        let [rayleigh, ozone] = rayleigh_and_ozone_depths();
        for (elevation_deg, air_mass) in [(90.0_f32, 1.0), (30.0, 1.994), (10.0, 5.586), (5.0, 10.31)] {
            let (sin, cos) = elevation_deg.to_radians().sin_cos();
            let blue_depth = -CLEAR.sunlight(Vec3::new(cos, sin, 0.0)).z.ln();
            assert!((blue_depth / (air_mass * (rayleigh + ozone).z) - 1.0).abs() < 0.02, "{elevation_deg}");
        }
    }

    #[test]
    fn the_zenith_under_a_high_sun_has_the_radiance_of_single_scattering_in_flat_air() {
        // With μ the sine of the sun's elevation, L = phase × μ / (1 - μ) × (exp(-τ) - exp(-τ / μ)), without ozone.
        let ([rayleigh, ozone], sine) = (rayleigh_and_ozone_depths(), 0.8);
        let expected = rayleigh_phase(sine) * sine / (1.0 - sine) * ((-rayleigh).exp() - (-rayleigh / sine).exp());
        let traced = CLEAR.trace(Vec3::Y, Vec3::new(0.6, sine, 0.0)).from_sun;
        assert!((traced / (expected * (-ozone / sine).exp()) - 1.0).abs().max_element() < 0.03, "{traced}");
    }

    #[test]
    fn each_phase_function_scatters_all_the_light_and_no_more() {
        for phase in [rayleigh_phase, mie_phase] {
            let total: f32 = (0..4000).map(|step| phase((step as f32 + 0.5) / 2000.0 - 1.0) * 4.0 * PI / 4000.0).sum();
            assert!((total - 1.0).abs() < 1e-3);
        }
    }
}
