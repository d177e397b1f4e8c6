//! One recipe for each texture of each built-in material.
//!
//! A recipe paints in real albedos, but only their ratios to the mean are kept. Its lengths are in texels, and its
//! numbers were chosen by eye.

mod frozen;
mod loose;
mod plants;
mod rock;

use super::Texture;
use super::canvas::{Canvas, paint};
use super::dice::Dice;
use super::noise::noise;
use crate::node::Material;

/// Paints a texture.
pub(super) type Recipe = fn(&mut Dice) -> Texture;

/// Returns the recipes for a material's close texture and its wide one.
pub(super) fn of(material: Material) -> [Recipe; 2] {
    match material {
        Material::Granite => [rock::granite_close, rock::granite_wide],
        Material::Limestone => [rock::limestone_close, rock::limestone_wide],
        Material::Sandstone => [rock::sandstone_close, rock::sandstone_wide],
        Material::Basalt => [rock::basalt_close, rock::basalt_wide],
        Material::Scree => [loose::scree_close, loose::scree_wide],
        Material::Gravel => [loose::gravel_close, loose::gravel_wide],
        Material::Sand => [loose::sand_close, loose::sand_wide],
        Material::Mud => [loose::mud_close, loose::mud_wide],
        Material::Soil => [loose::soil_close, loose::soil_wide],
        Material::Grass => [plants::grass_close, plants::grass_wide],
        Material::DryGrass => [plants::dry_grass_close, plants::dry_grass_wide],
        Material::ForestFloor => [plants::forest_floor_close, plants::forest_floor_wide],
        Material::Snow => [frozen::snow_close, frozen::snow_wide],
        Material::Ice => [frozen::ice_close, frozen::ice_wide],
    }
}

/// A mild grey mottling, which is the wide texture of a user's own material.
pub(super) fn mottling(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(paint(0.5, 0.5, 0.5, 0.85));
    let (patches, swell) = (noise(dice, 6, 5, 0.75), noise(dice, 7, 4, 0.5));
    ground.tone(|i| (0.06 * patches[i], 0.0));
    ground.raise(|i| 0.6 * swell[i]);
    ground.finish(48.0, 1.0, 0.0)
}
