//! Terrain to a texture, with wgpu. The editor and `orogeny render` share it; it knows nothing of egui.

mod camera;
mod pipelines;
mod surface;
mod target;

use std::sync::Arc;

pub(crate) use camera::Camera;
pub(crate) use surface::Surface;
pub(crate) use target::Target;

use self::pipelines::{Pipelines, bind};
use crate::compute::Gpu;
use crate::eval::Resident;
use crate::node::PortType;
use crate::{Engine, Graph, Link, Request, Result};

/// What is drawn.
#[derive(Clone)]
pub(crate) struct Terrain {
    pub height: Resident,
    /// Its values run from 0 to 1, so it is shown in grey, in low relief.
    pub is_mask: bool,
}

impl Terrain {
    pub fn evaluate(engine: &Engine, graph: &Graph, link: &Link, request: &Request) -> Result<Self> {
        let height = engine.evaluate_resident(graph, link, request)?;
        let [low, high] = height.range;
        let looks_like_mask = low >= 0.0 && high <= 1.001 && high > low;
        Ok(Self { height, is_mask: looks_like_mask || graph.port(link)?.0.port_type == PortType::Mask })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Quality {
    /// A lighter mesh, for moving the camera on a software adapter.
    #[cfg(feature = "editor")]
    Draft,
    Full,
}

pub(crate) struct Renderer {
    gpu: Arc<Gpu>,
    pipelines: Pipelines,
    quality: Quality,
}

impl Renderer {
    pub fn new(gpu: &Arc<Gpu>, quality: Quality) -> Self {
        Self { gpu: Arc::clone(gpu), pipelines: Pipelines::new(gpu.device()), quality }
    }

    pub fn draw(&self, surface: &Surface, camera: &Camera, target: &Target) -> Result<()> {
        let device = self.gpu.device();
        let [width, height] = target.size();
        let (eye, projection) = camera.view(surface.extent, width as f32 / height as f32);
        let view = [projection.to_cols_array_2d().as_flattened(), &eye.extend(0.0).to_array()].concat();
        let view = pipelines::buffer(device, &view, wgpu::BufferUsages::UNIFORM);
        let view = bind(device, self.pipelines.terrain.get_bind_group_layout(1), [(0, view.as_entire_binding())]);

        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = target.begin_pass(&mut encoder);
        pass.set_pipeline(&self.pipelines.terrain);
        pass.set_bind_group(0, &surface.bindings, &[]);
        pass.set_bind_group(1, &view, &[]);
        pass.set_index_buffer(surface.indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed(0..(surface.indices.size() / 4) as u32, 0, 0..1);
        pass.set_pipeline(&self.pipelines.backdrop);
        pass.draw(0..3, 0..1);
        drop(pass);
        self.gpu.submit(encoder)
    }
}

/// One picture, as 8-bit RGBA.
pub(crate) fn still(gpu: &Arc<Gpu>, terrain: &Terrain, camera: &Camera, size: [u32; 2]) -> Result<Vec<u8>> {
    let target = Target::new(gpu, size)?;
    let renderer = Renderer::new(gpu, Quality::Full);
    renderer.draw(&Surface::new(&renderer, terrain)?, camera, &target)?;
    gpu.read_texture(&target.picture)
}

#[cfg(test)]
mod tests;
