//! The small files that GIS programs put beside a raster: a world file places it, and a `.prj` gives the unit of that.

use std::path::Path;

use glam::DVec2;

use super::format::Format;
use super::georeference::{GeoKeys, Georeference};
use super::reader::Header;
use super::text::read_text;

fn beside(path: &Path, extension: &str) -> Option<String> {
    [extension.to_owned(), extension.to_uppercase()]
        .iter()
        .find_map(|extension| read_text(&path.with_extension(extension)).ok())
}

/// They change where the file lies and how large it is, never a sample.
pub(super) fn apply(path: &Path, format: Format, header: &mut Header) {
    let own_extension = match format {
        Format::Asc => None,
        Format::Tiff if header.place.is_none() => Some("tfw"),
        Format::Png => Some("pgw"),
        Format::Jpeg => Some("jgw"),
        _ => return,
    };
    let mut guess = None;
    if let Some(text) = own_extension.and_then(|extension| beside(path, extension).or_else(|| beside(path, "wld"))) {
        let numbers: Option<Vec<f64>> = text
            .split_whitespace()
            .map(|word| word.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite()))
            .collect();
        match numbers.as_deref() {
            Some(&[dx, 0.0, 0.0, dy, x, y]) if dx > 0.0 && dy < 0.0 => {
                let (place, remark) = Georeference::in_likely_units(DVec2::new(x, y), DVec2::new(dx, -dy));
                (header.place, guess) = (Some(place), remark);
            }
            _ => header.remarks.push("its world file was not used: it is not six numbers with north up".into()),
        }
    }
    let Some(place) = &mut header.place else { return };
    match beside(path, "prj").map(|text| GeoKeys::from_wkt(&text)) {
        Some(Some(keys)) => {
            place.keys = keys;
            header.remarks.retain(|remark| !remark.contains("in degrees"));
        }
        Some(None) => {
            header.remarks.extend(["its .prj names no unit that is known here".to_owned()].into_iter().chain(guess))
        }
        None => header.remarks.extend(guess),
    }
}
