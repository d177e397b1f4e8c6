//! A build: every product on every tile, within a memory budget, resumable.

mod job;
mod report;

use std::sync::Arc;
use std::time::Instant;

pub(crate) use report::{Outcome, Report, Written};
use serde_json::json;

use self::job::Job;
use super::manifest::Manifest;
use super::memory::Demand;
use super::products::Product;
use super::{Destination, Layout, Memory, check_destination, make_folder, write_json};
use crate::error::guarded;
use crate::eval::{WorldResults, world_bytes};
use crate::formats::{Content, remove_leftovers};
use crate::graph::{BuildSettings, Graph, Link, Target};
use crate::node::{NormalConvention, ParamValue, Role};
use crate::{Engine, Error, Monitor, Result};

/// How much of a tiled build one process does.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Part {
    All,
    Tile([u32; 2]),
    /// Only what the tiles have in common.
    World,
    /// The tiles whose number leaves this remainder.
    Share {
        remainder: u32,
        among: u32,
    },
    /// No tile: it finds those that are missing, and finishes the export if none is.
    Check,
}

pub(crate) struct Build {
    pub graph: Graph,
    /// In place of the height output.
    pub node: Option<Link>,
    pub destination: Destination,
    pub settings: BuildSettings,
    /// A resolution that does not fit is refused, and not moved to the nearest that does.
    pub insists_on_resolution: bool,
    /// Files are named as tiles, even if there is only one.
    pub is_tiled: bool,
    pub part: Part,
    pub memory: Memory,
}

impl Build {
    /// With the graph's own settings. A single file is for no engine, and is not cut into tiles.
    pub fn new(graph: Graph, destination: Destination, memory: Memory) -> Self {
        let mut settings = graph.build_settings();
        if matches!(destination, Destination::File(_)) {
            (settings.target, settings.tile_columns, settings.tile_rows) = (Target::None, 1, 1);
        }
        Self {
            is_tiled: settings.tiles() != [1, 1],
            graph,
            node: None,
            destination,
            settings,
            insists_on_resolution: false,
            part: Part::All,
            memory,
        }
    }

    pub fn layout(&self) -> Result<Layout> {
        let lay_out = if self.insists_on_resolution { Layout::exactly } else { Layout::nearest };
        lay_out(self.graph.world(), self.settings.resolution, self.settings.tiles(), self.settings.target)
    }

    /// Finds all that can be found wrong without evaluating.
    pub(super) fn prepare(&self, has_gpu: bool) -> Result<(Layout, Vec<Product>, super::memory::Shares)> {
        let (layout, products) =
            (self.layout()?, Product::all(&self.graph, self.node.as_ref(), &self.destination, &self.settings)?);
        if let Part::Tile([x, y]) = self.part
            && (x >= layout.tiles[0] || y >= layout.tiles[1])
        {
            return Err(Error::Invalid(format!(
                "there is no tile {x},{y} among {}x{}; they count from 0,0",
                layout.tiles[0], layout.tiles[1]
            )));
        }
        let (tile, has_color) =
            (layout.tile([0, 0]).window, products.iter().any(|product| product.content != Content::Values));
        let links = products.iter().map(|product| &product.link).chain(self.color_of(&products[0]));
        let demand = Demand {
            world_bytes: world_bytes(&self.graph, links, layout.resolution)?,
            row_bytes: u64::from(tile.width) * if has_color { 16 } else { 4 },
            mesh_bytes: if products[0].format.is_mesh() { super::mesh::bytes_for(tile, &self.settings) } else { 0 },
            has_gpu,
        };
        Ok((layout, products, self.memory.share_out(&demand)?))
    }

    /// The colour that is packed into a mesh.
    fn color_of(&self, product: &Product) -> Option<&Link> {
        let is_paint = |link: &&Link| self.graph.port(link).is_ok_and(|port| port.port_type.planes() == 4);
        self.graph.output("color").filter(is_paint).filter(|_| product.format == crate::formats::Format::Glb)
    }

