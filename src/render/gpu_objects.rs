//! Short ways to create wgpu objects. Each takes a label, which validation errors and graphics debuggers show.

use wgpu::util::DeviceExt;
use wgpu::{BindingType, BufferBindingType, TextureSampleType, TextureViewDimension};

const STORAGE_USAGE: wgpu::TextureUsages =
    wgpu::TextureUsages::STORAGE_BINDING.union(wgpu::TextureUsages::TEXTURE_BINDING);
const FILTERABLE: TextureSampleType = TextureSampleType::Float { filterable: true };
pub(super) const TEXTURE: BindingType = texture_binding(FILTERABLE, TextureViewDimension::D2);
pub(super) const TEXTURE_ARRAY: BindingType = texture_binding(FILTERABLE, TextureViewDimension::D2Array);
pub(super) const DEPTH_TEXTURE: BindingType = texture_binding(TextureSampleType::Depth, TextureViewDimension::D2);
pub(super) const SAMPLER: BindingType = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
pub(super) const COMPARISON_SAMPLER: BindingType = BindingType::Sampler(wgpu::SamplerBindingType::Comparison);
pub(super) const UNIFORM: BindingType = buffer_binding(BufferBindingType::Uniform);
/// A uniform whose offset in its buffer is given with each draw or dispatch.
pub(super) const DYNAMIC_UNIFORM: BindingType =
    BindingType::Buffer { ty: BufferBindingType::Uniform, has_dynamic_offset: true, min_binding_size: None };
pub(super) const READ_BUFFER: BindingType = buffer_binding(BufferBindingType::Storage { read_only: true });
pub(super) const WRITE_BUFFER: BindingType = buffer_binding(BufferBindingType::Storage { read_only: false });

const fn texture_binding(sample_type: TextureSampleType, view_dimension: TextureViewDimension) -> BindingType {
    BindingType::Texture { sample_type, view_dimension, multisampled: false }
}

const fn buffer_binding(ty: BufferBindingType) -> BindingType {
    BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None }
}

/// Returns the binding type of a texture that a compute shader writes.
pub(super) const fn write_texture(format: wgpu::TextureFormat, view_dimension: TextureViewDimension) -> BindingType {
    BindingType::StorageTexture { access: wgpu::StorageTextureAccess::WriteOnly, format, view_dimension }
}

pub(super) fn filled_buffer<T: bytemuck::Pod>(
    device: &wgpu::Device,
    label: &str,
    contents: &[T],
    usage: wgpu::BufferUsages,
) -> wgpu::Buffer {
    let contents = bytemuck::cast_slice(contents);
    device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: Some(label), contents, usage })
}

pub(super) fn empty_buffer(device: &wgpu::Device, label: &str, bytes: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
    device.create_buffer(&wgpu::BufferDescriptor { label: Some(label), size: bytes, usage, mapped_at_creation: false })
}

/// Describes a two-dimensional texture with one mip level and one sample a texel.
pub(super) fn texture_descriptor(
    label: &str,
    [width, height]: [u32; 2],
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'_> {
    wgpu::TextureDescriptor {
        label: Some(label),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    }
}

/// Returns a view of the whole of a texture.
pub(super) fn view_of(texture: &wgpu::Texture, label: &str) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor { label: Some(label), ..Default::default() })
}

/// Creates a texture that one pass draws into and later ones read.
pub(super) fn attachment(
    device: &wgpu::Device,
    label: &str,
    size: [u32; 2],
    format: wgpu::TextureFormat,
) -> wgpu::TextureView {
    let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING;
    view_of(&device.create_texture(&texture_descriptor(label, size, format, usage)), label)
}

/// Creates a square texture that a compute shader writes and other shaders sample.
pub(super) fn storage_texture(
    device: &wgpu::Device,
    label: &str,
    side: u32,
    format: wgpu::TextureFormat,
) -> wgpu::TextureView {
    view_of(&device.create_texture(&texture_descriptor(label, [side; 2], format, STORAGE_USAGE)), label)
}

/// Returns a view of a texture as an array, even if it has only one slice.
pub(super) fn array_view_of(texture: &wgpu::Texture, label: &str) -> wgpu::TextureView {
    let dimension = Some(TextureViewDimension::D2Array);
    texture.create_view(&wgpu::TextureViewDescriptor { label: Some(label), dimension, ..Default::default() })
}

/// Works like [`storage_texture`], for an array of so many slices.
pub(super) fn storage_array(
    device: &wgpu::Device,
    label: &str,
    side: u32,
    slices: u32,
    format: wgpu::TextureFormat,
) -> wgpu::TextureView {
    let mut descriptor = texture_descriptor(label, [side; 2], format, STORAGE_USAGE);
    descriptor.size.depth_or_array_layers = slices;
    array_view_of(&device.create_texture(&descriptor), label)
}

