//! Evaluates and writes the files of a build one at a time, and keeps count of progress and time.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use super::definition::Build;
use crate::eval::HeldMemos;
use crate::export::bands;
use crate::export::layout::Layout;
use crate::export::memory::MemoryShares;
use crate::export::mesh::{self, MeshOptions, SimplifiedMesh};
use crate::export::products::Product;
use crate::export::raster::{Exported, write_and_measure};
use crate::export::report::{FileSummary, MeshSummary};
use crate::export::surface::{Spool, SurfaceExport, SurfaceMap};
use crate::field::{Field, Grid, Window};
use crate::formats::{Content, Format, Raster, encode_png};
use crate::graph::{Link, Target};
use crate::{Engine, Monitor, NodeReport, Request, Result};

/// Tiles take their common range from a coarse evaluation of the world, with this many cells along its longer side.
const RANGE_ESTIMATE_CELLS: f64 = 512.0;
/// That range is widened by this share at each end, to leave room for finer detail.
const RANGE_PADDING: f64 = 0.05;
/// With a smaller budget than this, even a small build computes the results for the whole world first.
const AMPLE_MEMORY_BYTES: u64 = 1 << 30;
/// The borders of mesh tiles with a triangle budget are simplified to this share of the range of heights.
const BORDER_ERROR_SHARE: f32 = 1e-3;
/// The span of the progress bar for work that belongs to no file.
const NO_PROGRESS: [f32; 2] = [0.0; 2];

/// The state that all the files of one run share.
pub(super) struct FileWriter<'a> {
    build: &'a Build,
    engine: &'a Engine,
    monitor: &'a Monitor,
    layout: Layout,
    shares: &'a MemoryShares,
    held_memos: Arc<HeldMemos>,
    file_count: usize,
    finished_files: Cell<usize>,
    evaluate_ms: Cell<f64>,
    /// Each node's time, summed over all evaluations.
    nodes: RefCell<Vec<NodeReport>>,
    /// The tile of a surface that was baked last.
    spool: RefCell<Option<Rc<Spool>>>,
}

impl<'a> FileWriter<'a> {
    pub fn new(
        build: &'a Build,
        engine: &'a Engine,
        monitor: &'a Monitor,
        layout: Layout,
        shares: &'a MemoryShares,
        held_memos: Arc<HeldMemos>,
        file_count: usize,
    ) -> Self {
        Self {
            build,
            engine,
            monitor,
            layout,
            shares,
            held_memos,
            file_count: file_count.max(1),
            finished_files: Cell::new(0),
            evaluate_ms: Cell::new(0.0),
            nodes: RefCell::default(),
            spool: RefCell::default(),
        }
    }

    /// Moves the progress bar on by one file.
    pub fn count_finished_file(&self) {
        self.finished_files.set(self.finished_files.get() + 1);
    }

    /// Returns the milliseconds spent evaluating, and each node's share of them.
    pub fn into_timings(self) -> (f64, Vec<NodeReport>) {
        (self.evaluate_ms.get(), self.nodes.into_inner())
    }

    /// Computes `product`'s results for the whole world while nothing else takes memory. In a tiled build, it also
    /// sets the range that the product's tiles share.
    pub fn prepare(&self, product: &mut Product) -> Result<()> {
        let (build, whole) = (self.build, self.layout.grid);
        let needs_several_windows = build.is_tiled || whole.window.area() > self.shares.window_samples;
        if needs_several_windows || build.memory.bytes < AMPLE_MEMORY_BYTES {
            // Asking for one sample is enough to run every node that works on the whole world.
            for link in build.links(product) {
                self.evaluate(link, whole.with(Window::new(0, 0, 1, 1)), NO_PROGRESS)?;
            }
        }
        let is_an_engines_height = product.is_the_height && build.settings.target != Target::None;
        let needs_range = product.format.is_integer() || product.format.is_mesh() || is_an_engines_height;
        if build.is_tiled && product.range.is_none() && needs_range {
            product.range = Some(self.estimate_range(&product.link)?);
        }
        Ok(())
    }

    /// Returns a hash that changes whenever the bytes of `product`'s tile at `place` might.
    pub fn resume_key(&self, product: &Product, place: [u32; 2]) -> Result<blake3::Hash> {
        let (graph, grid) = (&self.build.graph, self.layout.tile(place));
        let color = self.build.mesh_color(product).map(|link| self.engine.key(graph, link)).transpose()?;
        let mesh = product.format.is_mesh().then(|| (self.mesh_options(product), color));
        let mut settings = format!("{} {grid:?} {:?} {mesh:?}", self.layout.resolution, self.raster(product, grid));
        if let Some(map) = &product.surface_map {
            settings += &map.key(self.engine, graph)?.to_hex();
        }
        Ok(blake3::keyed_hash(self.engine.key(graph, &product.link)?.as_bytes(), settings.as_bytes()))
    }

