//! Records the last passes of the fine path, bloom and tone mapping. bloom.wgsl has their equations.

use wgpu::BindingResource::{Sampler, TextureView};

use super::fine_textures::FineTextures;
use super::gpu_objects::{
    PipelineBuilder, SAMPLER, TEXTURE, UNIFORM, bind_group, bind_group_layout, filled_buffer, render_pass,
    shader_module,
};
use super::projection::PictureRegion;
use super::shaders::bloom_wgsl;
use super::texture_formats::{HDR_FORMAT, PICTURE_FORMAT};

pub(super) struct Bloom {
    layout: wgpu::BindGroupLayout,
    threshold: wgpu::RenderPipeline,
    downsample: wgpu::RenderPipeline,
    upsample: wgpu::RenderPipeline,
    composite: wgpu::RenderPipeline,
}

impl Bloom {
    pub fn new(device: &wgpu::Device) -> Self {
        let bindings = [TEXTURE, SAMPLER, TEXTURE, UNIFORM];
        let layout = bind_group_layout(device, "bloom", wgpu::ShaderStages::FRAGMENT, &bindings);
        let builder =
            PipelineBuilder { device, module: &shader_module(device, "bloom", &bloom_wgsl()), layouts: &[&layout] };
        let pipeline = |fragment, target| builder.render("full_screen_vertex", fragment, &[target], |_| {});
        let add = wgpu::BlendComponent { dst_factor: wgpu::BlendFactor::One, ..wgpu::BlendComponent::REPLACE };
        let additive =
            wgpu::ColorTargetState { blend: Some(wgpu::BlendState { color: add, alpha: add }), ..HDR_FORMAT.into() };
        Self {
            threshold: pipeline("threshold_fragment", HDR_FORMAT.into()),
            downsample: pipeline("blur_fragment", HDR_FORMAT.into()),
            upsample: pipeline("blur_fragment", additive),
            composite: pipeline("composite_fragment", PICTURE_FORMAT.into()),
            layout,
        }
    }

    /// Records the passes that turn the mean of the samples into the picture. That is a `region` of a whole picture,
    /// whose textures are the second of the two.
    pub fn record(
        &self,
        device: &wgpu::Device,
        encoder: &mut wgpu::CommandEncoder,
        sampler: &wgpu::Sampler,
        [textures, whole]: [&FineTextures; 2],
        region: PictureRegion,
        picture: &wgpu::TextureView,
    ) {
        let corner_and_size = [region.corner.as_vec2(), region.size.as_vec2()];
        let uniforms = filled_buffer(device, "bloom region", &corner_and_size, wgpu::BufferUsages::UNIFORM);
        let mut pass = |label: &str, pipeline, input, bloom, output| {
            let resources = [TextureView(input), Sampler(sampler), TextureView(bloom), uniforms.as_entire_binding()];
            let mut pass = render_pass(encoder, label, &[output], wgpu::LoadOp::Load, None);
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &bind_group(device, label, &self.layout, resources), &[]);
            pass.draw(0..3, 0..1);
        };
        if region == PictureRegion::WHOLE {
            // Only the last pass reads the bloom binding. These passes fill it with their input.
            let mut blur = |label, pipeline, input, output| pass(label, pipeline, input, input, output);
            blur("bloom threshold", &self.threshold, &textures.mean, &textures.bloom[0]);
            for pair in textures.bloom.windows(2) {
                blur("bloom downsample", &self.downsample, &pair[0], &pair[1]);
            }
            for pair in textures.bloom.windows(2).rev() {
                blur("bloom upsample", &self.upsample, &pair[1], &pair[0]);
            }
        }
        pass("bloom composite", &self.composite, &textures.mean, &whole.bloom[0], picture);
    }
}
