//! A grid as bands of rows, and a spool that keeps them on disk until their range is known.

use std::io::{BufWriter, Read, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use crate::Result;
use crate::compute::HostBuffer;
use crate::field::{Field, Grid, Meaning, Window, sample_range};
use crate::formats::cannot_write;

/// Bands taller than this make the windows no squarer.
const MOST_ROWS: u64 = 1024;

/// One band if it fits in `bytes`.
pub(super) fn cut(window: Window, channels: usize, bytes: u64, is_south_first: bool) -> Vec<Window> {
    let fitting = bytes / (4 * channels as u64 * u64::from(window.width));
    let count =
        if fitting >= window.height.into() { 1 } else { window.height.div_ceil(fitting.clamp(1, MOST_ROWS) as u32) };
    let top = |index: u32| window.y + (u64::from(window.height) * u64::from(index) / u64::from(count)) as i32;
    let mut bands: Vec<Window> =
        (0..count).map(|index| Window::between([window.x, top(index)], [window.right(), top(index + 1)])).collect();
    if is_south_first {
        bands.reverse();
    }
    bands
}

type Replay<'a> = Box<dyn Iterator<Item = Result<Field>> + 'a>;

/// The range of all `bands`, and the bands again. Several go through a nameless file beside `path`.
pub(super) fn measured<'a>(
    path: &'a Path,
    mut bands: impl ExactSizeIterator<Item = Result<Field>>,
) -> Result<([f32; 2], Replay<'a>)> {
    if bands.len() == 1
        && let Some(only) = bands.next().transpose()?
    {
        return Ok((only.range(), Box::new([Ok(only)].into_iter())));
    }
    let failure = move |error: std::io::Error| cannot_write(path, error);
    let mut spool = BufWriter::new(tempfile::tempfile_in(crate::formats::folder_of(path)).map_err(failure)?);
    let (mut ends, mut grids): (Vec<f32>, Vec<(Grid, Meaning)>) = Default::default();
    for band in bands {
        let band = band?;
        spool.write_all(bytemuck::cast_slice(band.samples())).map_err(failure)?;
        ends.extend(band.range());
        grids.push((band.grid(), band.meaning()));
    }
    let mut spool = spool.into_inner().map_err(|error| failure(error.into_error()))?;
    spool.rewind().map_err(failure)?;
    let again = grids.into_iter().map(move |(grid, meaning)| {
        let mut samples = HostBuffer::new(grid.window.area())?;
        spool.read_exact(bytemuck::cast_slice_mut(&mut samples)).map_err(failure)?;
        Ok(Field::new(grid, Arc::new(samples), meaning))
    });
    Ok((sample_range(&ends), Box::new(again)))
}
