//! Writes an uncompressed GeoTIFF with a strip for each row. One channel is written as floats, and several as bytes.

use std::io::{Seek, Write};

use tiff::encoder::{DirectoryEncoder, TiffEncoder, TiffKind};
use tiff::tags::{CompressionMethod, PhotometricInterpretation, SampleFormat, Tag};

use super::geo_tags::write_georeference;
use crate::formats::failure::Failure;
use crate::formats::raster::{Bands, Content, Raster};

/// A larger raster is written as BigTIFF, because its offsets would soon outgrow the 32 bits of a classic TIFF.
const MAX_CLASSIC_SAMPLES: u64 = 1_000_000_000;
/// These two values of the ExtraSamples tag say what a fourth channel is.
const UNSPECIFIED_DATA: u16 = 0;
const UNASSOCIATED_ALPHA: u16 = 2;

/// Writes the rows first and the tags after them, so that no more than a band is in memory.
pub(in crate::formats) fn write(file: impl Write + Seek, raster: &Raster, bands: Bands<'_>) -> Result<(), Failure> {
    if u64::from(raster.size[0]) * u64::from(raster.size[1]) > MAX_CLASSIC_SAMPLES {
        write_image(TiffEncoder::new_big(file)?.image_directory()?, raster, bands)
    } else {
        write_image(TiffEncoder::new(file)?.image_directory()?, raster, bands)
    }
}

fn write_image<K: TiffKind>(
    mut image: DirectoryEncoder<'_, impl Write + Seek, K>,
    raster: &Raster,
    bands: Bands<'_>,
) -> Result<(), Failure> {
    let channels = raster.content.channels();
    let (mut strip_offsets, mut strip_byte_counts, mut quantized) = (Vec::new(), Vec::new(), Vec::new());
    raster.for_each_row(bands, |row| {
        let bytes: &[u8] = if channels == 1 {
            bytemuck::cast_slice(row[0])
        } else {
            raster.quantize(row, u16::to_ne_bytes, &mut quantized);
            &quantized
        };
        strip_offsets.push(K::convert_offset(image.write_data(bytes)?)?);
        strip_byte_counts.push(K::convert_offset(bytes.len() as u64)?);
        Ok(())
    })?;

    let (bits, sample_format, photometric) = if channels == 1 {
        (32_u16, SampleFormat::IEEEFP, PhotometricInterpretation::BlackIsZero)
    } else {
        (8, SampleFormat::Uint, PhotometricInterpretation::RGB)
    };
    image.write_tag(Tag::ImageWidth, raster.size[0])?;
    image.write_tag(Tag::ImageLength, raster.size[1])?;
    image.write_tag(Tag::BitsPerSample, &vec![bits; channels][..])?;
    image.write_tag(Tag::SampleFormat, &vec![sample_format.to_u16(); channels][..])?;
    image.write_tag(Tag::Compression, CompressionMethod::None.to_u16())?;
    image.write_tag(Tag::PhotometricInterpretation, photometric.to_u16())?;
    image.write_tag(Tag::SamplesPerPixel, channels as u16)?;
    image.write_tag(Tag::RowsPerStrip, 1_u16)?;
    if channels == 4 {
        // A splat map's fourth channel is a weight, which must not be read as transparency.
        let meaning = if raster.content == Content::Paint { UNASSOCIATED_ALPHA } else { UNSPECIFIED_DATA };
        image.write_tag(Tag::ExtraSamples, meaning)?;
    }
    image.write_tag(Tag::StripOffsets, K::convert_slice(&strip_offsets))?;
    image.write_tag(Tag::StripByteCounts, K::convert_slice(&strip_byte_counts))?;
    write_georeference(&mut image, &raster.place)?;
    Ok(image.finish()?)
}
