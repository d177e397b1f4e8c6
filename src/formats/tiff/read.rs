//! Opens a TIFF, and works out from its tags how to read its samples and what they mean.

use glam::{DAffine2, DVec2};
use tiff::decoder::{Decoder, Limits};
use tiff::tags::{PlanarConfiguration, SampleFormat, Tag};

use super::chunks::{BandLocation, ChunkReader, MAX_CHUNK_BYTES, ReversedAxes, TiffDecoder, ValueMapping, unreadable};
use super::geo_tags::{GDAL_METADATA, read_georeference};
use super::zstd::ZstdChunks;
use crate::formats::failure::Failure;
use crate::formats::geo_keys::FOOT_M;
use crate::formats::georeference::Georeference;
use crate::formats::input::InputStream;
use crate::formats::reader::{Header, SampleReader, Units, check_size};

/// These values of the ExtraSamples tag mark a channel as alpha, premultiplied or not.
const ALPHA_KINDS: [u64; 2] = [1, 2];
/// This bit of the NewSubfileType tag marks an image as a mask.
const MASK_SUBFILE_BIT: u32 = 4;

/// What GDAL's metadata says about one band.
struct BandMetadata {
    scale: Option<f64>,
    offset: Option<f64>,
    unit_m: Option<f64>,
}

fn limits() -> Limits {
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (MAX_CHUNK_BYTES, MAX_CHUNK_BYTES);
    limits
}

pub(super) fn decoder(input: Box<dyn InputStream>) -> Result<TiffDecoder, Failure> {
    Ok(Decoder::new(input).map_err(unreadable)?.with_limits(limits()))
}

/// Reads the header of the first image, and returns it with a reader of the channel that `band` counts to.
pub(in crate::formats) fn open(input: Box<dyn InputStream>, band: u32) -> Result<(Header, SampleReader), Failure> {
    let mut file = decoder(input)?;
    let size: [u32; 2] = file.dimensions()?.into();
    check_size(size)?;
    let color = file.colortype().map_err(unreadable)?;
    let (band_count, bits) = (usize::from(color.num_samples()), color.bit_depth());
    if ![8, 16, 32, 64].contains(&bits) || matches!(color, tiff::ColorType::YCbCr(_)) && band > 1 {
        return Err(format!("a TIFF of {color:?} cannot be read; save it as grey, with 8, 16, 32 or 64 bits").into());
    }

    let mut header = Header::new(size, Units::Length(1.0));
    let band_index = header.pick_band(band, band_count)?;
    header.place = read_georeference(&mut file);
    let reversed = header.place.as_mut().map(|place| turn_north_up(place, size)).unwrap_or_default();
    let metadata = band_metadata(&mut file, band_index);
    decide_units(&mut file, &metadata, bits, &mut header);
    if header.place.as_ref().is_some_and(Georeference::is_rotated) {
        header.remarks.push("it is rotated on the map; its top edge was taken as north".into());
    }
    if has_mask(&mut file)? {
        let remark = "its mask was not read, so the masked samples count as ground; give the file a nodata value";
        header.remarks.push(remark.into());
    }

    let has_alpha = unsigned_values(&mut file, Tag::ExtraSamples).last().is_some_and(|kind| ALPHA_KINDS.contains(kind));
    let alpha_index = Some(band_count - 1).filter(|&last| has_alpha && last != band_index);
    let mut reader = ChunkReader {
        size,
        chunk_size: file.chunk_dimensions().into(),
        chunk_byte_counts: chunk_byte_counts(&mut file),
        band: locate_band(&mut file, size, band_index, band_count)?,
        alpha_band: alpha_index.map(|index| locate_band(&mut file, size, index, band_count)).transpose()?,
        mapping: ValueMapping {
            nodata: nodata_value(&mut file),
            scale: metadata.scale.unwrap_or(1.0),
            offset: metadata.offset.unwrap_or(0.0),
        },
        reversed,
        zstd: ZstdChunks::detect(&mut file, limits()).map_err(unreadable)?,
        file,
    };
    Ok((header, SampleReader::ByWindow(Box::new(move |window, samples| reader.read(window, samples)))))
}

/// Returns the values of an integer tag, or none if the tag is missing or damaged.
fn unsigned_values(file: &mut TiffDecoder, tag: Tag) -> Vec<u64> {
    file.find_tag_unsigned_vec(tag).ok().flatten().unwrap_or_default()
}

fn chunk_byte_counts(file: &mut TiffDecoder) -> Vec<u64> {
    let of_tiles = unsigned_values(file, Tag::TileByteCounts);
    if of_tiles.is_empty() { unsigned_values(file, Tag::StripByteCounts) } else { of_tiles }
}

