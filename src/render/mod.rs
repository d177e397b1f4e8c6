//! Terrain to a texture, with wgpu. The editor and `orogeny render` share it; it knows nothing of egui.
//!
//! A [`Scene`] holds a quadtree of blocks, each evaluated by the engine as a window of the world. A [`Streamer`] loads
//! them in the background, and a [`Capture`] waits for them.

pub mod benchmark;
mod block;
mod bloom;
mod camera;
mod capture;
mod flight;
mod forest;
mod frame;
mod models;
mod painting;
mod patterns;
mod pipelines;
mod quadtree;
mod quality;
mod recovery;
mod scene;
mod streamer;
mod subject;
mod target;
mod tint;
mod uniforms;

use std::sync::{Arc, OnceLock};

pub(crate) use camera::{Camera, Lens};
pub(crate) use capture::{Capture, VideoTiming};
pub(crate) use flight::Flight;
use glam::Vec4;
pub(crate) use quadtree::Selection;
pub(crate) use quality::{Finish, Quality};
pub(crate) use scene::Scene;
pub(crate) use streamer::{Gaze, Streamer};
pub(crate) use subject::Subject;
pub(crate) use target::Target;
use wgpu::BindingResource::{Buffer, Sampler, TextureView};
use wgpu::BufferUsages;
#[cfg(feature = "editor")]
pub(crate) use {flight::Controls, frame::round_step, subject::looks_like_mask};

use self::block::Baked;
use self::bloom::Bloom;
use self::forest::Forest;
use self::frame::{Frame, Part};
use self::models::Mesh;
use self::pipelines::{Pipelines, bind, buffer};
use self::quadtree::PATCH_CELLS;
use crate::Result;
use crate::compute::Gpu;
use crate::graph::{Shading, View};

/// The largest alignment that any adapter asks of an offset into a uniform buffer.
const PART_BYTES: usize = 256;

/// All that a frame depends on besides its scene.
#[derive(Clone, Copy)]
pub(crate) struct Shot<'a> {
    pub lens: &'a Lens,
    pub view: &'a View,
    pub flight: Option<&'a Flight>,
    /// Moves the ripples and the clouds.
    pub time_s: f64,
    pub finish: Finish,
}

pub(crate) struct Renderer {
    gpu: Arc<Gpu>,
    pipelines: Pipelines,
    bloom: OnceLock<Bloom>,
    patterns: [wgpu::TextureView; 2],
    forest: OnceLock<Forest>,
    plane: Mesh,
    /// Bound where a root block's parent would be.
    no_parent: Baked,
}

impl Renderer {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Arc<Self>> {
        let device = gpu.device();
        Ok(Arc::new(Self {
            gpu: Arc::clone(gpu),
            pipelines: Pipelines::new(device),
            bloom: OnceLock::new(),
            patterns: patterns::textures(gpu),
            forest: OnceLock::new(),
            plane: Mesh::plane(device)?,
            no_parent: Baked::blank(device, 0, 1),
        }))
    }

    /// Returns the terrain's triangles.
    pub fn draw(&self, scene: &Scene, selection: &Selection, shot: &Shot<'_>, target: &Target) -> Result<usize> {
        self.draw_part(scene, selection, shot, target, None)
    }

    fn frame_group(&self, frame: &Frame) -> wgpu::BindGroup {
        let (device, Pipelines { frame_layout, repeating, smoothly, .. }) = (self.gpu.device(), &self.pipelines);
        let (frame, [patterns, stone]) =
            (buffer(device, &frame.bytes(), BufferUsages::UNIFORM), self.patterns.each_ref().map(TextureView));
        bind(device, frame_layout, [frame.as_entire_binding(), patterns, stone, Sampler(repeating), Sampler(smoothly)])
    }

