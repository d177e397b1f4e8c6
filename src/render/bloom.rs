//! The last steps of a fine frame: bloom and tone mapping.

use glam::Vec4;
use wgpu::BindingResource::{Sampler, TextureView};

use super::Target;
use super::pipelines::{BLOOM_WGSL, Program, SAMPLER, TEXTURE, UNIFORM, bind, buffer, compile, group_layout};
use super::target::{LIGHT_FORMAT, PICTURE_FORMAT};

pub(super) struct Bloom {
    layout: wgpu::BindGroupLayout,
    keep_bright: wgpu::RenderPipeline,
    shrink: wgpu::RenderPipeline,
    spread: wgpu::RenderPipeline,
    compose: wgpu::RenderPipeline,
}

impl Bloom {
    pub fn new(device: &wgpu::Device) -> Self {
        let layout = group_layout(device, wgpu::ShaderStages::FRAGMENT, &[TEXTURE, SAMPLER, TEXTURE, UNIFORM]);
        let program = Program { device, module: &compile(device, BLOOM_WGSL), groups: &[&layout] };
        let pipeline = |fragment, target| program.drawing(["cover_screen", fragment], target, |_| {});
        let sum = wgpu::BlendComponent { dst_factor: wgpu::BlendFactor::One, ..wgpu::BlendComponent::REPLACE };
        let adding =
            wgpu::ColorTargetState { blend: Some(wgpu::BlendState { color: sum, alpha: sum }), ..LIGHT_FORMAT.into() };
        Self {
            keep_bright: pipeline("keep_bright", LIGHT_FORMAT.into()),
            shrink: pipeline("blur", LIGHT_FORMAT.into()),
            spread: pipeline("blur", adding),
            compose: pipeline("compose", PICTURE_FORMAT.into()),
            layout,
        }
    }

    /// Turns `target`'s light into its picture. A part of a larger picture takes its bloom from a small frame of the
    /// whole, so that parts meet without a seam; `part_of` is that frame, and the part's corner and size in it.
    pub fn finish(
        &self,
        device: &wgpu::Device,
        encoder: &mut wgpu::CommandEncoder,
        sampler: &wgpu::Sampler,
        target: &Target,
        part_of: Option<(&Target, Vec4)>,
    ) {
        let (whole, part) = part_of.unwrap_or((target, Vec4::new(0.0, 0.0, 1.0, 1.0)));
        let (part, own) = (buffer(device, &[part], wgpu::BufferUsages::UNIFORM), target.fine(device));
        let mut pass = |pipeline, [source, glare, view]: [&wgpu::TextureView; 3]| {
            let resources = [TextureView(source), Sampler(sampler), TextureView(glare), part.as_entire_binding()];
            let ops = wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store };
            let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &[Some(wgpu::RenderPassColorAttachment { view, resolve_target: None, ops })],
                ..Default::default()
            });
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &bind(device, &self.layout, resources), &[]);
            pass.draw(0..3, 0..1);
        };
        if part_of.is_none() {
            pass(&self.keep_bright, [&own.light, &own.light, &own.glare[0]]);
            own.glare.windows(2).for_each(|pair| pass(&self.shrink, [&pair[0], &pair[0], &pair[1]]));
            own.glare.windows(2).rev().for_each(|pair| pass(&self.spread, [&pair[1], &pair[1], &pair[0]]));
        }
        pass(&self.compose, [&own.light, &whole.fine(device).glare[0], &target.picture_view]);
    }
}
