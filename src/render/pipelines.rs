//! The bind group layouts and the pipelines that bake blocks and draw scenes.

use wgpu::{BindGroupLayout, BindingType, ComputePipeline, RenderPipeline, ShaderStages, TextureFormat};

use super::deferred::DeferredPipelines;
use super::gpu_objects::{
    COMPARISON_SAMPLER, DEPTH_TEXTURE, DYNAMIC_UNIFORM, PipelineBuilder, READ_BUFFER, SAMPLER, TEXTURE, TEXTURE_ARRAY,
    UNIFORM, WRITE_BUFFER, bind_group_layout, depth_test, shader_module, write_texture,
};
use super::models::VERTEX_LAYOUT;
use super::quality::ShadingPath;
use super::shaders::{SceneVariant, bake_wgsl, pack_maps_wgsl, scene_wgsl};
use super::target::{DEPTH_FORMAT, HDR_FORMAT, PICTURE_FORMAT};
use super::trees::PlantPipelines;

/// The format of a block's baked texture.
pub(super) const BAKED_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
/// The format of a block's maps, its skyline and its preshaded land, and of materials.
pub(super) const COLOR_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;

/// Each layout lists its bindings in the order of the shader that its comment names.
pub(super) struct BindGroupLayouts {
    /// Group 0 of bake.wgsl.
    pub bake: BindGroupLayout,
    /// Group 0 of pack_maps.wgsl.
    pub pack_maps: BindGroupLayout,
    /// Group 0 of frame.wgsl.
    pub frame: BindGroupLayout,
    /// Group 1 of ground.wgsl.
    pub patch: BindGroupLayout,
    /// Group 2 of ground.wgsl, and group 3 of scatter_trees.wgsl.
    pub block: BindGroupLayout,
    /// Group 1 of scatter.wgsl, which starts with the patch's uniforms.
    pub scatter_plants: BindGroupLayout,
    /// Group 1 of plants.wgsl.
    pub plants: BindGroupLayout,
    /// Group 1 of preshade.wgsl, which starts with the patch's uniforms.
    pub preshade: BindGroupLayout,
    /// Group 3 of preshade.wgsl.
    pub preshaded: BindGroupLayout,
    /// The groups of deferred.wgsl and reflection.wgsl, each of which holds textures of the picture's size.
    pub pixels: BindGroupLayout,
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
            pack_maps: compute(
                "pack maps",
                &[UNIFORM, READ_BUFFER, READ_BUFFER, READ_BUFFER, READ_BUFFER, write_array(COLOR_FORMAT)],
            ),
            frame: any_stage(
                "frame",
                &[
                    UNIFORM,
                    TEXTURE,
                    TEXTURE,
                    SAMPLER,
                    SAMPLER,
                    TEXTURE,
                    TEXTURE_ARRAY,
                    DEPTH_TEXTURE,
                    COMPARISON_SAMPLER,
                ],
            ),
            patch: any_stage("patch", &[DYNAMIC_UNIFORM]),
            block: any_stage("block", &[TEXTURE_ARRAY, TEXTURE_ARRAY, READ_BUFFER, TEXTURE_ARRAY, TEXTURE_ARRAY]),
            scatter_plants: compute("scatter plants", &[DYNAMIC_UNIFORM, WRITE_BUFFER, WRITE_BUFFER, WRITE_BUFFER]),
            plants: any_stage("plants", &[READ_BUFFER, READ_BUFFER, UNIFORM, TEXTURE_ARRAY, TEXTURE_ARRAY]),
            preshade: compute("preshade", &[UNIFORM, write_color]),
            pixels: bind_group_layout(device, "pixels", ShaderStages::FRAGMENT, &[DEPTH_TEXTURE, TEXTURE, TEXTURE]),
            preshaded: any_stage("preshaded land", &[TEXTURE, TEXTURE]),
        }
    }
}

/// The pipelines that prepare a block for drawing.
pub(super) struct BakePipelines {
    pub vertices: ComputePipeline,
    pub textures: ComputePipeline,
    pub water: ComputePipeline,
    pub maps: ComputePipeline,
}

