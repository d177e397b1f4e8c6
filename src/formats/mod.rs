//! One reader and writer for each file format.
//!
//! `heightmap` opens a file of any format for reading, and `raster_file` writes one. Both hand the work to the file
//! that is named after the format. Those files share the types in `reader` and `raster`.

mod asc;
mod atomic;
mod color_image;
mod exr;
mod failure;
mod format;
mod geo_keys;
mod georeference;
mod heightmap;
mod input;
mod jpeg;
pub(crate) mod mesh;
pub(crate) mod picture;
mod pixels;
mod png;
mod raster;
mod raster_file;
mod raw;
mod reader;
mod sidecars;
pub(crate) mod srgb;
mod srtm;
mod stamp;
mod text;
mod tiff;
pub(crate) mod video;

pub(crate) use atomic::{
    cannot_write, check_writable, folder_of, remove_leftovers, replace_atomically, write_atomically,
};
#[cfg(feature = "editor")]
pub(crate) use color_image::color_image_extensions;
pub(crate) use color_image::{
    color_image_format, color_image_pixels, read_color_image, read_texture_image, texture_image_bytes,
};
pub(crate) use format::Format;
pub(crate) use geo_keys::FOOT_M;
pub(crate) use georeference::Georeference;
pub(crate) use heightmap::Heightmap;
pub(crate) use input::{embedded, io_error, open_file, open_input};
pub(crate) use picture::Medium;
pub(crate) use raster::{Content, Raster};
pub(crate) use raster_file::{encode_png, write_raster};
pub(crate) use reader::{Packing, ReadOptions, Units};
pub(crate) use stamp::FileStamp;
pub(crate) use text::read_text;
