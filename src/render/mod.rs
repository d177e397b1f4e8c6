//! Draws terrain into a texture with wgpu. The editor and `orogeny render` share it, and it knows nothing of egui.
//!
//! A [`Subject`] names the output to show. Its [`Scene`] holds a quadtree of blocks, each of which the engine evaluates
//! as a window of the world. For each frame, the scene selects the patches that a [`Camera`] sees, and [`draw()`] draws
//! them. A [`Streamer`] loads blocks in the background, whereas a [`Capture`] waits for them.
//!
//! | Word | Meaning here |
//! |---|---|
//! | block | A square of 256 cells at one level of detail: the unit of evaluating and baking |
//! | patch | A square of 64 cells in a block: the unit of culling and drawing |
//! | bake | To work out a block's mesh, slopes, shadows and occlusion on the GPU |
//! | maps | A block's texture of the graph's colour, trees and layer weights |
//! | sample | On the fine path, one of the slightly shifted pictures that a frame averages |
//! | morph | To blend a level's heights and lighting into those of its parent, the next coarser level |
//! | cover | What lies on the ground: water, a simulation's overlay, or a field that is draped over it |
//! | frame | One drawn picture, except in [`Subject::frame`], which is a moment of a simulation |

pub mod benchmark;
mod block;
mod block_cache;
mod block_key;
mod bloom;
mod camera;
mod capture;
mod daylight;
mod deferred;
mod draw;
mod extent;
mod fine_textures;
mod flight;
mod frame;
mod gpu_objects;
mod layouts;
mod maps;
mod material_array;
mod mip_levels;
mod models;
mod noise_textures;
mod patch;
#[cfg(any(feature = "editor", test))]
mod picking;
mod pipelines;
mod plant_lists;
mod prepared_frame;
mod preshade;
mod projection;
mod quadtree;
mod quality;
mod recovery;
mod renderer;
mod sampling;
mod scattering;
mod scene;
mod selection;
mod shaders;
mod sources;
mod stream_worker;
mod streamer;
mod subject;
mod surface;
mod target;
mod texture_formats;
mod trees;
mod uniform_struct;
mod uniforms;
mod viewpoint;
mod walker;

#[cfg(test)]
mod furnace;
#[cfg(test)]
mod pictures;
#[cfg(test)]
mod shading_tests;
#[cfg(test)]
mod tests;

pub(crate) use camera::Camera;
pub(crate) use capture::{Capture, VideoTiming};
pub(crate) use quality::Quality;
pub(crate) use subject::Subject;
#[cfg(feature = "editor")]
pub(crate) use {
    draw::draw,
    flight::{Flight, FlightControls},
    frame::{DrawParams, round_step},
    projection::Projection,
    quality::ShadingPath,
    renderer::Renderer,
    scene::Scene,
    selection::Selection,
    sources::looks_like_mask,
    streamer::Streamer,
    target::RenderTarget,
    viewpoint::Viewpoint,
};
