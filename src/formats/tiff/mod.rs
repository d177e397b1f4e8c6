//! TIFF and GeoTIFF.

mod read;
mod write;

pub(super) use read::open;
pub(super) use write::write;
