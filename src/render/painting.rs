//! The land of a block, shaded into a texture for the quick finish.

use std::sync::Arc;

use wgpu::BindingResource::TextureView;
use wgpu::{BufferUsages, TextureUsages};

use super::block::{BLOCK_CELLS, Block};
use super::frame::{Frame, Part};
use super::pipelines::{bind, buffer};
use super::target::describe;
use super::{Finish, Lens, Renderer, Scene, Shot};
use crate::Result;
use crate::graph::View;

pub(super) const PAINTING_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

pub(super) struct Painting {
    /// The light and the scenery that it shows.
    view: View,
    canvas: wgpu::TextureView,
    /// With its parent's.
    pub bindings: wgpu::BindGroup,
}

impl Block {
    /// Paints it and its ancestors, unless that was done for the same view. It must have been lit for that.
    pub(super) fn painting(&self, renderer: &Renderer, scene: &Scene, shot: &Shot<'_>) -> Result<Arc<Painting>> {
        let mut kept = self.painting.lock();
        if let Some(painting) = kept.as_ref().filter(|painting| painting.view == *shot.view) {
            return Ok(Arc::clone(painting));
        }
        let parent = self.site.parent.as_ref().map(|parent| parent.painting(renderer, scene, shot)).transpose()?;
        let (device, pipelines, side) = (renderer.gpu.device(), &renderer.pipelines, BLOCK_CELLS as u32 + 1);
        let described =
            describe([side; 2], PAINTING_FORMAT, TextureUsages::STORAGE_BINDING | TextureUsages::TEXTURE_BINDING);
        let canvas = device.create_texture(&described).create_view(&Default::default());
        let corner_m = self.site.key.first_cell().as_dvec2() * self.site.cell_m;
        let lens = Lens { eye_m: glam::DVec3::new(corner_m.x, 0.0, corner_m.y), ..*shot.lens };
        let frame_group = renderer.frame_group(&Frame::new(scene, &Shot { lens: &lens, ..*shot }));
        let part =
            buffer(device, &Part { cell_m: self.site.cell_m as f32, ..Part::default() }.bytes(), BufferUsages::UNIFORM);

        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipelines.drawing(device, Finish::Quick).painting);
        pass.set_bind_group(0, &frame_group, &[]);
        pass.set_bind_group(
            1,
            &bind(device, &pipelines.painting_layout, [part.as_entire_binding(), TextureView(&canvas)]),
            &[],
        );
        pass.set_bind_group(2, &self.bindings, &[]);
        pass.dispatch_workgroups(side.div_ceil(8), side.div_ceil(8), 1);
        drop(pass);
        renderer.gpu.submit(encoder)?;
        let both = [&canvas, parent.as_ref().map_or(&canvas, |parent| &parent.canvas)].map(TextureView);
        let bindings = bind(device, &pipelines.painted_layout, both);
        Ok(Arc::clone(kept.insert(Arc::new(Painting { view: shot.view.clone(), canvas, bindings }))))
    }
}