    /// Evaluates `product` on the tile at `place`, and writes it to `path`.
    pub fn write(&self, product: &Product, place: [u32; 2], path: &Path) -> Result<FileSummary> {
        let grid = self.layout.tile(place);
        if product.format.is_mesh() {
            return self.write_mesh(product, grid, path);
        }
        Ok(FileSummary { exported: self.write_raster(product, grid, path)?, mesh: None })
    }

    fn write_raster(&self, product: &Product, grid: Grid, path: &Path) -> Result<Exported> {
        let raster = self.raster(product, grid);
        let cpu = Some(self.engine.cpu());
        if let Some(map) = &product.surface_map {
            return write_and_measure(path, &raster, self.surface_bands(map, grid, path)?, cpu);
        }
        let bands = self.evaluate_bands(&product.link, grid, &raster);
        if product.range.is_some() || !product.format.is_integer() {
            return write_and_measure(path, &raster, bands, cpu);
        }
        let ([low, high], bands) = bands::find_range_and_replay(path, bands)?;
        // A game engine cannot scale flat ground by zero.
        let high = if low == high && self.build.settings.target != Target::None { low + 1.0 } else { high };
        write_and_measure(path, &Raster { range: [low.into(), high.into()], ..raster }, bands, cpu)
    }

    fn write_mesh(&self, product: &Product, grid: Grid, path: &Path) -> Result<FileSummary> {
        // A margin of one sample makes the normals along an edge match those of the next tile.
        let heights = self.evaluate(&product.link, grid.with(grid.window.grown(1)), [0.0, 0.5])?;
        let SimplifiedMesh { mut mesh, error_m, range_m } =
            mesh::simplify(&self.engine.compute(self.monitor), &heights, self.mesh_options(product))?;
        drop(heights);
        let (raster, cpu) = (Raster { content: Content::Paint, ..self.raster(product, grid) }, self.engine.cpu());
        if let Some(albedo) = &product.surface_map {
            mesh.color_map = Some(encode_png(&raster, &mut self.surface_bands(albedo, grid, path)?, cpu)?);
        } else if let Some(color) = self.build.mesh_color(product) {
            mesh.color_map = Some(encode_png(&raster, &mut self.evaluate_bands(color, grid, &raster), cpu)?);
        }
        mesh.write(path, product.format)?;
        Ok(FileSummary {
            exported: Exported { range: range_m.map(f64::from), clipped_samples: 0 },
            mesh: Some(MeshSummary { triangles: mesh.triangles.len(), error_m }),
        })
    }

    /// Returns a range that should hold every sample of `link` at the build's resolution.
    fn estimate_range(&self, link: &Link) -> Result<[f64; 2]> {
        let whole = self.layout.grid;
        let cells = [whole.window.width, whole.window.height].map(|samples| f64::from(samples - 1));
        let coarsening = (cells[0].max(cells[1]) / RANGE_ESTIMATE_CELLS).max(1.0);
        let [width, height] = cells.map(|cells| (cells / coarsening).ceil() as u32 + 1);
        let coarse = Grid { cell_m: whole.cell_m * coarsening, window: Window::new(0, 0, width, height) };
        let coarse_range = self.evaluate(link, coarse, NO_PROGRESS)?.range();
        let [low, high] = padded(coarse_range);
        // An amount, such as a depth of water, starts at zero, so that black means none.
        let is_an_amount = coarse_range[0] >= 0.0 && !self.build.graph.port(link)?.is_terrain();
        Ok([if is_an_amount { 0.0 } else { low }, high])
    }

    /// Returns how `product` is stored when it covers `grid`.
    fn raster(&self, product: &Product, grid: Grid) -> Raster {
        let (target, size) = (self.build.settings.target, [grid.window.width, grid.window.height]);
        Raster {
            range: product.range.unwrap_or([0.0, 1.0]),
            is_south_first: target == Target::Unity && product.format == Format::Raw,
            is_rgb: target != Target::None,
            ..Raster::new(product.format, size, product.content, product.georeference(&self.build.graph, grid))
        }
    }

