//! A material as the ordinary pictures that an engine imports.

use glam::Vec3;

use super::{Appearance, MAX_SLOPE, MEAN_ALBEDO_BYTE};
use crate::formats::srgb::to_srgb;
use crate::node::NormalConvention;

/// The close texture as 8-bit pictures, `TEXELS` square, with the top row first. They repeat without a seam.
pub(crate) struct Maps {
    /// In sRGB, with the layer's tint.
    pub albedo: Vec<[u8; 3]>,
    /// In tangent space.
    pub normal: Vec<[u8; 3]>,
    pub roughness: Vec<u8>,
    pub height: Vec<u8>,
}

impl Appearance {
    pub fn maps(&self, convention: NormalConvention) -> Maps {
        let close = &self.textures.close;
        let srgb: [[u8; 256]; 3] = self
            .albedo
            .to_array()
            .map(|mean| std::array::from_fn(|byte| to_srgb(mean * byte as f32 / MEAN_ALBEDO_BYTE)));
        // Ground that rises down the rows faces up the picture, which is where OpenGL's green points.
        let green_sign = if convention == NormalConvention::OpenGl { 1.0 } else { -1.0 };
        let normal = |texel: &[u8; 4]| {
            let [right, down] = [texel[0], texel[1]].map(|byte| (f32::from(byte) / 127.5 - 1.0) * MAX_SLOPE);
            Vec3::new(-right, green_sign * down, 1.0).normalize().to_array().map(|part| (part * 127.5 + 128.0) as u8)
        };
        let albedo = |texel: &[u8; 4]| [0, 1, 2].map(|channel| srgb[channel][usize::from(texel[channel])]);
        Maps {
            albedo: close.albedo_and_height.iter().map(albedo).collect(),
            normal: close.slope_and_roughness.iter().map(normal).collect(),
            roughness: close.slope_and_roughness.iter().map(|texel| texel[2]).collect(),
            height: close.albedo_and_height.iter().map(|texel| texel[3]).collect(),
        }
    }
}
