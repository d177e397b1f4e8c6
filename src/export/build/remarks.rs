//! Collects the remarks that tell the user what a build assumed or changed.

use std::collections::HashSet;

use super::definition::Build;
use crate::Engine;
use crate::export::layout::Layout;
use crate::export::products::Product;
use crate::graph::{Link, Target};
use crate::node::{NormalConvention, ParamValue, Role};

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
    for product in products {
        for (node, record) in engine.run_records(graph, &product.link) {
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
    let wanted = match target {
        Target::None => return None,
        Target::Unreal => NormalConvention::DirectX.to_value(),
        _ => NormalConvention::OpenGl.to_value(),
    };
    let node = build.graph.node(&link.node).ok()?;
    let param = node.kind().ok()?.params.iter().find(|param| param.role == Some(Role::NormalConvention))?;
    let (convention, param, name) = (wanted.text()?, param.name, &node.name);
    (node.param(param) != Some(&wanted))
        .then(|| format!("{target:?} expects normal maps as {convention}; set \"{param}\" on node \"{name}\""))
}
