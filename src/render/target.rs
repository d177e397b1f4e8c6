//! What a frame is drawn into.

use crate::compute::Gpu;
use crate::{Error, Result};

pub(super) const COLOR_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;
pub(super) const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
pub(super) const SAMPLES: u32 = 4;

/// With its samples and depth, a picture this wide and high takes over 2 GiB.
const MAX_SIDE: u32 = 8192;

pub(crate) struct Target {
    pub picture: wgpu::Texture,
    pub picture_view: wgpu::TextureView,
    samples: wgpu::TextureView,
    depth: wgpu::TextureView,
}

pub(super) fn describe(
    size: [u32; 2],
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: size[0], height: size[1], depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    }
}

impl Target {
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Result<Self> {
        use wgpu::TextureUsages as Usage;
        let most = gpu.device().limits().max_texture_dimension_2d.min(MAX_SIDE);
        if size.iter().any(|side| !(1..=most).contains(side)) {
            return Err(Error::Invalid(format!(
                "a picture's sides must be from 1 to {most} pixels, not {} × {}",
                size[0], size[1]
            )));
        }
        let multisampled = |format| {
            let described =
                wgpu::TextureDescriptor { sample_count: SAMPLES, ..describe(size, format, Usage::RENDER_ATTACHMENT) };
            gpu.device().create_texture(&described).create_view(&Default::default())
        };
        let usage = Usage::RENDER_ATTACHMENT | Usage::TEXTURE_BINDING | Usage::COPY_SRC;
        let picture = gpu.device().create_texture(&describe(size, COLOR_FORMAT, usage));
        let picture_view = picture.create_view(&Default::default());
        Ok(Self { picture, picture_view, samples: multisampled(COLOR_FORMAT), depth: multisampled(DEPTH_FORMAT) })
    }

    pub fn size(&self) -> [u32; 2] {
        [self.picture.width(), self.picture.height()]
    }

    /// Depth is reversed, with 0 at infinity, which keeps it precise far away.
    pub(super) fn begin_pass<'a>(&self, encoder: &'a mut wgpu::CommandEncoder) -> wgpu::RenderPass<'a> {
        let store = wgpu::StoreOp::Discard;
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.samples,
                resolve_target: Some(&self.picture_view),
                ops: wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::BLACK), store },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store }),
                stencil_ops: None,
            }),
            ..Default::default()
        })
    }
}