impl BakePipelines {
    pub fn new(device: &wgpu::Device, layouts: &BindGroupLayouts) -> Self {
        let module = &shader_module(device, "bake", &bake_wgsl());
        let bake = PipelineBuilder { device, module, layouts: &[&layouts.bake] };
        let module = &shader_module(device, "pack maps", &pack_maps_wgsl());
        let maps = PipelineBuilder { device, module, layouts: &[&layouts.pack_maps] };
        Self {
            vertices: bake.compute("bake_vertices"),
            textures: bake.compute("bake_textures"),
            water: bake.compute("bake_water"),
            maps: maps.compute("pack_maps"),
        }
    }
}

/// The pipelines that draw the ground in one shading.
pub(super) struct GroundPipelines {
    pub surface: RenderPipeline,
    pub skirts: RenderPipeline,
}

/// The pipelines that draw a scene in one variant of the shaders.
pub(super) struct ScenePipelines {
    pub natural: GroundPipelines,
    /// The pipelines for every shading but the natural one.
    pub schematic: GroundPipelines,
    pub plants: PlantPipelines,
    pub aircraft: RenderPipeline,
    pub path: PathPipelines,
}

/// The pipelines that only one of the paths has.
pub(super) enum PathPipelines {
    Quick { preshade: ComputePipeline, sky: RenderPipeline },
    Fine(DeferredPipelines),
}

impl ScenePipelines {
    pub fn new(device: &wgpu::Device, layouts: &BindGroupLayouts, variant: SceneVariant) -> Self {
        let path = variant.path;
        let (label, format) = match path {
            ShadingPath::Quick => ("quick scene", PICTURE_FORMAT),
            ShadingPath::Fine => ("fine scene", HDR_FORMAT),
        };
        let module = &shader_module(device, label, &scene_wgsl(variant));
        let BindGroupLayouts { frame, patch, block, preshade, preshaded, .. } = layouts;
        let compute = |entry_point, layouts: &[_]| PipelineBuilder { device, module, layouts }.compute(entry_point);
        let render = |vertex: &str, fragment: &str, layouts: &[_], topology, buffers: &'static [_]| {
            PipelineBuilder { device, module, layouts }.render(vertex, fragment, &[format.into()], |descriptor| {
                descriptor.vertex.buffers = buffers;
                descriptor.primitive.topology = topology;
                descriptor.primitive.cull_mode = Some(wgpu::Face::Back);
                // Depth is reversed, which keeps it precise far away. Equal depths pass, so the sky shows at 0.
                descriptor.depth_stencil = Some(depth_test(DEPTH_FORMAT, wgpu::CompareFunction::GreaterEqual));
            })
        };
        let (list, strip) = (wgpu::PrimitiveTopology::TriangleList, wgpu::PrimitiveTopology::TriangleStrip);
        let ground = |[surface, skirts]: [&str; 2], layouts: &[_]| GroundPipelines {
            surface: render("surface_vertex", surface, layouts, list, &[]),
            skirts: render("skirt_vertex", skirts, layouts, strip, &[]),
        };
        Self {
            natural: match path {
                ShadingPath::Quick => ground(["preshaded_fragment"; 2], &[frame, patch, block, preshaded]),
                ShadingPath::Fine => {
                    ground(["raster_surface_fragment", "raster_skirt_fragment"], &[frame, patch, block])
                }
            },
            schematic: ground(["schematic_fragment"; 2], &[frame, patch, block]),
            plants: PlantPipelines::new(device, module, layouts, path, format),
            aircraft: render("aircraft_vertex", "aircraft_fragment", &[frame], list, &[VERTEX_LAYOUT]),
            path: match path {
                ShadingPath::Quick => PathPipelines::Quick {
                    preshade: compute("preshade", &[frame, preshade, block]),
                    sky: render("full_screen_vertex", "quick_sky_fragment", &[frame], list, &[]),
                },
                ShadingPath::Fine => PathPipelines::Fine(DeferredPipelines::new(device, module, layouts)),
            },
        }
    }
}
