//! Evaluating and writing one file of a build at a time.

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use super::{Build, Written};
use crate::eval::WorldResults;
use crate::export::memory::Shares;
use crate::export::mesh::{self, Demands};
use crate::export::products::Product;
use crate::export::{Exported, Layout, bands, write_raster};
use crate::field::{Field, Grid, Window};
use crate::formats::{Content, Format, Raster, encode_png};
use crate::graph::{Link, Target};
use crate::{Engine, Monitor, NodeReport, Request, Result};

/// Along the longer side of the coarse build that gives tiles their range.
const SURVEY_CELLS: f64 = 512.0;
/// What finer detail may add at either end of that range, as a share of it.
const RANGE_PADDING: f64 = 0.05;

pub(super) struct Job<'a> {
    build: &'a Build,
    engine: &'a Engine,
    monitor: &'a Monitor,
    layout: Layout,
    shares: &'a Shares,
    world_results: Arc<WorldResults>,
    /// Those that are done, and all.
    files: (Cell<usize>, usize),
    evaluate_ms: Cell<f64>,
    nodes: RefCell<Vec<NodeReport>>,
}

impl<'a> Job<'a> {
    pub fn new(
        build: &'a Build,
        engine: &'a Engine,
        monitor: &'a Monitor,
        layout: Layout,
        shares: &'a Shares,
        world_results: Arc<WorldResults>,
        files: usize,
    ) -> Self {
        Self {
            build,
            engine,
            monitor,
            layout,
            shares,
            world_results,
            files: (Cell::new(0), files.max(1)),
            evaluate_ms: Cell::new(0.0),
            nodes: RefCell::default(),
        }
    }

    pub fn count_file(&self) {
        self.files.0.set(self.files.0.get() + 1);
    }

    pub fn into_work(self) -> (f64, Vec<NodeReport>) {
        (self.evaluate_ms.get(), self.nodes.into_inner())
    }

    /// `span` is the part of the current file that this stands for.
    fn evaluate(&self, link: &Link, grid: Grid, span: [f32; 2]) -> Result<Field> {
        self.monitor.confine_to(span.map(|share| (self.files.0.get() as f32 + share) / self.files.1 as f32));
        let request = Request::new(self.layout.resolution)
            .on(grid)
            .in_build(self.shares.window_samples, &self.world_results)
            .monitor(self.monitor);
        let (start, evaluation) = (Instant::now(), self.engine.evaluate(&self.build.graph, link, &request)?);
        self.evaluate_ms.set(self.evaluate_ms.get() + start.elapsed().as_secs_f64() * 1e3);
        let nodes = &mut *self.nodes.borrow_mut();
        let places: std::collections::HashMap<String, usize> =
            nodes.iter().map(|node| node.name.clone()).zip(0..).collect();
        for report in evaluation.nodes {
            match places.get(&report.name) {
                Some(&place) => nodes[place].ms += report.ms,
                None => nodes.push(report),
            }
        }
        self.monitor.set_activity("writing");
        Ok(evaluation.field)
    }

    /// Does the work on the whole world while nothing else takes memory, and gives tiles the range that they share.
    pub fn prepare(&self, product: &mut Product) -> Result<()> {
        let whole = self.layout.grid;
        if self.build.is_tiled || whole.window.area() > self.shares.window_samples || self.build.memory.bytes < 1 << 30
        {
            for link in [&product.link].into_iter().chain(self.build.color_of(product)) {
                self.evaluate(link, whole.with(Window::new(0, 0, 1, 1)), [0.0; 2])?;
            }
        }
        let needs_range = product.format.is_integer()
            || product.format.is_mesh()
            || product.is_the_height && self.build.settings.target != Target::None;
        if self.build.is_tiled && product.range.is_none() && needs_range {
            let cells = [whole.window.width, whole.window.height].map(|samples| f64::from(samples - 1));
            let step = (cells[0].max(cells[1]) / SURVEY_CELLS).max(1.0);
            let [width, height] = cells.map(|cells| (cells / step).ceil() as u32 + 1);
            let coarse = Grid { cell_m: whole.cell_m * step, window: Window::new(0, 0, width, height) };
            let surveyed = self.evaluate(&product.link, coarse, [0.0; 2])?.range();
            let [low, high] = padded(surveyed);
            // No depth of water stays black.
            let is_an_amount = surveyed[0] >= 0.0 && !self.build.graph.port(&product.link)?.is_terrain();
            product.range = Some([if is_an_amount { 0.0 } else { low }, high]);
        }
        Ok(())
    }

