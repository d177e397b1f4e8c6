//! The light of the sun and the sky, as a camera that adapts to it would record it.

use std::f32::consts::{PI, TAU};

use glam::Vec3;
use half::f16;
use wgpu::util::DeviceExt;

use super::gpu_objects::{texture_descriptor, view_of};
use super::scattering::{Air, RAYLEIGH_PER_M, RayLight};
use super::texture_formats::HDR_FORMAT;
use crate::compute::Gpu;

/// The sky table's columns run from the sun's azimuth to the opposite one.
pub(super) const SKY_COLUMNS: u32 = 32;
/// Its rows run from straight down to straight up. atmosphere.wgsl has the mapping.
pub(super) const SKY_ROWS: u32 = 49;
/// The optical depth of green light over the distance that a view's visibility gives.
const VISIBLE_OPTICAL_DEPTH: f32 = 1.8;
/// Molecules account for at most this share of that depth, and haze for the rest.
const MAX_RAYLEIGH_SHARE: f32 = 0.62;
/// The least and the most haze that the sky is traced with. A vast world gets air that is clearer than any real air.
const SKY_HAZE_RANGE_PER_M: [f32; 2] = [6e-6, 3e-4];
/// The altitude at which the clouds' light is taken.
const CLOUD_ALTITUDE_M: f32 = 2500.0;
/// The mean albedo of the land, which lights the air from below.
const LAND_ALBEDO: f32 = 0.15;
/// The camera's white balance is set for a sun in this direction.
const TOWARD_WHITE_SUN: Vec3 = Vec3::new(0.7, 0.714, 0.0);
/// The value that a white surface has when it faces that sun.
const SUNLIT_WHITE: f32 = 2.15;
/// How far the exposure makes up for dimmer light. Under 1, dusk stays darker than noon.
const ADAPTATION: f32 = 0.62;

/// Returns the extinction by molecules, and that by haze, in air through which one sees so far.
pub(super) fn extinction_per_m(visibility_m: f64) -> (Vec3, f32) {
    let green_per_m = VISIBLE_OPTICAL_DEPTH / visibility_m as f32;
    let rayleigh = RAYLEIGH_PER_M * (MAX_RAYLEIGH_SHARE * green_per_m / RAYLEIGH_PER_M.y).min(1.0);
    (rayleigh, green_per_m - rayleigh.y)
}

/// All that the daylight depends on.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Weather {
    pub sun_elevation_deg: f64,
    pub visibility_m: f64,
}

/// Each colour is that of a white surface under the light, after exposure.
pub(super) struct Daylight {
    pub weather: Weather,
    /// The sun's light on a surface that faces it.
    pub sun_color: Vec3,
    /// The same up in the clouds, which see the sun for a while after it has set.
    pub cloud_sun_color: Vec3,
    /// The sky's light on level ground.
    pub sky_color: Vec3,
    /// What a wall gains on that by facing the sun's azimuth, and loses by facing away.
    pub sky_gradient: Vec3,
    /// The sky's radiance above the horizon, and the airlight below it.
    pub table: wgpu::TextureView,
}

/// One texel of the table.
struct SkyRay {
    direction: Vec3,
    solid_angle: f32,
    light: RayLight,
}

