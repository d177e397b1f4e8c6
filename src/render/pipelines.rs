//! The renderer's shaders, put together and compiled.

use std::sync::OnceLock;

use wgpu::util::DeviceExt;
use wgpu::{BindingType, BufferBindingType, ShaderStages};

use super::Finish;
use super::block::{BAKED_FORMAT, BLOCK_CELLS, Bake};
use super::forest::{MOST_TREES, TREE_BYTES};
use super::frame::{DRAPED, Frame, NO_SEA_M, Part, TREE_SPACING_M};
use super::models::Vertex;
use super::painting::PAINTING_FORMAT;
use super::patterns::TEXELS;
use super::quadtree::PATCH_CELLS;
use super::target::{DEPTH_FORMAT, FINE_SAMPLES, LIGHT_FORMAT, PICTURE_FORMAT};
use crate::graph::Shading;

macro_rules! files {
    ($($name:literal),+) => {
        concat!($(include_str!(concat!("../../shaders/render/", $name, ".wgsl"))),+)
    };
}

pub(super) const BLOOM_WGSL: &str = files!("tone", "bloom");

pub(super) fn bake_wgsl() -> String {
    format!("const BLOCK_CELLS = {BLOCK_CELLS};\n{}{}", Bake::wgsl(), files!("block", "bake"))
}

pub(super) fn draw_wgsl(finish: Finish) -> String {
    let [natural, height, wireframe] = [Shading::Natural, Shading::Height, Shading::Wireframe].map(|own| own as i32);
    let [near_trees, far_trees] = MOST_TREES;
    format!(
        "const BLOCK_CELLS = {BLOCK_CELLS}; const PATCH_CELLS = {PATCH_CELLS}; const PATTERN_TEXELS = {TEXELS}.0;
         const TREE_SPACING_M = {TREE_SPACING_M:?}; const NO_SEA = {:e}; const IS_FINE = {};
         const NEAR_TREES = {near_trees}u; const FAR_TREES = {far_trees}u;
         const NATURAL = {natural}; const HEIGHT = {height}; const WIREFRAME = {wireframe}; const DRAPED = {DRAPED};
         {}{}{}",
        0.5 * NO_SEA_M,
        finish == Finish::Fine,
        Frame::wgsl(),
        Part::wgsl(),
        files!("block", "tone", "air", "sky", "ground", "natural", "plain", "planting", "painted", "models"),
    )
}

/// What draws the scene, for one finish.
pub(super) struct Drawing {
    /// Each for the surface and for its skirts.
    pub natural: [wgpu::RenderPipeline; 2],
    pub plain: [wgpu::RenderPipeline; 2],
    pub planting: wgpu::ComputePipeline,
    pub painting: wgpu::ComputePipeline,
    pub trees: wgpu::RenderPipeline,
    pub plane: wgpu::RenderPipeline,
    pub sky: wgpu::RenderPipeline,
}

pub(super) struct Pipelines {
    pub bake_layout: wgpu::BindGroupLayout,
    pub tint_layout: wgpu::BindGroupLayout,
    pub frame_layout: wgpu::BindGroupLayout,
    pub part_layout: wgpu::BindGroupLayout,
    pub planting_layout: wgpu::BindGroupLayout,
    pub painting_layout: wgpu::BindGroupLayout,
    pub painted_layout: wgpu::BindGroupLayout,
    pub block_layout: wgpu::BindGroupLayout,
    pub bake_vertices: wgpu::ComputePipeline,
    pub bake_textures: wgpu::ComputePipeline,
    pub bake_tint: wgpu::ComputePipeline,
    pub smoothly: wgpu::Sampler,
    pub repeating: wgpu::Sampler,
    drawings: [OnceLock<Drawing>; 2],
}

pub(super) const TEXTURE: BindingType = BindingType::Texture {
    sample_type: wgpu::TextureSampleType::Float { filterable: true },
    view_dimension: wgpu::TextureViewDimension::D2,
    multisampled: false,
};
pub(super) const SAMPLER: BindingType = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
pub(super) const UNIFORM: BindingType = buffer_of(BufferBindingType::Uniform, false);
const STORAGE: BindingType = buffer_of(BufferBindingType::Storage { read_only: true }, false);

