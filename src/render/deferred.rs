//! The fine path's passes after the geometry. deferred.wgsl has their shaders.
//!
//! The terrain's triangles are only a few pixels wide, and an adapter shades whole groups of pixels for each. So the
//! geometry pass notes no more than which block a pixel shows, and the costly work is then done once for each pixel:
//!
//! 1. The land pass works out the surface and lights it, block by block, because each block has its own textures.
//! 2. The last pass adds the water, the haze and the sky, and blends the result into the mean of the earlier samples.

use std::ops::Range;

use wgpu::BindingResource::TextureView;
use wgpu::{BlendFactor, CompareFunction, RenderPipeline};

use super::fine_textures::FineTextures;
use super::gpu_objects::{PipelineBuilder, bind_group, depth_test, render_pass};
use super::layouts::BindGroupLayouts;
use super::texture_formats::{BIN_FORMAT, HDR_FORMAT};

/// The number of bins that the depth buffer for sorting pixels can tell apart.
pub(super) const BINS: u32 = u16::MAX as u32;

/// The bins of the last pass.
#[derive(Clone, Copy)]
pub(super) enum PixelKind {
    Sky,
    Water,
    Dry,
}

pub(super) struct DeferredPipelines {
    sort_by_block: RenderPipeline,
    land: RenderPipeline,
    sort_by_kind: RenderPipeline,
    /// One pipeline for each [`PixelKind`], in its order.
    kinds: [RenderPipeline; 3],
}

impl DeferredPipelines {
    pub fn new(device: &wgpu::Device, module: &wgpu::ShaderModule, layouts: &BindGroupLayouts) -> Self {
        let BindGroupLayouts { frame, patch, block, pixels, .. } = layouts;
        let pipeline = |fragment, layouts: &[_], targets: &[_], compare| {
            PipelineBuilder { device, module, layouts }.render("bin_vertex", fragment, targets, |descriptor| {
                descriptor.depth_stencil = Some(depth_test(BIN_FORMAT, compare));
            })
        };
        let (land_layouts, last_layouts) = ([frame, patch, block, pixels], [frame, pixels, pixels]);
        let lit = [HDR_FORMAT.into(), HDR_FORMAT.into()];
        let running_mean = wgpu::BlendComponent {
            src_factor: BlendFactor::Constant,
            dst_factor: BlendFactor::OneMinusConstant,
            operation: wgpu::BlendOperation::Add,
        };
        let blend = Some(wgpu::BlendState { color: running_mean, alpha: running_mean });
        let mean = [wgpu::ColorTargetState { blend, ..HDR_FORMAT.into() }];
        let untouched = [wgpu::ColorTargetState { write_mask: wgpu::ColorWrites::empty(), ..HDR_FORMAT.into() }];
        Self {
            sort_by_block: pipeline("sort_by_block_fragment", &land_layouts, &lit, CompareFunction::Always),
            land: pipeline("land_fragment", &land_layouts, &lit, CompareFunction::Equal),
            sort_by_kind: pipeline("sort_by_kind_fragment", &last_layouts, &untouched, CompareFunction::Always),
            kinds: ["fine_sky_fragment", "water_fragment", "dry_fragment"]
                .map(|fragment| pipeline(fragment, &last_layouts, &mean, CompareFunction::Equal)),
        }
    }
}

/// What the land pass needs to shade the pixels of one block.
pub(super) struct BlockPixels<'a> {
    pub bin: u32,
    pub bind_group: &'a wgpu::BindGroup,
    /// The place of the uniforms of one of its patches in their buffer.
    pub patch_offset_bytes: u32,
    /// The block has no pixels outside these columns and rows.
    pub bounds_px: [Range<u32>; 2],
}

/// The passes of one sample of a frame.
pub(super) struct DeferredPasses<'a> {
    pub device: &'a wgpu::Device,
    pub layouts: &'a BindGroupLayouts,
    pub pipelines: &'a DeferredPipelines,
    pub frame_group: &'a wgpu::BindGroup,
    pub textures: &'a FineTextures,
}

impl DeferredPasses<'_> {
    fn pixels_group(&self, textures: [&wgpu::TextureView; 3]) -> wgpu::BindGroup {
        bind_group(self.device, "pixels", &self.layouts.pixels, textures.map(TextureView))
    }

    /// Records the land pass. Its layout needs some block to be bound, even if `blocks` is empty.
    pub fn shade_land(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        patch_group: &wgpu::BindGroup,
        any_block: &wgpu::BindGroup,
        blocks: &[BlockPixels<'_>],
    ) {
        let FineTextures { depth, raster, lit, water, bins, .. } = self.textures;
        let mut pass = render_pass(encoder, "land", &[lit, water], wgpu::LoadOp::Load, Some(bins));
        pass.set_bind_group(0, self.frame_group, &[]);
        pass.set_bind_group(1, patch_group, &[0]);
        pass.set_bind_group(2, any_block, &[]);
        pass.set_bind_group(3, &self.pixels_group([depth, raster, raster]), &[]);
        pass.set_pipeline(&self.pipelines.sort_by_block);
        pass.draw(0..3, 0..1);
        pass.set_pipeline(&self.pipelines.land);
        for BlockPixels { bin, bind_group, patch_offset_bytes, bounds_px: [columns, rows] } in blocks {
            pass.set_bind_group(1, patch_group, &[*patch_offset_bytes]);
            pass.set_bind_group(2, bind_group, &[]);
            pass.set_scissor_rect(columns.start, rows.start, columns.len() as u32, rows.len() as u32);
            pass.draw(0..3, *bin..bin + 1);
        }
    }

    /// Records the last pass of the sample with this number. Water mirrors what `mirrored` holds.
    pub fn add_to_mean(&self, encoder: &mut wgpu::CommandEncoder, mirrored: &FineTextures, sample: u32) {
        let FineTextures { mean, bins, .. } = self.textures;
        let load = if sample == 0 { wgpu::LoadOp::Clear(wgpu::Color::BLACK) } else { wgpu::LoadOp::Load };
        let mut pass = render_pass(encoder, "water, haze and sky", &[mean], load, Some(bins));
        pass.set_bind_group(0, self.frame_group, &[]);
        for (group, FineTextures { depth, lit, water, .. }) in [(1, self.textures), (2, mirrored)] {
            pass.set_bind_group(group, &self.pixels_group([depth, lit, water]), &[]);
        }
        let weight = 1.0 / f64::from(sample + 1);
        pass.set_blend_constant(wgpu::Color { r: weight, g: weight, b: weight, a: weight });
        pass.set_pipeline(&self.pipelines.sort_by_kind);
        pass.draw(0..3, 0..1);
        for (pipeline, bin) in self.pipelines.kinds.iter().zip(0..) {
            pass.set_pipeline(pipeline);
            pass.draw(0..3, bin..bin + 1);
        }
    }
}
