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
mod lists;
mod openness;
mod plant;
mod shadows;
mod spruce;
#[cfg(test)]
mod tests;

use glam::Mat4;

pub(super) use self::atlas::Atlas;
pub(super) use self::grid::{CLUTTER_SPACING_M, Candidates, TREE_SPACING_M};
pub(super) use self::kind::{Kind, kinds_in};
pub(super) use self::lists::{PlantLists, PlantPipelines};
pub(super) use self::shadows::{CASCADE_TEXELS, shadow_reach_m};
use super::frame::{DrawParams, is_natural};
use super::patch::MAX_PLACEMENT_CELL_M;
use super::quality::ShadingPath;
use super::scene::Scene;
use super::uniforms::FrameUniforms;
use crate::graph::{Species, ViewSettings};
use crate::node::{Layer, MAX_LAYERS, Material};

const TYPICAL_TREE_HEIGHT_M: f64 = 18.0;
const MAX_TREE_RANGE_M: f64 = 9000.0;
const TYPICAL_CLUTTER_HEIGHT_M: f64 = 0.27;
const MAX_CLUTTER_RANGE_M: f64 = 100.0;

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

/// Returns how much of the land below the tree line is wooded.
fn tree_cover(scene: &Scene, view: &ViewSettings) -> f64 {
    // Woods that the viewport places by its own rules would not suit the graph's colours or its surface.
    if is_natural(scene, view) && (scene.sources.trees.is_some() || !scene.sources.has_own_colors()) {
        view.trees
    } else {
        0.0
    }
}

/// Returns `frame` with the uniforms of the plants set.
pub(super) fn with_plants(frame: FrameUniforms, scene: &Scene, params: &DrawParams<'_>) -> FrameUniforms {
    let DrawParams { projection, view, path, .. } = *params;
    let (tree_cover, quadtree) = (tree_cover(scene, view), &scene.quadtree);
    let is_fine_enough = quadtree.cell_m(quadtree.finest_level) < MAX_PLACEMENT_CELL_M;
    let range_m = |is_shown: bool, height_m: f64, max_m: f64| {
        let range_m = (height_m * projection.focal_px / quadtree.preset.smallest_tree_px).min(max_m);
        if is_shown && is_fine_enough { range_m as f32 } else { 0.0 }
    };
    let has_clutter = path == ShadingPath::Fine && is_natural(scene, view) && !projection.is_map;
    let [grass_by_layer, stones_by_layer, ferns_by_layer] = scene.surface.clutter_by_layer;
    let frame = FrameUniforms {
        tree_cover: tree_cover as f32,
        tree_range_m: range_m(tree_cover > 0.0, TYPICAL_TREE_HEIGHT_M, MAX_TREE_RANGE_M),
        clutter_range_m: range_m(has_clutter, TYPICAL_CLUTTER_HEIGHT_M, MAX_CLUTTER_RANGE_M),
        species: view.species as i32,
        shadow_reach_m: shadow_reach_m(scene, view).as_vec3(),
        grass_by_layer,
        stones_by_layer,
        ferns_by_layer,
        ..frame
    };
    shadows::with_cascades(frame, projection, view)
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
        ("CLUTTER_LOWEST_ELEVATION", Kind::Grass.lowest_elevation_deg().to_radians().into()),
        ("NEUTRAL_ALBEDO", clutter::NEUTRAL_ALBEDO.into()),
    ];
    let numbers = numbers.map(|(name, value)| format!("const {name} = {value:?};\n"));
    let whole = |name: String, value: usize| format!("const {} = {value};\n", name.to_uppercase());
    let kinds = Kind::ALL.map(|kind| whole(format!("{kind:?}"), kind.layer(0)));
    let lists = lists::List::ALL.map(|list| whole(format!("{list:?}_list"), list as usize));
    let species = [Species::Auto, Species::Conifer, Species::Shrub, Species::Cactus, Species::Palm];
    let species = species.map(|species| whole(format!("{species:?}_species"), species as usize));
    let pictures =
        impostor::PICTURES.map(|[x, y, width, height]| format!("vec4f({x}.0, {y}.0, {width}.0, {height}.0)"));
    let others = [
        whole("VARIANTS".into(), kind::VARIANTS),
        whole("OUTLINES".into(), Kind::ALL.len() * kind::VARIANTS * pictures.len()),
        format!("const PICTURES = mat4x4f({});\n", pictures.join(", ")),
    ];
    [&numbers[..], &kinds, &lists, &species, &others].concat().concat()
}
