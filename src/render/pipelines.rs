//! The renderer's shaders, compiled.

use wgpu::util::DeviceExt;

use super::target::{COLOR_FORMAT, DEPTH_FORMAT, SAMPLES};

macro_rules! with_ground {
    ($file:literal) => {
        concat!(include_str!("../../shaders/render/ground.wgsl"), include_str!(concat!("../../shaders/render/", $file)))
    };
}

pub(super) const BAKE: &str = with_ground!("bake.wgsl");
pub(super) const DRAW: &str = with_ground!("draw.wgsl");

pub(super) struct Pipelines {
    pub bake_shape: wgpu::ComputePipeline,
    pub bake_light: wgpu::ComputePipeline,
    pub terrain: wgpu::RenderPipeline,
    pub backdrop: wgpu::RenderPipeline,
    pub sampler: wgpu::Sampler,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device) -> Self {
        let [bake, draw] = [BAKE, DRAW].map(|wgsl| {
            device.create_shader_module(wgpu::ShaderModuleDescriptor {
                label: None,
                source: wgpu::ShaderSource::Wgsl(wgsl.into()),
            })
        });
        let baking = |entry_point| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry_point),
                layout: None,
                module: &bake,
                entry_point,
                compilation_options: Default::default(),
                cache: None,
            })
        };
        let drawing = |vertex, fragment| {
            device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(fragment),
                layout: None,
                vertex: wgpu::VertexState {
                    module: &draw,
                    entry_point: vertex,
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                fragment: Some(wgpu::FragmentState {
                    module: &draw,
                    entry_point: fragment,
                    compilation_options: Default::default(),
                    targets: &[Some(COLOR_FORMAT.into())],
                }),
                primitive: wgpu::PrimitiveState { cull_mode: Some(wgpu::Face::Back), ..Default::default() },
                depth_stencil: Some(wgpu::DepthStencilState {
                    format: DEPTH_FORMAT,
                    depth_write_enabled: true,
                    depth_compare: wgpu::CompareFunction::GreaterEqual,
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: wgpu::MultisampleState { count: SAMPLES, ..Default::default() },
                multiview: None,
                cache: None,
            })
        };
        let linear = wgpu::FilterMode::Linear;
        let sampler = wgpu::SamplerDescriptor {
            mag_filter: linear,
            min_filter: linear,
            mipmap_filter: linear,
            ..Default::default()
        };
        Self {
            bake_shape: baking("bake_shape"),
            bake_light: baking("bake_light"),
            terrain: drawing("place_vertex", "shade_terrain"),
            backdrop: drawing("cover_screen", "shade_backdrop"),
            sampler: device.create_sampler(&sampler),
        }
    }
}

pub(super) fn buffer<T: bytemuck::Pod>(
    device: &wgpu::Device,
    contents: &[T],
    usage: wgpu::BufferUsages,
) -> wgpu::Buffer {
    device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents: bytemuck::cast_slice(contents),
        usage,
    })
}

pub(super) fn bind<const N: usize>(
    device: &wgpu::Device,
    layout: wgpu::BindGroupLayout,
    resources: [(u32, wgpu::BindingResource<'_>); N],
) -> wgpu::BindGroup {
    let entries = resources.map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
    device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout: &layout, entries: &entries })
}
