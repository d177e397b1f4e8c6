//! Packs a block's maps: the graph's color and trees outputs and the weights of its surface, in one array texture.

use glam::{IVec2, IVec4};
use wgpu::BindingResource::TextureView;
use wgpu::BufferUsages;

use super::block_key::BLOCK_SAMPLES;
use super::gpu_objects::{bind_group, command_encoder, compute_pass, filled_buffer, storage_array};
use super::renderer::Renderer;
use super::texture_formats::COLOR_FORMAT;
use super::uniforms::PackUniforms;
use crate::Result;
use crate::compute::Plane;

/// The planes that one slice holds.
pub(super) const SLICE_PLANES: usize = 4;

pub(super) struct BlockMaps {
    pub texture: wgpu::TextureView,
    #[cfg_attr(not(any(feature = "editor", test)), expect(dead_code))]
    pub slices: usize,
}

/// Creates a block's maps from planes that cover its window. Each output starts a new slice.
pub(super) fn pack(renderer: &Renderer, outputs: &[Vec<Plane>]) -> Result<BlockMaps> {
    let device = renderer.device();
    let slices: Vec<_> = outputs.iter().flat_map(|planes| planes.chunks(SLICE_PLANES)).collect();
    let texture = storage_array(device, "block maps", BLOCK_SAMPLES, slices.len() as u32, COLOR_FORMAT);
    let mut encoder = command_encoder(device, "pack maps");
    let mut pass = compute_pass(&mut encoder, "pack maps");
    pass.set_pipeline(&renderer.bake_pipelines.maps);
    // The planes are kept until the work is submitted, as their buffers would otherwise go back to the pool.
    let mut on_device = Vec::new();
    for (planes, slice) in slices.iter().zip(0..) {
        let planes = planes.iter().map(|plane| renderer.gpu.upload(plane)).collect::<Result<Vec<_>>>()?;
        // The last plane fills the bindings that are left, and the shader ignores them.
        let bound: [_; SLICE_PLANES] = std::array::from_fn(|channel| &planes[channel.min(planes.len() - 1)]);
        let addressing = bound.map(|plane| buffer_addressing(plane, IVec2::new(plane.window().x, plane.window().y)));
        let [first_index, row_length] = [0, 1].map(|axis| IVec4::from(addressing.map(|pair| pair[axis])));
        let uniforms = PackUniforms { first_index, row_length, slice, planes: planes.len() as i32 };
        let uniforms = filled_buffer(device, "pack uniforms", &uniforms.bytes(), BufferUsages::UNIFORM);
        let buffers = [&uniforms].into_iter().chain(bound.into_iter().filter_map(Plane::device_buffer));
        let resources = buffers.map(wgpu::Buffer::as_entire_binding).chain([TextureView(&texture)]);
        pass.set_bind_group(0, &bind_group(device, "pack maps", &renderer.layouts.pack_maps, resources), &[]);
        pass.dispatch_workgroups(BLOCK_SAMPLES.div_ceil(16), BLOCK_SAMPLES.div_ceil(4), 1);
        on_device.push(planes);
    }
    drop(pass);
    renderer.gpu.submit(encoder)?;
    Ok(BlockMaps { texture, slices: slices.len() })
}

/// Returns the index of a lattice point in a plane's buffer (x), and the length of a row in that buffer (y). The buffer
/// may hold a larger window than the plane, so a shader needs both.
pub(super) fn buffer_addressing(plane: &Plane, point: IVec2) -> IVec2 {
    let stored = plane.stored_window();
    IVec2::new(stored.index(point.x, point.y) as i32, stored.width as i32)
}
