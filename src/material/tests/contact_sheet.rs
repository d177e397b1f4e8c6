//! Draws the picture of the materials in the manual.

use glam::Vec3;
use image::codecs::jpeg::JpegEncoder;
use image::{Rgb, RgbImage};

use super::{appearance, materials, slope};
use crate::formats::srgb::to_srgb;
use crate::material::{MEAN_ALBEDO_BYTE, TEXELS, Texture};

const COLUMNS: u32 = 7;
const SWATCH_PIXELS: u32 = 160;
const JPEG_QUALITY: u8 = 56;
/// The sun is 30 degrees up, beyond the top left corner.
const SUN: Vec3 = Vec3::new(-0.612, -0.612, 0.5);
const SKY_LIGHT: Vec3 = Vec3::new(0.24, 0.27, 0.32);
const SUNLIGHT: Vec3 = Vec3::new(1.6, 1.53, 1.42);

fn lit(texture: &Texture, albedo: Vec3, i: usize) -> Vec3 {
    let ([red, green, blue, _], surface) =
        (texture.albedo_and_height[i].map(f32::from), texture.slope_and_roughness[i]);
    let facing = (-slope(surface)).extend(1.0).normalize().dot(SUN).max(0.0);
    albedo * Vec3::new(red, green, blue) / MEAN_ALBEDO_BYTE
        * (SUNLIGHT * facing + SKY_LIGHT * f32::from(surface[3]) / 255.0)
}

#[test]
#[ignore = "it writes the manual's picture"]
fn draw_the_contact_sheet() {
    let all: Vec<_> = materials().map(appearance).collect();
    let rows = 2 * (all.len() as u32).div_ceil(COLUMNS);
    let sheet = RgbImage::from_fn(COLUMNS * SWATCH_PIXELS, rows * SWATCH_PIXELS, |x, y| {
        let (column, row) = (x / SWATCH_PIXELS, y / SWATCH_PIXELS);
        let Some(own) = all.get((row / 2 * COLUMNS + column) as usize) else { return Rgb([0; 3]) };
        let texture = if row % 2 == 0 { &own.textures.close } else { &own.textures.wide };
        let corner = 2 * ((y % SWATCH_PIXELS) as usize * TEXELS + (x % SWATCH_PIXELS) as usize);
        let light: Vec3 = [0, 1, TEXELS, TEXELS + 1].map(|step| lit(texture, own.albedo, corner + step)).iter().sum();
        // Dark materials get more exposure, as a camera would give them.
        let exposure = 0.7 / (own.albedo.element_sum() / 3.0).sqrt();
        Rgb((light / 4.0 * exposure).to_array().map(to_srgb))
    });
    let file = std::fs::File::create("docs/images/materials.jpg").unwrap();
    JpegEncoder::new_with_quality(file, JPEG_QUALITY).encode_image(&sheet).unwrap();
}
