//! Converts between a georeference and the GeoTIFF tags that store it.

use std::io::{Read, Seek, Write};

use glam::{DAffine2, DVec2};
use tiff::decoder::Decoder;
use tiff::encoder::{DirectoryEncoder, TiffKind};
use tiff::tags::Tag;

use crate::formats::failure::Failure;
use crate::formats::geo_keys::{GeoKeys, PIXEL_IS_AREA, RASTER_TYPE_KEY, VERTICAL_SYSTEM_KEY, inline_entry};
use crate::formats::georeference::Georeference;

/// GDAL keeps each band's scale, offset and unit in this tag, as XML.
pub(super) const GDAL_METADATA: Tag = Tag::Unknown(42_112);
const HEIGHTS_IN_METRES_XML: &str =
    r#"<GDALMetadata><Item name="UNITTYPE" sample="0" role="unittype">metre</Item></GDALMetadata>"#;

/// Returns the place of the file's samples, or `None` if it has no usable one.
pub(super) fn read_georeference(file: &mut Decoder<impl Read + Seek>) -> Option<Georeference> {
    let directory = file.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
    let text = file.get_tag_ascii_string(Tag::GeoAsciiParamsTag).unwrap_or_default();
    let [doubles, matrix, cell_size, tie_point] =
        [Tag::GeoDoubleParamsTag, Tag::ModelTransformationTag, Tag::ModelPixelScaleTag, Tag::ModelTiepointTag]
            .map(|tag| file.get_tag_f64_vec(tag).unwrap_or_default());
    // The first four numbers are the directory's header.
    let keys = GeoKeys { entries: directory.as_chunks().0.iter().skip(1).copied().collect(), doubles, text };
    // A file gives either a 4 × 4 matrix, or a cell size and a tie point, which pins one pixel to the map.
    let to_map = match (&matrix[..], &cell_size[..], &tie_point[..]) {
        (&[a, b, _, x, c, d, _, y, ..], ..) => DAffine2::from_cols_array(&[a, c, b, d, x, y]),
        (_, &[dx, dy, ..], &[column, row, _, x, y, ..]) => {
            DAffine2::from_cols_array(&[dx, 0.0, 0.0, -dy, x - column * dx, y + row * dy])
        }
        (_, &[dx, dy, ..], _) => DAffine2::from_scale(DVec2::new(dx, -dy)),
        _ => return None,
    };
    let to_centre = DAffine2::from_translation(DVec2::splat(if keys.refers_to_pixel_centres() { 0.0 } else { 0.5 }));
    let is_usable = to_map.is_finite() && to_map.matrix2.determinant() != 0.0;
    is_usable.then(|| Georeference { to_map: to_map * to_centre, keys })
}

/// Writes the tags for `place`. They refer to the corners of pixels, and to heights in metres.
pub(super) fn write_georeference(
    image: &mut DirectoryEncoder<'_, impl Write + Seek, impl TiffKind>,
    place: &Georeference,
) -> Result<(), Failure> {
    let (across, down) = (place.to_map.x_axis, place.to_map.y_axis);
    let corner = place.to_map.transform_point2(DVec2::splat(-0.5));
    if place.is_rotated() {
        let matrix =
            [[across.x, down.x, 0.0, corner.x], [across.y, down.y, 0.0, corner.y], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
        image.write_tag(Tag::ModelTransformationTag, matrix.as_flattened())?;
    } else {
        image.write_tag(Tag::ModelPixelScaleTag, &[across.x, -down.y, 0.0][..])?;
        image.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, corner.x, corner.y, 0.0][..])?;
    }
    let keys = &place.keys;
    image.write_tag(Tag::GeoKeyDirectoryTag, key_directory(keys).as_flattened())?;
    if !keys.doubles.is_empty() {
        image.write_tag(Tag::GeoDoubleParamsTag, &keys.doubles[..])?;
    }
    if !keys.text.is_empty() {
        // The tag takes only ASCII. The keys hold offsets into it, so each other byte is replaced by exactly one.
        let to_ascii = |byte: u8| if byte.is_ascii() && byte != 0 { char::from(byte) } else { '?' };
        let text: String = keys.text.bytes().map(to_ascii).collect();
        image.write_tag(Tag::GeoAsciiParamsTag, text.as_str())?;
    }
    // On a map in feet, a reader might otherwise take the heights for feet too.
    if keys.is_in_feet() {
        image.write_tag(GDAL_METADATA, HEIGHTS_IN_METRES_XML)?;
    }
    Ok(())
}

/// Returns the header and the entries of the key directory for an export.
fn key_directory(keys: &GeoKeys) -> Vec<[u16; 4]> {
    // We write heights in metres, so an import's vertical system is dropped if it uses another unit.
    let keeps_vertical = keys.height_unit_m().is_none_or(|unit_m| unit_m == 1.0);
    let is_kept = |&[key, ..]: &[u16; 4]| key != RASTER_TYPE_KEY && (keeps_vertical || key < VERTICAL_SYSTEM_KEY);
    let mut entries: Vec<[u16; 4]> = keys.entries.iter().copied().filter(is_kept).collect();
    entries.push(inline_entry(RASTER_TYPE_KEY, PIXEL_IS_AREA));
    entries.sort_unstable();
    // The header has the directory's version, the keys' major and minor revision, and their count.
    entries.insert(0, [1, 1, 0, entries.len() as u16]);
    entries
}