    /// For `part_of`, see [`Bloom::finish`].
    fn draw_part(
        &self,
        scene: &Scene,
        selection: &Selection,
        shot: &Shot<'_>,
        target: &Target,
        part_of: Option<(&Target, Vec4)>,
    ) -> Result<usize> {
        let (device, pipelines, patches) = (self.gpu.device(), &self.pipelines, &selection.patches);
        patches.iter().try_for_each(|patch| patch.block.light(self, shot.view.sun_azimuth_deg))?;
        let frame = Frame::new(scene, shot);
        let (parts, groves): (Vec<_>, Vec<_>) =
            patches.iter().map(|patch| Part::new(scene, shot, &frame, selection, patch)).unzip();
        let mut part_bytes = vec![0; PART_BYTES * parts.len().max(1)];
        for (room, bytes) in part_bytes.chunks_mut(PART_BYTES).zip(parts.iter().map(Part::bytes)) {
            room[..bytes.len()].copy_from_slice(&bytes);
        }
        let (frame_group, part_buffer) = (self.frame_group(&frame), buffer(device, &part_bytes, BufferUsages::UNIFORM));
        let is_natural = frame.shading == Shading::Natural as i32;
        let painted = patches.iter().filter(|_| is_natural && shot.finish == Finish::Quick);
        let paintings: Vec<_> = painted.map(|patch| patch.block.painting(self, scene, shot)).collect::<Result<_>>()?;
        let one_part =
            wgpu::BufferBinding { buffer: &part_buffer, offset: 0, size: wgpu::BufferSize::new(PART_BYTES as u64) };
        let part_group = bind(device, &pipelines.part_layout, [Buffer(one_part.clone())]);
        let turn_to = |pass: &mut wgpu::RenderPass<'_>, index: usize| {
            pass.set_bind_group(1, &part_group, &[(index * PART_BYTES) as u32]);
            pass.set_bind_group(2, &patches[index].block.bindings, &[]);
            paintings.get(index).inspect(|painting| pass.set_bind_group(3, &painting.bindings, &[]));
        };
        let (quads, drawing) = ((PATCH_CELLS / scene.preset.stride) as u32, pipelines.drawing(device, shot.finish));
        let [surface, skirts] = if is_natural { &drawing.natural } else { &drawing.plain };

        let mut encoder = device.create_command_encoder(&Default::default());
        let planted = groves.iter().any(Option::is_some).then(|| {
            let forest = self.forest.get_or_init(|| Forest::new(device));
            let draws = forest.empty_draws(device);
            let lists = [Buffer(one_part), forest.trees.as_entire_binding(), draws.as_entire_binding()];
            let lists = bind(device, &pipelines.planting_layout, lists);
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&drawing.planting);
            pass.set_bind_group(0, &frame_group, &[]);
            for (index, grove) in groves.iter().enumerate().filter_map(|(index, grove)| Some((index, grove.as_ref()?)))
            {
                pass.set_bind_group(1, &lists, &[(index * PART_BYTES) as u32]);
                pass.set_bind_group(2, &patches[index].block.bindings, &[]);
                pass.set_bind_group(3, &grove.site.bindings, &[]);
                pass.dispatch_workgroups(grove.candidates.div_ceil(64), 1, 1);
            }
            (forest, draws)
        });
        let mut pass = target.begin_pass(device, &mut encoder, shot.finish);
        pass.set_bind_group(0, &frame_group, &[]);
        // The nearest things come first, so that what they hide is never shaded.
        if shot.flight.is_some() {
            pass.set_pipeline(&drawing.plane);
            self.plane.bind(&mut pass);
            pass.draw_indexed(0..self.plane.index_count(), 0, 0..1);
        }
        if let Some((forest, draws)) = &planted {
            pass.set_pipeline(&drawing.trees);
            forest.draw(&mut pass, draws);
        }
        let mut triangles = 0;
        pass.set_pipeline(surface);
        pass.set_index_buffer(
            buffer(device, &grid_indices(quads), BufferUsages::INDEX).slice(..),
            wgpu::IndexFormat::Uint32,
        );
        for (index, patch) in patches.iter().enumerate() {
            turn_to(&mut pass, index);
            pass.draw_indexed(0..6 * quads * quads, 0, 0..1);
            triangles += (2 * quads * quads + 2 * quads * patch.skirts.count_ones()) as usize;
        }
        pass.set_pipeline(skirts);
        for (index, patch) in patches.iter().enumerate().filter(|(_, patch)| patch.skirts != 0) {
            turn_to(&mut pass, index);
            (0..4)
                .filter(|side| patch.skirts >> side & 1 == 1)
                .for_each(|side| pass.draw(0..2 * quads + 2, side..side + 1));
        }
        pass.set_pipeline(&drawing.sky);
        pass.draw(0..3, 0..1);
        drop(pass);
        if shot.finish == Finish::Fine {
            self.bloom.get_or_init(|| Bloom::new(device)).finish(
                device,
                &mut encoder,
                &pipelines.smoothly,
                target,
                part_of,
            );
        }
        self.gpu.submit(encoder).map(|()| triangles)
    }
}

/// Each quad is cut from its north-east corner to its south-west.
fn grid_indices(quads: u32) -> Vec<[u32; 6]> {
    let (columns, corners) = (quads + 1, (0..quads * quads).map(|quad| quad + quad / quads));
    corners.map(|nw| [nw, nw + columns, nw + 1, nw + 1, nw + columns, nw + columns + 1]).collect()
}

#[cfg(test)]
mod pictures;
#[cfg(test)]
mod tests;
