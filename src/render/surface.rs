//! The layers of a scene's surface, as the shaders need them: their colours, and their textures in one array.

use std::sync::Arc;

use glam::{Mat4, Vec4};
use wgpu::util::DeviceExt;

use super::gpu_objects::{array_view_of, texture_descriptor};
use super::pipelines::COLOR_FORMAT;
use super::renderer::Renderer;
use super::trees::clutter_by_layer;
use super::uniforms::WRAP_M;
use crate::compute::Gpu;
use crate::material::{Appearance, MEAN_ALBEDO_BYTE, TEXELS, Textures};
use crate::node::{Color, Layer, MAX_LAYERS, Material, TextureFiles};

/// Each material has two textures of two slices each.
const SLICES_PER_MATERIAL: usize = 4;
/// The broad texture is the wide one, this many times as large.
const BROAD_SCALE: f32 = 7.3;
/// The colour of grass that has withered, for which a graph without a surface needs no textures of its own.
const WITHERED_GRASS: Color = Color([118, 110, 64, 255]);

/// Returns the layers of a graph that has no surface. automatic.wgsl lays them out.
pub(super) fn automatic_layers() -> Vec<Layer> {
    use Material::*;
    let of = |material: Material| Layer::of(&material.name(), material);
    vec![
        of(Grass),
        Layer { tint: WITHERED_GRASS, ..of(Grass) },
        of(ForestFloor),
        of(Scree),
        of(Sand),
        of(Granite),
        of(Snow),
    ]
}

/// The textures of some materials on the GPU.
pub(super) struct MaterialArray {
    pub materials: Vec<Arc<Textures>>,
    pub texture: wgpu::TextureView,
}

impl MaterialArray {
    pub fn new(gpu: &Gpu, materials: Vec<Arc<Textures>>) -> Self {
        let textures = materials.iter().flat_map(|material| [&material.close, &material.wide]);
        let slices = textures.flat_map(|texture| [&texture.albedo_and_height, &texture.slope_and_roughness]);
        let texels: Vec<_> = slices.map(|slice| with_mip_levels(slice, TEXELS)).collect();
        Self { texture: upload_slices(gpu, TEXELS, &texels.concat()), materials }
    }

    pub fn holds(&self, materials: &[Arc<Textures>]) -> bool {
        self.materials.iter().map(Arc::as_ptr).eq(materials.iter().map(Arc::as_ptr))
    }
}

/// Returns an array with one material of one texel, which leaves a layer in its mean colour.
pub(super) fn plain_material(gpu: &Gpu) -> wgpu::TextureView {
    let mean = MEAN_ALBEDO_BYTE as u8;
    let texture = [[mean, mean, mean, 128], [128, 128, 230, 235]];
    upload_slices(gpu, 1, &[texture, texture].concat())
}

/// Uploads square slices, each of which is followed by its mip levels.
fn upload_slices(gpu: &Gpu, side: usize, texels: &[[u8; 4]]) -> wgpu::TextureView {
    let usage = wgpu::TextureUsages::TEXTURE_BINDING;
    let mut descriptor = texture_descriptor("materials", [side as u32; 2], COLOR_FORMAT, usage);
    descriptor.size.depth_or_array_layers = (texels.len() / (4 * side * side / 3)) as u32;
    descriptor.mip_level_count = side.ilog2() + 1;
    let order = wgpu::util::TextureDataOrder::LayerMajor;
    array_view_of(
        &gpu.device().create_texture_with_data(gpu.queue(), &descriptor, order, texels.as_flattened()),
        "materials",
    )
}

/// Returns a square texture followed by all its mip levels, in which each texel is the mean of four in the last.
pub(super) fn with_mip_levels(texels: &[[u8; 4]], side: usize) -> Vec<[u8; 4]> {
    let mut levels = Vec::with_capacity(texels.len() * 4 / 3 + 1);
    levels.extend_from_slice(texels);
    for side in (1..=side.ilog2()).rev().map(|level| 1_usize << level) {
        let first = levels.len() - side * side;
        for (y, x) in (0..side).step_by(2).flat_map(|y| (0..side).step_by(2).map(move |x| (y, x))) {
            let square = [0, 1, side, side + 1].map(|offset| levels[first + y * side + x + offset]);
            // Halves are rounded up and down by turns, so that the mean does not creep from level to level.
            let rounding = 1 + (x ^ y) as u16 / 2 % 2;
            let sum = |channel: usize| square.iter().map(|texel| u16::from(texel[channel])).sum::<u16>();
            levels.push([0, 1, 2, 3].map(|channel| ((sum(channel) + rounding) / 4) as u8));
        }
    }
    levels
}

pub(super) struct SceneSurface {
    /// See the fields of these names in [`super::uniforms::FrameUniforms`].
    pub layer_colors: [Vec4; MAX_LAYERS],
    pub layer_textures: [Vec4; MAX_LAYERS],
    /// One message for each texture file that is missing or unreadable.
    pub problems: Vec<String>,
    pub clutter_by_layer: [Mat4; 3],
    /// A scene that never shows textures has none.
    pub materials: Option<Arc<MaterialArray>>,
}

impl SceneSurface {
    /// Generates or reads the layers' textures, if they are needed and that has not been done before.
    pub fn new(renderer: &Renderer, layers: &[Layer], needs_textures: bool) -> Self {
        let (mut layer_colors, mut layer_textures) =
            ([Vec4::ZERO; MAX_LAYERS], [Vec4::new(0.0, 1.0, 1.0, 1.0); MAX_LAYERS]);
        let (mut materials, mut problems) = (Vec::<Arc<Textures>>::new(), Vec::new());
        for ((layer, color), placement) in layers.iter().zip(&mut layer_colors).zip(&mut layer_textures) {
            if !needs_textures && layer.files == TextureFiles::default() {
                *color = layer.swatch().extend(layer.color_strength);
                continue;
            }
            let Appearance { textures, albedo, problems: own_problems } = Appearance::of(layer);
            problems.extend(own_problems);
            *color = albedo.extend(layer.color_strength);
            if !needs_textures {
                continue;
            }
            let sizes_m = [textures.close.size_m, textures.wide.size_m, BROAD_SCALE * textures.wide.size_m];
            let [close, wide, broad] = sizes_m.map(repeats_per_m);
            let index = materials.iter().position(|known| Arc::ptr_eq(known, &textures)).unwrap_or_else(|| {
                materials.push(textures);
                materials.len() - 1
            });
            let first_slice = (SLICES_PER_MATERIAL * index) as f32 + 0.5 * f32::from(layer.material.is_rock());
            *placement = Vec4::new(first_slice, close, wide, broad);
        }
        Self {
            layer_colors,
            layer_textures,
            problems,
            clutter_by_layer: clutter_by_layer(layers),
            materials: needs_textures.then(|| renderer.material_array(materials)),
        }
    }
}

/// Returns the number of repeats in a metre that is nearest to a size, among those that fit [`WRAP_M`].
fn repeats_per_m(size_m: f32) -> f32 {
    (WRAP_M as f32 / size_m).round().max(1.0) / WRAP_M as f32
}
