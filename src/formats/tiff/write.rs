//! Writing an uncompressed GeoTIFF, a strip for each row: floats, or 8-bit colour.

use std::io::{Seek, Write};

use glam::DVec2;
use tiff::encoder::{DirectoryEncoder, TiffEncoder, TiffKind};
use tiff::tags::Tag;

use crate::formats::failure::Failure;
use crate::formats::georeference::{Georeference, RASTER_KEY, VERTICAL_SYSTEM_KEY};
use crate::formats::raster::{Bands, Content, Raster};

/// Beyond this, offsets would soon outgrow the 32 bits of a classic TIFF.
const MOST_CLASSIC_SAMPLES: u64 = 1_000_000_000;

pub(in crate::formats) fn write(file: impl Write + Seek, raster: &Raster, bands: Bands<'_>) -> Result<(), Failure> {
    if u64::from(raster.size[0]) * u64::from(raster.size[1]) > MOST_CLASSIC_SAMPLES {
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
    let (channels, mut offsets, mut counts, mut levels) =
        (raster.content.channels(), Vec::new(), Vec::new(), Vec::new());
    raster.for_each_row(bands, |row| {
        let bytes: &[u8] = if channels == 1 {
            bytemuck::cast_slice(row[0])
        } else {
            raster.quantize(row, u16::to_ne_bytes, &mut levels);
            &levels
        };
        offsets.push(K::convert_offset(image.write_data(bytes)?)?);
        counts.push(K::convert_offset(bytes.len() as u64)?);
        Ok(())
    })?;
    let (bits, format, photometric): (u16, u16, u16) = if channels == 1 { (32, 3, 1) } else { (8, 1, 2) };
    image.write_tag(Tag::ImageWidth, raster.size[0])?;
    image.write_tag(Tag::ImageLength, raster.size[1])?;
    image.write_tag(Tag::BitsPerSample, &vec![bits; channels][..])?;
    image.write_tag(Tag::SampleFormat, &vec![format; channels][..])?;
    for (tag, value) in [
        (Tag::Compression, 1),
        (Tag::PhotometricInterpretation, photometric),
        (Tag::SamplesPerPixel, channels as u16),
        (Tag::RowsPerStrip, 1),
    ] {
        image.write_tag(tag, value)?;
    }
    if channels == 4 {
        // A fourth weight is no alpha.
        image.write_tag(Tag::ExtraSamples, if raster.content == Content::Paint { 2_u16 } else { 0 })?;
    }
    image.write_tag(Tag::StripOffsets, K::convert_slice(&offsets))?;
    image.write_tag(Tag::StripByteCounts, K::convert_slice(&counts))?;
    write_place(&mut image, &raster.place)?;
    Ok(image.finish()?)
}

fn write_place(
    image: &mut DirectoryEncoder<'_, impl Write + Seek, impl TiffKind>,
    place: &Georeference,
) -> Result<(), Failure> {
    let (across, down, corner) =
        (place.to_map.x_axis, place.to_map.y_axis, place.to_map.transform_point2(DVec2::splat(-0.5)));
    if place.is_rotated() {
        let matrix =
            [[across.x, down.x, 0.0, corner.x], [across.y, down.y, 0.0, corner.y], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
        image.write_tag(Tag::ModelTransformationTag, matrix.as_flattened())?;
    } else {
        image.write_tag(Tag::ModelPixelScaleTag, &[across.x, -down.y, 0.0][..])?;
        image.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, corner.x, corner.y, 0.0][..])?;
    }
    // Heights are metres now, whatever the import's were, and the tie point is a pixel's corner.
    let keeps_vertical = place.keys.height_unit_m().is_none_or(|unit_m| unit_m == 1.0);
    let is_kept = |entry: &&[u16; 4]| entry[0] != RASTER_KEY && (keeps_vertical || entry[0] < VERTICAL_SYSTEM_KEY);
    let mut entries: Vec<[u16; 4]> =
        place.keys.entries.iter().filter(is_kept).copied().chain([[RASTER_KEY, 0, 1, 1]]).collect();
    entries.sort_unstable();
    entries.insert(0, [1, 1, 0, entries.len() as u16]);
    image.write_tag(Tag::GeoKeyDirectoryTag, entries.as_flattened())?;
    if !place.keys.doubles.is_empty() {
        image.write_tag(Tag::GeoDoubleParamsTag, &place.keys.doubles[..])?;
    }
    if !place.keys.text.is_empty() {
        // The tag takes only ASCII, and the keys count its bytes.
        let text: String = place
            .keys
            .text
            .bytes()
            .map(|byte| if byte.is_ascii() && byte != 0 { char::from(byte) } else { '?' })
            .collect();
        image.write_tag(Tag::GeoAsciiParamsTag, text.as_str())?;
    }
    if place.keys.has_feet_across() {
        image.write_tag(
            Tag::Unknown(42_112),
            r#"<GDALMetadata><Item name="UNITTYPE" sample="0" role="unittype">metre</Item></GDALMetadata>"#,
        )?;
    }
    Ok(())
}
