//! The patches of a frame with all that they bind, and the commands that draw them.

use std::collections::HashMap;
use std::sync::Arc;

use wgpu::BufferUsages;

use super::block::PreshadedLand;
use super::block_key::PATCH_CELLS;
use super::deferred::BlockPixels;
use super::frame::{DrawParams, frame_uniforms};
use super::gpu_objects::{bind_group, filled_buffer};
use super::layouts::PATCH_STRIDE_BYTES;
use super::patch::PreparedPatch;
use super::pipelines::{PathPipelines, ScenePipelines};
use super::plant_lists::PlantLists;
use super::preshade::preshade;
use super::projection::Projection;
use super::renderer::Renderer;
use super::scene::Scene;
use super::selection::Selection;
use super::shaders::SceneVariant;
use super::trees::{PlantKind, kinds_in};
use super::uniforms::FrameUniforms;
use crate::Result;

pub(super) struct PreparedFrame<'a> {
    renderer: &'a Renderer,
    pub pipelines: Arc<ScenePipelines>,
    pub uniforms: FrameUniforms,
    patches: Vec<PreparedPatch<'a>>,
    /// The uniforms of all the patches, in their order.
    patch_buffer: wgpu::Buffer,
    /// Group 1 of ground.wgsl. A dynamic offset says which patch.
    pub patch_group: wgpu::BindGroup,
    is_natural: bool,
    has_aircraft: bool,
    plant_kinds: Vec<PlantKind>,
    /// The land of each patch on the quick path in the natural shading. Otherwise this is empty.
    preshaded: Vec<Arc<PreshadedLand>>,
    /// The quads along a side of a patch.
    quads: u32,
}

impl<'a> PreparedFrame<'a> {
    /// Bakes and preshades the blocks that are out of date for the view, and uploads the uniforms.
    pub fn new(scene: &'a Scene, selection: &'a Selection, params: &DrawParams<'_>) -> Result<Self> {
        let renderer = &scene.renderer;
        let variant = SceneVariant { path: params.path, weight_slices: scene.sources.weight_slices() };
        let (pipelines, is_natural) = (renderer.scene_pipelines(variant), scene.is_natural(params.view));
        let uniforms = frame_uniforms(scene, params);
        let (mut patches, mut preshaded) = (Vec::new(), Vec::new());
        let mut block_bins = HashMap::new();
        // A binding cannot be empty, so there is room for one patch even if none is drawn.
        let mut bytes = vec![0; PATCH_STRIDE_BYTES * selection.patches.len().max(1)];
        for (patch, slot) in selection.patches.iter().zip(bytes.chunks_mut(PATCH_STRIDE_BYTES)) {
            patch.block.bake(renderer, params.view.sun_azimuth_deg)?;
            if is_natural && let PathPipelines::Quick { preshade: pipeline, .. } = &pipelines.path {
                preshaded.push(preshade(&patch.block, scene, params, pipeline)?);
            }
            let mut prepared = PreparedPatch::new(patch, scene, selection, params.projection, &uniforms);
            // Bin 0 holds the pixels that show no land.
            let next_bin = block_bins.len() as f32 + 1.0;
            prepared.uniforms.block_bin = *block_bins.entry(patch.block.info.key).or_insert(next_bin);
            let patch_bytes = prepared.uniforms.bytes();
            slot[..patch_bytes.len()].copy_from_slice(&patch_bytes);
            patches.push(prepared);
        }
        let patch_buffer = filled_buffer(renderer.device(), "patch uniforms", &bytes, BufferUsages::UNIFORM);
        Ok(Self {
            renderer,
            pipelines,
            uniforms,
            patches,
            patch_group: bind_group(renderer.device(), "patch", &renderer.layouts.patch, [one_patch_of(&patch_buffer)]),
            patch_buffer,
            is_natural,
            has_aircraft: params.flight.is_some(),
            plant_kinds: kinds_in(params.view.species, scene.sources.has_own_colors()),
            preshaded,
            quads: (PATCH_CELLS / scene.quadtree.preset.cells_per_quad) as u32,
        })
    }

    /// Records the pass that lists the plants that are in view or shade it. Returns `None` if there can be none.
    pub fn scatter_plants(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        frame_group: &wgpu::BindGroup,
    ) -> Option<PlantLists> {
        let plants = PlantLists::new(self.renderer, &self.patches, &self.plant_kinds)?;
        let one_patch = one_patch_of(&self.patch_buffer);
        plants.scatter(encoder, (self.renderer, &self.pipelines.plants), frame_group, &self.patches, one_patch);
        Some(plants)
    }

