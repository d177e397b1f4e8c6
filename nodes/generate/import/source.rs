//! An imported file's heights and voids: all in memory, or for a large file an overview and windows read on demand.

use parking_lot::Mutex;

use super::voids;
use crate::Error;
use crate::compute::{Axis, Edge};
use crate::formats::{Heightmap, Units};
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// A file with more samples is read by window, if its format allows.
const MOST_HELD_SAMPLES: usize = 5_000_000;
const OVERVIEW_SIDE: u32 = 1024;
/// Read from a large file at a time.
const WINDOW_SAMPLES: usize = 1 << 20;

pub struct Source {
    /// The heights, and 1 in a void. Of a large file they are an overview, with its edges on the file's.
    held: [Plane; 2],
    large: Option<(Mutex<Heightmap>, Map)>,
    size: [u32; 2],
    pub units: Units,
    pub range: [f32; 2],
    pub remarks: Vec<String>,
}

impl Memo for Source {
    fn bytes(&self) -> usize {
        self.held[0].bytes() * if self.large.is_some() { 3 } else { 2 }
    }
}

fn is_large(file: &Heightmap) -> bool {
    file.reads_windows() && file.whole().area() > MOST_HELD_SAMPLES
}

/// The most memory that reading `file` takes.
pub fn peak_bytes(file: &Heightmap) -> u64 {
    if is_large(file) { 48 << 20 } else { 16 * file.whole().area() as u64 }
}

impl Source {
    pub fn read(cx: &Context<'_>, mut file: Heightmap, path: &std::path::Path) -> Result<Self> {
        let (whole, is_large) = (file.whole(), is_large(&file));
        let (mut heights, voids) = if is_large {
            overview(cx, &mut file)?
        } else {
            let heights = Map::new(whole, file.read(whole)?);
            let voids = Map::from_fn(whole, |index| heights[index].is_nan().into());
            (heights, voids)
        };
        if heights.iter().all(|height| height.is_nan()) {
            return Err(Error::file(path, "it has no heights: every sample is marked as no data"));
        }
        voids::fill(&mut heights);
        let (header, void_share) =
            (file.header.clone(), voids.iter().map(|&void| f64::from(void)).sum::<f64>() / voids.len() as f64);
        let mut remarks = header.remarks;
        remarks.extend((void_share > 0.0).then(|| {
            format!("{:.2}% of it has no data and was filled; the voids output shows where", 100.0 * void_share)
        }));
        let (range, large) =
            (crate::field::sample_range(&heights), is_large.then(|| (Mutex::new(file), heights.clone())));
        Ok(Self {
            held: [heights.into_plane(), voids.into_plane()],
            large,
            size: header.size,
            units: header.units,
            range,
            remarks,
        })
    }

    /// The heights (0) or the voids (1), with the file's first and last samples on the world's edges.
    pub fn resample(&self, cx: &Context<'_>, which: usize, grid: Grid) -> Result<Plane> {
        let axes = |size: [u32; 2]| {
            [0, 1].map(|axis| Axis {
                scale: grid.cell_m * f64::from(size[axis] - 1) / cx.world.size_m[axis],
                edge: Edge::Mirror(size[axis]),
            })
        };
        let held = &self.held[which];
        let from_held = axes([held.window().width, held.window().height]);
        let Some((file, overview)) = self.large.as_ref().filter(|_| from_held[0].scale.max(from_held[1].scale) < 2.0)
        else {
            return Resampling::new(grid.window, from_held).apply(cx, held);
        };
        let (mut file, mut pieces, mut parts) = (file.lock(), Vec::new(), vec![grid.window]);
        while let Some(part) = parts.pop() {
            let resampling = Resampling::new(part, axes(self.size));
            if resampling.source_window().area() > WINDOW_SAMPLES && part.area() > 1 {
                parts.extend(part.halves());
                continue;
            }
            let window = resampling.source_window().grown(voids::SWEEPS).overlap(file.whole());
            let mut samples = Map::new(window, file.read(window)?);
            if which == 0 {
                let [across, down] = shrinkage(self.size, overview.window);
                voids::fill_from(&mut samples, |x, y| {
                    overview.between((f64::from(x) * across) as f32, (f64::from(y) * down) as f32)
                });
            } else {
                samples.iter_mut().for_each(|sample| *sample = sample.is_nan().into());
            }
            pieces.push(resampling.apply(cx, &samples.into_plane())?);
        }
        cx.stitch(grid.window, &pieces.iter().collect::<Vec<_>>())
    }

    pub fn is_read_by_window(&self) -> bool {
        self.large.is_some()
    }
}

/// The overview's cells to one of the file's, along each axis.
fn shrinkage(size: [u32; 2], overview: Window) -> [f64; 2] {
    [(overview.width, size[0]), (overview.height, size[1])]
        .map(|(small, large)| f64::from(small - 1) / f64::from(large.max(2) - 1))
}

/// The mean height of the samples nearest to each of the overview's, and the share of voids among them.
fn overview(cx: &Context<'_>, file: &mut Heightmap) -> Result<(Map, Map)> {
    const TILE: u32 = 512;
    let (size, whole) = (file.header.size, file.whole());
    let [width, height] = size.map(|side| (side - 1).div_ceil(size[0].max(size[1]).div_ceil(OVERVIEW_SIDE)) + 1);
    let small = Window::new(0, 0, width, height);
    let [across, down] = shrinkage(size, small);
    let mut bins = vec![(0.0_f64, 0_u32, 0_u32); small.area()];
    // Whole rows suit a file in strips, and their number is a power of two so as to suit one in tiles.
    let rows = (4 * WINDOW_SAMPLES as u32 / size[0]).clamp(2, 2 * TILE).next_power_of_two() / 2;
    for top in (0..size[1]).step_by(rows as usize) {
        cx.progress(top as usize, size[1] as usize)?;
        let band = Window::new(0, top as i32, size[0], rows).overlap(whole);
        for (row, y) in file.read(band)?.chunks(size[0] as usize).zip(top..) {
            let bins = &mut bins[small.index(0, (f64::from(y) * down + 0.5) as i32)..];
            for (sample, x) in row.iter().zip(0_u32..) {
                let (sum, known, all) = &mut bins[(f64::from(x) * across + 0.5) as usize];
                (*sum, *known, *all) = if sample.is_nan() {
                    (*sum, *known, *all + 1)
                } else {
                    (*sum + f64::from(*sample), *known + 1, *all + 1)
                };
            }
        }
    }
    let heights = Map::from_fn(small, |index| (bins[index].0 / f64::from(bins[index].1)) as f32);
    Ok((heights, Map::from_fn(small, |index| 1.0 - bins[index].1 as f32 / bins[index].2 as f32)))
}
