//! Reads the sidecars that GIS programs put beside a raster. A *world file*, such as a `.tfw`, gives the raster's
//! place, and a `.prj` gives the unit of that place. They never change a sample.

use std::path::Path;

use glam::DVec2;

use super::format::Format;
use super::geo_keys::GeoKeys;
use super::georeference::Georeference;
use super::reader::Header;
use super::text::read_text;

/// Updates `header` from the sidecars of the raster at `path`, if it has any.
pub(super) fn apply(path: &Path, format: Format, header: &mut Header) {
    let world_file_extension = match format {
        // An ESRI grid gives its own place, but not the unit.
        Format::Asc => None,
        Format::Tiff if header.place.is_none() => Some("tfw"),
        Format::Png => Some("pgw"),
        Format::Jpeg => Some("jgw"),
        _ => return,
    };
    let world_file =
        world_file_extension.and_then(|extension| read_sidecar(path, extension).or_else(|| read_sidecar(path, "wld")));
    let mut unit_guess = None;
    match world_file.as_deref().map(parse_world_file) {
        Some(Some((place, remark))) => (header.place, unit_guess) = (Some(place), remark),
        Some(None) => header.remarks.push("its world file was not used: it is not six numbers with north up".into()),
        None => {}
    }
    let Some(place) = &mut header.place else { return };
    match read_sidecar(path, "prj").as_deref().map(GeoKeys::from_wkt) {
        Some(Some(keys)) => {
            place.keys = keys;
            // An ESRI grid's reader may have guessed the unit already, and that remark is then out of date.
            header.remarks.retain(|remark| !remark.contains("in degrees"));
        }
        Some(None) => {
            header.remarks.push("its .prj was not used: it names no unit that Orogeny knows".into());
            header.remarks.extend(unit_guess);
        }
        None => header.remarks.extend(unit_guess),
    }
}

/// Returns the text of the file that has `path`'s name and this extension, in lower or upper case.
fn read_sidecar(path: &Path, extension: &str) -> Option<String> {
    let spellings = [extension.to_owned(), extension.to_uppercase()];
    spellings.iter().find_map(|spelling| read_text(&path.with_extension(spelling)).ok())
}

/// Returns the place that a world file gives, and a remark if its unit was guessed. Returns `None` unless north is up.
fn parse_world_file(text: &str) -> Option<(Georeference, Option<String>)> {
    let parse = |word: &str| word.replace(',', ".").parse::<f64>().ok().filter(|number| number.is_finite());
    let numbers: Vec<f64> = text.split_whitespace().map(parse).collect::<Option<_>>()?;
    // The two numbers that must be zero are the rotation.
    match numbers[..] {
        [dx, 0.0, 0.0, dy, x, y] if dx > 0.0 && dy < 0.0 => {
            Some(Georeference::in_likely_units(DVec2::new(x, y), DVec2::new(dx, -dy)))
        }
        _ => None,
    }
}
