//! Writing a raster of any format from bands of rows, so that the whole is never in memory.

use std::path::Path;

use super::failure::Failure;
use super::format::Format;
use super::georeference::Georeference;
use crate::field::{Field, Meaning};
use crate::{Error, Result};

/// Fields as wide as the raster, in the order of the file.
pub(crate) type Bands<'a> = &'a mut dyn Iterator<Item = Result<Field>>;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Content {
    /// Heights or a mask: 16 bits in an integer format.
    Values,
    /// A mask of 8 bits.
    CoarseMask,
    /// One of four weights alone, rounded like [`Self::Weights`].
    Weight(usize),
    Paint,
    Normal,
    /// In 8 bits they sum to 255.
    Weights,
}

impl Content {
    /// Returns how samples with this meaning are written to `path`, or an error if its format cannot hold them.
    pub fn for_file(meaning: Meaning, path: &Path) -> Result<Self> {
        let (content, what) = match meaning {
            Meaning::Terrain | Meaning::Measure => return Ok(Self::Values),
            Meaning::Paint => (Self::Paint, "a color"),
            Meaning::Normal => (Self::Normal, "a normal map"),
            Meaning::Weights => (Self::Weights, "a splat map"),
        };
        if Format::to_write(path)?.holds_color() {
            return Ok(content);
        }
        Err(Error::file(path, format!("this output is {what}, which is written as png, tif or exr")))
    }

    pub fn channels(self) -> usize {
        match self {
            Self::Values | Self::CoarseMask | Self::Weight(_) => 1,
            Self::Normal => 3,
            Self::Paint | Self::Weights => 4,
        }
    }
}

/// All that decides a file's bytes, besides its samples.
#[derive(Debug, Clone)]
pub(crate) struct Raster {
    pub format: Format,
    pub size: [u32; 2],
    pub content: Content,
    /// What the ends of an integer format stand for, in [`Content::Values`].
    pub range: [f64; 2],
    pub place: Georeference,
    pub is_south_first: bool,
    /// An EXR of one channel repeats it as red, green and blue.
    pub is_rgb: bool,
}

impl Raster {
    pub fn new(format: Format, size: [u32; 2], content: Content, place: Georeference) -> Self {
        Self { format, size, content, range: [0.0, 1.0], place, is_south_first: false, is_rgb: false }
    }

    /// Visits each row's channels.
    pub(super) fn for_each_row(
        &self,
        bands: Bands<'_>,
        mut visit: impl FnMut(&[&[f32]]) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        for band in bands {
            let band = band?;
            let (width, height) = (band.grid().window.width as usize, band.grid().window.height as usize);
            for step in 0..height {
                let y = if self.is_south_first { height - 1 - step } else { step };
                visit(
                    &band
                        .samples()
                        .chunks(width * height)
                        .map(|channel| &channel[y * width..][..width])
                        .collect::<Vec<_>>(),
                )?;
            }
        }
        Ok(())
    }

    /// Where a value falls among the 16-bit levels; its whole part is its level.
    pub fn leveller(&self) -> impl Fn(f32) -> f64 + use<> {
        let [low, high] = self.range;
        let per_unit = if high > low { f64::from(u16::MAX) / (high - low) } else { 0.0 };
        move |sample| (f64::from(sample) - low) * per_unit + 0.5
    }

    /// Puts the integer levels of a row in `bytes`, interleaved.
    pub(super) fn quantize(&self, row: &[&[f32]], to_bytes: impl Fn(u16) -> [u8; 2], bytes: &mut Vec<u8>) {
        let (byte, pixels) = (|share: f32| (share * 255.0 + 0.5) as u8, 0..row[0].len());
        // Rounding the running sum keeps the total, which rounding each weight would not.
        let weights = |x: usize| {
            let first = row[0][x] + row[1][x];
            let sums = [0, byte(row[0][x]), byte(first), byte(first + row[2][x]), u8::MAX];
            [0, 1, 2, 3].map(|channel| sums[channel + 1].saturating_sub(sums[channel]))
        };
        bytes.clear();
        match self.content {
            Content::Values => {
                let level = self.leveller();
                bytes.resize(2 * pixels.len(), 0);
                bytes
                    .as_chunks_mut()
                    .0
                    .iter_mut()
                    .zip(row[0])
                    .for_each(|(bytes, &sample)| *bytes = to_bytes(level(sample) as u16));
            }
            Content::Weights => bytes.extend(pixels.flat_map(weights)),
            Content::Weight(channel) => bytes.extend(pixels.map(|x| weights(x)[channel])),
            _ => bytes.extend(
                pixels.flat_map(|x| row[..self.content.channels()].iter().map(move |channel| byte(channel[x]))),
            ),
        }
    }
}
