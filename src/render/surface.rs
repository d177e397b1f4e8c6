//! A terrain made ready to draw. Its mesh is displaced straight from the field's own buffer; slopes, shadows and
//! occlusion are baked into textures once, so that moving the camera costs little.

use glam::Vec3;
use wgpu::BindingResource::{Sampler, TextureView};

use super::pipelines::{bind, buffer};
use super::target::describe;
use super::{Quality, Renderer, Terrain};
use crate::compute::Plane;
use crate::node::{Overlay, Paint};
use crate::{Error, Result};

/// The relief that a mask is given, in scene units.
const MASK_RELIEF: f32 = 0.02;

/// Relief beyond this many world widths is flattened to it, to keep the view usable.
const MAX_RELIEF: f32 = 4.0;

/// `Ground` in shaders/render/ground.wgsl. A test holds the two layouts together.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Ground {
    pub extent: [f32; 3],
    pub relief_m: f32,
    pub samples: [u32; 2],
    pub vertices: [u32; 2],
    pub first_sample: u32,
    pub row_stride: u32,
    pub low: f32,
    pub per_range: f32,
    pub is_mask: u32,
    /// Whether the overlay is marks, and not water.
    pub has_marks: u32,
    pub unused: [u32; 2],
}

pub(crate) struct Surface {
    /// In scene units.
    pub extent: Vec3,
    pub(super) bindings: wgpu::BindGroup,
    pub(super) indices: wgpu::Buffer,
    /// Held so that the pool does not hand its buffer to another field.
    _heights: Plane,
}

impl Ground {
    fn new(terrain: &Terrain, heights: &Plane, most_vertices: u32) -> Self {
        let (window, stored) = (heights.window(), heights.stored_window());
        let samples = [window.width, window.height];
        let cells = (window.width.max(window.height) - 1) as f32;
        let [low, high] = if terrain.is_mask { [0.0, 1.0] } else { terrain.height.range };
        let relief = if terrain.is_mask { MASK_RELIEF } else { (high - low) / (cells * terrain.height.cell_m as f32) };
        let stride = (cells as u32).div_ceil(most_vertices - 1);
        Self {
            extent: [(window.width - 1) as f32 / cells, relief.min(MAX_RELIEF), (window.height - 1) as f32 / cells],
            relief_m: high - low,
            samples,
            vertices: samples.map(|count| (count - 1).div_ceil(stride) + 1),
            first_sample: stored.index(window.x, window.y) as u32,
            row_stride: stored.width,
            low,
            per_range: 1.0 / (high - low).max(1e-20),
            is_mask: terrain.is_mask.into(),
            has_marks: terrain.height.overlay.as_ref().is_some_and(|overlay| overlay.paint == Paint::Marks).into(),
            unused: [0; 2],
        }
    }

    /// The mesh has one more ring of vertices than the terrain, for the sides of the block.
    fn triangles(&self) -> Vec<[u32; 6]> {
        let [columns, rows] = self.vertices.map(|count| count + 2);
        let corners = (0..rows - 1).flat_map(|row| (0..columns - 1).map(move |column| row * columns + column));
        corners.map(|nw| [nw, nw + columns, nw + 1, nw + 1, nw + columns, nw + columns + 1]).collect()
    }
}

impl Surface {
    pub fn new(renderer: &Renderer, terrain: &Terrain) -> Result<Self> {
        let (gpu, pipelines) = (&renderer.gpu, &renderer.pipelines);
        let device = gpu.device();
        let most_vertices = if renderer.quality == Quality::Full { 1025 } else { 257 };
        let heights = gpu.upload(&terrain.height.plane)?;
        let ground = Ground::new(terrain, &heights, most_vertices);
        let uniforms = buffer(device, &[ground], wgpu::BufferUsages::UNIFORM);
        let shape = bake_shape(renderer, ground, &heights)?;
        let overlay = match &terrain.height.overlay {
            Some(Overlay { plane, opaque_at, .. }) => {
                let plane = gpu.upload(plane)?;
                let scaled = Ground {
                    low: 0.0,
                    per_range: 1.0 / opaque_at.max(1e-6),
                    ..Ground::new(terrain, &plane, most_vertices)
                };
                bake_shape(renderer, scaled, &plane)?
            }
            None => blank(device, [1, 1], 1).create_view(&Default::default()),
        };

        let light = blank(device, ground.samples.map(|count| count.min(most_vertices)), 1);
        let light_view = light.create_view(&Default::default());
        let [ground_entry, shape_entry, sampler_entry, light_entry] = [
            (0, uniforms.as_entire_binding()),
            (2, TextureView(&shape)),
            (3, Sampler(&pipelines.sampler)),
            (4, TextureView(&light_view)),
        ];
        let entries = [ground_entry.clone(), shape_entry.clone(), sampler_entry.clone(), light_entry.clone()];
        bake(renderer, &pipelines.bake_light, entries, light.size())?;

        let entries = [
            ground_entry,
            (1, samples(&heights)?),
            shape_entry,
            sampler_entry,
            light_entry,
            (5, TextureView(&overlay)),
        ];
        Ok(Self {
            extent: ground.extent.into(),
            bindings: bind(device, pipelines.terrain.get_bind_group_layout(0), entries),
            indices: buffer(device, &ground.triangles(), wgpu::BufferUsages::INDEX),
            _heights: heights,
        })
    }
}

fn samples(plane: &Plane) -> Result<wgpu::BindingResource<'_>> {
    plane
        .device_buffer()
        .map(wgpu::Buffer::as_entire_binding)
        .ok_or_else(|| Error::Gpu("the terrain is not on the device".into()))
}

fn blank(device: &wgpu::Device, size: [u32; 2], mip_level_count: u32) -> wgpu::Texture {
    let usage = wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::TEXTURE_BINDING;
    device.create_texture(&wgpu::TextureDescriptor {
        mip_level_count,
        ..describe(size, wgpu::TextureFormat::Rgba16Float, usage)
    })
}

fn bake<const N: usize>(
    renderer: &Renderer,
    pipeline: &wgpu::ComputePipeline,
    entries: [(u32, wgpu::BindingResource<'_>); N],
    size: wgpu::Extent3d,
) -> Result<()> {
    let device = renderer.gpu.device();
    let mut encoder = device.create_command_encoder(&Default::default());
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, &bind(device, pipeline.get_bind_group_layout(0), entries), &[]);
    pass.dispatch_workgroups(size.width.div_ceil(8), size.height.div_ceil(8), 1);
    drop(pass);
    renderer.gpu.submit(encoder)
}

/// A plane's slopes, curvature and level, with mip levels.
fn bake_shape(renderer: &Renderer, ground: Ground, plane: &Plane) -> Result<wgpu::TextureView> {
    let device = renderer.gpu.device();
    let uniforms = buffer(device, &[ground], wgpu::BufferUsages::UNIFORM);
    let shape = blank(device, ground.samples, ground.samples[0].min(ground.samples[1]).ilog2().clamp(1, 5));
    for base_mip_level in 0..shape.mip_level_count() {
        let level = shape.create_view(&wgpu::TextureViewDescriptor {
            base_mip_level,
            mip_level_count: Some(1),
            ..Default::default()
        });
        let entries = [(0, uniforms.as_entire_binding()), (1, samples(plane)?), (4, TextureView(&level))];
        bake(
            renderer,
            &renderer.pipelines.bake_shape,
            entries,
            shape.size().mip_level_size(base_mip_level, shape.dimension()),
        )?;
    }
    Ok(shape.create_view(&Default::default()))
}
