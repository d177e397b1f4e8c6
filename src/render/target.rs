//! The textures that a frame is drawn into.

use std::sync::OnceLock;

use parking_lot::Mutex;
use wgpu::{TextureUsages, TextureView};

use super::fine_textures::FineTextures;
use super::gpu_objects::{attachment, texture_descriptor, view_of};
use super::plant_lists::PlantLists;
use super::texture_formats::{DEPTH_FORMAT, PICTURE_FORMAT};
use super::trees::CASCADE_TEXELS;
use crate::compute::Gpu;
use crate::{Error, Result};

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
        self.fine.get_or_init(|| FineTextures::new(device, self.size()))
    }

    pub(super) fn shadow_map(&self, device: &wgpu::Device) -> &TextureView {
        self.shadow_map.get_or_init(|| attachment(device, "shadows of trees", [2 * CASCADE_TEXELS; 2], DEPTH_FORMAT))
    }

    /// Returns the quick path's depth buffer.
    pub(super) fn depth(&self, device: &wgpu::Device) -> &TextureView {
        self.quick_depth.get_or_init(|| attachment(device, "depth", self.size(), DEPTH_FORMAT))
    }
}