    /// If the GPU fails, the build is made on the CPU.
    pub fn run(&self, engine: &Engine, monitor: &Monitor) -> Result<Report> {
        // A lost device can also show as a panic inside wgpu.
        let failure = match guarded(|| self.run_on(engine, monitor)) {
            Err(failure @ Error::Gpu(_)) => failure,
            Err(other) => engine.gpu().and_then(|gpu| gpu.check().err()).ok_or(other)?,
            Ok(report) => return Ok(report),
        };
        if self.memory.is_for_the_process {
            engine.set_cache_bytes(0);
        }
        let mut report = self.run_on(&engine.on_cpu()?, monitor)?;
        report.remarks.push(format!("{failure}; the build was finished on the CPU"));
        Ok(report)
    }

    fn run_on(&self, engine: &Engine, monitor: &Monitor) -> Result<Report> {
        let (start, (layout, mut products, shares)) = (Instant::now(), self.prepare(engine.gpu().is_some())?);
        if let Destination::Folder(folder) = &self.destination {
            make_folder(folder)?;
        }
        let is_wanted = |&(number, place): &(u32, [u32; 2])| match self.part {
            Part::All | Part::Check => true,
            Part::Tile(own) => own == place,
            Part::World => false,
            Part::Share { remainder, among } => number % among == remainder,
        };
        let tiles: Vec<(u32, [u32; 2])> = (0..).zip(layout.places()).filter(is_wanted).collect();
        let paths: Vec<_> = tiles
            .iter()
            .flat_map(|&(_, place)| products.iter().map(move |own| own.path_of(self.is_tiled.then_some(place))))
            .collect();
        paths.iter().try_for_each(|path| check_destination(&self.graph, path))?;
        let manifest = Manifest::in_folder(self.destination.folder());
        if self.is_tiled {
            remove_leftovers(&paths);
        }
        if self.memory.is_for_the_process {
            engine.set_cache_bytes(shares.cache_bytes);
        }

        let world_results = Arc::new(if self.is_tiled {
            WorldResults::in_folder(manifest.world_folder())
        } else {
            WorldResults::default()
        });
        let job = Job::new(self, engine, monitor, layout, &shares, world_results, paths.len());
        shares
            .after_the_world(|| products.iter_mut().try_for_each(|product| job.prepare(product)))
            .map_err(|error| shares.explain(error))?;
        let has_levels = |product: &Product| product.format.is_integer() && product.content == Content::Values;
        let mut outcomes: Vec<Outcome> = products
            .iter()
            .map(|product| Outcome {
                name: product.path.file_stem().unwrap_or_default().to_string_lossy().into(),
                files: Vec::new(),
                has_levels: has_levels(product),
            })
            .collect();
        let (mut reused, mut missing) = (0, Vec::new());
        for &(number, place) in &tiles {
            for (product, outcome) in products.iter().zip(&mut outcomes) {
                monitor.check_cancelled()?;
                let path = product.path_of(self.is_tiled.then_some(place));
                let key = self.is_tiled.then(|| job.key(product, place)).transpose()?;
                let written = match key.and_then(|key| manifest.recall(&path, key)) {
                    Some(written) => {
                        reused += 1;
                        written
                    }
                    None if self.part == Part::Check => {
                        missing.push(number);
                        continue;
                    }
                    None => {
                        let written = job.write(product, place, &path).map_err(|error| shares.explain(error))?;
                        key.map(|key| manifest.record(&path, key, &written)).transpose()?;
                        written
                    }
                };
                job.count_file();
                outcome.files.push((path, written));
            }
        }
        missing.dedup();

        let (evaluate_ms, nodes) = job.into_work();
        let write_ms = start.elapsed().as_secs_f64() * 1e3 - evaluate_ms;
        let remarks = self.remarks(engine, &layout, &products);
        let mut report = Report {
            backend: engine.backend(),
            layout,
            outcomes,
            reused,
            missing,
            evaluate_ms,
            write_ms,
            nodes,
            remarks,
            import: None,
        };
        if matches!(self.part, Part::All | Part::Tile(_) | Part::Check) && report.missing.is_empty() {
            self.describe_import(&products[0], &mut report)?;
        }
        if self.is_tiled && matches!(self.part, Part::All | Part::Check) && report.missing.is_empty() {
            _ = std::fs::remove_dir_all(manifest.world_folder());
        }
        Ok(report)
    }

