//! Reads a window of a TIFF by decoding only the strips or tiles (chunks) that it touches.

use tiff::decoder::{Decoder, DecodingResult};

use super::zstd::ZstdChunks;
use crate::field::Window;
use crate::formats::failure::Failure;
use crate::formats::input::InputStream;
use crate::formats::srtm::SRTM_VOID;

/// A file that claims a larger chunk or tag is refused.
pub(super) const MAX_CHUNK_BYTES: usize = 1 << 30;
/// A chunk that is left out of the file costs it no bytes, so we fill in a smaller one than we would decode.
const MAX_OMITTED_CHUNK_SAMPLES: usize = MAX_CHUNK_BYTES / 16;

pub(super) type TiffDecoder = Decoder<Box<dyn InputStream>>;

/// Where the samples of one band, which is a channel, are stored.
#[derive(Clone, Copy)]
pub(super) struct BandLocation {
    /// The index of the band's first chunk.
    pub first_chunk: u32,
    /// The index of the band's first value within each chunk.
    pub first_value: usize,
    /// The distance from one of the band's values to its next.
    pub stride: usize,
}

/// How a stored value becomes a sample: it is a void if it equals `nodata`, and otherwise `value * scale + offset`.
#[derive(Clone, Copy)]
pub(super) struct ValueMapping {
    pub nodata: Option<f64>,
    pub scale: f64,
    pub offset: f64,
}

impl ValueMapping {
    const IDENTITY: Self = Self { nodata: None, scale: 1.0, offset: 0.0 };

    fn apply(self, value: f64) -> f32 {
        // The file gives `nodata` as text, which may have been rounded, so we compare at single precision.
        let is_void = self.nodata.is_some_and(|nodata| nodata as f32 == value as f32);
        if is_void { f32::NAN } else { (value * self.scale + self.offset) as f32 }
    }
}

/// Which axes of a file run against ours.
#[derive(Clone, Copy, Default)]
pub(super) struct ReversedAxes {
    pub columns_run_west: bool,
    pub rows_run_north: bool,
}

/// An open TIFF, and what is needed to turn its chunks into samples.
pub(super) struct ChunkReader {
    pub file: TiffDecoder,
    /// The decoder for a file with ZSTD compression, which the tiff crate does not handle for us.
    pub zstd: Option<ZstdChunks>,
    /// The columns and rows of the picture.
    pub size: [u32; 2],
    /// The columns and rows of a whole chunk.
    pub chunk_size: [u32; 2],
    /// The length in the file of each chunk.
    pub chunk_byte_counts: Vec<u64>,
    pub band: BandLocation,
    /// A sample is a void where this band is 0.
    pub alpha_band: Option<BandLocation>,
    pub mapping: ValueMapping,
    pub reversed: ReversedAxes,
}

impl ChunkReader {
    /// Fills `samples` with those of `wanted`, north row first and west column first.
    pub fn read(&mut self, wanted: Window, samples: &mut [f32]) -> Result<(), Failure> {
        let ReversedAxes { columns_run_west, rows_run_north } = self.reversed;
        let x = if columns_run_west { self.size[0] as i32 - wanted.right() } else { wanted.x };
        let y = if rows_run_north { self.size[1] as i32 - wanted.bottom() } else { wanted.y };
        self.read_in_file_order(Window { x, y, ..wanted }, samples)?;
        // Reversing everything reverses each row too, which the second step undoes if need be.
        if rows_run_north {
            samples.reverse();
        }
        if columns_run_west != rows_run_north {
            samples.chunks_mut(wanted.width as usize).for_each(<[f32]>::reverse);
        }
        Ok(())
    }

