//! Describes a raster that is to be written, and turns its samples into the rows that every format's writer takes.

use std::path::Path;

use super::failure::Failure;
use super::format::Format;
use super::georeference::Georeference;
use crate::field::{Field, Meaning};
use crate::{Error, Result};

/// The raster's samples, as fields of its full width that come in the order of the file.
pub(crate) type Bands<'a> = &'a mut dyn Iterator<Item = Result<Field>>;

/// What a raster's samples are, which decides how many channels and bits they get.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Content {
    /// Heights or a mask, which get 16 bits in an integer format.
    Values,
    /// A mask that gets 8 bits.
    CoarseMask,
    /// The channel of a splat map with this index, rounded as it is in [`Self::Weights`].
    Weight(usize),
    /// An sRGB colour with alpha.
    Paint,
    /// A normal map, which has three channels.
    Normal,
    /// A splat map, which is the weights of four materials. In 8 bits they sum to 255.
    Weights,
    /// Four masks that get 8 bits each, and need not sum to anything.
    PackedMasks,
}

impl Content {
    /// Returns how samples with this meaning are written to `path`, or an error if its format cannot hold them.
    pub fn for_file(meaning: Meaning, path: &Path) -> Result<Self> {
        let (content, what) = match meaning {
            Meaning::Terrain | Meaning::Measure => return Ok(Self::Values),
            Meaning::Paint => (Self::Paint, "a color"),
            Meaning::Normal => (Self::Normal, "a normal map"),
            Meaning::Weights => (Self::Weights, "a splat map"),
            Meaning::Surface => {
                return Err(Error::file(path, "a surface has a file for each layer; run orogeny build with --out-dir"));
            }
        };
        if Format::to_write(path)?.holds_color() {
            return Ok(content);
        }
        Err(Error::file(path, format!("this output is {what}, which is written as png, tif or exr")))
    }

    /// Returns the number of channels in the file.
    pub fn channels(self) -> usize {
        match self {
            Self::Values | Self::CoarseMask | Self::Weight(_) => 1,
            Self::Normal => 3,
            Self::Paint | Self::Weights | Self::PackedMasks => 4,
        }
    }
}

/// Everything that decides a file's bytes, besides its samples.
#[derive(Debug, Clone)]
pub(crate) struct Raster {
    pub format: Format,
    /// The number of columns and rows.
    pub size: [u32; 2],
    pub content: Content,
    /// The values that black and white stand for in an integer format. Only [`Content::Values`] uses it.
    pub range: [f64; 2],
    pub place: Georeference,
    /// Whether the rows run from south to north, as Unity expects.
    pub is_south_first: bool,
    /// Whether an EXR repeats a single channel as red, green and blue.
    pub is_rgb: bool,
}

impl Raster {
    /// Returns a raster with a range of 0 to 1 and its north row first.
    pub fn new(format: Format, size: [u32; 2], content: Content, place: Georeference) -> Self {
        Self { format, size, content, range: [0.0, 1.0], place, is_south_first: false, is_rgb: false }
    }

    /// Calls `visit` for each row in the order of the file, with a slice of samples for each channel.
    pub(super) fn for_each_row(
        &self,
        bands: Bands<'_>,
        mut visit: impl FnMut(&[&[f32]]) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        for band in bands {
            let band = band?;
            let (width, height) = (band.grid().window.width as usize, band.grid().window.height as usize);
            for index in 0..height {
                let y = if self.is_south_first { height - 1 - index } else { index };
                let channels = band.samples().chunks(width * height);
                visit(&channels.map(|channel| &channel[y * width..][..width]).collect::<Vec<_>>())?;
            }
        }
        Ok(())
    }

    /// Returns a function from a sample to a number whose whole part is the nearest 16-bit grey level. It does not
    /// clamp, so the caller can tell which samples lie outside the range.
    pub fn grey_level_mapper(&self) -> impl Fn(f32) -> f64 + use<> {
        let [low, high] = self.range;
        let levels_per_unit = if high > low { f64::from(u16::MAX) / (high - low) } else { 0.0 };
        move |sample| (f64::from(sample) - low) * levels_per_unit + 0.5
    }

    /// Replaces `bytes` with `row` as integers, channels interleaved. `to_bytes` gives the order of a 16-bit value.
    pub(super) fn quantize(&self, row: &[&[f32]], to_bytes: impl Fn(u16) -> [u8; 2], bytes: &mut Vec<u8>) {
        let columns = 0..row[0].len();
        bytes.clear();
        match self.content {
            Content::Values => {
                let to_grey_level = self.grey_level_mapper();
                bytes.resize(2 * columns.len(), 0);
                for (pair, &sample) in bytes.as_chunks_mut().0.iter_mut().zip(row[0]) {
                    *pair = to_bytes(to_grey_level(sample) as u16);
                }
            }
            Content::Weights => bytes.extend(columns.flat_map(|x| weight_bytes(row, x))),
            Content::Weight(channel) => bytes.extend(columns.map(|x| weight_bytes(row, x)[channel])),
            Content::CoarseMask | Content::PackedMasks | Content::Paint | Content::Normal => {
                let channels = &row[..self.content.channels()];
                bytes.extend(columns.flat_map(|x| channels.iter().map(move |channel| to_byte(channel[x]))));
            }
        }
    }
}

/// Rounds a value from 0 to 1 to 8 bits.
fn to_byte(share: f32) -> u8 {
    (share * 255.0 + 0.5) as u8
}

/// Rounds the four weights in column `x` to bytes that sum to 255.
fn weight_bytes(row: &[&[f32]], x: usize) -> [u8; 4] {
    // Rounding the running sum keeps the total, which rounding each weight would not.
    let first_two = row[0][x] + row[1][x];
    let sums = [0, to_byte(row[0][x]), to_byte(first_two), to_byte(first_two + row[2][x]), u8::MAX];
    [0, 1, 2, 3].map(|channel| sums[channel + 1].saturating_sub(sums[channel]))
}
