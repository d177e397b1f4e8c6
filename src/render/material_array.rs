//! The textures of a scene's materials, as the slices of one array on the GPU.

use std::sync::Arc;

use wgpu::util::DeviceExt;

use super::gpu_objects::{array_view_of, texture_descriptor};
use super::mip_levels::with_mip_levels;
use super::texture_formats::COLOR_FORMAT;
use crate::compute::Gpu;
use crate::material::{MEAN_ALBEDO_BYTE, TEXELS, Textures};

/// Each material has two textures of two slices each.
pub(super) const SLICES_PER_MATERIAL: usize = 4;

/// The textures of some materials on the GPU.
pub(super) struct MaterialArray {
    materials: Vec<Arc<Textures>>,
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
