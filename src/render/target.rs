//! The textures that a frame is drawn into.

use std::sync::OnceLock;

use wgpu::{TextureFormat, TextureUsages, TextureView};

use super::gpu_objects::{texture_descriptor, view_of};
use super::quality::ShadingPath;
use crate::compute::Gpu;
use crate::{Error, Result};

pub(super) const PICTURE_FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;
/// The format of light that has not been tone-mapped, and may be far brighter than 1.
pub(super) const HDR_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
pub(super) const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
/// The samples in each pixel of the fine path's anti-aliasing.
pub(super) const MSAA_SAMPLES: u32 = 4;
/// The heights of the bloom's textures. They are fixed, so that bloom looks the same at every size of picture.
const BLOOM_HEIGHTS_PX: [u32; 5] = [256, 128, 64, 32, 16];

/// A picture, and the working textures of each shading path, which are created when that path first draws.
pub(crate) struct RenderTarget {
    pub(super) picture: wgpu::Texture,
    pub picture_view: TextureView,
    quick_depth: OnceLock<TextureView>,
    fine: OnceLock<FineTextures>,
}

pub(super) struct FineTextures {
    multisampled: TextureView,
    depth: TextureView,
    /// The frame after its samples have been averaged, and before bloom and tone mapping.
    pub resolved: TextureView,
    /// The bloom's chain of textures, from the largest to the smallest.
    pub bloom: [TextureView; BLOOM_HEIGHTS_PX.len()],
}

fn attachment(device: &wgpu::Device, label: &str, size: [u32; 2], format: TextureFormat, samples: u32) -> TextureView {
    let mut usage = TextureUsages::RENDER_ATTACHMENT;
    usage.set(TextureUsages::TEXTURE_BINDING, samples == 1 && format != DEPTH_FORMAT);
    let descriptor =
        wgpu::TextureDescriptor { sample_count: samples, ..texture_descriptor(label, size, format, usage) };
    view_of(&device.create_texture(&descriptor), label)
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
        Ok(Self { picture, picture_view, quick_depth: OnceLock::new(), fine: OnceLock::new() })
    }

    pub fn size(&self) -> [u32; 2] {
        [self.picture.width(), self.picture.height()]
    }

    pub(super) fn fine_textures(&self, device: &wgpu::Device) -> &FineTextures {
        let size @ [width, height] = self.size();
        self.fine.get_or_init(|| FineTextures {
            multisampled: attachment(device, "multisampled frame", size, HDR_FORMAT, MSAA_SAMPLES),
            depth: attachment(device, "multisampled depth", size, DEPTH_FORMAT, MSAA_SAMPLES),
            resolved: attachment(device, "resolved frame", size, HDR_FORMAT, 1),
            bloom: BLOOM_HEIGHTS_PX.map(|rows| {
                let columns = (rows * width / height).clamp(1, 8 * rows);
                attachment(device, "bloom", [columns, rows], HDR_FORMAT, 1)
            }),
        })
    }

    /// Clears the target, and begins the pass that draws the scene. Depth is reversed, with 0 at infinity, which keeps
    /// it precise far away.
    pub(super) fn begin_pass<'a>(
        &self,
        device: &wgpu::Device,
        encoder: &'a mut wgpu::CommandEncoder,
        path: ShadingPath,
    ) -> wgpu::RenderPass<'a> {
        let load = wgpu::LoadOp::Clear(wgpu::Color::BLACK);
        let (color, depth) = match path {
            ShadingPath::Fine => {
                let fine = self.fine_textures(device);
                let (view, resolve_target) = (&fine.multisampled, Some(&fine.resolved));
                let ops = wgpu::Operations { load, store: wgpu::StoreOp::Discard };
                (wgpu::RenderPassColorAttachment { view, resolve_target, ops }, &fine.depth)
            }
            ShadingPath::Quick => {
                let depth = self.quick_depth.get_or_init(|| attachment(device, "depth", self.size(), DEPTH_FORMAT, 1));
                let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
                (wgpu::RenderPassColorAttachment { view: &self.picture_view, resolve_target: None, ops }, depth)
            }
        };
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("scene"),
            color_attachments: &[Some(color)],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: depth,
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store: wgpu::StoreOp::Discard }),
                stencil_ops: None,
            }),
            ..Default::default()
        })
    }
}
