//! What a surface is made of: a stack of layers, each of one material.

use std::path::PathBuf;

use super::{Color, ParamValue, Value, choice};

/// The most layers that a surface may have.
pub(crate) const MAX_LAYERS: usize = 16;
/// A build writes a surface's baked colour as if it were a layer of this name, so no layer may have it.
pub(crate) const ALBEDO_NAME: &str = "albedo";
/// With an output's name and a tile's numbers, a name of this length still fits in a file's name.
const MAX_NAME_BYTES: usize = 32;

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

impl Material {
    pub fn name(self) -> String {
        self.to_value().text().unwrap_or_default().to_owned()
    }
}

/// A layer's name as a parameter. It may be empty.
pub(crate) struct LayerName(pub String);

impl LayerName {
    /// Returns `value` if it is safe in a file's name on every system, and otherwise describes what is.
    pub(super) fn accept(value: &Value) -> Result<Value, String> {
        let is_allowed = |letter: char| letter.is_alphanumeric() || "_- ".contains(letter);
        let is_safe =
            |name: &&str| name.len() <= MAX_NAME_BYTES && name.trim() == *name && name.chars().all(is_allowed);
        let form = || format!("up to {MAX_NAME_BYTES} letters, digits, _, - and inner spaces, in quotes");
        value.text().filter(is_safe).map(Value::from).ok_or_else(form)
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

impl TextureFiles {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.albedo, &self.normal, &self.roughness, &self.height].into_iter().flatten()
    }

    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        [&mut self.albedo, &mut self.normal, &mut self.roughness, &mut self.height].into_iter().flatten()
    }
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
