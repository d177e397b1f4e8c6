//! The textures that a frame is drawn into.

use std::sync::OnceLock;

use parking_lot::Mutex;
use wgpu::{TextureFormat, TextureUsages, TextureView};

use super::gpu_objects::{texture_descriptor, view_of};
use super::trees::{CASCADE_TEXELS, PlantLists};
use crate::compute::Gpu;
use crate::{Error, Result};

pub(super) const PICTURE_FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;
/// The format of light that has not been tone-mapped, and may be far brighter than 1.
pub(super) const HDR_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
pub(super) const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
/// The format of the depth buffer in which pixels are sorted into bins. Its rounding makes equal depths exactly equal.
pub(super) const BIN_FORMAT: TextureFormat = TextureFormat::Depth16Unorm;
/// The heights of the bloom's textures. They are fixed, so that bloom looks the same at every size of picture.
const BLOOM_HEIGHTS_PX: [u32; 5] = [256, 128, 64, 32, 16];

/// A picture, and the working textures of each shading path, which are created when that path first draws.
pub(crate) struct RenderTarget {
    pub(super) picture: wgpu::Texture,
    pub picture_view: TextureView,
    quick_depth: OnceLock<TextureView>,
    fine: OnceLock<FineTextures>,
    shadow_map: OnceLock<TextureView>,
    /// The plants of the picture, which are kept with their shadow map for the samples that refine it.
    pub(super) plants: Mutex<Option<PlantLists>>,
}

/// deferred.wgsl says what the first five hold.
pub(super) struct FineTextures {
    pub depth: TextureView,
    pub raster: TextureView,
    pub bins: TextureView,
    pub lit: TextureView,
    pub water: TextureView,
    /// The mean of the samples so far, before bloom and tone mapping.
    pub mean: TextureView,
    /// The bloom's chain of textures, from the largest to the smallest.
    pub bloom: [TextureView; BLOOM_HEIGHTS_PX.len()],
}

pub(super) fn attachment(device: &wgpu::Device, label: &str, size: [u32; 2], format: TextureFormat) -> TextureView {
    let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
    view_of(&device.create_texture(&texture_descriptor(label, size, format, usage)), label)
}

impl RenderTarget {
    pub fn new(gpu: &Gpu, size @ [width, height]: [u32; 2]) -> Result<Self> {
        let max_px = gpu.device().limits().max_texture_dimension_2d;
        if size.iter().any(|side| !(1..=max_px).contains(side)) {
            return Err(Error::Invalid(format!(
                "a frame's sides must be from 1 to {max_px} pixels, not {width} × {height}"
            )));
        }
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC;
        let picture = gpu.device().create_texture(&texture_descriptor("picture", size, PICTURE_FORMAT, usage));
        let picture_view = view_of(&picture, "picture");
        Ok(Self {
            picture,
            picture_view,
            quick_depth: OnceLock::new(),
            fine: OnceLock::new(),
            shadow_map: OnceLock::new(),
            plants: Mutex::default(),
        })
    }

    pub fn size(&self) -> [u32; 2] {
        [self.picture.width(), self.picture.height()]
    }

    pub(super) fn fine_textures(&self, device: &wgpu::Device) -> &FineTextures {
        let size @ [width, height] = self.size();
        self.fine.get_or_init(|| FineTextures {
            depth: attachment(device, "depth", size, DEPTH_FORMAT),
            raster: attachment(device, "raster", size, HDR_FORMAT),
            bins: attachment(device, "bins", size, BIN_FORMAT),
            lit: attachment(device, "lit land", size, HDR_FORMAT),
            water: attachment(device, "water", size, HDR_FORMAT),
            mean: attachment(device, "mean of the samples", size, HDR_FORMAT),
            bloom: BLOOM_HEIGHTS_PX.map(|rows| {
                let columns = (rows * width / height).clamp(1, 8 * rows);
                attachment(device, "bloom", [columns, rows], HDR_FORMAT)
            }),
        })
    }

    pub(super) fn shadow_map(&self, device: &wgpu::Device) -> &TextureView {
        self.shadow_map.get_or_init(|| attachment(device, "shadows of trees", [2 * CASCADE_TEXELS; 2], DEPTH_FORMAT))
    }

    /// Returns the quick path's depth buffer.
    pub(super) fn depth(&self, device: &wgpu::Device) -> &TextureView {
        self.quick_depth.get_or_init(|| attachment(device, "depth", self.size(), DEPTH_FORMAT))
    }
}
