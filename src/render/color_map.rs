//! Packs the graph's color and trees outputs into one texture for each block: its colour map.

use glam::IVec2;
use wgpu::BindingResource::TextureView;
use wgpu::BufferUsages;

use super::block_key::BLOCK_SAMPLES;
use super::gpu_objects::{bind_group, command_encoder, compute_pass, filled_buffer, storage_texture};
use super::pipelines::COLOR_FORMAT;
use super::renderer::Renderer;
use crate::Result;
use crate::compute::{Plane, try_array};

/// Creates a colour map from the red, green, blue and trees planes, which cover the block's window.
pub(super) fn pack(renderer: &Renderer, planes: &[Plane; 4]) -> Result<wgpu::TextureView> {
    let device = renderer.device();
    let planes: [Plane; 4] = try_array(|index| renderer.gpu.upload(&planes[index]))?;
    let texture = storage_texture(device, "block colour map", BLOCK_SAMPLES, COLOR_FORMAT);
    // The elements of a uniform array are 16 bytes apart, so each pair is padded to four numbers.
    let addressing = planes.each_ref().map(|plane| {
        let first_cell = IVec2::new(plane.window().x, plane.window().y);
        buffer_addressing(plane, first_cell).extend(0).extend(0)
    });
    let addressing = filled_buffer(device, "colour map addressing", &addressing, BufferUsages::UNIFORM);
    let buffers = [&addressing].into_iter().chain(planes.iter().filter_map(Plane::device_buffer));
    let resources = buffers.map(wgpu::Buffer::as_entire_binding).chain([TextureView(&texture)]);
    let bindings = bind_group(device, "colour map", &renderer.layouts.color_map, resources);

    let mut encoder = command_encoder(device, "pack colour map");
    let mut pass = compute_pass(&mut encoder, "pack colour map");
    pass.set_pipeline(&renderer.bake_pipelines.color_map);
    pass.set_bind_group(0, &bindings, &[]);
    pass.dispatch_workgroups(BLOCK_SAMPLES.div_ceil(16), BLOCK_SAMPLES.div_ceil(4), 1);
    drop(pass);
    renderer.gpu.submit(encoder)?;
    Ok(texture)
}

/// Returns the index of a lattice point in a plane's buffer (x), and the length of a row in that buffer (y). The buffer
/// may hold a larger window than the plane, so a shader needs both.
pub(super) fn buffer_addressing(plane: &Plane, point: IVec2) -> IVec2 {
    let stored = plane.stored_window();
    IVec2::new(stored.index(point.x, point.y) as i32, stored.width as i32)
}