/// Returns GDAL's mark for no data, which some programs write with a decimal comma.
pub(super) fn nodata_value(file: &mut TiffDecoder) -> Option<f64> {
    file.get_tag_ascii_string(Tag::GdalNodata).ok()?.trim_matches([' ', '\0']).replace(',', ".").parse().ok()
}

fn band_metadata(file: &mut TiffDecoder, band_index: usize) -> BandMetadata {
    let xml = file.get_tag_ascii_string(GDAL_METADATA).unwrap_or_default();
    // An item looks like this: <Item name="SCALE" sample="0" role="scale">0.1</Item>
    let item = |role: &str| {
        let (_, rest) = xml.split_once(&format!("sample=\"{band_index}\" role=\"{role}\">"))?;
        Some(rest.split('<').next()?.trim().to_lowercase())
    };
    let is_feet = |unit: &str| ["ft", "foot", "feet"].iter().any(|name| unit.contains(name));
    BandMetadata {
        scale: item("scale").and_then(|text| text.parse().ok()),
        offset: item("offset").and_then(|text| text.parse().ok()),
        unit_m: item("unittype").map(|unit| if is_feet(&unit) { FOOT_M } else { 1.0 }),
    }
}

/// Changes `header`'s unit from metres if the file names another, or if it is a plain picture of grey levels.
fn decide_units(file: &mut TiffDecoder, metadata: &BandMetadata, bits: u8, header: &mut Header) {
    let sample_format = unsigned_values(file, Tag::SampleFormat).first().copied();
    let is_unsigned = sample_format.is_none_or(|format| format == u64::from(SampleFormat::Uint.to_u16()));
    let keys = header.place.as_ref().map(|place| &place.keys);
    if let Some(unit_m) = keys.and_then(|keys| keys.height_unit_m()).or(metadata.unit_m) {
        header.units = Units::Length(unit_m);
    } else if keys.is_none() && metadata.scale.is_none() && is_unsigned && bits <= 16 {
        header.units = Units::Levels(((1_u32 << bits) - 1) as f32);
    } else if keys.is_some_and(|keys| keys.is_in_feet()) {
        let assumption = "its cells are in feet, but it names no unit for heights, which were taken as metres";
        header.remarks.push(format!("{assumption}; set \"unit\" if they are feet"));
    }
}

/// Finds a band. In a planar file each band has chunks of its own, and in any other the bands are interleaved.
fn locate_band(
    file: &mut TiffDecoder,
    size: [u32; 2],
    index: usize,
    band_count: usize,
) -> Result<BandLocation, Failure> {
    let misfit = "it is not a readable TIFF: its strips or tiles do not fit its size";
    let (chunk_width, chunk_height) = file.chunk_dimensions();
    if chunk_width == 0 || chunk_height == 0 {
        return Err(misfit.into());
    }
    let chunks_per_band = size[0]
        .div_ceil(chunk_width)
        .checked_mul(size[1].div_ceil(chunk_height))
        .filter(|count| count.checked_mul(band_count as u32).is_some())
        .ok_or(misfit)?;
    let is_planar =
        unsigned_values(file, Tag::PlanarConfiguration) == [u64::from(PlanarConfiguration::Planar.to_u16())];
    Ok(if is_planar {
        BandLocation { first_chunk: chunks_per_band * index as u32, first_value: 0, stride: 1 }
    } else {
        BandLocation { first_chunk: 0, first_value: index, stride: band_count }
    })
}

/// Returns whether the file has a mask of valid samples, which GDAL stores as the second image.
fn has_mask(file: &mut TiffDecoder) -> Result<bool, Failure> {
    if !file.more_images() {
        return Ok(false);
    }
    let is_mask = file.next_image().is_ok()
        && file.get_tag_u32(Tag::NewSubfileType).is_ok_and(|bits| bits & MASK_SUBFILE_BIT != 0);
    file.seek_to_image(0).map_err(unreadable)?;
    Ok(is_mask)
}

/// Changes `place` so that columns run east and rows run south, and returns which of the file's axes that reverses.
fn turn_north_up(place: &mut Georeference, size: [u32; 2]) -> ReversedAxes {
    let (columns_run_west, rows_run_north) = (place.to_map.x_axis.x < 0.0, place.to_map.y_axis.y > 0.0);
    // This is 1 on a reversed axis, and 0 on the other.
    let reversed = DVec2::new(columns_run_west.into(), rows_run_north.into());
    place.to_map = place.to_map
        * DAffine2::from_translation(reversed * (DVec2::from(size.map(f64::from)) - 1.0))
        * DAffine2::from_scale(1.0 - 2.0 * reversed);
    ReversedAxes { columns_run_west, rows_run_north }
}
