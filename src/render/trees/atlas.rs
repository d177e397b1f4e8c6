//! The impostors of all the kinds of plant on the GPU. A kind is grown when a view first needs it.

use parking_lot::Mutex;
use rayon::prelude::*;
use wgpu::{BufferUsages, TextureUsages};

use super::impostor::{Impostor, LAYER_TEXELS, MIP_LEVELS, Outline, PICTURES};
use super::kind::{PlantKind, VARIANTS};
use crate::compute::Gpu;
use crate::render::gpu_objects::{array_view_of, empty_buffer, texture_descriptor};
use crate::render::mip_levels::with_mip_levels;
use crate::render::texture_formats::COLOR_FORMAT;

const LAYERS: usize = PlantKind::ALL.len() * VARIANTS;
const OUTLINE_BYTES_PER_LAYER: usize = PICTURES.len() * size_of::<Outline>();

pub(in crate::render) struct Atlas {
    /// The colour and the shape of every [`Impostor`], each in the layer that [`PlantKind::layer`] gives.
    textures: [wgpu::Texture; 2],
    pub views: [wgpu::TextureView; 2],
    pub outlines: wgpu::Buffer,
    grown: Mutex<Vec<PlantKind>>,
}

impl Atlas {
    pub fn new(device: &wgpu::Device) -> Self {
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        let mut descriptor = texture_descriptor("impostors", [LAYER_TEXELS; 2], COLOR_FORMAT, usage);
        descriptor.size.depth_or_array_layers = LAYERS as u32;
        descriptor.mip_level_count = MIP_LEVELS;
        let textures = [(); 2].map(|()| device.create_texture(&descriptor));
        let outline_bytes = (LAYERS * OUTLINE_BYTES_PER_LAYER) as u64;
        Self {
            views: textures.each_ref().map(|texture| array_view_of(texture, "impostors")),
            textures,
            outlines: empty_buffer(device, "outlines", outline_bytes, BufferUsages::UNIFORM | BufferUsages::COPY_DST),
            grown: Mutex::default(),
        }
    }

    /// Grows and uploads those of these kinds that the atlas does not hold yet.
    pub fn grow(&self, gpu: &Gpu, kinds: &[PlantKind]) {
        let mut grown = self.grown.lock();
        let missing: Vec<_> = kinds.iter().copied().filter(|kind| !grown.contains(kind)).collect();
        let plants: Vec<_> =
            missing.iter().flat_map(|&kind| (0..VARIANTS).map(move |variant| (kind, variant))).collect();
        plants.into_par_iter().for_each(|(kind, variant)| {
            let impostor = Impostor::of(&kind.grow(variant), kind.lowest_elevation_deg());
            self.upload(gpu.queue(), kind.layer(variant), &impostor);
        });
        grown.extend(missing);
    }

    fn upload(&self, queue: &wgpu::Queue, layer: usize, impostor: &Impostor) {
        let offset = (layer * OUTLINE_BYTES_PER_LAYER) as u64;
        queue.write_buffer(&self.outlines, offset, bytemuck::bytes_of(&impostor.outlines));
        for (texture, texels) in self.textures.iter().zip([&impostor.color, &impostor.shape]) {
            let levels = with_mip_levels(texels, LAYER_TEXELS as usize);
            let mut rest = levels.as_slice();
            for mip_level in 0..MIP_LEVELS {
                let side = LAYER_TEXELS >> mip_level;
                let (level, coarser) = rest.split_at(side.pow(2) as usize);
                let origin = wgpu::Origin3d { x: 0, y: 0, z: layer as u32 };
                queue.write_texture(
                    wgpu::ImageCopyTexture { mip_level, origin, ..texture.as_image_copy() },
                    level.as_flattened(),
                    wgpu::ImageDataLayout { bytes_per_row: Some(4 * side), ..Default::default() },
                    wgpu::Extent3d { width: side, height: side, depth_or_array_layers: 1 },
                );
                rest = coarser;
            }
        }
    }
}
