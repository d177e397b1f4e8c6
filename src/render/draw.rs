//! Records and submits the passes of one frame: scattering the trees, drawing the scene, and bloom.

use std::sync::Arc;

use wgpu::BufferUsages;

use super::block::PreshadedLand;
use super::block_key::PATCH_CELLS;
use super::bloom::BloomSource;
use super::frame::{DrawParams, frame_uniforms, is_natural};
use super::gpu_objects::{bind_group, command_encoder, compute_pass, filled_buffer};
use super::patch::PreparedPatch;
use super::pipelines::{GroundPipelines, ScenePipelines};
use super::preshade::preshade;
use super::quality::ShadingPath;
use super::renderer::Renderer;
use super::scene::Scene;
use super::selection::Selection;
use super::target::RenderTarget;
use crate::Result;

/// The distance between two patches' uniforms in their buffer. No adapter asks for a larger alignment of an offset.
pub(super) const PATCH_STRIDE_BYTES: usize = 256;

/// Draws the selected patches of a scene, with their trees and the sky. Returns the number of the terrain's triangles.
pub(crate) fn draw(
    scene: &Scene,
    selection: &Selection,
    params: &DrawParams<'_>,
    target: &RenderTarget,
) -> Result<usize> {
    draw_with_bloom_from(scene, selection, params, target, BloomSource::ThisFrame)
}

/// Does what [`draw`] does, but can take the bloom from another frame.
pub(super) fn draw_with_bloom_from(
    scene: &Scene,
    selection: &Selection,
    params: &DrawParams<'_>,
    target: &RenderTarget,
    bloom_source: BloomSource<'_>,
) -> Result<usize> {
    let (renderer, device) = (&scene.renderer, scene.renderer.device());
    let frame = PreparedFrame::new(scene, selection, params)?;
    let pipelines = frame.pipelines;
    let mut encoder = command_encoder(device, "frame");
    let tree_arguments = frame.scatter_trees(&mut encoder);

    let mut pass = target.begin_pass(device, &mut encoder, params.path);
    pass.set_bind_group(0, &frame.bind_group, &[]);
    // The nearest things are drawn first, so that what they hide fails the depth test and is never shaded.
    if params.flight.is_some() {
        pass.set_pipeline(&pipelines.aircraft);
        renderer.aircraft.bind(&mut pass);
        pass.draw_indexed(0..renderer.aircraft.index_count(), 0, 0..1);
    }
    if let Some(arguments) = &tree_arguments {
        pass.set_pipeline(&pipelines.trees);
        renderer.trees().draw(&mut pass, arguments);
    }
    let ground = if is_natural(scene, params.view) { &pipelines.natural } else { &pipelines.schematic };
    let triangles = frame.draw_ground(&mut pass, ground);
    pass.set_pipeline(&pipelines.sky);
    pass.draw(0..3, 0..1);
    drop(pass);

    if params.path == ShadingPath::Fine {
        renderer.bloom().record(device, &mut encoder, &renderer.clamp_sampler, target, bloom_source);
    }
    renderer.gpu.submit(encoder)?;
    Ok(triangles)
}

/// The patches of a frame, with everything that its passes bind.
struct PreparedFrame<'a> {
    renderer: &'a Renderer,
    pipelines: &'a ScenePipelines,
    /// Group 0 of frame.wgsl.
    bind_group: wgpu::BindGroup,
    patches: Vec<PreparedPatch<'a>>,
    /// The uniforms of all the patches, in their order.
    patch_buffer: wgpu::Buffer,
    /// The land of each patch on the quick path in the natural shading. Otherwise this is empty.
    preshaded: Vec<Arc<PreshadedLand>>,
    /// The quads along a side of a patch.
    quads: u32,
}

impl<'a> PreparedFrame<'a> {
    /// Bakes and preshades the blocks that are out of date for the view, and uploads the uniforms.
    fn new(scene: &'a Scene, selection: &'a Selection, params: &DrawParams<'_>) -> Result<Self> {
        let renderer = &scene.renderer;
        let needs_preshading = params.path == ShadingPath::Quick && is_natural(scene, params.view);
        let uniforms = frame_uniforms(scene, params);
        let (mut patches, mut preshaded) = (Vec::new(), Vec::new());
        // A binding cannot be empty, so there is room for one patch even if none is drawn.
        let mut bytes = vec![0; PATCH_STRIDE_BYTES * selection.patches.len().max(1)];
        for (patch, slot) in selection.patches.iter().zip(bytes.chunks_mut(PATCH_STRIDE_BYTES)) {
            patch.block.bake(renderer, params.view.sun_azimuth_deg)?;
            if needs_preshading {
                preshaded.push(preshade(&patch.block, scene, params)?);
            }
            let prepared = PreparedPatch::new(patch, scene, selection, params.projection, &uniforms);
            let patch_bytes = prepared.uniforms.bytes();
            slot[..patch_bytes.len()].copy_from_slice(&patch_bytes);
            patches.push(prepared);
        }
        Ok(Self {
            renderer,
            pipelines: renderer.scene_pipelines(params.path),
            bind_group: renderer.frame_bind_group(&uniforms, &scene.daylight(params.view)),
            patches,
            patch_buffer: filled_buffer(renderer.device(), "patch uniforms", &bytes, BufferUsages::UNIFORM),
            preshaded,
            quads: (PATCH_CELLS / scene.quadtree.preset.cells_per_quad) as u32,
        })
    }

