//! An elevation file of any format, opened for reading.

use std::path::{Path, PathBuf};

use super::{Failure, Format, Georeference, Packing, asc, exr, jpeg, open_input, png, raw, tiff};
use crate::error::guarded;
use crate::field::Window;
use crate::{Error, Result};

const MOST_SIDE: u32 = 1 << 21;
/// Of a format that has to be decoded whole.
const MOST_WHOLE_SAMPLES: u64 = 32_769 * 32_769;
/// No height is this large, but the usual marks for "no data" are.
const ABSURD: f32 = 1e30;

#[derive(Debug, Clone, Copy)]
pub(crate) struct ReadOptions {
    /// Without one, it is told from the colours.
    pub packing: Option<Packing>,
    /// From 1.
    pub band: u32,
    /// Of a file with no header that is not square.
    pub width: Option<u32>,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { packing: None, band: 1, width: None }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Units {
    /// A sample is a height, in a unit of this many metres.
    Length(f64),
    /// A sample is a shade of grey, and this one is white.
    Levels(f32),
}

/// What is known of a file besides its samples. Reading those can add to it.
#[derive(Debug, Clone)]
pub(crate) struct Header {
    /// Columns and rows.
    pub size: [u32; 2],
    pub units: Units,
    pub place: Option<Georeference>,
    /// What was assumed.
    pub remarks: Vec<String>,
}

impl Header {
    pub(super) fn new(size: [u32; 2], units: Units) -> Self {
        Self { size, units, place: None, remarks: Vec::new() }
    }

    /// The index of the band to read.
    pub(super) fn pick_band(&mut self, band: u32, bands: usize) -> Result<usize, Failure> {
        if band as usize > bands {
            return Err(format!("there is no band {band}: the file has {bands}").into());
        }
        if bands > 1 && band == 1 {
            self.remarks.push(format!("band 1 of {bands} was read; set \"band\" for another"));
        }
        Ok(band as usize - 1)
    }
}

/// Fills the samples of a window, north row first, with NaN for a void.
type ReadWindow = Box<dyn FnMut(Window, &mut [f32]) -> Result<(), Failure> + Send>;
/// Returns all the samples, likewise.
type ReadWhole = Box<dyn FnMut(&mut Header) -> Result<Vec<f32>, Failure> + Send>;

pub(super) enum Reader {
    ByWindow(ReadWindow),
    Whole(ReadWhole),
}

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

pub(super) fn check_size([width, height]: [u32; 2], is_whole: bool) -> Result<(), Failure> {
    let limit = match () {
        () if width == 0 || height == 0 => "it is empty".to_owned(),
        () if width.max(height) > MOST_SIDE => format!("the limit is {MOST_SIDE} a side"),
        () if is_whole && u64::from(width) * u64::from(height) > MOST_WHOLE_SAMPLES => {
            "the limit of this format is 32769²; use GeoTIFF or r32".to_owned()
        }
        () => return Ok(()),
    };
    Err(format!("a picture of {width} × {height} cannot be imported: {limit}").into())
}

/// A small file can claim a vast picture. `most_a_byte` is what the format's compression can reach.
pub(super) fn check_plausible([width, height]: [u32; 2], bytes: u64, most_a_byte: u64) -> Result<(), Failure> {
    check_size([width, height], true)?;
    if u64::from(width) * u64::from(height) > bytes.saturating_mul(most_a_byte) {
        return Err(format!(
            "{bytes} bytes cannot hold the {width} × {height} samples that it claims; it may be cut short"
        )
        .into());
    }
    Ok(())
}
