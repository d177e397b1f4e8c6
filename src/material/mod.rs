//! The textures of materials: those that we generate, and those from a user's files.

mod canvas;
mod dice;
mod fracture;
mod map;
mod noise;
mod stamps;

use std::sync::Arc;

use glam::Vec3;

use crate::node::{Layer, Material};

/// The texels along a side of every texture.
pub(crate) const TEXELS: usize = 512;
/// The byte that stands for a material's mean albedo, so a texel can be up to four times as bright as the mean.
pub(crate) const MEAN_ALBEDO_BYTE: f32 = 64.0;
/// The slope that the byte 255 stands for. The byte 0 stands for its negative.
pub(crate) const MAX_SLOPE: f32 = 2.0;

/// A square of a material that repeats without a seam. Rows run down the texture, which on a cliff is downwards.
pub(crate) struct Texture {
    /// The width of ground that it covers.
    pub size_m: f32,
    /// The linear albedo as a multiple of the material's mean (rgb), and the height, whose mean is the byte 128 (a).
    pub albedo_and_height: Vec<[u8; 4]>,
    /// The rise towards the right and down the rows (rg), the roughness (b), and the share of the sky that is seen (a).
    pub slope_and_roughness: Vec<[u8; 4]>,
}

/// A material at two scales.
pub(crate) struct Textures {
    /// A few metres of it, as someone who stands on it sees it.
    pub close: Texture,
    /// Some tens of metres of it, as it is seen from the air.
    pub wide: Texture,
}

/// How a layer looks.
#[derive(Clone)]
pub(crate) struct Appearance {
    /// Layers that look alike but for their tint share these.
    pub textures: Arc<Textures>,
    /// The mean albedo in linear RGB, with the layer's tint.
    pub albedo: Vec3,
    /// One message for each of the layer's files that is missing or unreadable.
    pub problems: Vec<String>,
}

impl Appearance {
    pub fn of(layer: &Layer) -> Self {
        let plain = |size_m| Texture {
            size_m,
            albedo_and_height: vec![[64, 64, 64, 128]; TEXELS * TEXELS],
            slope_and_roughness: vec![[128, 128, 220, 255]; TEXELS * TEXELS],
        };
        let textures = Arc::new(Textures { close: plain(3.0), wide: plain(48.0) });
        Self { textures, albedo: mean_albedo(layer.material), problems: Vec::new() }
    }
}

/// Returns the mean albedo of a built-in material, in linear RGB.
fn mean_albedo(material: Material) -> Vec3 {
    Vec3::from(match material {
        Material::Granite => [0.19, 0.18, 0.17],
        Material::Limestone => [0.33, 0.31, 0.27],
        Material::Sandstone => [0.36, 0.17, 0.085],
        Material::Basalt => [0.06, 0.057, 0.056],
        Material::Scree => [0.23, 0.22, 0.2],
        Material::Gravel => [0.24, 0.22, 0.19],
        Material::Sand => [0.48, 0.36, 0.21],
        Material::Mud => [0.12, 0.09, 0.06],
        Material::Soil => [0.14, 0.09, 0.052],
        Material::Grass => [0.075, 0.115, 0.03],
        Material::DryGrass => [0.22, 0.18, 0.075],
        Material::ForestFloor => [0.06, 0.052, 0.025],
        Material::Snow => [0.82, 0.84, 0.87],
        Material::Ice => [0.42, 0.52, 0.58],
    })
}