    /// Returns a binding of one patch's uniforms. A dynamic offset says which patch.
    fn patch_binding(&self) -> wgpu::BindingResource<'_> {
        let size = wgpu::BufferSize::new(PATCH_STRIDE_BYTES as u64);
        wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: &self.patch_buffer, offset: 0, size })
    }

    /// Records the pass that lists the trees in view. Returns the arguments for drawing them, or `None` if no patch can
    /// have any.
    fn scatter_trees(&self, encoder: &mut wgpu::CommandEncoder) -> Option<wgpu::Buffer> {
        if self.patches.iter().all(|prepared| prepared.trees.is_none()) {
            return None;
        }
        let (device, buffers) = (self.renderer.device(), self.renderer.trees());
        let arguments = buffers.new_draw_arguments(device);
        let resources = [self.patch_binding(), buffers.instances.as_entire_binding(), arguments.as_entire_binding()];
        let lists = bind_group(device, "scatter trees", &self.renderer.layouts.scatter_trees, resources);
        let mut pass = compute_pass(encoder, "scatter trees");
        pass.set_pipeline(&self.pipelines.scatter_trees);
        pass.set_bind_group(0, &self.bind_group, &[]);
        for (index, prepared) in self.patches.iter().enumerate() {
            let Some(candidates) = &prepared.trees else { continue };
            pass.set_bind_group(1, &lists, &[(index * PATCH_STRIDE_BYTES) as u32]);
            pass.set_bind_group(2, &prepared.patch.block.bind_group, &[]);
            pass.set_bind_group(3, &candidates.placement_block.bind_group, &[]);
            pass.dispatch_workgroups(candidates.count.div_ceil(64), 1, 1);
        }
        Some(arguments)
    }

    /// Draws the surfaces of all the patches, and then their skirts. Returns the number of triangles.
    fn draw_ground(&self, pass: &mut wgpu::RenderPass<'_>, pipelines: &GroundPipelines) -> usize {
        let (device, quads) = (self.renderer.device(), self.quads);
        let patch_group = bind_group(device, "patch", &self.renderer.layouts.patch, [self.patch_binding()]);
        let bind_patch = |pass: &mut wgpu::RenderPass<'_>, index: usize| {
            pass.set_bind_group(1, &patch_group, &[(index * PATCH_STRIDE_BYTES) as u32]);
            pass.set_bind_group(2, &self.patches[index].patch.block.bind_group, &[]);
            if let Some(land) = self.preshaded.get(index) {
                pass.set_bind_group(3, &land.bind_group, &[]);
            }
        };
        let indices = filled_buffer(device, "patch indices", &grid_indices(quads), BufferUsages::INDEX);
        let mut triangles = 0;

        pass.set_pipeline(&pipelines.surface);
        pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
        for index in 0..self.patches.len() {
            bind_patch(pass, index);
            pass.draw_indexed(0..6 * quads * quads, 0, 0..1);
            triangles += (2 * quads * quads) as usize;
        }

        pass.set_pipeline(&pipelines.skirts);
        for (index, prepared) in self.patches.iter().enumerate().filter(|(_, prepared)| prepared.patch.skirts != 0) {
            bind_patch(pass, index);
            for side in (0..4).filter(|side| prepared.patch.skirts >> side & 1 == 1) {
                // The instance index tells the shader which side this is.
                pass.draw(0..2 * quads + 2, side..side + 1);
                triangles += (2 * quads) as usize;
            }
        }
        triangles
    }
}

/// Returns two triangles for each quad of a square grid. Each quad is cut from north-east to south-west.
fn grid_indices(quads: u32) -> Vec<[u32; 6]> {
    let columns = quads + 1;
    let north_west_corners = (0..quads).flat_map(|row| (0..quads).map(move |column| row * columns + column));
    north_west_corners.map(|nw| [nw, nw + columns, nw + 1, nw + 1, nw + columns, nw + columns + 1]).collect()
}
