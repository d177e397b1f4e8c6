//! The pipelines that scatter plants into lists, and draw each list.

use wgpu::{BindGroupLayout, ComputePipeline, RenderPipeline};

use crate::render::gpu_objects::{PipelineBuilder, depth_test};
use crate::render::layouts::BindGroupLayouts;
use crate::render::quality::ShadingPath;
use crate::render::texture_formats::DEPTH_FORMAT;

/// The lists, in the order of their draw arguments. Each entry names a plant.
#[derive(Debug, Clone, Copy)]
pub(in crate::render) enum List {
    /// The plants in view whose impostors are magnified.
    Close,
    /// All the other plants in view.
    Distant,
    /// A plant has an entry here for each cascade that it casts a shadow in.
    Casters,
}

impl List {
    pub const ALL: [Self; 3] = [Self::Close, Self::Distant, Self::Casters];
}

pub(in crate::render) struct PlantPipelines {
    pub scatter_trees: ComputePipeline,
    /// The quick path has no clutter.
    pub scatter_clutter: Option<ComputePipeline>,
    /// The pipeline that draws each [`List`]. The quick path has only the distant one.
    pub draw: [Option<RenderPipeline>; List::ALL.len()],
}

impl PlantPipelines {
    pub fn new(
        device: &wgpu::Device,
        module: &wgpu::ShaderModule,
        layouts: &BindGroupLayouts,
        path: ShadingPath,
        format: wgpu::TextureFormat,
    ) -> Self {
        let BindGroupLayouts { frame, block, scatter_plants, plants, .. } = layouts;
        let builder = |layouts| PipelineBuilder { device, module, layouts };
        let (to_scatter, to_draw): (&[&BindGroupLayout], &[&BindGroupLayout]) =
            (&[frame, scatter_plants, block, block], &[frame, plants]);
        let draw = |name: &str, targets: &[_]| {
            builder(to_draw).render(&format!("{name}_vertex"), &format!("{name}_fragment"), targets, |descriptor| {
                descriptor.depth_stencil = Some(depth_test(DEPTH_FORMAT, wgpu::CompareFunction::Greater));
            })
        };
        let is_fine = path == ShadingPath::Fine;
        Self {
            scatter_trees: builder(to_scatter).compute("scatter_trees"),
            scatter_clutter: is_fine.then(|| builder(to_scatter).compute("scatter_clutter")),
            draw: [
                is_fine.then(|| draw("close_plant", &[format.into()])),
                Some(draw(if is_fine { "distant_plant" } else { "quick_plant" }, &[format.into()])),
                is_fine.then(|| draw("caster", &[])),
            ],
        }
    }
}
