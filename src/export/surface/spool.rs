//! Keeps one tile of a baked surface on disk, so that all its files come from one evaluation however small the cache.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{SurfaceExport, SurfaceMap};
use crate::Result;
use crate::compute::HostBuffer;
use crate::field::{Field, Grid, Meaning, Window};
use crate::formats::{cannot_write, folder_of};

pub(in crate::export) struct Spool {
    surface: Arc<SurfaceExport>,
    grid: Grid,
    /// Holds the rows as [`SurfaceExport::bake`] makes them. It has no name, so it goes when the process does.
    file: File,
    /// The file that an error is reported for.
    path: PathBuf,
}

impl Spool {
    /// Stores the baked `bands` of `grid`, which run from north to south, beside `path`. The system's temporary folder
    /// may be in memory.
    pub fn fill(
        surface: &Arc<SurfaceExport>,
        grid: Grid,
        path: &Path,
        bands: impl Iterator<Item = Result<Vec<u8>>>,
    ) -> Result<Self> {
        let failure = |error| cannot_write(path, error);
        let mut file = tempfile::tempfile_in(folder_of(path)).map_err(failure)?;
        for band in bands {
            file.write_all(&band?).map_err(failure)?;
        }
        Ok(Self { surface: Arc::clone(surface), grid, file, path: path.to_owned() })
    }

    pub fn holds(&self, surface: &SurfaceExport, grid: Grid) -> bool {
        self.surface.link == surface.link && self.grid == grid
    }

    /// Returns `map` on `band`, which is some whole rows of the tile.
    pub fn read(&self, map: &SurfaceMap, band: Window) -> Result<Field> {
        let (width, channels) = (band.width as usize, map.baked_channels());
        let mut samples = HostBuffer::new(band.area() * map.content().channels())?;
        samples.fill(0.0);
        let (mut file, mut bytes) = (&self.file, vec![0; channels.len() * width]);
        for (row, y) in (band.y..band.bottom()).enumerate() {
            let runs_before = (y - self.grid.window.y) as usize * self.surface.baked_channels() + channels.start;
            file.seek(SeekFrom::Start(runs_before as u64 * width as u64))
                .and_then(|_| file.read_exact(&mut bytes))
                .map_err(|error| cannot_write(&self.path, error))?;
            for (plane, run) in samples.chunks_mut(band.area()).zip(bytes.chunks(width)) {
                for (sample, &byte) in plane[row * width..].iter_mut().zip(run) {
                    *sample = f32::from(byte) / f32::from(u8::MAX);
                }
            }
        }
        Ok(Field::new(self.grid.with(band), Arc::new(samples), Meaning::Measure))
    }
}