impl Daylight {
    pub fn new(gpu: &Gpu, weather: Weather) -> Self {
        let [least_per_m, most_per_m] = SKY_HAZE_RANGE_PER_M;
        let air = Air { haze_per_m: extinction_per_m(weather.visibility_m).1.clamp(least_per_m, most_per_m) };
        let (sin, cos) = (weather.sun_elevation_deg as f32).to_radians().sin_cos();
        let toward_sun = Vec3::new(cos, sin, 0.0);
        let (rays, sunlight) = (trace_table(air, toward_sun), air.sunlight(toward_sun));
        let over_the_sky = |value: &dyn Fn(&SkyRay) -> Vec3| -> Vec3 {
            rays.iter().filter(|ray| ray.direction.y > 0.0).map(|ray| value(ray) * ray.solid_angle).sum()
        };

        // Light that is scattered again and again is taken to come evenly from all sides. Each round of scattering
        // returns the same share of it, so the rounds form a geometric series, as in Hillaire (2020).
        let from_land = LAND_ALBEDO * sunlight * sin.max(0.0) / PI;
        let first_round = over_the_sky(&|ray| ray.light.from_sun) / TAU + 0.5 * from_land;
        let ambient = first_round / (1.0 - 0.5 * over_the_sky(&|ray| ray.light.per_ambient) / TAU);
        let radiance = |ray: &SkyRay| ray.light.from_sun + ray.light.per_ambient * ambient;

        let sun_color = sunlight / PI;
        let sky_color = over_the_sky(&|ray| radiance(ray) * ray.direction.y) / PI;
        let sky_gradient = over_the_sky(&|ray| radiance(ray) * ray.direction.x) / PI;
        let white = Air { haze_per_m: least_per_m }.sunlight(TOWARD_WHITE_SUN) / PI;
        // Land has slopes that face a low sun, so the sun counts for more than it does on level ground.
        let brightness = ((sun_color * (0.3 + 0.8 * sin.max(0.0)) + sky_color) / white).element_sum() / 3.0;
        let exposure = SUNLIT_WHITE / white / brightness.max(1e-4).powf(ADAPTATION);
        Self {
            weather,
            sun_color: sun_color * exposure,
            cloud_sun_color: air.sunlight_at(CLOUD_ALTITUDE_M, toward_sun) / PI * exposure,
            sky_color: sky_color * exposure,
            sky_gradient: (sky_gradient * exposure).min(sky_color * exposure),
            table: upload(gpu, rays.iter().map(|ray| radiance(ray) * exposure)),
        }
    }
}

/// Traces the table's rays, row by row, for a sun in the plane of x and y.
fn trace_table(air: Air, toward_sun: Vec3) -> Vec<SkyRay> {
    let azimuth_rad = |column: f32| 2.0 * (column / (SKY_COLUMNS - 1) as f32).clamp(0.0, 1.0).asin();
    let sine_of_elevation = |row: f32| {
        let root = (2.0 * row / (SKY_ROWS - 1) as f32 - 1.0).clamp(-1.0, 1.0);
        root * root.abs()
    };
    let ray = |index: u32| {
        let (column, row) = ((index % SKY_COLUMNS) as f32, (index / SKY_COLUMNS) as f32);
        let ((sin, cos), y) = (azimuth_rad(column).sin_cos(), sine_of_elevation(row));
        let level = Vec3::new(cos, 0.0, sin);
        let direction = level * (1.0 - y * y).sqrt() + Vec3::Y * y;
        // A column stands for both sides of the sun.
        let width_rad = 2.0 * (azimuth_rad(column + 0.5) - azimuth_rad(column - 0.5));
        let solid_angle = width_rad * (sine_of_elevation(row + 0.5) - sine_of_elevation(row - 0.5));
        let mut light = air.trace(if y > 0.0 { direction } else { level }, toward_sun);
        if y < 0.0 {
            // The airlight blends into the sky at the horizon, so that far land fades without a line.
            let (below, share) = (air.airlight(direction, toward_sun), (-y).sqrt());
            light.from_sun = light.from_sun.lerp(below.from_sun, share);
            light.per_ambient = light.per_ambient.lerp(below.per_ambient, share);
        }
        SkyRay { direction, solid_angle, light }
    };
    (0..SKY_COLUMNS * SKY_ROWS).map(ray).collect()
}

fn upload(gpu: &Gpu, colors: impl Iterator<Item = Vec3>) -> wgpu::TextureView {
    let texels: Vec<_> = colors.map(|color| color.extend(1.0).to_array().map(|x| f16::from_f32(x).to_bits())).collect();
    let descriptor =
        texture_descriptor("sky", [SKY_COLUMNS, SKY_ROWS], HDR_FORMAT, wgpu::TextureUsages::TEXTURE_BINDING);
    let bytes = bytemuck::cast_slice(&texels);
    view_of(&gpu.device().create_texture_with_data(gpu.queue(), &descriptor, Default::default(), bytes), "sky")
}
