//! Holds an imported file's heights and voids, and resamples them to a grid.
//!
//! A small file is kept whole. Of a large one only an *overview*, a reduced copy, is kept: it serves coarse grids, and
//! fine grids read the windows that they need from the file.

use parking_lot::Mutex;

use super::voids;
use crate::Error;
use crate::compute::{Axis, Edge};
use crate::formats::{Heightmap, Units};
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// A file with more samples than this is read by window, if its format allows.
const MAX_HELD_SAMPLES: usize = 5_000_000;
/// An overview has at most this many cells along its longer side.
const OVERVIEW_SIDE: u32 = 1024;
/// Resampling reads about this many samples from a large file at a time.
const WINDOW_SAMPLES: usize = 1 << 20;

/// One of the two things that a file gives.
#[derive(Clone, Copy)]
pub enum Layer {
    /// The file's numbers, with its voids filled.
    Heights,
    /// A mask that is 1 where the file has no data.
    Voids,
}

/// An imported file, ready to be resampled.
pub struct ImportedFile {
    // These hold the whole file, or the overview of a large one, whose edges lie on the file's.
    heights: Plane,
    voids: Plane,
    large: Option<LargeFile>,
    /// The file's width and height in samples.
    size: [u32; 2],
    pub units: Units,
    /// The lowest and highest of `heights`.
    pub range: [f32; 2],
    /// What the user should know about how the file was read.
    pub remarks: Vec<String>,
}

/// A file that stays open, to be read by window.
struct LargeFile {
    file: Mutex<Heightmap>,
    /// The overview's heights, which give the first guess for the voids in a window.
    overview: Map,
}

impl Memo for ImportedFile {
    fn bytes(&self) -> usize {
        let planes = if self.large.is_some() { 3 } else { 2 };
        self.heights.bytes() * planes
    }
}

fn is_large(file: &Heightmap) -> bool {
    file.reads_windows() && file.whole().area() > MAX_HELD_SAMPLES
}

/// Returns an estimate of the most memory that reading `file` takes.
pub fn peak_bytes(file: &Heightmap) -> u64 {
    if is_large(file) { 48 << 20 } else { 16 * file.whole().area() as u64 }
}

impl ImportedFile {
    /// Reads `file`, or makes its overview, and fills the voids. `path` is only for error messages.
    pub fn read(cx: &Context<'_>, mut file: Heightmap, path: &std::path::Path) -> Result<Self> {
        let whole = file.whole();
        let is_large = is_large(&file);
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
        let header = file.header.clone();
        let mut remarks = header.remarks;
        let void_share = voids.iter().map(|&void| f64::from(void)).sum::<f64>() / voids.len() as f64;
        if void_share > 0.0 {
            let percent = 100.0 * void_share;
            remarks.push(format!("{percent:.2}% of it has no data and was filled; the voids output shows where"));
        }
        let range = crate::field::sample_range(&heights);
        let large = is_large.then(|| LargeFile { file: Mutex::new(file), overview: heights.clone() });
        Ok(Self {
            heights: heights.into_plane(),
            voids: voids.into_plane(),
            large,
            size: header.size,
            units: header.units,
            range,
            remarks,
        })
    }