    fn read_in_file_order(&mut self, window: Window, samples: &mut [f32]) -> Result<(), Failure> {
        let ([width, height], [chunk_width, chunk_height]) = (self.size, self.chunk_size);
        for row in window.y as u32 / chunk_height..(window.bottom() as u32).div_ceil(chunk_height) {
            for column in window.x as u32 / chunk_width..(window.right() as u32).div_ceil(chunk_width) {
                let (left, top) = (column * chunk_width, row * chunk_height);
                let chunk =
                    Window::new(left as i32, top as i32, chunk_width.min(width - left), chunk_height.min(height - top));
                let decoded = self.chunk_samples(row * width.div_ceil(chunk_width) + column, chunk.area())?;
                let overlap = chunk.overlap(window);
                for y in overlap.y..overlap.bottom() {
                    let start = chunk.index(overlap.x, y);
                    let line = decoded.get(start..start + overlap.width as usize);
                    let line = line.ok_or("a strip or tile of the TIFF is too short")?;
                    samples[window.index(overlap.x, y)..][..line.len()].copy_from_slice(line);
                }
            }
        }
        Ok(())
    }

    /// Returns the samples of the band's chunk with this index, with voids where the picture is transparent.
    fn chunk_samples(&mut self, index: u32, sample_count: usize) -> Result<Vec<f32>, Failure> {
        let mut samples = self.decode(self.band, self.mapping, index, sample_count)?;
        if let Some(alpha_band) = self.alpha_band {
            let alphas = self.decode(alpha_band, ValueMapping::IDENTITY, index, sample_count)?;
            for (sample, _) in samples.iter_mut().zip(alphas).filter(|(_, alpha)| *alpha == 0.0) {
                *sample = f32::NAN;
            }
        }
        Ok(samples)
    }

    /// Returns the mapped values of `band` in its chunk with this index.
    fn decode(
        &mut self,
        band: BandLocation,
        mapping: ValueMapping,
        index: u32,
        sample_count: usize,
    ) -> Result<Vec<f32>, Failure> {
        let index = band.first_chunk + index;
        // GDAL leaves out a chunk that holds only voids, or only zeros if the file has no mark for voids.
        if self.chunk_byte_counts.get(index as usize) == Some(&0) && sample_count <= MAX_OMITTED_CHUNK_SAMPLES {
            return Ok(vec![if mapping.nodata.is_some() { f32::NAN } else { mapping.offset as f32 }; sample_count]);
        }
        let decoded = match &self.zstd {
            Some(zstd) => zstd.read_chunk(&mut self.file, index),
            None => self.file.read_chunk(index),
        };
        // Files that were made from SRTM tiles do not always declare its mark for no data.
        let from_i16 = |value: i16| if value == SRTM_VOID { f64::NAN } else { value.into() };
        Ok(match decoded.map_err(unreadable)? {
            DecodingResult::U8(values) => extract(&values, band, mapping, f64::from),
            DecodingResult::U16(values) => extract(&values, band, mapping, f64::from),
            DecodingResult::U32(values) => extract(&values, band, mapping, f64::from),
            DecodingResult::U64(values) => extract(&values, band, mapping, |value| value as f64),
            DecodingResult::I8(values) => extract(&values, band, mapping, f64::from),
            DecodingResult::I16(values) => extract(&values, band, mapping, from_i16),
            DecodingResult::I32(values) => extract(&values, band, mapping, f64::from),
            DecodingResult::I64(values) => extract(&values, band, mapping, |value| value as f64),
            DecodingResult::F16(values) => extract(&values, band, mapping, f64::from),
            DecodingResult::F32(values) => extract(&values, band, mapping, f64::from),
            DecodingResult::F64(values) => extract(&values, band, mapping, f64::from),
        })
    }
}

/// Picks `band`'s values out of a decoded chunk, and maps them to samples.
fn extract<T: Copy>(values: &[T], band: BandLocation, mapping: ValueMapping, widen: impl Fn(T) -> f64) -> Vec<f32> {
    values.iter().skip(band.first_value).step_by(band.stride).map(|&value| mapping.apply(widen(value))).collect()
}

/// Puts an error of the tiff crate into words for the user.
pub(super) fn unreadable(error: tiff::TiffError) -> Failure {
    match error {
        tiff::TiffError::LimitsExceeded => {
            "a strip, tile or tag of this TIFF claims more than 1 GiB; save it in tiles".into()
        }
        error => format!("it is not a readable TIFF: {error}").into(),
    }
}
