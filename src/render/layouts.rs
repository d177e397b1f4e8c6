//! The layouts of the renderer's bind groups.

use wgpu::{BindGroupLayout, BindingType, ShaderStages};

use super::gpu_objects::{
    COMPARISON_SAMPLER, DEPTH_TEXTURE, DYNAMIC_UNIFORM, READ_BUFFER, SAMPLER, TEXTURE, TEXTURE_ARRAY, UNIFORM,
    WRITE_BUFFER, bind_group_layout, write_texture,
};
use super::texture_formats::{BAKED_FORMAT, COLOR_FORMAT};

/// The distance between two patches' uniforms in their buffer. No adapter asks for a larger alignment of an offset.
pub(super) const PATCH_STRIDE_BYTES: usize = 256;

/// Each layout lists its bindings in the order of the shader that its comment names.
pub(super) struct BindGroupLayouts {
    /// Group 0 of bake.wgsl.
    pub bake: BindGroupLayout,
    /// Group 0 of pack_maps.wgsl.
    pub pack_maps: BindGroupLayout,
    /// Group 0 of frame.wgsl.
    pub frame: BindGroupLayout,
    /// Group 1 of ground.wgsl.
    pub patch: BindGroupLayout,
    /// Group 2 of ground.wgsl, and group 3 of scatter_trees.wgsl.
    pub block: BindGroupLayout,
    /// Group 1 of scatter.wgsl, which starts with the patch's uniforms.
    pub scatter_plants: BindGroupLayout,
    /// Group 1 of plants.wgsl.
    pub plants: BindGroupLayout,
    /// Group 1 of preshade.wgsl, which starts with the patch's uniforms.
    pub preshade: BindGroupLayout,
    /// Group 3 of preshade.wgsl.
    pub preshaded: BindGroupLayout,
    /// The groups of deferred.wgsl and reflection.wgsl, each of which holds textures of the picture's size.
    pub pixels: BindGroupLayout,
}

impl BindGroupLayouts {
    pub fn new(device: &wgpu::Device) -> Self {
        let compute = |label, types: &[BindingType]| bind_group_layout(device, label, ShaderStages::COMPUTE, types);
        let any_stage = |label, types: &[BindingType]| bind_group_layout(device, label, ShaderStages::all(), types);
        let write_color = write_texture(COLOR_FORMAT, wgpu::TextureViewDimension::D2);
        let write_array = |format| write_texture(format, wgpu::TextureViewDimension::D2Array);
        let bake_inputs = [UNIFORM, READ_BUFFER, READ_BUFFER, READ_BUFFER, TEXTURE_ARRAY, SAMPLER];
        let bake_outputs = [WRITE_BUFFER, write_array(BAKED_FORMAT), write_array(COLOR_FORMAT)];
        Self {
            bake: compute("bake", &[&bake_inputs[..], &bake_outputs, &[TEXTURE_ARRAY]].concat()),
            pack_maps: compute(
                "pack maps",
                &[UNIFORM, READ_BUFFER, READ_BUFFER, READ_BUFFER, READ_BUFFER, write_array(COLOR_FORMAT)],
            ),
            frame: any_stage(
                "frame",
                &[
                    UNIFORM,
                    TEXTURE,
                    TEXTURE,
                    SAMPLER,
                    SAMPLER,
                    TEXTURE,
                    TEXTURE_ARRAY,
                    DEPTH_TEXTURE,
                    COMPARISON_SAMPLER,
                    SAMPLER,
                ],
            ),
            patch: any_stage("patch", &[DYNAMIC_UNIFORM]),
            block: any_stage("block", &[TEXTURE_ARRAY, TEXTURE_ARRAY, READ_BUFFER, TEXTURE_ARRAY, TEXTURE_ARRAY]),
            scatter_plants: compute("scatter plants", &[DYNAMIC_UNIFORM, WRITE_BUFFER, WRITE_BUFFER, WRITE_BUFFER]),
            plants: any_stage("plants", &[READ_BUFFER, READ_BUFFER, UNIFORM, TEXTURE_ARRAY, TEXTURE_ARRAY]),
            preshade: compute("preshade", &[UNIFORM, write_color]),
            pixels: bind_group_layout(device, "pixels", ShaderStages::FRAGMENT, &[DEPTH_TEXTURE, TEXTURE, TEXTURE]),
            preshaded: any_stage("preshaded land", &[TEXTURE, TEXTURE]),
        }
    }
}
