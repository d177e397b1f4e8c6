//! The textures of materials: those that we generate, and those from a user's files.

mod baking;
mod canvas;
mod dice;
mod files;
mod fracture;
mod map;
mod maps;
mod noise;
mod picture;
mod recent;
mod recipes;
mod stamps;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use glam::Vec3;

pub(crate) use self::dice::Dice;
use crate::formats::srgb;
use crate::node::{Color, Layer, Material, TextureFiles};

/// The texels along a side of every texture.
pub(crate) const TEXELS: usize = 512;
/// The byte that stands for a material's mean albedo, so a texel can be up to four times as bright as the mean.
pub(crate) const MEAN_ALBEDO_BYTE: f32 = 64.0;
/// The slope that the byte 255 stands for. The byte 0 stands for its negative.
pub(crate) const MAX_SLOPE: f32 = 2.0;
/// The number of built-in materials.
const MATERIALS: usize = Material::Ice as usize + 1;

/// A square of a material that repeats without a seam. Rows run down the texture, which on a cliff is downwards.
#[derive(Clone)]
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
    /// Ever smaller copies of each texture's albedo, which are made when a bake first needs them.
    reductions: [OnceLock<Vec<Vec<[u8; 4]>>>; 2],
}

impl Textures {
    fn new(close: Texture, wide: Texture) -> Self {
        Self { close, wide, reductions: Default::default() }
    }

    /// Returns a built-in material's textures, which are generated once in a process.
    fn built_in(material: Material) -> Arc<Self> {
        static GENERATED: [OnceLock<Arc<Textures>>; MATERIALS] = [const { OnceLock::new() }; MATERIALS];
        let generate = || {
            let ([close, wide], seed) = (recipes::of(material), 2 * material as u32);
            // This is a plain thread because a rayon worker that waited here could take up a task that needs this
            // same material, and wait for itself.
            std::thread::scope(|scope| {
                let paint_wide = move || wide(&mut Dice::new(seed + 1));
                let helper = std::thread::Builder::new().spawn_scoped(scope, paint_wide);
                let close = close(&mut Dice::new(seed));
                let wide = helper.ok().and_then(|helper| helper.join().ok()).unwrap_or_else(paint_wide);
                Arc::new(Self::new(close, wide))
            })
        };
        GENERATED[material as usize].get_or_init(generate).clone()
    }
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
    /// Returns how a layer looks. The first call for a material or a file does the work, and later ones are quick.
    pub fn of(layer: &Layer) -> Self {
        if layer.files == TextureFiles::default() {
            return Self { textures: Textures::built_in(layer.material), albedo: layer.swatch(), problems: Vec::new() };
        }
        let own = files::appearance(layer);
        Self { albedo: tinted(own.albedo, layer.tint), ..own }
    }
}

/// Moves a linear albedo towards a tint's colour, as far as the tint's alpha says.
fn tinted(albedo: Vec3, tint: Color) -> Vec3 {
    albedo.lerp(Vec3::from([0, 1, 2].map(|channel| srgb::to_linear(tint.channel(channel)))), tint.channel(3))
}

impl Layer {
    /// Returns the tinted mean albedo of the layer's material in linear RGB. It reads no file and makes no texture.
    pub fn swatch(&self) -> Vec3 {
        tinted(self.material.mean_albedo(), self.tint)
    }
}

impl Material {
    /// Returns whether this is bedrock, whose textures are made to be seen on a cliff.
    pub fn is_rock(self) -> bool {
        matches!(self, Self::Granite | Self::Limestone | Self::Sandstone | Self::Basalt)
    }

    /// Returns the mean albedo in linear RGB.
    pub fn mean_albedo(self) -> Vec3 {
        Vec3::from(match self {
            Self::Granite => [0.19, 0.18, 0.17],
            Self::Limestone => [0.33, 0.31, 0.27],
            Self::Sandstone => [0.36, 0.17, 0.085],
            Self::Basalt => [0.06, 0.057, 0.056],
            Self::Scree => [0.23, 0.22, 0.2],
            Self::Gravel => [0.24, 0.22, 0.19],
            Self::Sand => [0.48, 0.36, 0.21],
            Self::Mud => [0.12, 0.09, 0.06],
            Self::Soil => [0.14, 0.09, 0.052],
            Self::Grass => [0.086, 0.115, 0.029],
            Self::DryGrass => [0.22, 0.18, 0.075],
            Self::ForestFloor => [0.06, 0.052, 0.025],
            Self::Snow => [0.82, 0.84, 0.87],
            Self::Ice => [0.44, 0.53, 0.58],
        })
    }
}
