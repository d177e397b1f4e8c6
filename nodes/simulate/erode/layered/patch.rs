//! Makes one patch of one level from the level before. The stages, in order, are in [`erode`].

mod cutting;
mod mantle;
mod refining;
mod talus;

use super::ground::Ground;
use super::pits::breach_pits;
use super::pyramid::halved;
use super::recipe::{LevelSettings, Recipe, Salt};
use super::site::Site;
use super::streams::{Streams, Water};
use super::structure::Structure;
use super::sweep::each;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// The node's inputs on a patch.
pub struct Inputs {
    /// The share of the input's height that is kept.
    pub kept: Map,
    pub hardness: Map,
    pub rain: Map,
}

/// A patch while it is being eroded.
struct Patch<'a> {
    site: Site<'a>,
    settings: &'static LevelSettings,
    ground: Ground,
    rock: Structure<'a>,
    hardness: Map,
    /// The slope of the country over a few cells.
    mean_slope: Map,
    /// How rough the surface is here, as a factor around 1.
    unevenness: Map,
    /// This is 1 in the beds of streams and on their floodplains, which nothing may move.
    fixed: Map,
    /// This is 1 where water leaves the hills: where they are `fixed`, or lie under a valley's floor.
    outlets: Map,
    /// Gullies may not cut below this height, which would leave a stream perched above them.
    least_height: Map,
}

/// Returns the window of the level before from which a patch on `window` is made.
pub fn source_window(window: Window) -> Window {
    halved(window).grown(refining::MAX_WARP_COARSE_CELLS)
}

/// Erodes the patch at `site`. The levels after the one on which they were traced are given the `streams`.
pub fn erode(site: Site<'_>, coarse: &Ground, inputs: Inputs, streams: Option<&Streams>) -> Ground {
    let mut patch = Patch::refined(site, coarse, inputs.kept, inputs.hardness);
    patch.settle_soil();
    if site.share() > 0.0 {
        patch.roughen();
        if let Some(streams) = streams {
            patch.meet(streams);
        }
        patch.cut(&inputs.rain);
        patch.weather();
        if patch.settings.cover_share > 0.0 {
            patch.shed_talus();
            patch.strew_rubble();
        }
        patch.drain(patch.settings.max_basin_cells);
    }
    patch.ground
}

impl Patch<'_> {
    /// Brings the hills down to the streams and their floors, which are the base level for all that follows.
    fn meet(&mut self, streams: &Streams) {
        /// A river trims the foot of the hills to a bluff of about this height, on this many levels.
        const BLUFF_CELLS: f32 = 0.3;
        const BLUFF_LEVELS: i32 = 2;
        /// Hills that lie this deep under a floor are out of the water's reach.
        const BURIAL_CELLS: f32 = 0.1;
        let (site, sweeper, cell_m) = (self.site, self.site.sweeper, self.site.cell_m());
        let height = &mut self.ground.height;
        let floor = streams.floor(site);
        if site.level <= site.recipe.traced_level + BLUFF_LEVELS {
            let variation = site.noise(Salt::Bluffs, &[0.0, 0.0, 0.0, 0.5, 0.5]);
            let bluff_m = site.share() * BLUFF_CELLS * cell_m;
            *height = each!(sweeper, |height, floor, variation| {
                let bluff_m = bluff_m * saturate(0.6 + variation);
                height - 1.5 * min(max(2.0 * bluff_m - (height - floor), 0.0), bluff_m)
            });
        }
        let uncut = each!(sweeper, |height, floor| max(height, floor));
        let carved = streams.carve(site, uncut.clone(), Water::Brimming);
        let (cut, plain, channel, least) = (&carved.height, &carved.plain, &carved.channel, &carved.least_height);
        *height =
            each!(sweeper, |height, uncut, cut| if cut < uncut { min(height, cut) } else { height + (cut - uncut) });
        let fixed = each!(sweeper, |plain, channel| f32::from(max(plain, channel) > 0.4));
        self.outlets = each!(sweeper, |fixed, height, cut| max(fixed, f32::from(height < cut - BURIAL_CELLS * cell_m)));
        self.least_height = each!(sweeper, |least, height| min(least, height));
        self.fixed = fixed;
    }

    fn drain(&mut self, max_cells: usize) {
        breach_pits(
            self.site.sweeper,
            &mut self.ground.height,
            &self.outlets,
            self.site.recipe.max_breach_m(),
            max_cells,
        );
    }

    fn recipe(&self) -> &Recipe {
        self.site.recipe
    }
}
