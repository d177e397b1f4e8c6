//! What a frame is drawn into.

use std::sync::OnceLock;

use wgpu::{TextureFormat, TextureUsages as Usage, TextureView};

use super::Finish;
use crate::compute::Gpu;
use crate::{Error, Result};

pub(super) const PICTURE_FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;
/// For light before it is tone-mapped.
pub(super) const LIGHT_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
pub(super) const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
pub(super) const FINE_SAMPLES: u32 = 4;
/// The heights of the bloom's pictures. They are fixed, so that it looks the same at every size.
const GLARE_ROWS: [u32; 5] = [256, 128, 64, 32, 16];

pub(crate) struct Target {
    pub(super) picture: wgpu::Texture,
    pub picture_view: TextureView,
    quick_depth: OnceLock<TextureView>,
    fine: OnceLock<FineLayers>,
}

pub(super) struct FineLayers {
    samples: TextureView,
    depth: TextureView,
    pub light: TextureView,
    pub glare: [TextureView; GLARE_ROWS.len()],
}

pub(super) fn describe(size: [u32; 2], format: TextureFormat, usage: Usage) -> wgpu::TextureDescriptor<'static> {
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

fn layer(device: &wgpu::Device, size: [u32; 2], format: TextureFormat, sample_count: u32) -> TextureView {
    let is_read = sample_count == 1 && format != DEPTH_FORMAT;
    let usage = if is_read { Usage::RENDER_ATTACHMENT | Usage::TEXTURE_BINDING } else { Usage::RENDER_ATTACHMENT };
    device
        .create_texture(&wgpu::TextureDescriptor { sample_count, ..describe(size, format, usage) })
        .create_view(&Default::default())
}

impl Target {
    pub fn new(gpu: &Gpu, size @ [width, height]: [u32; 2]) -> Result<Self> {
        let most = gpu.device().limits().max_texture_dimension_2d;
        if size.iter().any(|side| !(1..=most).contains(side)) {
            return Err(Error::Invalid(format!(
                "a frame's sides must be from 1 to {most} pixels, not {width} × {height}"
            )));
        }
        let usage = Usage::RENDER_ATTACHMENT | Usage::TEXTURE_BINDING | Usage::COPY_SRC;
        let picture = gpu.device().create_texture(&describe(size, PICTURE_FORMAT, usage));
        let picture_view = picture.create_view(&Default::default());
        Ok(Self { picture, picture_view, quick_depth: OnceLock::new(), fine: OnceLock::new() })
    }

    pub fn size(&self) -> [u32; 2] {
        [self.picture.width(), self.picture.height()]
    }

    pub(super) fn fine(&self, device: &wgpu::Device) -> &FineLayers {
        let size @ [width, height] = self.size();
        self.fine.get_or_init(|| FineLayers {
            samples: layer(device, size, LIGHT_FORMAT, FINE_SAMPLES),
            depth: layer(device, size, DEPTH_FORMAT, FINE_SAMPLES),
            light: layer(device, size, LIGHT_FORMAT, 1),
            glare: GLARE_ROWS
                .map(|rows| layer(device, [(rows * width / height).clamp(1, 8 * rows), rows], LIGHT_FORMAT, 1)),
        })
    }

    /// Depth is reversed, with 0 at infinity, which keeps it precise far away.
    pub(super) fn begin_pass<'a>(
        &self,
        device: &wgpu::Device,
        encoder: &'a mut wgpu::CommandEncoder,
        finish: Finish,
    ) -> wgpu::RenderPass<'a> {
        let (view, resolve_target, depth, store) = if finish == Finish::Fine {
            let fine = self.fine(device);
            (&fine.samples, Some(&fine.light), &fine.depth, wgpu::StoreOp::Discard)
        } else {
            let depth = self.quick_depth.get_or_init(|| layer(device, self.size(), DEPTH_FORMAT, 1));
            (&self.picture_view, None, depth, wgpu::StoreOp::Store)
        };
        let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::BLACK), store };
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment { view, resolve_target, ops })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: depth,
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store: wgpu::StoreOp::Discard }),
                stencil_ops: None,
            }),
            ..Default::default()
        })
    }
}
