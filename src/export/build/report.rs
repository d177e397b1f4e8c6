//! What a build did, for people and for programs.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use crate::export::{Exported, Layout};
use crate::{Backend, NodeReport};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Written {
    pub exported: Exported,
    /// Of a mesh: its triangles, and its greatest distance above or below the heights.
    pub mesh: Option<(usize, f32)>,
}

/// One file, or one set of tiles.
pub(crate) struct Outcome {
    /// The file's, without a tile's numbers or the extension.
    pub name: String,
    pub files: Vec<(PathBuf, Written)>,
    pub has_levels: bool,
}

impl Outcome {
    pub fn range(&self) -> Option<[f64; 2]> {
        self.files.iter().map(|(_, written)| written.exported.range).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    fn clipped_samples(&self) -> usize {
        self.files.iter().map(|(_, written)| written.exported.clipped_samples).sum()
    }

    fn mesh(&self) -> Option<(usize, f32)> {
        self.files.iter().filter_map(|(_, written)| written.mesh).reduce(|a, b| (a.0 + b.0, a.1.max(b.1)))
    }
}

pub(crate) struct Report {
    pub backend: Backend,
    pub layout: Layout,
    pub outcomes: Vec<Outcome>,
    /// Tiles that an earlier run had finished.
    pub reused: usize,
    /// The numbers of those that a check did not find.
    pub missing: Vec<u32>,
    pub evaluate_ms: f64,
    pub write_ms: f64,
    pub nodes: Vec<NodeReport>,
    pub remarks: Vec<String>,
    /// An engine's `import.json`, and what it holds.
    pub import: Option<(PathBuf, Json)>,
}

/// With no more digits than an engine keeps.
fn to_type(value: &Json) -> String {
    match value {
        Json::Array(items) => items.iter().map(to_type).collect::<Vec<_>>().join(", "),
        Json::String(text) => text.clone(),
        _ => value.as_f64().map_or_else(|| value.to_string(), |number| (number as f32).to_string()),
    }
}

impl Report {
    /// By name, what black and white stand for in each 16-bit file.
    pub fn ranges(&self) -> Json {
        self.outcomes.iter().filter(|own| own.has_levels).map(|own| (own.name.clone(), json!(own.range()))).collect()
    }

    pub fn lines(&self) -> Vec<String> {
        let mut lines: Vec<String> = self.remarks.iter().map(|remark| format!("note: {remark}")).collect();
        let [width, height] = self.layout.tile_size;
        for outcome in &self.outcomes {
            let (Some((first, _)), Some([low, high])) = (outcome.files.first(), outcome.range()) else { continue };
            let others =
                if outcome.files.len() > 1 { format!(" and {} more", outcome.files.len() - 1) } else { String::new() };
            let content = match outcome.mesh() {
                Some((triangles, error_m)) => format!("{triangles} triangles, within {error_m:.3} m of the heights"),
                None if outcome.has_levels => {
                    format!("{width} × {height} samples, black is {} and white is {}", low as f32, high as f32)
                }
                None => format!("{width} × {height} samples, from {} to {}", low as f32, high as f32),
            };
            lines.push(format!("wrote {}{others}: {content}", first.display()));
            lines.extend((outcome.clipped_samples() > 0).then(|| {
                format!("warning: {} samples lay outside that range and were clipped", outcome.clipped_samples())
            }));
        }
        lines.extend(
            (self.reused > 0).then(|| format!("{} of those files were already built, and were kept", self.reused)),
        );
        if let Some((path, Json::Object(settings))) = &self.import {
            lines.push(format!("wrote {}; to import the terrain:", path.display()));
            lines.extend(
                settings
                    .iter()
                    .filter(|(name, _)| !["tiles", "ranges"].contains(&name.as_str()))
                    .map(|(name, value)| format!("  {name}: {}", to_type(value))),
            );
        }
        lines
    }

    pub fn json(&self) -> Json {
        let node = |node: &NodeReport| json!({"name": node.name, "kind": node.kind, "backend": node.backend.name(), "ms": node.ms});
        let files = self
            .outcomes
            .iter()
            .flat_map(|outcome| &outcome.files)
            .map(|(path, _)| path)
            .chain(self.import.iter().map(|(path, _)| path));
        json!({
            "backend": self.backend.name(),
            "resolution": [self.layout.grid.window.width, self.layout.grid.window.height],
            "range": self.outcomes.first().and_then(Outcome::range),
            "ranges": self.ranges(),
        "files": files.map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
            "evaluate_ms": self.evaluate_ms,
            "write_ms": self.write_ms,
            "nodes": self.nodes.iter().map(node).collect::<Vec<_>>(),
            "clipped_samples": self.outcomes.iter().map(Outcome::clipped_samples).sum::<usize>(),
            "reused_files": self.reused,
            "mesh": self.outcomes.first().and_then(Outcome::mesh).map(|(triangles, error_m)| json!({"triangles": triangles, "error_m": error_m})),
            "import": self.import.as_ref().map(|(_, settings)| settings),
            "notes": self.remarks,
        })
    }
}
