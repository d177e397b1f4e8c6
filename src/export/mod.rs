//! Writing evaluated fields to files.

use std::path::Path;

use crate::field::Field;
use crate::formats::{Format, png, r32, write_atomically};
use crate::graph::{Graph, Link};
use crate::node::PortType;
use crate::{Error, Result};

/// What [`export`] wrote.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Exported {
    /// In an integer format, the values that its ends stand for. Otherwise the lowest and highest value.
    pub range: [f64; 2],
    /// Samples outside that range, which were written as its nearer end.
    pub clipped_samples: usize,
}

/// Writes `field` to `path`, whose extension picks the format: `.png` (16-bit grey) or `.r32`.
///
/// `range` gives the values for the ends of an integer format; by default they are the field's own lowest and
/// highest. On an error, a file already at `path` is left whole.
pub fn export(field: &Field, path: impl AsRef<Path>, range: Option<[f64; 2]>) -> Result<Exported> {
    let path = path.as_ref();
    range.map(check_range).transpose()?;
    if field.channels() != 1 {
        return Err(Error::file(path, "a color cannot be written as a heightmap"));
    }
    let own_range = field.range().map(f64::from);
    match Format::of(path)? {
        Format::R32 => {
            write_atomically(path, |file| r32::encode(file, field.samples()))?;
            Ok(Exported { range: own_range, clipped_samples: 0 })
        }
        Format::Png => {
            let range @ [low, high] = range.unwrap_or(own_range);
            let per_unit = if high > low { f64::from(u16::MAX) / (high - low) } else { 0.0 };
            let level = |&sample: &f32| (f64::from(sample) - low) * per_unit + 0.5;
            let levels: Vec<u16> = field.samples().iter().map(|sample| level(sample) as u16).collect();
            let clipped_samples =
                field.samples().iter().filter(|sample| !(0.0..65_536.0).contains(&level(sample))).count();
            let window = field.grid().window;
            write_atomically(path, |file| png::encode_grey16(file, &levels, [window.width, window.height]))?;
            Ok(Exported { range, clipped_samples })
        }
    }
}

pub(crate) fn check_range([low, high]: [f64; 2]) -> Result<()> {
    if (high - low).is_finite() && low < high {
        return Ok(());
    }
    Err(Error::Invalid(format!("a range needs two numbers, the lower first, not {low} and {high}")))
}

/// The range to write `link` with: a mask's is always 0 to 1, and a height's is `chosen`.
pub(crate) fn range_for(graph: &Graph, link: &Link, chosen: Option<[f64; 2]>) -> Option<[f64; 2]> {
    let is_mask = graph.port(link).is_ok_and(|(port, _)| port.port_type == PortType::Mask);
    if is_mask { Some([0.0, 1.0]) } else { chosen }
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
