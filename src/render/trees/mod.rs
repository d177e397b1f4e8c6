//! Trees, and the clutter around a walker: grass, ferns and stones. Both count as plants here.
//!
//! docs/trees.md says how they are grown, scattered, drawn and shaded.

mod atlas;
mod cactus;
mod clutter;
mod crown;
mod fronds;
mod grid;
mod impostor;
mod kind;
mod openness;
mod pipelines;
mod plant;
mod shadows;
mod spruce;
#[cfg(test)]
mod tests;

use glam::Mat4;

pub(super) use self::atlas::Atlas;
pub(super) use self::grid::{CLUTTER_SPACING_M, Candidates, PatchPlace, TREE_SPACING_M};
pub(super) use self::kind::{PlantKind, kinds_in};
pub(super) use self::pipelines::{List, PlantPipelines};
pub(super) use self::shadows::{CASCADE_TEXELS, shadow_reach_m, with_cascades};
use crate::graph::Species;
use crate::node::{Layer, MAX_LAYERS, Material};

/// For each layer of a surface, the share of the squares on it that hold grass, a stone and a fern. The layers are four
/// to a column, like their weights in the shaders.
pub(super) fn clutter_by_layer(layers: &[Layer]) -> [Mat4; 3] {
    let mut shares = [[0.0; MAX_LAYERS]; 3];
    for (index, layer) in layers.iter().enumerate() {
        let of_layer = match layer.material {
            Material::Grass => [1.0, 0.0, 0.0],
            Material::DryGrass => [0.7, 0.003, 0.0],
            Material::Scree => [0.0, 0.3, 0.0],
            Material::Gravel => [0.0, 0.12, 0.0],
            Material::Soil => [0.0, 0.015, 0.0],
            Material::ForestFloor => [0.0, 0.0, 0.07],
            _ => continue,
        };
        shares.iter_mut().zip(of_layer).for_each(|(shares, share)| shares[index] = share);
    }
    shares.each_ref().map(Mat4::from_cols_array)
}

/// Returns the WGSL of the constants that the plants' shaders share with this module.
pub(super) fn constants_wgsl() -> String {
    let numbers = [
        ("TREE_SPACING_M", TREE_SPACING_M),
        ("CLUTTER_SPACING_M", CLUTTER_SPACING_M),
        ("FULL_DENSITY_SHARE", grid::FULL_DENSITY_SHARE),
        ("MAPPED_SHARE", shadows::MAPPED_SHARE),
        ("CASCADE_TEXELS", CASCADE_TEXELS.into()),
        ("SHADOW_DEPTH_SPAN_M", shadows::DEPTH_SPAN_M),
        ("ATLAS_TEXELS", impostor::LAYER_TEXELS.into()),
        ("CLUTTER_LOWEST_ELEVATION", PlantKind::Grass.lowest_elevation_deg().to_radians().into()),
        ("NEUTRAL_ALBEDO", clutter::NEUTRAL_ALBEDO.into()),
    ];
    let numbers = numbers.map(|(name, value)| format!("const {name} = {value:?};\n"));
    let whole = |name: String, value: usize| format!("const {} = {value};\n", name.to_uppercase());
    let kinds = PlantKind::ALL.map(|kind| whole(format!("{kind:?}"), kind.layer(0)));
    let lists = List::ALL.map(|list| whole(format!("{list:?}_list"), list as usize));
    let species = [Species::Auto, Species::Conifer, Species::Shrub, Species::Cactus, Species::Palm];
    let species = species.map(|species| whole(format!("{species:?}_species"), species as usize));
    let pictures =
        impostor::PICTURES.map(|[x, y, width, height]| format!("vec4f({x}.0, {y}.0, {width}.0, {height}.0)"));
    let others = [
        whole("VARIANTS".into(), kind::VARIANTS),
        whole("OUTLINES".into(), PlantKind::ALL.len() * kind::VARIANTS * pictures.len()),
        format!("const PICTURES = mat4x4f({});\n", pictures.join(", ")),
    ];
    [&numbers[..], &kinds, &lists, &species, &others].concat().concat()
}
