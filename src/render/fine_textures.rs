//! The working textures of the fine path.

use wgpu::TextureView;

use super::gpu_objects::attachment;
use super::texture_formats::{BIN_FORMAT, DEPTH_FORMAT, HDR_FORMAT};

/// The heights of the bloom's textures. They are fixed, so that bloom looks the same at every size of picture.
const BLOOM_HEIGHTS_PX: [u32; 5] = [256, 128, 64, 32, 16];

/// deferred.wgsl says what the first five hold.
pub(super) struct FineTextures {
    pub depth: TextureView,
    pub raster: TextureView,
    pub bins: TextureView,
    pub lit: TextureView,
    pub water: TextureView,
    /// The mean of the samples so far, before bloom and tone mapping.
    pub mean: TextureView,
    /// The bloom's chain of textures, from the largest to the smallest.
    pub bloom: [TextureView; BLOOM_HEIGHTS_PX.len()],
}

impl FineTextures {
    pub fn new(device: &wgpu::Device, size @ [width, height]: [u32; 2]) -> Self {
        Self {
            depth: attachment(device, "depth", size, DEPTH_FORMAT),
            raster: attachment(device, "raster", size, HDR_FORMAT),
            bins: attachment(device, "bins", size, BIN_FORMAT),
            lit: attachment(device, "lit land", size, HDR_FORMAT),
            water: attachment(device, "water", size, HDR_FORMAT),
            mean: attachment(device, "mean of the samples", size, HDR_FORMAT),
            bloom: BLOOM_HEIGHTS_PX.map(|rows| {
                let columns = (rows * width / height).clamp(1, 8 * rows);
                attachment(device, "bloom", [columns, rows], HDR_FORMAT)
            }),
        }
    }
}
