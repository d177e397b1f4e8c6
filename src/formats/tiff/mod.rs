//! Reads and writes TIFF and GeoTIFF. A TIFF stores its picture in strips or in tiles, and we call either a *chunk*.

mod chunks;
mod color;
mod geo_tags;
mod read;
mod write;
mod zstd;

pub(super) use color::read_color;
pub(super) use read::open;
pub(super) use write::write;
