//! Turns the hills of a level and the streams into the node's outputs.

use super::ground::{Ground, bareness};
use super::site::Site;
use super::streams::{Carved, Streams, Water};
use super::sweep::each;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// One of the node's outputs.
#[derive(Clone, Copy, PartialEq)]
pub enum Aspect {
    Height,
    Flow,
    Wear,
    Deposit,
    Rock,
    Scree,
    Soil,
    Alluvium,
    Stream,
}

/// The flow mask runs from 0 to 1 between these drained areas, in cells of level 0.
const FLOW_AREAS_CELLS: [f32; 2] = [0.001, 256.0];

/// The wear mask reaches 0.5 where gullies have cut this deep, in cells of level 0.
const HALF_WEAR_CELLS: f32 = 0.06;

/// Returns one output at `site`. The four materials add up to 1 at every sample.
pub fn finish(site: Site<'_>, ground: &Ground, streams: &Streams, aspect: Aspect) -> Map {
    let (sweeper, cell_m, coarsest_cell_m) = (site.sweeper, site.cell_m(), site.recipe.coarsest_cell_m as f32);
    let Ground { height: hills, cover, scree, runoff, wear, .. } = ground;
    let floor = streams.floor(site);
    let Carved { height, plain, bars, channel, area_km2, .. } =
        streams.carve(site, each!(sweeper, |hills, floor| max(hills, floor)), Water::Drained);
    let alluvium = each!(sweeper, |hills, floor, plain| max(plain, saturate(0.5 + (floor - hills) / (0.1 * cell_m))));
    let bare = each!(sweeper, |cover| bareness(cover, cell_m));
    match aspect {
        Aspect::Height => height,
        Aspect::Flow => {
            let [least_m2, most_m2] = FLOW_AREAS_CELLS.map(|cells| cells * coarsest_cell_m * coarsest_cell_m);
            let per_doubling = 1.0 / math::log2(most_m2 / least_m2);
            each!(sweeper, |runoff, area_km2, alluvium| {
                // The hills' gullies end under the floors, so only the streams cross those.
                let area_m2 = max(runoff * cell_m * (1.0 - alluvium), 1e6 * area_km2);
                saturate(math::log2(max(area_m2 / least_m2, 1.0)) * per_doubling)
            })
        }
        Aspect::Wear => each!(sweeper, |wear, alluvium| (1.0 - alluvium) * max(wear, 0.0)
            / (max(wear, 0.0) + HALF_WEAR_CELLS * coarsest_cell_m)),
        Aspect::Deposit => each!(sweeper, |alluvium, bare, scree| lerp((1.0 - bare) * saturate(scree), 1.0, alluvium)),
        Aspect::Rock => each!(sweeper, |alluvium, bare| (1.0 - alluvium) * bare),
        Aspect::Scree => each!(sweeper, |alluvium, bare, scree| (1.0 - alluvium) * (1.0 - bare) * saturate(scree)),
        Aspect::Soil => each!(sweeper, |alluvium, bare, scree| (1.0 - alluvium) * (1.0 - bare) * saturate(1.0 - scree)),
        Aspect::Alluvium => alluvium,
        Aspect::Stream => {
            // A stream that is narrower than a cell is fainter, but never so faint as to break.
            let width_cells = site.recipe.river_width_m / cell_m;
            each!(sweeper, |channel, bars, area_km2| max(
                channel * min(0.45 + width_cells * area_km2.sqrt(), 1.0),
                bars
            ))
        }
    }
}
