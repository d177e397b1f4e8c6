//! Writes a raster in any format from bands of rows, so that the whole raster is never in memory.

use std::io::{BufWriter, Write};
use std::path::Path;

use super::atomic::{cannot_write, replace_atomically};
use super::failure::Failure;
use super::format::Format;
use super::raster::{Bands, Raster};
use super::{asc, exr, png, raw, tiff};
use crate::compute::Cpu;
use crate::{Error, Result};

const BUFFER_BYTES: usize = 1 << 18;

/// Writes `raster` to `path`. On an error, a file already there is left whole. A PNG is compressed on `cpu`'s threads.
pub(crate) fn write_raster(path: &Path, raster: &Raster, bands: Bands<'_>, cpu: Option<&Cpu>) -> Result<()> {
    replace_atomically(path, |temporary| {
        let mut file = BufWriter::with_capacity(BUFFER_BYTES, temporary.as_file());
        let written = match raster.format {
            Format::Png => png::write(&mut file, raster, bands, cpu),
            Format::Exr => exr::write(&mut file, raster, bands),
            Format::Tiff => tiff::write(&mut file, raster, bands),
            Format::Asc => asc::write(&mut file, raster, bands),
            _ => raw::write(&mut file, raster, bands),
        };
        let flushed = written.and_then(|()| Ok(file.flush()?));
        flushed.map_err(|failure| band_error(failure).unwrap_or_else(|cause| cannot_write(path, cause)))
    })
}

/// Returns the bytes of `raster` as a PNG.
pub(crate) fn encode_png(raster: &Raster, bands: Bands<'_>, cpu: &Cpu) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    png::write(&mut bytes, raster, bands, Some(cpu))
        .map_err(|failure| band_error(failure).unwrap_or_else(Error::invalid))?;
    Ok(bytes)
}

/// Recovers an error that came from evaluating a band, such as a cancellation, so that it is not blamed on the file.
fn band_error(failure: Failure) -> Result<Error, Failure> {
    failure.downcast().map(|error| *error)
}