const fn buffer_of(ty: BufferBindingType, has_dynamic_offset: bool) -> BindingType {
    BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None }
}

pub(super) fn group_layout(
    device: &wgpu::Device,
    visibility: ShaderStages,
    types: &[BindingType],
) -> wgpu::BindGroupLayout {
    let entry = |(&ty, binding)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries: Vec<_> = types.iter().zip(0..).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

/// One shader, and the groups that a pipeline binds for it.
pub(super) struct Program<'a> {
    pub device: &'a wgpu::Device,
    pub module: &'a wgpu::ShaderModule,
    pub groups: &'a [&'a wgpu::BindGroupLayout],
}

pub(super) fn compile(device: &wgpu::Device, wgsl: &str) -> wgpu::ShaderModule {
    device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(wgsl.into()),
    })
}

impl Program<'_> {
    fn layout(&self) -> wgpu::PipelineLayout {
        let described = wgpu::PipelineLayoutDescriptor { bind_group_layouts: self.groups, ..Default::default() };
        self.device.create_pipeline_layout(&described)
    }

    fn computing(&self, entry_point: &str) -> wgpu::ComputePipeline {
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(entry_point),
            layout: Some(&self.layout()),
            module: self.module,
            entry_point,
            compilation_options: Default::default(),
            cache: None,
        })
    }

    /// `adjust` starts from a pipeline of plain triangles with no depth.
    pub fn drawing(
        &self,
        [vertex, fragment]: [&str; 2],
        target: wgpu::ColorTargetState,
        adjust: impl FnOnce(&mut wgpu::RenderPipelineDescriptor<'_>),
    ) -> wgpu::RenderPipeline {
        let (module, layout, targets) = (self.module, self.layout(), [Some(target)]);
        let compilation_options = wgpu::PipelineCompilationOptions::default;
        let mut described = wgpu::RenderPipelineDescriptor {
            label: Some(fragment),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: vertex,
                compilation_options: compilation_options(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: fragment,
                compilation_options: compilation_options(),
                targets: &targets,
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview: None,
            cache: None,
        };
        adjust(&mut described);
        self.device.create_render_pipeline(&described)
    }
}

impl Pipelines {
    pub fn new(device: &wgpu::Device) -> Self {
        let [written, canvas] = [BAKED_FORMAT, PAINTING_FORMAT].map(|format| BindingType::StorageTexture {
            access: wgpu::StorageTextureAccess::WriteOnly,
            format,
            view_dimension: wgpu::TextureViewDimension::D2,
        });
        let (filled, part) = (
            buffer_of(BufferBindingType::Storage { read_only: false }, false),
            buffer_of(BufferBindingType::Uniform, true),
        );
        let bake_types = [UNIFORM, STORAGE, STORAGE, STORAGE, TEXTURE, SAMPLER, filled, written, written];
        let bake_layout = group_layout(device, ShaderStages::COMPUTE, &bake_types);
        let bake = Program { device, module: &compile(device, &bake_wgsl()), groups: &[&bake_layout] };
        let tint_layout =
            group_layout(device, ShaderStages::COMPUTE, &[UNIFORM, STORAGE, STORAGE, STORAGE, STORAGE, canvas]);
        let drawn = |types: &[BindingType]| group_layout(device, ShaderStages::all(), types);
        let sampler = |mode, mipmap_filter| {
            device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u: mode,
                address_mode_v: mode,
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                mipmap_filter,
                ..Default::default()
            })
        };
        Self {
            bake_vertices: bake.computing("bake_vertices"),
            bake_textures: bake.computing("bake_textures"),
            bake_tint: Program { device, module: &compile(device, super::tint::TINT_WGSL), groups: &[&tint_layout] }
                .computing("bake_tint"),
            bake_layout,
            tint_layout,
            frame_layout: drawn(&[UNIFORM, TEXTURE, TEXTURE, SAMPLER, SAMPLER]),
            part_layout: drawn(&[part]),
            planting_layout: group_layout(device, ShaderStages::COMPUTE, &[part, filled, filled]),
            painting_layout: group_layout(device, ShaderStages::COMPUTE, &[UNIFORM, canvas]),
            painted_layout: drawn(&[TEXTURE, TEXTURE]),
            block_layout: drawn(&[TEXTURE, TEXTURE, TEXTURE, TEXTURE, STORAGE, TEXTURE, TEXTURE]),
            smoothly: sampler(wgpu::AddressMode::ClampToEdge, wgpu::FilterMode::Nearest),
            repeating: sampler(wgpu::AddressMode::Repeat, wgpu::FilterMode::Linear),
            drawings: Default::default(),
        }
    }

    /// Compiled when first needed.
    pub fn drawing(&self, device: &wgpu::Device, finish: Finish) -> &Drawing {
        const MODEL: wgpu::VertexBufferLayout<'_> = wgpu::VertexBufferLayout {
            array_stride: size_of::<Vertex>() as u64,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x3],
        };
        const TREE: wgpu::VertexBufferLayout<'_> = wgpu::VertexBufferLayout {
            array_stride: TREE_BYTES,
            step_mode: wgpu::VertexStepMode::Instance,
            attributes: &wgpu::vertex_attr_array![3 => Float32x4, 4 => Float32x4, 5 => Float32x4, 6 => Float32x4],
        };
        self.drawings[finish as usize].get_or_init(|| {
            let module = compile(device, &draw_wgsl(finish));
            let groups = [&self.frame_layout, &self.part_layout, &self.block_layout, &self.painted_layout];
            let painting = [&self.frame_layout, &self.painting_layout, &self.block_layout];
            let planting = [&self.frame_layout, &self.planting_layout, &self.block_layout, &self.block_layout];
            let (format, count) =
                if finish == Finish::Fine { (LIGHT_FORMAT, FINE_SAMPLES) } else { (PICTURE_FORMAT, 1) };
            let pipeline = |entries @ [vertex, _]: [&str; 2], group_count: usize| {
                Program { device, module: &module, groups: &groups[..group_count] }.drawing(
                    entries,
                    format.into(),
                    |own| {
                        own.primitive.cull_mode = Some(wgpu::Face::Back);
                        own.multisample.count = count;
                        own.depth_stencil = Some(wgpu::DepthStencilState {
                            format: DEPTH_FORMAT,
                            depth_write_enabled: true,
                            depth_compare: wgpu::CompareFunction::GreaterEqual,
                            stencil: Default::default(),
                            bias: Default::default(),
                        });
                        match vertex {
                            "place_skirt" => own.primitive.topology = wgpu::PrimitiveTopology::TriangleStrip,
                            "place_tree" => own.vertex.buffers = &[MODEL, TREE],
                            "place_plane" => own.vertex.buffers = &[MODEL],
                            _ => {}
                        }
                    },
                )
            };
            let ground =
                |fragment, groups| ["place_ground", "place_skirt"].map(|vertex| pipeline([vertex, fragment], groups));
            Drawing {
                natural: if finish == Finish::Fine { ground("shade_natural", 3) } else { ground("shade_painted", 4) },
                plain: ground("shade_plain", 3),
                painting: Program { device, module: &module, groups: &painting }.computing("paint"),
                planting: Program { device, module: &module, groups: &planting }.computing("plant"),
                trees: pipeline(["place_tree", "shade_model"], 1),
                plane: pipeline(["place_plane", "shade_model"], 1),
                sky: pipeline(["cover_screen", "shade_sky"], 1),
            }
        })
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

/// Binds `resources` in order, from 0.
pub(super) fn bind<'a>(
    device: &wgpu::Device,
    layout: &wgpu::BindGroupLayout,
    resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
) -> wgpu::BindGroup {
    let entries: Vec<_> =
        resources.into_iter().zip(0..).map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource }).collect();
    device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}
