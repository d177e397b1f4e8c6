//! Cuts a window into bands of rows, and keeps bands on disk until the range of all of them is known.

use std::io::{BufWriter, Read, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use crate::Result;
use crate::compute::HostBuffer;
use crate::field::{Field, Window, sample_range};
use crate::formats::{cannot_write, folder_of};

/// A band is evaluated in roughly square windows of about this height, so a taller one would only take more memory.
const MAX_BAND_ROWS: u64 = 1024;

type ReplayedBands<'a> = Box<dyn Iterator<Item = Result<Field>> + 'a>;

/// Cuts `window` into bands of nearly equal height that each fit in `band_bytes`, from north to south.
pub(super) fn cut(window: Window, channels: usize, band_bytes: u64) -> Vec<Window> {
    let row_bytes = (size_of::<f32>() * channels) as u64 * u64::from(window.width);
    let fitting_rows = band_bytes / row_bytes;
    if fitting_rows >= window.height.into() {
        return vec![window];
    }
    let count = window.height.div_ceil(fitting_rows.clamp(1, MAX_BAND_ROWS) as u32);
    let top = |index: u32| window.y + (u64::from(window.height) * u64::from(index) / u64::from(count)) as i32;
    (0..count).map(|index| Window::between([window.x, top(index)], [window.right(), top(index + 1)])).collect()
}

/// Evaluates all `bands`, which have one channel, and returns their range and an iterator that yields them again.
///
/// If there are several, they wait in a nameless file beside `path`. The system's temporary folder may be in memory.
pub(super) fn find_range_and_replay<'a>(
    path: &'a Path,
    mut bands: impl ExactSizeIterator<Item = Result<Field>>,
) -> Result<([f32; 2], ReplayedBands<'a>)> {
    if bands.len() == 1
        && let Some(only) = bands.next().transpose()?
    {
        return Ok((only.range(), Box::new([Ok(only)].into_iter())));
    }
    let failure = move |error: std::io::Error| cannot_write(path, error);
    let mut spool = BufWriter::new(tempfile::tempfile_in(folder_of(path)).map_err(failure)?);
    let (mut extremes, mut spooled) = (Vec::new(), Vec::new());
    for band in bands {
        let band = band?;
        spool.write_all(bytemuck::cast_slice(band.samples())).map_err(failure)?;
        extremes.extend(band.range());
        spooled.push((band.grid(), band.meaning()));
    }
    let mut spool = spool.into_inner().map_err(|error| failure(error.into_error()))?;
    spool.rewind().map_err(failure)?;
    let replayed = spooled.into_iter().map(move |(grid, meaning)| {
        let mut samples = HostBuffer::new(grid.window.area())?;
        spool.read_exact(bytemuck::cast_slice_mut(&mut samples)).map_err(failure)?;
        Ok(Field::new(grid, Arc::new(samples), meaning))
    });
    Ok((sample_range(&extremes), Box::new(replayed)))
}