    fn mesh_options(&self, product: &Product) -> MeshOptions {
        // Neighbours must simplify their common edge alike, so its error cannot depend on what a budget leaves over.
        let span_m = product.range.map_or(0.0, |[low, high]| high - low);
        let border_error_m = self.build.is_tiled.then_some(BORDER_ERROR_SHARE * span_m as f32);
        MeshOptions::new(&self.build.settings, product.format, border_error_m)
    }

    /// Returns the bands of `grid` in the order of the file. Each is evaluated only when it is asked for.
    fn evaluate_bands<'b>(
        &'b self,
        link: &'b Link,
        grid: Grid,
        raster: &Raster,
    ) -> impl ExactSizeIterator<Item = Result<Field>> + use<'a, 'b> {
        let channels = self.build.graph.port(link).map_or(1, |port| port.port_type.planes());
        let mut windows = bands::cut(grid.window, channels, self.shares.band_bytes);
        if raster.is_south_first {
            windows.reverse();
        }
        let count = windows.len() as f32;
        windows.into_iter().enumerate().map(move |(index, window)| {
            self.evaluate(link, grid.with(window), [index as f32 / count, (index + 1) as f32 / count])
        })
    }

    /// Returns the bands of `map` on `grid`. The surface is baked for the first of its files, which is `path`.
    fn surface_bands(&self, map: &SurfaceMap, grid: Grid, path: &Path) -> Result<impl Iterator<Item = Result<Field>>> {
        let kept = self.spool.take().filter(|spool| spool.holds(&map.surface, grid));
        let spool = kept.map_or_else(|| self.bake(&map.surface, grid, path).map(Rc::new), Ok)?;
        self.spool.replace(Some(Rc::clone(&spool)));
        let windows = bands::cut(grid.window, map.content().channels(), self.shares.band_bytes);
        Ok(windows.into_iter().map(move |band| self.monitor.check_cancelled().and_then(|()| spool.read(map, band))))
    }

    fn bake(&self, surface: &Arc<SurfaceExport>, grid: Grid, path: &Path) -> Result<Spool> {
        let windows = bands::cut(grid.window, surface.channels_in_a_band(), self.shares.band_bytes);
        let count = windows.len() as f32;
        let bands = windows.into_iter().enumerate().map(|(index, window)| {
            let [start, middle, end] = [0.0, 0.5, 1.0].map(|share| (index as f32 + share) / count);
            let weights = self.evaluate(&surface.link, grid.with(window), [start, middle])?;
            let color = surface.color.as_ref().map(|color| self.evaluate(color, grid.with(window), [middle, end]));
            surface.bake(&self.engine.compute(self.monitor), &weights, color.transpose()?.as_ref())
        });
        Spool::fill(surface, grid, path, bands)
    }

    /// Evaluates `link` on `grid`. `progress` says how far through the current file that starts and ends, from 0 to 1.
    fn evaluate(&self, link: &Link, grid: Grid, progress: [f32; 2]) -> Result<Field> {
        let finished = self.finished_files.get() as f32;
        self.monitor.confine_to(progress.map(|share| (finished + share) / self.file_count as f32));
        let request = Request::new(self.layout.resolution)
            .on(grid)
            .in_build(self.shares.window_samples, &self.held_memos)
            .monitor(self.monitor);
        let start = Instant::now();
        let evaluation = self.engine.evaluate(&self.build.graph, link, &request)?;
        self.evaluate_ms.set(self.evaluate_ms.get() + start.elapsed().as_secs_f64() * 1e3);
        self.add_node_times(evaluation.nodes);
        self.monitor.set_activity("writing");
        Ok(evaluation.field)
    }

    fn add_node_times(&self, reports: Vec<NodeReport>) {
        let mut nodes = self.nodes.borrow_mut();
        let indices: HashMap<String, usize> = nodes.iter().map(|node| node.name.clone()).zip(0..).collect();
        for report in reports {
            match indices.get(&report.name) {
                Some(&index) => nodes[index].ms += report.ms,
                None => nodes.push(report),
            }
        }
    }
}

/// Widens `range`, and rounds its ends outwards to numbers that are easy to type.
fn padded(range: [f32; 2]) -> [f64; 2] {
    let [low, high] = range.map(f64::from);
    let padding = if high > low { RANGE_PADDING * (high - low) } else { 1.0 };
    // This power of ten brings the padding's first two digits before the decimal point.
    let scale = libm::pow(10.0, 1.0 - libm::log10(padding).floor());
    let ends = [((low - padding) * scale).floor() / scale, ((high + padding) * scale).ceil() / scale];
    // A scale such as 0.01 is not exact in binary, so dividing by it can miss the whole number.
    ends.map(|end| if scale < 1.0 { end.round() } else { end })
}
