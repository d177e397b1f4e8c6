//! What every format's reader is given and what it returns, and the limits on the size of an import.

use super::failure::Failure;
use super::georeference::Georeference;
use crate::field::Window;

/// The most samples along either side of an import.
const MAX_SIDE: u32 = 1 << 21;
/// A format that has to be decoded whole may have as many samples as a square with this side.
const MAX_WHOLE_SIDE: u64 = 32_769;

/// How a picture's colours stand for heights.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Packing {
    /// One channel runs from black to white.
    Grey,
    /// Red, green and blue make one 24-bit number, which counts 256ths of a metre from -32,768 m.
    Terrarium,
    /// Red, green and blue make one 24-bit number, which counts tenths of a metre from -10,000 m.
    Mapbox,
}

/// What the user says about a file that the file itself may not.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ReadOptions {
    /// If this is `None`, the packing is guessed from the colours.
    pub packing: Option<Packing>,
    /// The channel to read, counted from 1. GIS programs call a channel a band.
    pub band: u32,
    /// The number of columns, for a file with no header that is not square.
    pub width: Option<u32>,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { packing: None, band: 1, width: None }
    }
}

/// What a file's samples mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Units {
    /// A sample is a height, in a unit of this many metres.
    Length(f64),
    /// A sample is a grey level, and this value is white.
    Levels(f32),
}

/// What is known of a file besides its samples. Reading the samples can add to it.
#[derive(Debug, Clone)]
pub(crate) struct Header {
    /// The number of columns and rows.
    pub size: [u32; 2],
    pub units: Units,
    pub place: Option<Georeference>,
    /// Notes for the user about what was assumed.
    pub remarks: Vec<String>,
}

impl Header {
    pub(super) fn new(size: [u32; 2], units: Units) -> Self {
        Self { size, units, place: None, remarks: Vec::new() }
    }

    /// Returns the index from 0 of `band`, which counts from 1. Adds a remark if the user may want another band.
    pub(super) fn pick_band(&mut self, band: u32, band_count: usize) -> Result<usize, Failure> {
        if band as usize > band_count {
            return Err(format!("there is no band {band}: the file has {band_count}").into());
        }
        if band_count > 1 && band == 1 {
            self.remarks.push(format!("band 1 of {band_count} was read; set \"band\" for another"));
        }
        Ok(band as usize - 1)
    }
}

type ReadWindow = Box<dyn FnMut(Window, &mut [f32]) -> Result<(), Failure> + Send>;
type ReadWhole = Box<dyn FnMut(&mut Header) -> Result<Vec<f32>, Failure> + Send>;

/// A function that reads an open file's samples, north row first. A void, which is a sample with no data, is NaN.
pub(super) enum SampleReader {
    /// It fills a slice with the samples of any window.
    ByWindow(ReadWindow),
    /// It can only return all the samples.
    Whole(ReadWhole),
}

/// Refuses a size that no format may have.
pub(super) fn check_size(size: [u32; 2]) -> Result<(), Failure> {
    if size.contains(&0) {
        return Err(size_refusal(size, "it is empty"));
    }
    if size[0].max(size[1]) > MAX_SIDE {
        return Err(size_refusal(size, &format!("the limit is {MAX_SIDE} a side")));
    }
    Ok(())
}

/// Refuses a size that is too large to decode whole, or that a file of `file_bytes` cannot hold. Otherwise a small
/// file could make us allocate a vast picture. `max_samples_per_byte` is the best that the format's compression can do.
pub(super) fn check_claimed_size(size: [u32; 2], file_bytes: u64, max_samples_per_byte: u64) -> Result<(), Failure> {
    check_size(size)?;
    let [width, height] = size.map(u64::from);
    if width * height > MAX_WHOLE_SIDE * MAX_WHOLE_SIDE {
        return Err(size_refusal(size, &format!("the limit of this format is {MAX_WHOLE_SIDE}²; use GeoTIFF or r32")));
    }
    if width * height > file_bytes.saturating_mul(max_samples_per_byte) {
        let cause = format!("its {file_bytes} bytes cannot hold the {width} × {height} samples that it claims");
        return Err(format!("{cause}; it may be cut short").into());
    }
    Ok(())
}

fn size_refusal([width, height]: [u32; 2], cause: &str) -> Failure {
    format!("a picture of {width} × {height} cannot be imported: {cause}").into()
}
