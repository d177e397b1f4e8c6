//! Writes `import.json`, which holds the numbers to type into a game engine when importing the terrain.

use std::path::PathBuf;

use serde_json::{Value as Json, json};

use super::definition::Build;
use crate::Result;
use crate::export::json_file::write_json;
use crate::export::products::Product;
use crate::export::report::Report;
use crate::graph::Target;
use crate::node::ParamValue;

/// Writes the file, and returns its path and contents. A build with no target has no such file.
pub(super) fn write_import_json(build: &Build, height: &Product, report: &Report) -> Result<Option<(PathBuf, Json)>> {
    let (target, layout) = (build.settings.target, &report.layout);
    let range_m = height.range.filter(|_| build.is_tiled).or(report.products[0].range());
    let Some(range_m) = range_m.filter(|_| target != Target::None) else { return Ok(None) };
    let file =
        |place| json!({"file": build.file_path(&height.path, place).file_name().map(|name| name.to_string_lossy())});
    let placement = |place| target.placement(layout, place, height.format, range_m);

    // The top level describes one tile, and "tiles" lists them all.
    let described_tile = build.described_tile();
    let mut settings = merged([
        json!({"target": target.to_value().text()}),
        file(described_tile),
        json!({"resolution": layout.tile_size, "size_m": layout.tile_size_m(), "range_m": range_m}),
        target.settings(layout, height.format, range_m),
        placement(described_tile),
        json!({"ranges": report.ranges()}),
    ]);
    if !report.surfaces.is_empty() {
        settings["surfaces"] = json!(report.surfaces);
    }
    if build.is_tiled {
        let tile = |place| merged([json!({"tile": place}), file(place), placement(place)]);
        settings["tiles"] = layout.places().map(tile).collect();
    }
    let path = build.destination.folder().join("import.json");
    write_json(&path, &settings)?;
    Ok(Some((path, settings)))
}

/// Returns one JSON object with the fields of all `objects`, in their order.
fn merged(objects: impl IntoIterator<Item = Json>) -> Json {
    objects.into_iter().filter_map(|object| object.as_object().cloned()).flatten().collect()
}
