//! Gives a game engine what it needs to set up each layer's material: the textures, and a list of the layers.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;
use serde_json::{Value as Json, json};

use super::{RGBA, SurfaceExport, SurfaceMap, SurfacePart};
use crate::Result;
use crate::formats::srgb;
use crate::formats::{picture, write_atomically};
use crate::graph::Target;
use crate::material::TEXELS;
use crate::node::{Color, Layer, NormalConvention, ParamValue};

/// A texture's size is reported to the millimetre, so that it is easy to type.
const MM_PER_M: f64 = 1000.0;
const TEXTURE_NAMES: [&str; 4] = ["albedo", "normal", "roughness", "height"];
const CHANNEL_NAMES: [&str; RGBA] = ["red", "green", "blue", "alpha"];

/// What a build tells its user about one surface. Files are named from the build's folder.
#[derive(Serialize)]
pub(crate) struct SurfaceReport {
    name: String,
    albedo: String,
    /// From the bottom up.
    layers: Vec<LayerReport>,
}

#[derive(Serialize)]
struct LayerReport {
    name: String,
    material: String,
    /// The mean albedo with the layer's tint, in sRGB.
    color: String,
    /// The file and the channel that hold the layer's weight.
    file: String,
    channel: &'static str,
    texture_size_m: f64,
    /// The files of the layer's textures, in a build for a game engine.
    textures: Option<Json>,
}

impl SurfaceReport {
    /// Describes `surface` as it is written for `target`. `file_of` names the file of a map.
    pub(in crate::export) fn new(
        surface: &Arc<SurfaceExport>,
        target: Target,
        file_of: impl Fn(&SurfaceMap) -> String,
    ) -> Self {
        let describe = |(index, layer): (usize, &Layer)| {
            let (appearance, part) = (&surface.appearances()[index], SurfacePart::holding(index, target));
            let [red, green, blue] = appearance.albedo.to_array().map(srgb::to_srgb);
            let textures = TEXTURE_NAMES.into_iter().zip(texture_files(surface, layer));
            LayerReport {
                name: layer.name.clone(),
                material: layer.material.name(),
                color: Color([red, green, blue, u8::MAX]).to_value().text().unwrap_or_default().to_owned(),
                file: file_of(&surface.map(part)),
                channel: if matches!(part, SurfacePart::Splat(_)) { CHANNEL_NAMES[index % RGBA] } else { "grey" },
                texture_size_m: (f64::from(appearance.textures.close.size_m) * MM_PER_M).round() / MM_PER_M,
                textures: (target != Target::None).then(|| textures.map(|(name, file)| (name, json!(file))).collect()),
            }
        };
        Self {
            name: surface.name.clone(),
            albedo: file_of(&surface.map(SurfacePart::Albedo)),
            layers: surface.layers.iter().enumerate().map(describe).collect(),
        }
    }

    /// Lists the layers for a person to read.
    pub(in crate::export) fn lines(&self) -> impl Iterator<Item = String> {
        let line = |LayerReport { name, material, color, file, channel, texture_size_m, .. }: &LayerReport| {
            format!("  {name}: {material}, {color}, textures {texture_size_m} m wide, weight in {file} ({channel})")
        };
        [format!("the layers of {}, from the bottom up:", self.name)].into_iter().chain(self.layers.iter().map(line))
    }
}

/// Returns the files of a layer's textures, from the build's folder. They have a folder of their own, so that a layer's
/// name cannot make them collide with a weight map.
fn texture_files(surface: &SurfaceExport, layer: &Layer) -> [String; 4] {
    TEXTURE_NAMES.map(|texture| format!("{}_materials/{}_{texture}.png", surface.name, layer.name))
}

/// Returns the paths that [`write_textures`] writes.
pub(in crate::export) fn texture_paths(surface: &SurfaceExport, folder: &Path) -> Vec<PathBuf> {
    surface.layers.iter().flat_map(|layer| texture_files(surface, layer)).map(|file| folder.join(file)).collect()
}

/// Writes every layer's textures below `folder`. Their own folder must exist.
pub(in crate::export) fn write_textures(
    surface: &SurfaceExport,
    folder: &Path,
    normals: NormalConvention,
) -> Result<()> {
    for (layer, appearance) in surface.layers.iter().zip(surface.appearances()) {
        let maps = appearance.maps(normals);
        let textures = [maps.albedo.as_flattened(), maps.normal.as_flattened(), &maps.roughness, &maps.height];
        for (file, texels) in texture_files(surface, layer).into_iter().zip(textures) {
            write_atomically(&folder.join(file), |file| picture::encode_texture(file, texels, TEXELS as u32))?;
        }
    }
    Ok(())
}
