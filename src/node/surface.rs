//! What a surface is made of: a stack of layers, each of one material.

use std::path::PathBuf;

use super::{Color, choice};

/// The most layers that a surface may have.
pub(crate) const MAX_LAYERS: usize = 16;

choice! {
    /// The materials that Orogeny generates itself.
    pub(crate) enum Material {
        Granite = "granite",
        Limestone = "limestone",
        Sandstone = "sandstone",
        Basalt = "basalt",
        Scree = "scree",
        Gravel = "gravel",
        Sand = "sand",
        Mud = "mud",
        Soil = "soil",
        Grass = "grass",
        DryGrass = "dry_grass",
        ForestFloor = "forest_floor",
        Snow = "snow",
        Ice = "ice",
    }
}

/// A user's own pictures of a material.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct TextureFiles {
    pub albedo: Option<PathBuf>,
    pub normal: Option<PathBuf>,
    pub roughness: Option<PathBuf>,
    pub height: Option<PathBuf>,
}

/// One layer of a surface, without the weights that say where it lies.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Layer {
    pub name: String,
    pub material: Material,
    /// The material's mean colour moves towards this one, as far as its alpha says.
    pub tint: Color,
    /// How far the graph's color output moves the layer's mean colour towards its own, from 0 to 1.
    pub color_strength: f32,
    pub files: TextureFiles,
    /// The width of ground that one repeat of the files covers.
    pub texture_size_m: f64,
}

impl Layer {
    /// Returns a layer of a built-in material in its own colour.
    pub fn of(name: &str, material: Material) -> Self {
        let (tint, files) = (Color([0; 4]), TextureFiles::default());
        Self { name: name.to_owned(), material, tint, color_strength: 1.0, files, texture_size_m: 2.0 }
    }
}
