//! The bind group layouts and the pipelines that bake blocks and draw scenes.

use wgpu::{BindGroupLayout, BindingType, ComputePipeline, RenderPipeline, ShaderStages, TextureFormat};

use super::gpu_objects::{
    DYNAMIC_UNIFORM, PipelineBuilder, READ_BUFFER, SAMPLER, TEXTURE, TEXTURE_ARRAY, UNIFORM, WRITE_BUFFER,
    bind_group_layout, shader_module, write_texture,
};
use super::models::VERTEX_LAYOUT;
use super::quality::ShadingPath;
use super::shaders::{COLOR_MAP_WGSL, bake_wgsl, scene_wgsl};
use super::target::{DEPTH_FORMAT, HDR_FORMAT, MSAA_SAMPLES, PICTURE_FORMAT};
use super::trees::INSTANCE_LAYOUT;

/// The format of a block's baked texture.
pub(super) const BAKED_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
/// The format of a block's colour map, its skyline and its preshaded land.
pub(super) const COLOR_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;

/// Each layout lists its bindings in the order of the shader that its comment names.
pub(super) struct BindGroupLayouts {
    /// Group 0 of bake.wgsl.
    pub bake: BindGroupLayout,
    /// Group 0 of color_map.wgsl.
    pub color_map: BindGroupLayout,
    /// Group 0 of frame.wgsl.
    pub frame: BindGroupLayout,
    /// Group 1 of ground.wgsl.
    pub patch: BindGroupLayout,
    /// Group 2 of ground.wgsl, and group 3 of scatter_trees.wgsl.
    pub block: BindGroupLayout,
    /// Group 1 of scatter_trees.wgsl, which starts with the patch's uniforms.
    pub scatter_trees: BindGroupLayout,
    /// Group 1 of preshade.wgsl, which starts with the patch's uniforms.
    pub preshade: BindGroupLayout,
    /// Group 3 of preshade.wgsl.
    pub preshaded: BindGroupLayout,
}

impl BindGroupLayouts {
    pub fn new(device: &wgpu::Device) -> Self {
        let compute = |label, types: &[BindingType]| bind_group_layout(device, label, ShaderStages::COMPUTE, types);
        let any_stage = |label, types: &[BindingType]| bind_group_layout(device, label, ShaderStages::all(), types);
        let write_color = write_texture(COLOR_FORMAT, wgpu::TextureViewDimension::D2);
        let write_array = |format| write_texture(format, wgpu::TextureViewDimension::D2Array);
        let bake_inputs = [UNIFORM, READ_BUFFER, READ_BUFFER, READ_BUFFER, TEXTURE_ARRAY, SAMPLER];
        let bake_outputs = [WRITE_BUFFER, write_array(BAKED_FORMAT), write_array(COLOR_FORMAT)];
        Self {
            bake: compute("bake", &[&bake_inputs[..], &bake_outputs, &[TEXTURE_ARRAY]].concat()),
            color_map: compute(
                "colour map",
                &[UNIFORM, READ_BUFFER, READ_BUFFER, READ_BUFFER, READ_BUFFER, write_color],
            ),
            frame: any_stage("frame", &[UNIFORM, TEXTURE, TEXTURE, SAMPLER, SAMPLER, TEXTURE]),
            patch: any_stage("patch", &[DYNAMIC_UNIFORM]),
            block: any_stage("block", &[TEXTURE_ARRAY, TEXTURE_ARRAY, READ_BUFFER, TEXTURE, TEXTURE]),
            scatter_trees: compute("scatter trees", &[DYNAMIC_UNIFORM, WRITE_BUFFER, WRITE_BUFFER]),
            preshade: compute("preshade", &[UNIFORM, write_color]),
            preshaded: any_stage("preshaded land", &[TEXTURE, TEXTURE]),
        }
    }
}

/// The pipelines that prepare a block for drawing.
pub(super) struct BakePipelines {
    pub vertices: ComputePipeline,
    pub textures: ComputePipeline,
    pub water: ComputePipeline,
    pub color_map: ComputePipeline,
}