pub(super) fn bilinear_sampler(
    device: &wgpu::Device,
    label: &str,
    address_mode: wgpu::AddressMode,
    mipmap_filter: wgpu::FilterMode,
) -> wgpu::Sampler {
    device.create_sampler(&wgpu::SamplerDescriptor {
        label: Some(label),
        address_mode_u: address_mode,
        address_mode_v: address_mode,
        mag_filter: wgpu::FilterMode::Linear,
        min_filter: wgpu::FilterMode::Linear,
        mipmap_filter,
        ..Default::default()
    })
}

/// Creates a layout whose bindings are numbered from 0, in the order of `types`.
pub(super) fn bind_group_layout(
    device: &wgpu::Device,
    label: &str,
    visibility: wgpu::ShaderStages,
    types: &[BindingType],
) -> wgpu::BindGroupLayout {
    let entry = |(&ty, binding)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries: Vec<_> = types.iter().zip(0..).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: Some(label), entries: &entries })
}

/// Creates a bind group whose bindings are numbered from 0, in the order of `resources`.
pub(super) fn bind_group<'a>(
    device: &wgpu::Device,
    label: &str,
    layout: &wgpu::BindGroupLayout,
    resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
) -> wgpu::BindGroup {
    let entries: Vec<_> =
        resources.into_iter().zip(0..).map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource }).collect();
    device.create_bind_group(&wgpu::BindGroupDescriptor { label: Some(label), layout, entries: &entries })
}

pub(super) fn command_encoder(device: &wgpu::Device, label: &str) -> wgpu::CommandEncoder {
    device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some(label) })
}

pub(super) fn compute_pass<'a>(encoder: &'a mut wgpu::CommandEncoder, label: &str) -> wgpu::ComputePass<'a> {
    encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: Some(label), timestamp_writes: None })
}

/// Begins a pass that keeps all that it draws. It clears the depth to 0, which for the reversed depth of a scene is
/// infinitely far away.
pub(super) fn render_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    label: &str,
    colors: &[&wgpu::TextureView],
    load: wgpu::LoadOp<wgpu::Color>,
    depth: Option<&wgpu::TextureView>,
) -> wgpu::RenderPass<'a> {
    let store = wgpu::StoreOp::Store;
    let ops = wgpu::Operations { load, store };
    let attachment = |&view| Some(wgpu::RenderPassColorAttachment { view, resolve_target: None, ops });
    let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some(label),
        color_attachments: &colors.iter().map(attachment).collect::<Vec<_>>(),
        depth_stencil_attachment: depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops,
            stencil_ops: None,
        }),
        ..Default::default()
    })
}

/// Returns a depth test that writes the depth of what passes, unless only an equal depth can.
pub(super) fn depth_test(format: wgpu::TextureFormat, depth_compare: wgpu::CompareFunction) -> wgpu::DepthStencilState {
    let depth_write_enabled = depth_compare != wgpu::CompareFunction::Equal;
    let (stencil, bias) = Default::default();
    wgpu::DepthStencilState { format, depth_write_enabled, depth_compare, stencil, bias }
}

pub(super) fn shader_module(device: &wgpu::Device, label: &str, wgsl: &str) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(wgsl.into());
    device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(label), source })
}

/// Creates pipelines from the entry points of one shader module, and labels each with its entry points.
pub(super) struct PipelineBuilder<'a> {
    pub device: &'a wgpu::Device,
    pub module: &'a wgpu::ShaderModule,
    pub layouts: &'a [&'a wgpu::BindGroupLayout],
}

impl PipelineBuilder<'_> {
    fn pipeline_layout(&self, label: &str) -> wgpu::PipelineLayout {
        self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: Some(label),
            bind_group_layouts: self.layouts,
            push_constant_ranges: &[],
        })
    }

    pub fn compute(&self, entry_point: &str) -> wgpu::ComputePipeline {
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(entry_point),
            layout: Some(&self.pipeline_layout(entry_point)),
            module: self.module,
            entry_point,
            compilation_options: Default::default(),
            cache: None,
        })
    }

    /// Creates a pipeline that draws a list of triangles with no depth test, unless `adjust` changes that.
    pub fn render(
        &self,
        vertex: &str,
        fragment: &str,
        targets: &[wgpu::ColorTargetState],
        adjust: impl FnOnce(&mut wgpu::RenderPipelineDescriptor<'_>),
    ) -> wgpu::RenderPipeline {
        let label = format!("{vertex} + {fragment}");
        let layout = self.pipeline_layout(&label);
        let targets: Vec<_> = targets.iter().cloned().map(Some).collect();
        let mut descriptor = wgpu::RenderPipelineDescriptor {
            label: Some(&label),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module: self.module,
                entry_point: vertex,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module: self.module,
                entry_point: fragment,
                compilation_options: Default::default(),
                targets: &targets,
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview: None,
            cache: None,
        };
        adjust(&mut descriptor);
        self.device.create_render_pipeline(&descriptor)
    }
}
