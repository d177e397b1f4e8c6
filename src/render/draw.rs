//! Records and submits the passes of one frame.

use std::ops::Range;

use super::deferred::DeferredPasses;
use super::frame::DrawParams;
use super::gpu_objects::{command_encoder, render_pass};
use super::pipelines::PathPipelines;
use super::prepared_frame::PreparedFrame;
use super::projection::{PictureRegion, Projection};
use super::quality::ShadingPath;
use super::sampling::{jitter_px, sobol_point};
use super::scene::Scene;
use super::selection::Selection;
use super::target::RenderTarget;
use super::uniforms::FrameUniforms;
use crate::Result;

/// The picture that a frame is a region of, or else the frame itself. Bloom and reflections come from the whole
/// picture, so that regions meet without a seam. Its target may be smaller, and must have been drawn already.
#[derive(Clone, Copy)]
pub(super) struct WholePicture<'a> {
    pub target: &'a RenderTarget,
    pub projection: &'a Projection,
    pub region: PictureRegion,
}

/// Draws the selected patches of a scene, with their trees and the sky. Returns the number of the terrain's triangles.
///
/// On the fine path the picture is the mean of several samples. A range that starts at 0 begins a new picture, and any
/// other refines the one that the target holds. The quick path has no use for `samples`.
pub(crate) fn draw(
    scene: &Scene,
    selection: &Selection,
    params: &DrawParams<'_>,
    samples: Range<u32>,
    target: &RenderTarget,
) -> Result<usize> {
    let whole = WholePicture { target, projection: params.projection, region: PictureRegion::WHOLE };
    draw_region(scene, selection, params, samples, target, whole)
}

/// Does what [`draw`] does, for a frame that may be one region of a larger picture.
pub(super) fn draw_region(
    scene: &Scene,
    selection: &Selection,
    params: &DrawParams<'_>,
    samples: Range<u32>,
    target: &RenderTarget,
    whole: WholePicture<'_>,
) -> Result<usize> {
    let (renderer, device) = (&scene.renderer, scene.renderer.device());
    let frame = PreparedFrame::new(scene, selection, params)?;
    let clear = wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT);
    let mut encoder = command_encoder(device, "frame");
    let frame_group = scene.frame_bind_group(&frame.uniforms, params.view, None);
    let is_new_picture = samples.start == 0 || params.path == ShadingPath::Quick;
    let mut plants = target.plants.lock();
    if is_new_picture {
        *plants = frame.scatter_plants(&mut encoder, &frame_group);
    }
    match &frame.pipelines.path {
        PathPipelines::Quick { sky, .. } => {
            let mut pass =
                render_pass(&mut encoder, "scene", &[&target.picture_view], clear, Some(target.depth(device)));
            frame.draw_geometry(&mut pass, &frame_group, plants.as_ref());
            pass.set_pipeline(sky);
            pass.draw(0..3, 0..1);
        }
        PathPipelines::Fine(pipelines) => {
            let (textures, blocks) =
                (target.fine_textures(device), frame.block_pixels(params.projection, target.size()));
            let of_whole = whole.target.fine_textures(device);
            if is_new_picture && let Some(plants) = &*plants {
                plants.draw_shadows(&mut encoder, &frame.pipelines.plants, &frame_group, target.shadow_map(device));
            }
            let shadow_map = plants.is_some().then(|| target.shadow_map(device));
            for sample in samples {
                let uniforms = sample_uniforms(&frame.uniforms, params.projection, target, whole, sample);
                let frame_group = &scene.frame_bind_group(&uniforms, params.view, shadow_map);
                let mut pass = render_pass(&mut encoder, "geometry", &[&textures.raster], clear, Some(&textures.depth));
                frame.draw_geometry(&mut pass, frame_group, plants.as_ref());
                drop(pass);
                let passes = DeferredPasses { device, layouts: &renderer.layouts, pipelines, frame_group, textures };
                passes.shade_land(&mut encoder, &frame.patch_group, &renderer.placeholder_block, &blocks);
                passes.add_to_mean(&mut encoder, of_whole, sample);
            }
            renderer.bloom().record(
                device,
                &mut encoder,
                &renderer.clamp_sampler,
                [textures, of_whole],
                whole.region,
                &target.picture_view,
            );
        }
    }
    renderer.gpu.submit(encoder)?;
    Ok(frame.triangles())
}

/// Returns a frame's uniforms, with the picture shifted by less than a pixel for one of its samples.
fn sample_uniforms(
    frame: &FrameUniforms,
    projection: &Projection,
    target: &RenderTarget,
    whole: WholePicture<'_>,
    sample: u32,
) -> FrameUniforms {
    let corner = jitter_px(sample) / glam::UVec2::from(target.size()).as_dvec2();
    let to_clip = projection.cropped(PictureRegion { corner, ..PictureRegion::WHOLE }).to_clip;
    FrameUniforms {
        to_clip: to_clip.as_mat4(),
        from_clip: to_clip.inverse().as_mat4(),
        to_mirror_clip: whole.projection.to_clip.as_mat4(),
        dither_offset: sobol_point(sample).x as f32,
        ..*frame
    }
}
