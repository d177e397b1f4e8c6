//! What every format's reader is given and what it returns.

use super::failure::Failure;
use super::georeference::Georeference;
use crate::field::Window;

const MOST_SIDE: u32 = 1 << 21;
/// Of a format that has to be decoded whole.
const MOST_WHOLE_SAMPLES: u64 = 32_769 * 32_769;

/// How a picture's colours stand for heights.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Packing {
    /// One channel, from black to white.
    Grey,
    Terrarium,
    Mapbox,
}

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
