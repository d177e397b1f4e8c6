//! Writes fields to a raster file, and measures their range and what was clipped on the way.

use std::path::Path;

use crate::compute::Cpu;
use crate::field::{Field, World, sample_range};
use crate::formats::{Content, Format, Georeference, Raster, write_raster};
use crate::{Error, Result};

/// The number of grey levels in a 16-bit format.
const GREY_LEVELS: f64 = 65_536.0;

/// What [`export`] wrote.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Exported {
    /// In an integer format, the values that its ends stand for. Otherwise the lowest and highest value.
    pub range: [f64; 2],
    /// Samples outside that range, which were written as its nearer end.
    pub clipped_samples: usize,
}

/// Writes `field` to `path`, whose extension picks the format: `.png`, `.r16` or `.raw` (16 bits), or `.r32`, `.exr`,
/// `.tif` or `.asc` (floats). A colour, a splat map or a normal map is written as `.png`, `.tif` or `.exr`.
///
/// `range` gives the values for the ends of an integer format; by default they are the field's own lowest and
/// highest. On an error, a file already at `path` is left whole.
pub fn export(field: &Field, path: impl AsRef<Path>, range: Option<[f64; 2]>) -> Result<Exported> {
    let (path, grid) = (path.as_ref(), field.grid());
    range.map(check_range).transpose()?;
    let (format, content) = (Format::to_write(path)?, Content::for_file(field.meaning(), path)?);
    if format.is_mesh() {
        return Err(Error::file(path, "export writes rasters, not meshes; use png, tif or exr, or run orogeny build"));
    }
    // A field does not know its world, so the file is placed as if the world ended at the field's south-east corner.
    let size_m = [grid.window.right(), grid.window.bottom()].map(|end| f64::from(end - 1) * grid.cell_m);
    let place = Georeference::local(World::new(size_m, 0), grid);
    let raster = Raster {
        range: range.unwrap_or(field.range().map(f64::from)),
        ..Raster::new(format, [grid.window.width, grid.window.height], content, place)
    };
    write_and_measure(path, &raster, [Ok(field.clone())].into_iter(), None)
}

/// Writes `bands` to `path`, and returns the file's range and the number of samples that it clipped.
pub(super) fn write_and_measure(
    path: &Path,
    raster: &Raster,
    bands: impl Iterator<Item = Result<Field>>,
    cpu: Option<&Cpu>,
) -> Result<Exported> {
    let has_grey_levels = raster.format.is_integer() && raster.content == Content::Values;
    let to_grey_level = raster.grey_level_mapper();
    let is_clipped = |sample: f32| has_grey_levels && !(0.0..GREY_LEVELS).contains(&to_grey_level(sample));
    let (mut extremes, mut clipped_samples) = (Vec::new(), 0);
    let measure = |band: &Result<Field>| {
        let Ok(band) = band else { return };
        let range = band.range();
        extremes.extend(range);
        if range.into_iter().any(is_clipped) {
            clipped_samples += band.samples().iter().filter(|&&sample| is_clipped(sample)).count();
        }
    };
    write_raster(path, raster, &mut bands.inspect(measure), cpu)?;
    let range = if has_grey_levels { raster.range } else { sample_range(&extremes).map(f64::from) };
    Ok(Exported { range, clipped_samples })
}

/// Refuses a range that is empty, reversed or not finite.
pub(crate) fn check_range([low, high]: [f64; 2]) -> Result<()> {
    if (high - low).is_finite() && low < high {
        return Ok(());
    }
    Err(Error::Invalid(format!("a range needs two numbers, the lower first, not {low} and {high}")))
}
