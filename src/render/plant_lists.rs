//! The lists of plants that are scattered for one view, and the passes that fill and draw them.

use wgpu::BindingResource::TextureView;
use wgpu::BufferUsages;

use super::gpu_objects::{bind_group, compute_pass, empty_buffer, filled_buffer, render_pass};
use super::layouts::PATCH_STRIDE_BYTES;
use super::patch::PreparedPatch;
use super::renderer::Renderer;
use super::trees::{Candidates, List, PlantKind, PlantPipelines};

/// The size of a `Plant` in plants.wgsl.
const PLANT_BYTES: u64 = 32;
/// A plant has room for an entry in both lists of what is in view, and for one in each cascade.
const ENTRIES_PER_PLANT: u64 = 2 + 4;
/// The most plants that a view has. With this many, no buffer is larger than every adapter allows.
const MAX_PLANTS: u32 = 2_000_000;
/// The threads along a side of a workgroup of the scattering shaders.
const WORKGROUP_SIDE: u32 = 8;

pub(super) struct PlantLists {
    plants: wgpu::Buffer,
    entries: wgpu::Buffer,
    /// The `Counts` of scatter.wgsl.
    counts: wgpu::Buffer,
    /// Group 1 of plants.wgsl.
    bind_group: wgpu::BindGroup,
}

impl PlantLists {
    /// Creates empty lists with room for all the candidates of these patches, and grows the kinds that they may hold.
    /// Returns `None` if there are no candidates.
    pub fn new(renderer: &Renderer, patches: &[PreparedPatch<'_>], kinds: &[PlantKind]) -> Option<Self> {
        let trees: u64 = patches.iter().map(|patch| u64::from(patch.trees.count())).sum();
        let clutter: u64 = patches.iter().map(|patch| u64::from(patch.clutter.count())).sum();
        if trees + clutter == 0 {
            return None;
        }
        let (device, atlas) = (renderer.device(), renderer.atlas());
        let is_needed = |kind: &&PlantKind| if kind.is_clutter() { clutter > 0 } else { trees > 0 };
        atlas.grow(&renderer.gpu, &kinds.iter().filter(is_needed).copied().collect::<Vec<_>>());

        let capacity = (trees + clutter).min(MAX_PLANTS.into());
        let plants = empty_buffer(device, "plants", capacity * PLANT_BYTES, BufferUsages::STORAGE);
        let entries = empty_buffer(
            device,
            "plant lists",
            ENTRIES_PER_PLANT * capacity * size_of::<u32>() as u64,
            BufferUsages::STORAGE,
        );
        // Each draw has one instance and no vertices yet. The number of plants follows them.
        let counts = [&List::ALL.map(|_| [0, 1, 0, 0]).concat()[..], &[0_u32]].concat();
        let counts = filled_buffer(device, "plant counts", &counts, BufferUsages::STORAGE | BufferUsages::INDIRECT);
        let [color, shape] = atlas.views.each_ref().map(TextureView);
        let [plants_binding, entries_binding, outlines] =
            [&plants, &entries, &atlas.outlines].map(wgpu::Buffer::as_entire_binding);
        let resources = [plants_binding, entries_binding, outlines, color, shape];
        let bind_group = bind_group(device, "plants", &renderer.layouts.plants, resources);
        Some(Self { plants, entries, counts, bind_group })
    }

    /// Records the pass that fills the lists. `one_patch` binds the uniforms of the patches.
    pub fn scatter(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        (renderer, pipelines): (&Renderer, &PlantPipelines),
        frame_group: &wgpu::BindGroup,
        patches: &[PreparedPatch<'_>],
        one_patch: wgpu::BindingResource<'_>,
    ) {
        let [plants, entries, counts] =
            [&self.plants, &self.entries, &self.counts].map(wgpu::Buffer::as_entire_binding);
        let resources = [one_patch, plants, entries, counts];
        let lists = bind_group(renderer.device(), "scatter plants", &renderer.layouts.scatter_plants, resources);
        let mut pass = compute_pass(encoder, "scatter plants");
        pass.set_bind_group(0, frame_group, &[]);
        for (index, prepared) in patches.iter().enumerate() {
            let jobs = [
                pipelines.scatter_clutter.as_ref().map(|pipeline| (pipeline, prepared.clutter)),
                Some((&pipelines.scatter_trees, prepared.trees)),
            ];
            for (pipeline, Candidates { groups, .. }) in jobs.into_iter().flatten().filter(|(_, job)| job.count() > 0) {
                pass.set_pipeline(pipeline);
                pass.set_bind_group(1, &lists, &[(index * PATCH_STRIDE_BYTES) as u32]);
                pass.set_bind_group(2, &prepared.patch.block.bind_group, &[]);
                pass.set_bind_group(3, &prepared.placement_block.bind_group, &[]);
                let [columns, rows] = [groups.z, groups.w].map(|count| (count as u32).div_ceil(WORKGROUP_SIDE));
                pass.dispatch_workgroups(columns, rows, 1);
            }
        }
    }

    /// Records the pass that draws the shadow map. `frame_group` must not bind that map.
    pub fn draw_shadows(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        pipelines: &PlantPipelines,
        frame_group: &wgpu::BindGroup,
        shadow_map: &wgpu::TextureView,
    ) {
        let mut pass = render_pass(encoder, "shadows of trees", &[], wgpu::LoadOp::Load, Some(shadow_map));
        pass.set_bind_group(0, frame_group, &[]);
        self.draw_list(&mut pass, pipelines, List::Casters);
    }

    /// Draws the plants in view, in a pass that has the frame's group bound.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, pipelines: &PlantPipelines) {
        self.draw_list(pass, pipelines, List::Close);
        self.draw_list(pass, pipelines, List::Distant);
    }

    fn draw_list(&self, pass: &mut wgpu::RenderPass<'_>, pipelines: &PlantPipelines, list: List) {
        let Some(pipeline) = &pipelines.draw[list as usize] else { return };
        pass.set_pipeline(pipeline);
        pass.set_bind_group(1, &self.bind_group, &[]);
        pass.draw_indirect(&self.counts, (list as usize * size_of::<wgpu::util::DrawIndirectArgs>()) as u64);
    }
}
