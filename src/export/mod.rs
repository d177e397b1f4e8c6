//! From a graph to files: single ones, folders, engine targets and tiles.

mod bands;
mod build;
pub(crate) mod farm;
mod layout;
mod manifest;
mod memory;
pub(crate) mod mesh;
mod products;
mod slurm;
mod target;

use std::path::Path;

pub(crate) use build::{Build, Part, Report};
pub(crate) use layout::Layout;
pub(crate) use memory::Memory;
pub(crate) use products::Destination;

use crate::field::{Field, World};
use crate::formats::{Content, Format, Georeference, Raster};
use crate::graph::Graph;
use crate::{Error, Result};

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
    let ends = World::new([grid.window.right(), grid.window.bottom()].map(|end| f64::from(end - 1) * grid.cell_m), 0);
    let raster = Raster::new(format, [grid.window.width, grid.window.height], content, Georeference::local(ends, grid));
    write_raster(
        Raster { range: range.unwrap_or(field.range().map(f64::from)), ..raster },
        path,
        [Ok(field.clone())].into_iter(),
        None,
    )
}

fn write_raster(
    raster: Raster,
    path: &Path,
    bands: impl Iterator<Item = Result<Field>>,
    cpu: Option<&crate::compute::Cpu>,
) -> Result<Exported> {
    let (has_levels, level) = (raster.format.is_integer() && raster.content == Content::Values, raster.leveller());
    let (mut ends, mut clipped_samples) = (Vec::new(), 0);
    let mut watched = bands.inspect(|band| {
        let Ok(band) = band else { return };
        let (range, is_clipped) =
            (band.range(), |sample: &&f32| has_levels && !(0.0..65_536.0).contains(&level(**sample)));
        ends.extend(range);
        if range.iter().any(|end| is_clipped(&end)) {
            clipped_samples += band.samples().iter().filter(is_clipped).count();
        }
    });
    crate::formats::write_raster(path, &raster, &mut watched, cpu)?;
    drop(watched);
    Ok(Exported {
        range: if has_levels { raster.range } else { crate::field::sample_range(&ends).map(f64::from) },
        clipped_samples,
    })
}

pub(crate) fn check_range([low, high]: [f64; 2]) -> Result<()> {
    if (high - low).is_finite() && low < high {
        return Ok(());
    }
    Err(Error::Invalid(format!("a range needs two numbers, the lower first, not {low} and {high}")))
}

/// Refuses, before any work is done, a file that could not be written or that the graph reads.
pub(crate) fn check_destination(graph: &Graph, path: &Path) -> Result<()> {
    crate::formats::check_writable(path)?;
    let Ok(existing) = path.canonicalize() else { return Ok(()) };
    let reads_it = |written: &str| graph.locate(written).canonicalize().is_ok_and(|file| file == existing);
    match graph.nodes().find(|node| node.paths().any(|(_, written)| reads_it(written))) {
        Some(node) => Err(Error::file(path, format!("node \"{}\" imports this file; choose another name", node.name))),
        None => Ok(()),
    }
}

fn make_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|error| Error::file(folder, format!("cannot make the folder: {error}")))
}

fn write_json(path: &Path, value: &impl serde::Serialize) -> Result<()> {
    crate::formats::write_atomically(path, |file| {
        serde_json::to_writer_pretty(&mut *file, value)?;
        writeln!(file)
    })
}

fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_str(&crate::formats::read_text(path).ok()?).ok()
}

#[cfg(test)]
mod tests;