    fn raster(&self, product: &Product, grid: Grid) -> Raster {
        let (target, size) = (self.build.settings.target, [grid.window.width, grid.window.height]);
        Raster {
            range: product.range.unwrap_or([0.0, 1.0]),
            is_south_first: target == Target::Unity && product.format == Format::Raw,
            is_rgb: target != Target::None,
            ..Raster::new(product.format, size, product.content, product.place_of(&self.build.graph, grid))
        }
    }

    fn demands(&self, product: &Product) -> Demands {
        // Neighbours must simplify their common edge alike, whatever a budget leaves of their insides.
        let span_m = product.range.map_or(0.0, |[low, high]| high - low);
        Demands::new(&self.build.settings, product.format, self.build.is_tiled.then_some(1e-3 * span_m as f32))
    }

    /// Differs whenever the tile's bytes might.
    pub fn key(&self, product: &Product, place: [u32; 2]) -> Result<blake3::Hash> {
        let (graph, grid) = (&self.build.graph, self.layout.tile(place));
        let color = self.build.color_of(product).map(|link| self.engine.key(graph, link)).transpose()?;
        let mesh = product.format.is_mesh().then(|| (self.demands(product), color));
        let form = format!("{} {grid:?} {:?} {mesh:?}", self.layout.resolution, self.raster(product, grid));
        Ok(blake3::keyed_hash(self.engine.key(graph, &product.link)?.as_bytes(), form.as_bytes()))
    }

    fn bands<'b>(
        &'b self,
        link: &'b Link,
        grid: Grid,
        raster: &Raster,
    ) -> impl ExactSizeIterator<Item = Result<Field>> + use<'a, 'b> {
        let channels = self.build.graph.port(link).map_or(1, |port| port.port_type.planes());
        let windows = bands::cut(grid.window, channels, self.shares.band_bytes, raster.is_south_first);
        let count = windows.len() as f32;
        windows.into_iter().enumerate().map(move |(index, window)| {
            self.evaluate(link, grid.with(window), [index as f32 / count, (index + 1) as f32 / count])
        })
    }

    pub fn write(&self, product: &Product, place: [u32; 2], path: &Path) -> Result<Written> {
        let grid = self.layout.tile(place);
        let raster = self.raster(product, grid);
        if product.format.is_mesh() {
            // The rim gives normals that match the next tile's.
            let heights = self.evaluate(&product.link, grid.with(grid.window.grown(1)), [0.0, 0.5])?;
            let (mut mesh, error_m, range) =
                mesh::simplify(&self.engine.compute(self.monitor), &heights, self.demands(product))?;
            drop(heights);
            if let Some(color) = self.build.color_of(product) {
                let raster = Raster { content: Content::Paint, ..raster };
                mesh.color_map = Some(encode_png(&raster, &mut self.bands(color, grid, &raster), self.engine.cpu())?);
            }
            mesh.write(path, product.format)?;
            return Ok(Written {
                exported: Exported { range: range.map(f64::from), clipped_samples: 0 },
                mesh: Some((mesh.triangles.len(), error_m)),
            });
        }
        let (bands, cpu) = (self.bands(&product.link, grid, &raster), Some(self.engine.cpu()));
        if product.range.is_some() || !product.format.is_integer() {
            return Ok(Written { exported: write_raster(raster, path, bands, cpu)?, mesh: None });
        }
        let ([low, high], bands) = bands::measured(path, bands)?;
        // An engine cannot scale by zero.
        let high = if low == high && self.build.settings.target != Target::None { low + 1.0 } else { high };
        Ok(Written {
            exported: write_raster(Raster { range: [low.into(), high.into()], ..raster }, path, bands, cpu)?,
            mesh: None,
        })
    }
}

/// Wider, and rounded outwards to numbers that are easy to type.
fn padded(range: [f32; 2]) -> [f64; 2] {
    let [low, high] = range.map(f64::from);
    let padding = if high > low { RANGE_PADDING * (high - low) } else { 1.0 };
    let scale = libm::pow(10.0, 1.0 - libm::log10(padding).floor());
    [((low - padding) * scale).floor() / scale, ((high + padding) * scale).ceil() / scale]
        .map(|end| if scale < 1.0 { end.round() } else { end })
}
