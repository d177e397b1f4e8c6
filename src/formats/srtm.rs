//! Reads the `.hgt` tiles of the Shuttle Radar Topography Mission (SRTM), plain or zipped.
//!
//! A tile covers one degree each way, and holds metres as big-endian `i16` with no header. Its name gives its place.

use std::io::{Cursor, Read};

use glam::DVec2;

use super::failure::Failure;
use super::geo_keys::GeoKeys;
use super::georeference::Georeference;
use super::input::InputStream;
use super::raw::window_reader;
use super::reader::{Header, SampleReader, Units};

/// The samples along a side, in tiles with cells of three seconds of arc and of one.
const TILE_SIDES: [u32; 2] = [1201, 3601];
/// SRTM's mark for no data.
pub(super) const SRTM_VOID: i16 = i16::MIN;
/// No more than this is unpacked from a zip, whatever size it claims.
const MAX_UNZIPPED_BYTES: u64 = 256 << 20;

/// Returns a header worked out from the file's length and name, and a reader of the samples.
pub(super) fn open(
    input: Box<dyn InputStream>,
    file_bytes: u64,
    name: &str,
) -> Result<(Header, SampleReader), Failure> {
    let Some(side) = TILE_SIDES.into_iter().find(|&side| 2 * u64::from(side * side) == file_bytes) else {
        let cause = format!("its {file_bytes} bytes are neither the 1201² nor the 3601² samples of an SRTM tile");
        return Err(format!("{cause}; it may be cut short").into());
    };
    let mut header = Header::new([side; 2], Units::Length(1.0));
    let south_west_deg = south_west_corner_deg(name).unwrap_or_else(|| {
        let remark = "its name gives no corner, as N44W072.hgt does, so it was taken to lie on the equator";
        header.remarks.push(remark.into());
        DVec2::ZERO
    });
    let cell_deg = DVec2::splat(1.0 / f64::from(side - 1));
    header.place = Some(Georeference::north_up(south_west_deg + DVec2::Y, cell_deg, GeoKeys::degrees()));
    let decode = |bytes| match i16::from_be_bytes(bytes) {
        SRTM_VOID => f32::NAN,
        height_m => height_m.into(),
    };
    Ok((header, window_reader(input, side, decode)))
}

/// Unpacks the one tile in a zip into memory, and opens it.
pub(super) fn open_zipped(input: Box<dyn InputStream>) -> Result<(Header, SampleReader), Failure> {
    let mut archive = zip::ZipArchive::new(input).map_err(|error| format!("it is not a readable zip: {error}"))?;
    let mut tiles = Vec::new();
    for index in 0..archive.len() {
        let name = String::from_utf8_lossy(archive.by_index_raw(index)?.name_raw()).to_lowercase();
        // macOS adds a file of attributes under this folder for each real file.
        if name.ends_with(".hgt") && !name.starts_with("__macosx") {
            tiles.push((index, name));
        }
    }
    let [(index, name)] = tiles.as_slice() else {
        return Err(format!("a zip must hold one .hgt file, and this has {}; unpack it", tiles.len()).into());
    };
    let mut bytes = Vec::new();
    let tile_bytes = archive
        .by_index(*index)?
        .take(MAX_UNZIPPED_BYTES)
        .read_to_end(&mut bytes)
        .map_err(|error| format!("the zip is damaged: {error}"))?;
    open(Box::new(Cursor::new(bytes)), tile_bytes as u64, name)
}

/// Finds the longitude and latitude anywhere in a name such as `N44W072.hgt`.
fn south_west_corner_deg(name: &str) -> Option<DVec2> {
    name.to_uppercase().as_bytes().windows("N44W072".len()).find_map(|code| {
        let (latitude, longitude) = code.split_at("N44".len());
        Some(DVec2::new(signed_degrees(longitude, *b"EW")?, signed_degrees(latitude, *b"NS")?))
    })
}

/// Parses a letter and a number, such as `W072`. The letter must be one of the two given, and decides the sign.
fn signed_degrees(code: &[u8], [positive, negative]: [u8; 2]) -> Option<f64> {
    let (&letter, digits) = code.split_first()?;
    let degrees = f64::from(str::from_utf8(digits).ok()?.parse::<u8>().ok()?);
    (letter == positive).then_some(degrees).or((letter == negative).then_some(-degrees))
}
