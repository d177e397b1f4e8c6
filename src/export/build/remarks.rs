//! Collects the remarks that tell the user what a build assumed or changed.

use std::collections::HashSet;

use super::definition::Build;
use crate::export::destination::Destination;
use crate::export::layout::Layout;
use crate::export::products::Product;
use crate::graph::Link;
use crate::node::{ParamValue, Role};
use crate::{Engine, Problem};

/// Returns the remarks on a finished build, each only once.
pub(super) fn remarks(build: &Build, engine: &Engine, layout: &Layout, products: &[Product]) -> Vec<String> {
    let Build { graph, settings, .. } = build;
    let mut remarks = Vec::new();
    if layout.resolution != settings.resolution {
        remarks
            .push(format!("the resolution is {}, the nearest to {} that fits", layout.resolution, settings.resolution));
    }
    if let Ok(world_grid) = graph.world().grid(layout.resolution)
        && world_grid != layout.grid
    {
        let (world, built) = (world_grid.window, layout.grid.window);
        remarks.push(format!(
            "the world's {} × {} samples were extended east and south to {} × {}, a size that {:?} takes",
            world.width, world.height, built.width, built.height, settings.target
        ));
    }
    let format = products[0].format;
    if settings.fixed_range && !format.is_integer() && !format.is_mesh() {
        remarks.push(format!(".{} holds true heights, so the range does not change them", format.extension()));
    }
    if matches!(build.destination, Destination::File(_)) && graph.is_surface(&products[0].link) {
        remarks.push("one file holds only a surface's baked albedo; a build into a folder has its weights too".into());
    }
    for node in Product::surfaces(products).flat_map(|surface| graph.layer_nodes(&surface.link)).flatten() {
        remarks.extend(graph.texture_problems(node).iter().map(Problem::to_string));
    }
    for product in products {
        for (node, record) in build.links(product).flat_map(|link| engine.run_records(graph, link)) {
            remarks.extend(record.remarks.iter().map(|remark| format!("node \"{node}\": {remark}")));
        }
        remarks.extend(remark_on_normals(build, &product.link));
    }
    let mut seen = HashSet::new();
    remarks.retain(|remark| seen.insert(remark.clone()));
    remarks
}

/// Returns a warning if `link` is a normal map whose green points the wrong way for the target.
fn remark_on_normals(build: &Build, link: &Link) -> Option<String> {
    let target = build.settings.target;
    let wanted = target.normal_convention()?.to_value();
    let node = build.graph.node(&link.node).ok()?;
    let param = node.kind().ok()?.params.iter().find(|param| param.role == Some(Role::NormalConvention))?;
    let (convention, param, name) = (wanted.text()?, param.name, &node.name);
    (node.param(param) != Some(&wanted))
        .then(|| format!("{target:?} expects normal maps as {convention}; set \"{param}\" on node \"{name}\""))
}
