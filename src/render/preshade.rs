//! Shades a block's land into a texture, which the quick path looks up in place of shading every pixel.

use std::sync::Arc;

use glam::DVec3;
use wgpu::BindingResource::TextureView;
use wgpu::BufferUsages;

use super::block::{Block, PreshadedLand};
use super::block_key::BLOCK_SAMPLES;
use super::frame::{DrawParams, frame_uniforms};
use super::gpu_objects::{bind_group, command_encoder, compute_pass, filled_buffer, storage_texture};
use super::projection::Projection;
use super::scene::Scene;
use super::texture_formats::COLOR_FORMAT;
use super::uniforms::PatchUniforms;
use crate::Result;

/// Returns a block's preshaded land. It shades the block and its ancestors, except those that are already shaded for
/// this view. They must have been baked for the view's sun.
pub(super) fn preshade(
    block: &Block,
    scene: &Scene,
    params: &DrawParams<'_>,
    pipeline: &wgpu::ComputePipeline,
) -> Result<Arc<PreshadedLand>> {
    let mut cached = block.preshaded.lock();
    if let Some(land) = cached.as_ref().filter(|land| land.view == *params.view) {
        return Ok(Arc::clone(land));
    }
    let parent = block.info.parent.as_ref().map(|parent| preshade(parent, scene, params, pipeline)).transpose()?;
    let texture = shade_into_texture(block, scene, params, pipeline)?;
    // A root block stands in for its own parent.
    let textures = [&texture, parent.as_ref().map_or(&texture, |parent| &parent.texture)].map(TextureView);
    let bind_group = bind_group(scene.renderer.device(), "preshaded land", &scene.renderer.layouts.preshaded, textures);
    Ok(Arc::clone(cached.insert(Arc::new(PreshadedLand { view: params.view.clone(), texture, bind_group }))))
}

fn shade_into_texture(
    block: &Block,
    scene: &Scene,
    params: &DrawParams<'_>,
    pipeline: &wgpu::ComputePipeline,
) -> Result<wgpu::TextureView> {
    let (renderer, device) = (&scene.renderer, scene.renderer.device());
    let texture = storage_texture(device, "preshaded land", BLOCK_SAMPLES, COLOR_FORMAT);
    // The shaders work relative to the eye. With the eye at the block's corner, the camera does not affect the result.
    let corner_m = block.info.key.first_cell().as_dvec2() * block.info.cell_m;
    let projection = Projection { eye_m: DVec3::new(corner_m.x, 0.0, corner_m.y), ..*params.projection };
    let frame = frame_uniforms(scene, &DrawParams { projection: &projection, ..*params });
    let patch = PatchUniforms { cell_m: block.info.cell_m as f32, ..PatchUniforms::default() };
    let patch = filled_buffer(device, "preshade uniforms", &patch.bytes(), BufferUsages::UNIFORM);
    let resources = [patch.as_entire_binding(), TextureView(&texture)];

    let mut encoder = command_encoder(device, "preshade");
    let mut pass = compute_pass(&mut encoder, "preshade");
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, &scene.frame_bind_group(&frame, params.view, None), &[]);
    pass.set_bind_group(1, &bind_group(device, "preshade", &renderer.layouts.preshade, resources), &[]);
    pass.set_bind_group(2, &block.bind_group, &[]);
    pass.dispatch_workgroups(BLOCK_SAMPLES.div_ceil(8), BLOCK_SAMPLES.div_ceil(8), 1);
    drop(pass);
    renderer.gpu.submit(encoder)?;
    Ok(texture)
}
