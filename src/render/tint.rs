//! A graph's own colour and trees, packed into one texture for each block.

use glam::IVec2;
use wgpu::BindingResource::TextureView;
use wgpu::{BufferUsages, TextureUsages};

use super::Renderer;
use super::block::BLOCK_CELLS;
use super::painting::PAINTING_FORMAT;
use super::pipelines::{bind, buffer};
use super::target::describe;
use crate::Result;
use crate::compute::{Plane, try_array};

pub(super) const TINT_WGSL: &str = include_str!("../../shaders/render/tint.wgsl");

/// `planes` are red, green, blue and trees, on the block's window.
pub(super) fn bake(renderer: &Renderer, planes: &[Plane; 4]) -> Result<wgpu::TextureView> {
    let (gpu, device, side) = (&renderer.gpu, renderer.gpu.device(), BLOCK_CELLS as u32 + 1);
    let planes: [Plane; 4] = try_array(|index| gpu.upload(&planes[index]))?;
    let usage = TextureUsages::STORAGE_BINDING | TextureUsages::TEXTURE_BINDING;
    let tint = device.create_texture(&describe([side; 2], PAINTING_FORMAT, usage)).create_view(&Default::default());
    let indices = buffer(
        device,
        &planes
            .each_ref()
            .map(|plane| first_and_row(plane, IVec2::new(plane.window().x, plane.window().y)).extend(0).extend(0)),
        BufferUsages::UNIFORM,
    );
    let buffers = [&indices].into_iter().chain(planes.iter().filter_map(Plane::device_buffer));
    let bindings = bind(
        device,
        &renderer.pipelines.tint_layout,
        buffers.map(wgpu::Buffer::as_entire_binding).chain([TextureView(&tint)]),
    );
    let mut encoder = device.create_command_encoder(&Default::default());
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&renderer.pipelines.bake_tint);
    pass.set_bind_group(0, &bindings, &[]);
    pass.dispatch_workgroups(side.div_ceil(16), side.div_ceil(4), 1);
    drop(pass);
    gpu.submit(encoder).map(|()| tint)
}

/// The index of lattice point `first` in a plane's buffer, and the length of a row there.
pub(super) fn first_and_row(plane: &Plane, first: IVec2) -> IVec2 {
    IVec2::new(plane.stored_window().index(first.x, first.y) as i32, plane.stored_window().width as i32)
}
