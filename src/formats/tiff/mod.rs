//! TIFF and GeoTIFF.

mod read;
mod write;
mod zstd;

pub(super) use read::open;
pub(super) use write::write;
