//! Writes a surface: the weights of its layers, a baked albedo and, for a game engine, each layer's textures.

mod bake;
mod materials;
mod spool;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub(super) use materials::{SurfaceReport, texture_paths, write_textures};
pub(super) use spool::Spool;

use crate::formats::{Content, texture_image_bytes};
use crate::graph::{Graph, Link, Target};
use crate::material::Appearance;
use crate::node::{ALBEDO_NAME, Layer, Meaning};
use crate::{Engine, Result};

/// The channels of an RGBA file.
const RGBA: usize = 4;
/// The memory that one layer's textures take, with the smaller copies that a bake reads.
const TEXTURE_BYTES_PER_LAYER: u64 = 5 << 20;
/// The memory that generating one material takes for a moment.
const GENERATING_BYTES: u64 = 32 << 20;

/// A surface that a build writes.
pub(super) struct SurfaceExport {
    /// The name of the graph's output, with which the files' names start.
    pub name: String,
    pub link: Link,
    /// The graph's color output, which tints the albedo.
    pub color: Option<Link>,
    layers: Vec<Layer>,
    /// These take a while to make, so they wait until they are needed.
    appearances: OnceLock<Vec<Appearance>>,
}

/// What one file holds of a surface.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum SurfacePart {
    /// The weight of the layer with this index, in grey.
    Weight(usize),
    /// The RGBA map with this index. The first holds the weights of the four lowest layers.
    Splat(usize),
    Albedo,
}

/// One part of one surface.
#[derive(Clone)]
pub(super) struct SurfaceMap {
    pub surface: Arc<SurfaceExport>,
    pub part: SurfacePart,
}

impl SurfaceExport {
    pub fn new(graph: &Graph, name: &str, link: &Link) -> Result<Arc<Self>> {
        let is_paint = |link: &&Link| graph.port(link).is_ok_and(|port| port.meaning == Meaning::Paint);
        Ok(Arc::new(Self {
            name: name.to_owned(),
            link: link.clone(),
            color: graph.output("color").filter(is_paint).cloned(),
            layers: graph.surface_layers(link)?,
            appearances: OnceLock::new(),
        }))
    }

    pub fn map(self: &Arc<Self>, part: SurfacePart) -> SurfaceMap {
        SurfaceMap { surface: Arc::clone(self), part }
    }

    /// Returns the maps that `target` takes: the weights from the bottom up, and then the albedo.
    pub fn maps(self: &Arc<Self>, target: Target) -> Vec<SurfaceMap> {
        let mut parts: Vec<_> = (0..self.layers.len()).map(|layer| SurfacePart::holding(layer, target)).collect();
        parts.dedup();
        parts.into_iter().chain([SurfacePart::Albedo]).map(|part| self.map(part)).collect()
    }

    /// Returns how many numbers are held for each sample of a band that is being baked, the baked bytes included.
    pub fn channels_in_a_band(&self) -> usize {
        self.layers.len() + RGBA + self.baked_channels().div_ceil(size_of::<f32>())
    }

    /// Estimates the memory that the layers' textures take. Files are decoded one at a time, and a bad one not at all.
    pub fn texture_bytes(&self) -> u64 {
        let files = self.layers.iter().flat_map(|layer| layer.files.paths());
        let decoding_bytes = files.filter_map(|path| texture_image_bytes(path).ok()).max().unwrap_or(0);
        GENERATING_BYTES + decoding_bytes + TEXTURE_BYTES_PER_LAYER * self.layers.len() as u64
    }

    /// Returns how many bytes a bake makes for each sample: a weight for each layer, and then the albedo.
    fn baked_channels(&self) -> usize {
        self.layers.len() + RGBA
    }

    fn appearances(&self) -> &[Appearance] {
        self.appearances.get_or_init(|| self.layers.iter().map(Appearance::of).collect())
    }
}

impl SurfacePart {
    /// Returns the part in which `target` wants the weight of the layer with this index.
    fn holding(layer: usize, target: Target) -> Self {
        match target {
            Target::Unity | Target::Godot => Self::Splat(layer / RGBA),
            Target::None | Target::Unreal | Target::Blender => Self::Weight(layer),
        }
    }
}

impl SurfaceMap {
    /// Returns the file's name, without a tile's numbers.
    pub fn file_name(&self) -> String {
        let ending = match self.part {
            SurfacePart::Weight(layer) => self.surface.layers[layer].name.clone(),
            SurfacePart::Splat(index) => format!("splat{index}"),
            SurfacePart::Albedo => ALBEDO_NAME.to_owned(),
        };
        format!("{}_{ending}.png", self.surface.name)
    }

    pub fn content(&self) -> Content {
        match self.part {
            SurfacePart::Weight(_) => Content::CoarseMask,
            SurfacePart::Splat(_) => Content::PackedMasks,
            SurfacePart::Albedo => Content::Paint,
        }
    }

    /// Returns a hash that changes whenever the map's samples might. It covers the textures themselves and not their
    /// paths, which differ each time that a bundle is opened.
    pub fn key(&self, engine: &Engine, graph: &Graph) -> Result<blake3::Hash> {
        let Self { surface, part } = self;
        let mut hasher = blake3::Hasher::new();
        hasher.update(format!("{part:?} {}", engine.key(graph, &surface.link)?).as_bytes());
        if *part == SurfacePart::Albedo {
            if let Some(color) = &surface.color {
                hasher.update(engine.key(graph, color)?.as_bytes());
            }
            for (layer, Appearance { albedo, textures, .. }) in surface.layers.iter().zip(surface.appearances()) {
                for texture in [&textures.close, &textures.wide] {
                    hasher.update(&texture.size_m.to_le_bytes()).update(texture.albedo_and_height.as_flattened());
                }
                hasher.update(format!("{albedo:?} {:?}", layer.color_strength).as_bytes());
            }
        }
        Ok(hasher.finalize())
    }

    /// Returns the channels of a bake that the file holds. The last splat map may have room for more.
    fn baked_channels(&self) -> Range<usize> {
        let layer_count = self.surface.layers.len();
        match self.part {
            SurfacePart::Weight(layer) => layer..layer + 1,
            SurfacePart::Splat(index) => index * RGBA..layer_count.min((index + 1) * RGBA),
            SurfacePart::Albedo => layer_count..layer_count + RGBA,
        }
    }
}