impl BakePipelines {
    pub fn new(device: &wgpu::Device, layouts: &BindGroupLayouts) -> Self {
        let module = &shader_module(device, "bake", &bake_wgsl());
        let bake = PipelineBuilder { device, module, layouts: &[&layouts.bake] };
        let module = &shader_module(device, "colour map", COLOR_MAP_WGSL);
        let color_map = PipelineBuilder { device, module, layouts: &[&layouts.color_map] };
        Self {
            vertices: bake.compute("bake_vertices"),
            textures: bake.compute("bake_textures"),
            water: bake.compute("bake_water"),
            color_map: color_map.compute("pack_color_map"),
        }
    }
}

/// The pipelines that draw the ground with one fragment shader.
pub(super) struct GroundPipelines {
    pub surface: RenderPipeline,
    pub skirts: RenderPipeline,
}

/// The pipelines that draw a scene on one shading path.
pub(super) struct ScenePipelines {
    pub natural: GroundPipelines,
    /// The pipelines for every shading but the natural one.
    pub schematic: GroundPipelines,
    pub scatter_trees: ComputePipeline,
    pub preshade: ComputePipeline,
    pub trees: RenderPipeline,
    pub aircraft: RenderPipeline,
    pub sky: RenderPipeline,
}

impl ScenePipelines {
    pub fn new(device: &wgpu::Device, layouts: &BindGroupLayouts, path: ShadingPath) -> Self {
        let (label, format, samples) = match path {
            ShadingPath::Quick => ("quick scene", PICTURE_FORMAT, 1),
            ShadingPath::Fine => ("fine scene", HDR_FORMAT, MSAA_SAMPLES),
        };
        let module = &shader_module(device, label, &scene_wgsl(path));
        let BindGroupLayouts { frame, patch, block, scatter_trees, preshade, preshaded, .. } = layouts;
        let compute = |entry_point, layouts: &[_]| PipelineBuilder { device, module, layouts }.compute(entry_point);
        let render = |vertex, fragment, layouts: &[_], topology, buffers: &'static [_]| {
            PipelineBuilder { device, module, layouts }.render(vertex, fragment, format.into(), |descriptor| {
                descriptor.vertex.buffers = buffers;
                descriptor.primitive.topology = topology;
                descriptor.primitive.cull_mode = Some(wgpu::Face::Back);
                descriptor.multisample.count = samples;
                descriptor.depth_stencil = Some(reversed_depth_test());
            })
        };
        let (list, strip) = (wgpu::PrimitiveTopology::TriangleList, wgpu::PrimitiveTopology::TriangleStrip);
        let ground = |fragment, layouts: &[_]| GroundPipelines {
            surface: render("surface_vertex", fragment, layouts, list, &[]),
            skirts: render("skirt_vertex", fragment, layouts, strip, &[]),
        };
        Self {
            natural: match path {
                ShadingPath::Quick => ground("preshaded_fragment", &[frame, patch, block, preshaded]),
                ShadingPath::Fine => ground("natural_fragment", &[frame, patch, block]),
            },
            schematic: ground("schematic_fragment", &[frame, patch, block]),
            scatter_trees: compute("scatter_trees", &[frame, scatter_trees, block, block]),
            preshade: compute("preshade", &[frame, preshade, block]),
            trees: render("tree_vertex", "model_fragment", &[frame], list, &[VERTEX_LAYOUT, INSTANCE_LAYOUT]),
            aircraft: render("aircraft_vertex", "model_fragment", &[frame], list, &[VERTEX_LAYOUT]),
            sky: render("full_screen_vertex", "sky_fragment", &[frame], list, &[]),
        }
    }
}

/// Returns a test that keeps the greater depth. It lets equal depths pass, so that the sky shows at depth 0.
fn reversed_depth_test() -> wgpu::DepthStencilState {
    wgpu::DepthStencilState {
        format: DEPTH_FORMAT,
        depth_write_enabled: true,
        depth_compare: wgpu::CompareFunction::GreaterEqual,
        stencil: Default::default(),
        bias: Default::default(),
    }
}
