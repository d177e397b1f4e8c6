//! The kinds of plant that have impostors.

use super::cactus::grow_saguaro;
use super::clutter::{grow_grass, strew_stones};
use super::crown::{BEECH, BIRCH, OAK, PINE, SHRUB};
use super::fronds::{grow_fern, grow_palm};
use super::plant::{Facet, Plant};
use super::spruce::grow_spruce;
use crate::graph::Species;

/// How many different plants of each kind are grown. The shaders also mirror them.
pub(super) const VARIANTS: usize = 2;

/// The shaders take every kind from the fern onwards for clutter.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::render) enum PlantKind {
    Spruce,
    Pine,
    Oak,
    Beech,
    Birch,
    Shrub,
    Saguaro,
    Palm,
    Fern,
    Grass,
    Stone,
}

impl PlantKind {
    pub const ALL: [Self; 11] = {
        use PlantKind::*;
        [Spruce, Pine, Oak, Beech, Birch, Shrub, Saguaro, Palm, Fern, Grass, Stone]
    };

    pub fn is_clutter(self) -> bool {
        matches!(self, Self::Fern | Self::Grass | Self::Stone)
    }

    /// Returns the elevation of the first and largest picture. A walker sees trees from the side, but looks down on
    /// clutter.
    pub fn lowest_elevation_deg(self) -> f32 {
        if self.is_clutter() { 18.0 } else { 0.0 }
    }

    /// Returns the layer of the atlas that holds a variant.
    pub fn layer(self, variant: usize) -> usize {
        self as usize * VARIANTS + variant
    }

    /// Returns the facets of one variant, which is 1 high.
    pub(super) fn grow(self, variant: usize) -> Vec<Facet> {
        let mut plant = Plant::new(self.layer(variant) as u32);
        match self {
            Self::Spruce => grow_spruce(&mut plant, [0.13, 0.26][variant], [5.9, 5.0][variant]),
            Self::Pine => PINE.grow(&mut plant),
            Self::Oak => OAK.grow(&mut plant),
            Self::Beech => BEECH.grow(&mut plant),
            Self::Birch => BIRCH.grow(&mut plant),
            Self::Shrub => SHRUB.grow(&mut plant),
            Self::Saguaro => grow_saguaro(&mut plant, [2, 4][variant]),
            Self::Palm => grow_palm(&mut plant, [0.9, 2.6][variant]),
            Self::Fern => grow_fern(&mut plant),
            Self::Grass => grow_grass(&mut plant, [0, 14][variant]),
            Self::Stone => strew_stones(&mut plant),
        }
        plant.into_unit_height()
    }
}

/// Returns the kinds that the shaders may scatter for a view's species. Only a graph's own colours make ground arid.
pub(in crate::render) fn kinds_in(species: Species, may_be_arid: bool) -> Vec<PlantKind> {
    let is_in = |kind: &PlantKind| match kind {
        PlantKind::Spruce | PlantKind::Pine => matches!(species, Species::Auto | Species::Conifer),
        PlantKind::Oak | PlantKind::Beech | PlantKind::Birch => matches!(species, Species::Auto | Species::Broadleaf),
        PlantKind::Saguaro => species == Species::Cactus || (species == Species::Auto && may_be_arid),
        PlantKind::Palm => species == Species::Palm,
        PlantKind::Shrub | PlantKind::Fern | PlantKind::Grass | PlantKind::Stone => true,
    };
    PlantKind::ALL.into_iter().filter(is_in).collect()
}
