//! Opens an elevation file of any format, and reads its samples.

use std::path::{Path, PathBuf};

use super::failure::Failure;
use super::format::Format;
use super::input::open_input;
use super::reader::{Header, Packing, ReadOptions, SampleReader, check_size};
use super::{asc, exr, jpeg, png, raw, sidecars, srtm, tiff};
use crate::error::guarded;
use crate::field::Window;
use crate::{Error, Result};

/// A sample this far from zero is taken as a void. No height is so large, but the usual marks for "no data" are.
const VOID_THRESHOLD: f32 = 1e30;

/// An open elevation file.
pub(crate) struct Heightmap {
    pub header: Header,
    reader: SampleReader,
    path: PathBuf,
}

impl Heightmap {
    /// Opens the file and reads its header. No samples are decoded yet.
    pub fn open(path: &Path, options: ReadOptions) -> Result<Self> {
        let format = Format::to_read(path)?;
        let (input, file_bytes) = open_input(path)?;
        let (header, reader) = run_decoder(path, || {
            if file_bytes == 0 {
                return Err("the file is empty".into());
            }
            let (mut header, reader) = match format {
                Format::Png => png::open(input, file_bytes, options),
                Format::Jpeg => jpeg::open(input, file_bytes, options),
                Format::Tiff => tiff::open(input, options.band),
                Format::Exr => exr::open(input, file_bytes, options.band),
                Format::Asc => asc::open(input, file_bytes),
                Format::Hgt => srtm::open(input, file_bytes, &path.file_name().unwrap_or_default().to_string_lossy()),
                Format::ZippedHgt => srtm::open_zipped(input),
                _ => raw::open(input, file_bytes, format, options.width),
            }?;
            // The formats that can have several bands have checked the band themselves.
            if !format.holds_color() && format != Format::Jpeg {
                header.pick_band(options.band, 1)?;
            }
            if format != Format::Png && options.packing.is_some_and(|packing| packing != Packing::Grey) {
                let remark = "its \"encoding\" was not used: only a PNG holds Terrarium or Mapbox heights";
                header.remarks.push(remark.into());
            }
            sidecars::apply(path, format, &mut header);
            check_size(header.size)?;
            Ok((header, reader))
        })?;
        Ok(Self { header, reader, path: path.to_owned() })
    }

    /// Returns the window of all the file's samples.
    pub fn whole(&self) -> Window {
        Window::new(0, 0, self.header.size[0], self.header.size[1])
    }

    /// Returns whether [`Self::read`] can read a part of the file. If not, it must be given [`Self::whole`].
    pub fn reads_windows(&self) -> bool {
        matches!(self.reader, SampleReader::ByWindow(_))
    }

    /// Returns the samples of `window`, north row first. A void, which is a sample with no data, is NaN.
    pub fn read(&mut self, window: Window) -> Result<Vec<f32>> {
        let mut samples = run_decoder(&self.path, || match &mut self.reader {
            SampleReader::Whole(read) => read(&mut self.header),
            SampleReader::ByWindow(read) => {
                let mut samples = crate::compute::zeroed(window.area())?;
                read(window, &mut samples).map(|()| samples)
            }
        })?;
        for sample in &mut samples {
            *sample = if sample.abs() < VOID_THRESHOLD { *sample } else { f32::NAN };
        }
        Ok(samples)
    }
}

/// Runs `decode`, and adds the file's name to its error. Another crate's decoder may panic on a damaged file, so a
/// panic becomes an error too.
pub(super) fn run_decoder<T>(path: &Path, decode: impl FnOnce() -> Result<T, Failure>) -> Result<T> {
    guarded(|| decode().map_err(Error::invalid)).map_err(|cause| Error::file(path, cause))
}
