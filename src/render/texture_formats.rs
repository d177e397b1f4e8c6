//! The formats of the renderer's textures.

use wgpu::TextureFormat;

pub(super) const PICTURE_FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;
/// The format of light that has not been tone-mapped, and may be far brighter than 1.
pub(super) const HDR_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
pub(super) const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
/// The format of the depth buffer in which pixels are sorted into bins. Its rounding makes equal depths exactly equal.
pub(super) const BIN_FORMAT: TextureFormat = TextureFormat::Depth16Unorm;
/// The format of a block's baked texture.
pub(super) const BAKED_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
/// The format of a block's maps, its skyline and its preshaded land, and of materials.
pub(super) const COLOR_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
