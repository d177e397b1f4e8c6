//! Describes what a build did, as lines for people and as JSON for programs.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::layout::Layout;
use super::raster::Exported;
use super::surface::SurfaceReport;
use crate::{Backend, NodeReport};

/// What one finished file holds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct FileSummary {
    pub exported: Exported,
    pub mesh: Option<MeshSummary>,
}

/// The size and accuracy of a mesh. The manifest stores it as a pair.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(from = "(usize, f32)", into = "(usize, f32)")]
pub(crate) struct MeshSummary {
    pub triangles: usize,
    /// The mesh's greatest distance above or below the heights.
    pub error_m: f32,
}

impl From<(usize, f32)> for MeshSummary {
    fn from((triangles, error_m): (usize, f32)) -> Self {
        Self { triangles, error_m }
    }
}

impl From<MeshSummary> for (usize, f32) {
    fn from(mesh: MeshSummary) -> Self {
        (mesh.triangles, mesh.error_m)
    }
}

/// The files that were written for one product.
pub(crate) struct ProductReport {
    /// The files' name, without a tile's numbers or the extension.
    pub name: String,
    pub files: Vec<(PathBuf, FileSummary)>,
    /// Whether the files hold 16-bit grey levels, which mean nothing without their range.
    pub has_grey_levels: bool,
}

impl ProductReport {
    /// Returns the range that covers all the files, or `None` if there are no files.
    pub fn range(&self) -> Option<[f64; 2]> {
        self.summaries().map(|file| file.exported.range).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    fn summaries(&self) -> impl Iterator<Item = &FileSummary> {
        self.files.iter().map(|(_, summary)| summary)
    }

    fn clipped_samples(&self) -> usize {
        self.summaries().map(|file| file.exported.clipped_samples).sum()
    }

    /// Returns the triangles of all the files together, and the worst of their errors.
    fn mesh(&self) -> Option<MeshSummary> {
        self.summaries()
            .filter_map(|file| file.mesh)
            .reduce(|a, b| MeshSummary { triangles: a.triangles + b.triangles, error_m: a.error_m.max(b.error_m) })
    }

    /// Describes the files, each of which has `width` × `height` samples.
    fn lines(&self, [width, height]: [u32; 2]) -> Vec<String> {
        let (Some((first, _)), Some(range)) = (self.files.first(), self.range()) else { return Vec::new() };
        let [low, high] = range.map(|end| end as f32);
        let others = if self.files.len() > 1 { format!(" and {} more", self.files.len() - 1) } else { String::new() };
        let content = match self.mesh() {
            Some(mesh) => format!("{} triangles, within {:.3} m of the heights", mesh.triangles, mesh.error_m),
            None if self.has_grey_levels => format!("{width} × {height} samples, black is {low} and white is {high}"),
            None => format!("{width} × {height} samples, from {low} to {high}"),
        };
        let mut lines = vec![format!("wrote {}{others}: {content}", first.display())];
        if self.clipped_samples() > 0 {
            lines.push(format!("warning: {} samples lay outside that range and were clipped", self.clipped_samples()));
        }
        lines
    }
}

/// What a build did.
pub(crate) struct Report {
    pub backend: Backend,
    pub layout: Layout,
    /// The height comes first, if it was built.
    pub products: Vec<ProductReport>,
    /// The layers of each surface, in a build into a folder.
    pub surfaces: Vec<SurfaceReport>,
    /// The files of the layers' textures that were written.
    pub textures: Vec<PathBuf>,
    /// The number of files that an earlier run had finished.
    pub reused_files: usize,
    /// The numbers of the tiles that a check found to be missing or out of date.
    pub missing_tiles: Vec<u32>,
    pub evaluate_ms: f64,
    pub write_ms: f64,
    pub nodes: Vec<NodeReport>,
    /// Notes for the user about what was assumed or changed.
    pub remarks: Vec<String>,
    /// The path and contents of `import.json`, in a build for a game engine.
    pub import: Option<(PathBuf, Json)>,
}

impl Report {
    /// Returns what black and white stand for in each 16-bit product, by name.
    pub fn ranges(&self) -> Json {
        let ranged = self.products.iter().filter(|product| product.has_grey_levels);
        ranged.map(|product| (product.name.clone(), json!(product.range()))).collect()
    }

    /// Returns the report for a person to read.
    pub fn lines(&self) -> Vec<String> {
        let mut lines: Vec<String> = self.remarks.iter().map(|remark| format!("note: {remark}")).collect();
        lines.extend(self.products.iter().flat_map(|product| product.lines(self.layout.tile_size)));
        if self.reused_files > 0 {
            lines.push(format!("{} of those files were already built, and were kept", self.reused_files));
        }
        if let [first, others @ ..] = &self.textures[..] {
            lines.push(format!("wrote {} and {} more textures", first.display(), others.len()));
        }
        lines.extend(self.surfaces.iter().flat_map(SurfaceReport::lines));
        if let Some((path, Json::Object(settings))) = &self.import {
            lines.push(format!("wrote {}; to import the terrain:", path.display()));
            // These are long, and are meant for scripts.
            let shown = settings.iter().filter(|(name, _)| !["tiles", "ranges", "surfaces"].contains(&name.as_str()));
            lines.extend(shown.map(|(name, value)| format!("  {name}: {}", as_typed_text(value))));
        }
        lines
    }

    /// Returns the report as `--json` prints it.
    pub fn json(&self) -> Json {
        let product_paths = self.products.iter().flat_map(|product| &product.files).map(|(path, _)| path);
        let paths = product_paths.chain(&self.textures).chain(self.import.iter().map(|(path, _)| path));
        let mesh = self.products.first().and_then(ProductReport::mesh);
        json!({
            "backend": self.backend.name(),
            "resolution": [self.layout.grid.window.width, self.layout.grid.window.height],
            "range": self.products.first().and_then(ProductReport::range),
            "ranges": self.ranges(),
            "files": paths.map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
            "evaluate_ms": self.evaluate_ms,
            "write_ms": self.write_ms,
            "nodes": self.nodes.iter().map(node_json).collect::<Vec<_>>(),
            "clipped_samples": self.products.iter().map(ProductReport::clipped_samples).sum::<usize>(),
            "reused_files": self.reused_files,
            "mesh": mesh.map(|mesh| json!({"triangles": mesh.triangles, "error_m": mesh.error_m})),
            "surfaces": self.surfaces,
            "import": self.import.as_ref().map(|(_, settings)| settings),
            "notes": self.remarks,
        })
    }
}

fn node_json(node: &NodeReport) -> Json {
    json!({"name": node.name, "kind": node.kind, "backend": node.backend.name(), "ms": node.ms})
}

/// Returns a setting as a person would type it into a game engine, with only the digits that an `f32` keeps.
fn as_typed_text(value: &Json) -> String {
    match value {
        Json::Array(items) => items.iter().map(as_typed_text).collect::<Vec<_>>().join(", "),
        Json::String(text) => text.clone(),
        _ => value.as_f64().map_or_else(|| value.to_string(), |number| (number as f32).to_string()),
    }
}