    fn remarks(&self, engine: &Engine, layout: &Layout, products: &[Product]) -> Vec<String> {
        let (mut remarks, target) = (Vec::new(), self.settings.target);
        if layout.resolution != self.settings.resolution {
            remarks.push(format!(
                "the resolution is {}, the nearest to {} that fits",
                layout.resolution, self.settings.resolution
            ));
        }
        if let Ok(world) = self.graph.world().grid(layout.resolution)
            && world != layout.grid
        {
            let (own, built) = (world.window, layout.grid.window);
            remarks.push(format!(
                "the world's {} × {} samples were carried on to {} × {}, east and south, for {target:?}",
                own.width, own.height, built.width, built.height
            ));
        }
        let format = products[0].format;
        if self.settings.fixed_range && !format.is_integer() && !format.is_mesh() {
            remarks.push(format!(".{} holds true heights, so the range does not change them", format.extension()));
        }
        for product in products {
            for (node, notes) in engine.notes(&self.graph, &product.link) {
                remarks.extend(notes.remarks.iter().map(|remark| format!("node \"{node}\": {remark}")));
            }
            remarks.extend(self.remark_on_normals(&product.link));
        }
        let mut seen = std::collections::HashSet::new();
        remarks.retain(|remark| seen.insert(remark.clone()));
        remarks
    }

    /// Returns a warning if `link` is a normal map whose green points the wrong way for the target.
    fn remark_on_normals(&self, link: &Link) -> Option<String> {
        let target = self.settings.target;
        let wanted = match target {
            Target::None => return None,
            Target::Unreal => NormalConvention::DirectX.to_value(),
            _ => NormalConvention::OpenGl.to_value(),
        };
        let node = self.graph.node(&link.node).ok()?;
        let param = node.kind().ok()?.params.iter().find(|param| param.role == Some(Role::NormalConvention))?;
        let (convention, param, name) = (wanted.text()?, param.name, &node.name);
        (node.param(param) != Some(&wanted))
            .then(|| format!("{target:?} expects normal maps as {convention}; set \"{param}\" on node \"{name}\""))
    }

    fn describe_import(&self, height: &Product, report: &mut Report) -> Result<()> {
        let (target, layout) = (self.settings.target, &report.layout);
        let range = height.range.filter(|_| self.is_tiled).or(report.outcomes[0].range());
        let Some(range) = range.filter(|_| target != Target::None) else { return Ok(()) };
        let joined = |parts: Vec<serde_json::Value>| -> serde_json::Value {
            parts
                .into_iter()
                .flat_map(|part| part.as_object().cloned())
                .flatten()
                .collect::<serde_json::Map<_, _>>()
                .into()
        };
        let file = |place: [u32; 2]| json!({"file": height.path_of(self.is_tiled.then_some(place)).file_name().map(|name| name.to_string_lossy())});
        let placement = |place| target.placement(layout, place, height.format, range);
        let first = if let Part::Tile(own) = self.part { own } else { [0, 0] };
        let mut parts = vec![
            json!({"target": target.to_value().text()}),
            file(first),
            json!({"resolution": layout.tile_size, "size_m": layout.tile_size_m(), "range_m": range}),
            target.settings(layout, height.format, range),
            placement(first),
            json!({"ranges": report.ranges()}),
        ];
        let tiles = layout.places().map(|place| joined(vec![json!({"tile": place}), file(place), placement(place)]));
        parts.extend(self.is_tiled.then(|| json!({"tiles": tiles.collect::<Vec<_>>()})));
        let (path, settings) = (self.destination.folder().join("import.json"), joined(parts));
        write_json(&path, &settings)?;
        report.import = Some((path, settings));
        Ok(())
    }
}
