//! An elevation file of any format, opened for reading.

use std::path::{Path, PathBuf};

use super::failure::Failure;
use super::format::Format;
use super::input::open_input;
use super::reader::{Header, Packing, ReadOptions, Reader, check_size};
use super::{asc, exr, jpeg, png, raw, tiff};
use crate::error::guarded;
use crate::field::Window;
use crate::{Error, Result};

/// No height is this large, but the usual marks for "no data" are.
const ABSURD: f32 = 1e30;

pub(crate) struct Heightmap {
    pub header: Header,
    reader: Reader,
    path: PathBuf,
}

impl Heightmap {
    /// Reads little but the header.
    pub fn open(path: &Path, options: ReadOptions) -> Result<Self> {
        let (format, (input, bytes)) = (Format::to_read(path)?, open_input(path)?);
        let (header, reader) = naming(path, || {
            if bytes == 0 {
                return Err("the file is empty".into());
            }
            let (mut header, reader) = match format {
                Format::Png => png::open(input, bytes, options),
                Format::Jpeg => jpeg::open(input, bytes, options),
                Format::Tiff => tiff::open(input, options.band),
                Format::Exr => exr::open(input, bytes, options.band),
                Format::Asc => asc::open(input, bytes),
                Format::Hgt => raw::open_hgt(input, bytes, &path.file_name().unwrap_or_default().to_string_lossy()),
                Format::ZippedHgt => raw::open_zipped_hgt(input),
                _ => raw::open(input, bytes, format, options.width),
            }?;
            if !format.holds_color() && format != Format::Jpeg {
                header.pick_band(options.band, 1)?;
            }
            if format != Format::Png && options.packing.is_some_and(|packing| packing != Packing::Grey) {
                header
                    .remarks
                    .push("its \"encoding\" was not used: only a PNG holds Terrarium or Mapbox heights".into());
            }
            super::sidecars::apply(path, format, &mut header);
            check_size(header.size, matches!(reader, Reader::Whole(_)))?;
            Ok((header, reader))
        })?;
        Ok(Self { header, reader, path: path.to_owned() })
    }

    pub fn whole(&self) -> Window {
        Window::new(0, 0, self.header.size[0], self.header.size[1])
    }

    /// Whether [`Self::read`] takes less than the whole.
    pub fn reads_windows(&self) -> bool {
        matches!(self.reader, Reader::ByWindow(_))
    }

    /// North row first, with NaN for a void.
    pub fn read(&mut self, window: Window) -> Result<Vec<f32>> {
        let mut samples = naming(&self.path, || match &mut self.reader {
            Reader::Whole(read) => read(&mut self.header),
            Reader::ByWindow(read) => {
                let mut samples = crate::compute::zeroed(window.area())?;
                read(window, &mut samples).map(|()| samples)
            }
        })?;
        samples.iter_mut().for_each(|sample| *sample = if sample.abs() < ABSURD { *sample } else { f32::NAN });
        Ok(samples)
    }
}

/// Runs a decoder, which may be another's and may panic on a damaged file.
fn naming<T>(path: &Path, decode: impl FnOnce() -> Result<T, Failure>) -> Result<T> {
    guarded(|| decode().map_err(Error::invalid)).map_err(|cause| Error::file(path, cause))
}