    /// Resamples a layer to `grid`, with the file's first and last samples on the world's edges.
    pub fn resample(&self, cx: &Context<'_>, layer: Layer, grid: Grid) -> Result<Plane> {
        let axes = |size: [u32; 2]| {
            [0, 1].map(|axis| Axis {
                scale: grid.cell_m * f64::from(size[axis] - 1) / cx.world.size_m[axis],
                edge: Edge::Mirror(size[axis]),
            })
        };
        let held = match layer {
            Layer::Heights => &self.heights,
            Layer::Voids => &self.voids,
        };
        let held_axes = axes([held.window().width, held.window().height]);
        // An overview is detailed enough for a grid that is at least twice as coarse.
        let needs_detail = held_axes[0].scale.max(held_axes[1].scale) < 2.0;
        let LargeFile { file, overview } = match &self.large {
            Some(large) if needs_detail => large,
            _ => return Resampling::new(grid.window, held_axes).apply(cx, held),
        };

        // The window is halved until each part reads little enough of the file.
        let mut file = file.lock();
        let mut parts = vec![grid.window];
        let mut pieces = Vec::new();
        while let Some(part) = parts.pop() {
            let resampling = Resampling::new(part, axes(self.size));
            if resampling.source_window().area() > WINDOW_SAMPLES && part.area() > 1 {
                parts.extend(part.halves());
                continue;
            }
            let window = resampling.source_window().grown(voids::SWEEPS).overlap(file.whole());
            let mut samples = Map::new(window, file.read(window)?);
            match layer {
                Layer::Heights => {
                    let [across, down] = overview_scale(self.size, overview.window);
                    voids::fill_from(&mut samples, |x, y| {
                        overview.between((f64::from(x) * across) as f32, (f64::from(y) * down) as f32)
                    });
                }
                Layer::Voids => samples.iter_mut().for_each(|sample| *sample = sample.is_nan().into()),
            }
            pieces.push(resampling.apply(cx, &samples.into_plane())?);
        }
        cx.stitch(grid.window, &pieces.iter().collect::<Vec<_>>())
    }

    pub fn is_read_by_window(&self) -> bool {
        self.large.is_some()
    }
}

/// Returns how many of the overview's cells make one of the file's, along each axis.
fn overview_scale(size: [u32; 2], overview: Window) -> [f64; 2] {
    [(overview.width, size[0]), (overview.height, size[1])]
        .map(|(small, large)| f64::from(small - 1) / f64::from(large.max(2) - 1))
}

/// The file's samples that are nearest to one of the overview's.
#[derive(Clone, Default)]
struct Bin {
    /// The sum of those that have data.
    sum: f64,
    with_data: u32,
    count: u32,
}

/// Reads the file once, and returns its overview: each bin's mean height, and its share of voids. A bin that has no
/// data at all is a void itself.
fn overview(cx: &Context<'_>, file: &mut Heightmap) -> Result<(Map, Map)> {
    const MAX_ROWS: u32 = 512;
    let size = file.header.size;
    let whole = file.whole();
    let reduction = size[0].max(size[1]).div_ceil(OVERVIEW_SIDE);
    let [width, height] = size.map(|side| (side - 1).div_ceil(reduction) + 1);
    let small = Window::new(0, 0, width, height);
    let [across, down] = overview_scale(size, small);
    let mut bins = vec![Bin::default(); small.area()];
    // Reading whole rows suits a file stored in strips, and a power of two of them suits one stored in tiles.
    let rows = (4 * WINDOW_SAMPLES as u32 / size[0]).clamp(2, 2 * MAX_ROWS).next_power_of_two() / 2;
    for top in (0..size[1]).step_by(rows as usize) {
        cx.progress(top as usize, size[1] as usize)?;
        let band = Window::new(0, top as i32, size[0], rows).overlap(whole);
        for (row, y) in file.read(band)?.chunks(size[0] as usize).zip(top..) {
            let bins = &mut bins[small.index(0, (f64::from(y) * down + 0.5) as i32)..];
            for (sample, x) in row.iter().zip(0_u32..) {
                let bin = &mut bins[(f64::from(x) * across + 0.5) as usize];
                bin.count += 1;
                if !sample.is_nan() {
                    bin.sum += f64::from(*sample);
                    bin.with_data += 1;
                }
            }
        }
    }
    let heights = Map::from_fn(small, |index| (bins[index].sum / f64::from(bins[index].with_data)) as f32);
    let voids = Map::from_fn(small, |index| 1.0 - bins[index].with_data as f32 / bins[index].count as f32);
    Ok((heights, voids))
}