    /// Draws the nearest things first, so that what they hide fails the depth test and is never shaded.
    pub fn draw_geometry(
        &self,
        pass: &mut wgpu::RenderPass<'_>,
        frame_group: &wgpu::BindGroup,
        plants: Option<&PlantLists>,
    ) {
        pass.set_bind_group(0, frame_group, &[]);
        if self.has_aircraft {
            pass.set_pipeline(&self.pipelines.aircraft);
            self.renderer.aircraft.bind(pass);
            pass.draw_indexed(0..self.renderer.aircraft.index_count(), 0, 0..1);
        }
        if let Some(plants) = plants {
            plants.draw(pass, &self.pipelines.plants);
        }
        self.draw_ground(pass);
    }

    /// Draws the surfaces of all the patches, and then their skirts.
    fn draw_ground(&self, pass: &mut wgpu::RenderPass<'_>) {
        let (device, quads) = (self.renderer.device(), self.quads);
        let pipelines = if self.is_natural { &self.pipelines.natural } else { &self.pipelines.schematic };
        let bind_patch = |pass: &mut wgpu::RenderPass<'_>, index: usize| {
            pass.set_bind_group(1, &self.patch_group, &[(index * PATCH_STRIDE_BYTES) as u32]);
            pass.set_bind_group(2, &self.patches[index].patch.block.bind_group, &[]);
            if let Some(land) = self.preshaded.get(index) {
                pass.set_bind_group(3, &land.bind_group, &[]);
            }
        };
        let indices = filled_buffer(device, "patch indices", &grid_indices(quads), BufferUsages::INDEX);

        pass.set_pipeline(&pipelines.surface);
        pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
        for index in 0..self.patches.len() {
            bind_patch(pass, index);
            pass.draw_indexed(0..6 * quads * quads, 0, 0..1);
        }

        pass.set_pipeline(&pipelines.skirts);
        for (index, prepared) in self.patches.iter().enumerate().filter(|(_, prepared)| prepared.patch.skirts != 0) {
            bind_patch(pass, index);
            for side in (0..4).filter(|side| prepared.patch.skirts >> side & 1 == 1) {
                // The instance index tells the shader which side this is.
                pass.draw(0..2 * quads + 2, side..side + 1);
            }
        }
    }

    /// Returns the number of the terrain's triangles.
    pub fn triangles(&self) -> usize {
        let of_patch =
            |prepared: &PreparedPatch<'_>| 2 * self.quads * (self.quads + prepared.patch.skirts.count_ones());
        self.patches.iter().map(of_patch).sum::<u32>() as usize
    }

    /// Returns the blocks that may show in a picture of this size, each with the rectangle that holds all its patches.
    pub fn block_pixels(&self, projection: &Projection, size_px: [u32; 2]) -> Vec<BlockPixels<'_>> {
        let mut blocks: Vec<BlockPixels<'_>> = Vec::new();
        for (index, prepared) in self.patches.iter().enumerate() {
            let bin = prepared.uniforms.block_bin as u32;
            let bounds_px = projection.pixels_covering(prepared.bounding_box_m(&self.uniforms), size_px);
            match blocks.get_mut(bin as usize - 1) {
                Some(block) => {
                    for (all, own) in block.bounds_px.iter_mut().zip(bounds_px) {
                        *all = all.start.min(own.start)..all.end.max(own.end);
                    }
                }
                None => {
                    let (bind_group, patch_offset_bytes) =
                        (&prepared.patch.block.bind_group, (index * PATCH_STRIDE_BYTES) as u32);
                    blocks.push(BlockPixels { bin, bind_group, patch_offset_bytes, bounds_px });
                }
            }
        }
        blocks.retain(|block| block.bounds_px.iter().all(|range| !range.is_empty()));
        blocks
    }
}

/// Returns a binding of one patch's uniforms. A dynamic offset says which patch.
fn one_patch_of(buffer: &wgpu::Buffer) -> wgpu::BindingResource<'_> {
    let size = wgpu::BufferSize::new(PATCH_STRIDE_BYTES as u64);
    wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size })
}

/// Returns two triangles for each quad of a square grid. Each quad is cut from north-east to south-west.
fn grid_indices(quads: u32) -> Vec<[u32; 6]> {
    let columns = quads + 1;
    let north_west_corners = (0..quads).flat_map(|row| (0..quads).map(move |column| row * columns + column));
    north_west_corners.map(|nw| [nw, nw + columns, nw + 1, nw + 1, nw + columns, nw + columns + 1]).collect()
}
