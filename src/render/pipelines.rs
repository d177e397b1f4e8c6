//! The pipelines that bake blocks and draw scenes.

use wgpu::{ComputePipeline, RenderPipeline};

use super::deferred::DeferredPipelines;
use super::gpu_objects::{PipelineBuilder, depth_test, shader_module};
use super::layouts::BindGroupLayouts;
use super::models::VERTEX_LAYOUT;
use super::quality::ShadingPath;
use super::shaders::{SceneVariant, bake_wgsl, pack_maps_wgsl, scene_wgsl};
use super::texture_formats::{DEPTH_FORMAT, HDR_FORMAT, PICTURE_FORMAT};
use super::trees::PlantPipelines;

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
