//! Runs a build: goes through its tiles and products, and writes each file that an earlier run has not finished.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use super::definition::{Build, BuildScope, Preparation};
use super::file_writer::FileWriter;
use super::import_json::write_import_json;
use super::remarks::remarks;
use crate::error::guarded;
use crate::eval::HeldMemos;
use crate::export::destination::{Destination, check_destination, make_folder};
use crate::export::layout::Layout;
use crate::export::manifest::{Manifest, work_folder};
use crate::export::products::Product;
use crate::export::report::{ProductReport, Report};
use crate::export::surface::{SurfaceMap, SurfaceReport, texture_paths, write_textures};
use crate::formats::{folder_of, remove_leftovers};
use crate::graph::Target;
use crate::{Engine, Error, Monitor, Result};

/// What became of the files in a build's scope. The fields go into the [`Report`].
struct FileTally {
    products: Vec<ProductReport>,
    reused_files: usize,
    missing_tiles: Vec<u32>,
}

impl Build {
    /// Writes the build's files. If the GPU fails, the build starts again on the CPU, and the report says so.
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
        let start = Instant::now();
        let Preparation { layout, mut products, shares } = self.prepare(engine.gpu().is_some())?;
        let paths: Vec<PathBuf> = self
            .tiles_in_scope(&layout)
            .flat_map(|(_, place)| products.iter().map(move |product| self.file_path(&product.path, place)))
            .collect();
        let textures = self.texture_paths(&products);
        self.make_ready_for(&paths, &textures)?;
        if self.memory.is_for_the_process {
            engine.set_cache_bytes(shares.cache_bytes);
        }

        // Tiles may be built by several processes, which share the results for the whole world through this folder.
        let world_folder = work_folder(self.destination.folder()).join("world");
        let held_memos = if self.is_tiled { HeldMemos::in_folder(world_folder.clone()) } else { HeldMemos::default() };
        let writer = FileWriter::new(self, engine, monitor, layout, &shares, Arc::new(held_memos), paths.len());
        let FileTally { products: product_reports, reused_files, missing_tiles } = shares
            .run_world_work(|| products.iter_mut().try_for_each(|product| writer.prepare(product)))
            .and_then(|()| self.write_files(&writer, &layout, &products, monitor))
            .map_err(|error| shares.explain(error))?;

        let (evaluate_ms, nodes) = writer.into_timings();
        let mut report = Report {
            backend: engine.backend(),
            layout,
            products: product_reports,
            surfaces: self.surface_reports(&products),
            textures: Vec::new(),
            reused_files,
            missing_tiles,
            evaluate_ms,
            write_ms: start.elapsed().as_secs_f64() * 1e3 - evaluate_ms,
            nodes,
            remarks: remarks(self, engine, &layout, &products),
            import: None,
        };
        let has_all_tiles =
            matches!(self.scope, BuildScope::All | BuildScope::Check) && report.missing_tiles.is_empty();
        if has_all_tiles || matches!(self.scope, BuildScope::Tile(_)) {
            if let Some(normals) = self.settings.target.normal_convention().filter(|_| !textures.is_empty()) {
                let folder = self.destination.folder();
                Product::surfaces(&products).try_for_each(|surface| write_textures(surface, folder, normals))?;
                report.textures = textures;
            }
            report.import = write_import_json(self, &products[0], &report)?;
        }
        if has_all_tiles && self.is_tiled {
            // If it cannot be removed, it only takes up space.
            _ = std::fs::remove_dir_all(world_folder);
        }
        Ok(report)
    }

    /// Returns the number and the place of each tile that this process builds or checks.
    fn tiles_in_scope(&self, layout: &Layout) -> impl Iterator<Item = (u32, [u32; 2])> + use<> {
        let scope = self.scope;
        (0..).zip(layout.places()).filter(move |&(number, place)| scope.includes(number, place))
    }

    /// Returns the layers' textures that this process is to write. Of several that build tiles, only one writes them.
    fn texture_paths(&self, products: &[Product]) -> Vec<PathBuf> {
        let is_due = matches!(self.scope, BuildScope::All | BuildScope::Check | BuildScope::Tile([0, 0]));
        let surfaces = Product::surfaces(products).filter(|_| is_due && self.settings.target != Target::None);
        surfaces.flat_map(|surface| texture_paths(surface, self.destination.folder())).collect()
    }

    fn surface_reports(&self, products: &[Product]) -> Vec<SurfaceReport> {
        let file_of = |map: &SurfaceMap| {
            self.file_path(Path::new(&map.file_name()), self.described_tile()).to_string_lossy().into_owned()
        };
        let surfaces = Product::surfaces(products).filter(|_| matches!(self.destination, Destination::Folder(_)));
        surfaces.map(|surface| SurfaceReport::new(surface, self.settings.target, file_of)).collect()
    }

    /// Makes the folders, checks that all the files can be written, and removes what a killed run left of `paths`.
    fn make_ready_for(&self, paths: &[PathBuf], textures: &[PathBuf]) -> Result<()> {
        if let Destination::Folder(folder) = &self.destination {
            make_folder(folder)?;
        }
        textures.iter().try_for_each(|path| make_folder(folder_of(path)))?;
        paths.iter().chain(textures).try_for_each(|path| check_destination(&self.graph, path))?;
        if self.is_tiled {
            remove_leftovers(paths);
        }
        Ok(())
    }

    /// Writes the files tile by tile, so that a tile's products share the nodes that are still in the cache.
    fn write_files(
        &self,
        writer: &FileWriter<'_>,
        layout: &Layout,
        products: &[Product],
        monitor: &Monitor,
    ) -> Result<FileTally> {
        let empty_report = |product: &Product| ProductReport {
            name: product.path.file_stem().unwrap_or_default().to_string_lossy().into(),
            files: Vec::new(),
            has_grey_levels: product.has_grey_levels(),
        };
        let mut tally = FileTally {
            products: products.iter().map(empty_report).collect(),
            reused_files: 0,
            missing_tiles: Vec::new(),
        };
        let manifest = Manifest::in_folder(self.destination.folder());
        for (number, place) in self.tiles_in_scope(layout) {
            for (product, report) in products.iter().zip(&mut tally.products) {
                monitor.check_cancelled()?;
                let path = self.file_path(&product.path, place);
                // Only tiles are recorded in the manifest.
                let key = self.is_tiled.then(|| writer.resume_key(product, place)).transpose()?;
                let summary = match key.and_then(|key| manifest.look_up(&path, key)) {
                    Some(summary) => {
                        tally.reused_files += 1;
                        summary
                    }
                    None if self.scope == BuildScope::Check => {
                        tally.missing_tiles.push(number);
                        continue;
                    }
                    None => {
                        let summary = writer.write(product, place, &path)?;
                        if let Some(key) = key {
                            manifest.record(&path, key, &summary)?;
                        }
                        summary
                    }
                };
                writer.count_finished_file();
                report.files.push((path, summary));
            }
        }
        tally.missing_tiles.dedup();
        Ok(tally)
    }
}
