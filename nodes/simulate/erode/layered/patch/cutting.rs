//! Cuts gullies into a patch, and lets the slopes above them retreat, fail and creep. Each step solves, in turn:
//!
//! ```text
//! incision = erodibility × (sqrt(area) - sqrt(area at a gully's head)) × slope
//! retreat  = weakness × slope, plus whatever is steeper than the rock can stand
//! creep    = diffusivity × curvature, where there is cover
//! ```
//!
//! What the steps changed over more than a few cells is then taken back, so the hills stay where the coarser levels put
//! them.

use super::Patch;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;
use crate::nodes::simulate::erode::layered::ground::{Ground, bareness};
use crate::nodes::simulate::erode::layered::recipe::Salt;
use crate::nodes::simulate::erode::layered::routing::Routing;
use crate::nodes::simulate::erode::layered::sweep::{each, rim, stencil, update};

/// A gully starts where this share of a cell of level 0 drains to it, at a `gullying` and a slope of 0.5.
const HEAD_AREA_SHARE: f32 = 0.006;
/// That area doubles this many times from the most `gullying` to the least, and for each unit of wholeness.
const HEAD_DOUBLINGS: f32 = 9.0;
const HEAD_DOUBLINGS_PER_WHOLENESS: f32 = 2.2;
/// Young slopes are long and even, so the same threshold would comb them all over. It doubles this many times for them.
const YOUNG_HEAD_DOUBLINGS: f32 = 2.5;
const MIN_HEAD_CELLS: f32 = 1.5;
/// A gully starts with a step, as deep as this much more in the square root of its area would cut.
const HEADCUT: f32 = 0.5;
/// Water sinks into scree, so a gully there needs this much more in the square root of its area.
const SCREE_SOAKING: f32 = 2.5;

/// How deeply rills cut at the most `gullying`. They need no threshold, so they furrow slopes that have no gullies.
const RILL_CUTTING: f32 = 0.25;

/// The *resistance* of the rock halves its incision for each unit. These are the units that the beds add at the most
/// `cliffs`, that the blocks add, and that the whole range of `hardness` adds.
const BED_RESISTANCE: f32 = 2.6;
const BLOCK_RESISTANCE: f32 = 0.9;
const HARDNESS_RESISTANCE: f32 = 2.0;

/// The steepest slope of loose ground on level 0. It grows on each of the next six, as small faces stand steeper.
const LOOSE_SLOPE: f32 = 0.58;
const LOOSE_SLOPE_PER_LEVEL: f32 = 0.047;
/// Bare rock stands steeper than that by the first of these, and the most resistant rock by the second as well.
const BARE_SLOPE: f32 = 0.45;
const RESISTANT_SLOPE: f32 = 2.5;

/// Taking back the broad change lifts mature ground by at most this many cells' rise of the country around it.
const MAX_LIFT_CELLS: f32 = 1.5;

/// Covered slopes retreat at this share of the rate of bare ones.
const COVERED_RETREAT: f32 = 0.7;

/// Soil creeps over this share of a cell of level 0 at a `soil` of 0.5, and doubles this often over its range.
const CREEP_SHARE: f32 = 0.0055;
const CREEP_DOUBLINGS: f32 = 5.0;
/// No step moves soil, or scree, more than this share of the way to the mean of its neighbours.
const MAX_CREEP: f32 = 0.3;
const SCREE_CREEP: f32 = 0.3;

/// What the rock at the surface is like during one step.
struct Exposure {
    bare: Map,
    resistance: Map,
}

impl Patch<'_> {
    pub(super) fn cut(&mut self, rain: &Map) {
        let (site, sweeper, cell_m) = (self.site, self.site.sweeper, self.site.cell_m());
        let uncut = self.ground.height.clone();
        // The level before knows how much water comes in from beyond the patch.
        let mut water = rain.clone();
        rim(site.window).for_each(|cell| water[cell] = self.ground.runoff[cell] / cell_m);
        let (wholeness, steering) = (site.wholeness(), self.steering());
        let heads = self.heads(&wholeness);
        // Neighbouring gullies meet different ground, so some outgrow the rest.
        let luck = site.noise(Salt::Luck, &[0.0, 0.0, 0.9, 0.9]);
        let wholeness = each!(sweeper, |wholeness, luck| wholeness + luck);
        self.drain(self.settings.max_basin_cells);
        let mut exposure = self.exposure();
        for step in 0..self.settings.steps {
            // One step uncovers little new rock, so it is looked up after every second.
            if step > 0 && step % 2 == 0 {
                exposure = self.exposure();
            }
            let height = &self.ground.height;
            let steered = each!(sweeper, |height, steering| height + steering);
            let seed = math::hash(site.seed(Salt::Dither), step as i32, 0);
            let routing = Routing::new(sweeper, &steered, &self.outlets, &water, seed);
            let power = self.stream_power(&routing.area, &heads, &wholeness, &exposure);
            self.incise(&routing, &power);
            self.wear_back(&exposure);
            self.creep(&power, &exposure);
            let (Ground { height, runoff, .. }, fixed, least_height) =
                (&mut self.ground, &self.fixed, &self.least_height);
            *height = each!(sweeper, |height, uncut, fixed, least_height| if fixed > 0.0 {
                uncut
            } else {
                max(height, least_height)
            });
            let area = &routing.area;
            *runoff = each!(sweeper, |area| area * cell_m);
        }
        let (Ground { height, wear, .. }, fixed) = (&mut self.ground, &self.fixed);
        let change = each!(sweeper, |height, uncut| height - uncut);
        let broad_change = sweeper.blurred(&change, 3);
        // Lifting sharpens the crests that doubling has rounded. On young ground it would also leave a lip along the
        // brink of each cliff, so there level ground is hardly lifted.
        let (lift_m, mean_slope) = (MAX_LIFT_CELLS * cell_m * (1.0 - site.recipe.youth()), &self.mean_slope);
        let headroom =
            stencil!(sweeper, uncut, |ground, mean_slope| ground.rise() + 0.02 * cell_m + lift_m * mean_slope);
        let headroom = sweeper.softened(&headroom);
        *height = each!(sweeper, |height, uncut, broad_change, headroom, fixed| {
            min(height - broad_change * (1.0 - fixed), uncut + headroom)
        });
        *wear = each!(sweeper, |wear, change, broad_change| wear + max(broad_change - change, 0.0));
    }

    /// Returns the share of the level's work that one step does.
    fn step_share(&self) -> f32 {
        self.site.share() / self.settings.steps as f32
    }

    /// Returns swells that only the water feels. They bend gullies and make them join, and leave no lumps behind.
    fn steering(&self) -> Map {
        let (sweeper, cell_m) = (self.site.sweeper, self.site.cell_m());
        let swells = self.site.noise(Salt::Steering, &[0.0, self.settings.steering, 3.0 * self.settings.steering]);
        // The lesser of the two is small in a valley's bottom, where swells would dam the water.
        let rise = sweeper.softened(&stencil!(sweeper, self.ground.height, |ground| min(ground.rise(), ground.drop())));
        each!(sweeper, |swells, rise| swells * min(rise, 0.8 * cell_m))
    }

    /// Returns the square root of the area at which a gully starts, in cells. Steeper slopes need less.
    fn heads(&self, wholeness: &Map) -> Map {
        let doublings = 2.0 * self.site.level as f32
            + HEAD_DOUBLINGS * (0.5 - self.recipe().gullying)
            + YOUNG_HEAD_DOUBLINGS * self.recipe().youth();
        let mean_slope = &self.mean_slope;
        each!(self.site.sweeper, |wholeness, mean_slope| {
            let area_cells = HEAD_AREA_SHARE * math::exp2(doublings + HEAD_DOUBLINGS_PER_WHOLENESS * wholeness);
            max(area_cells * 0.5 / max(mean_slope, 0.15), MIN_HEAD_CELLS).sqrt()
        })
    }

    fn exposure(&self) -> Exposure {
        let (sweeper, cell_m, cover_share) = (self.site.sweeper, self.site.cell_m(), self.settings.cover_share);
        let (Ground { height, cover, .. }, hardness, cliffs) = (&self.ground, &self.hardness, self.recipe().cliffs);
        let (beds, blocks) = (self.rock.bed_hardness(height), self.rock.block_hardness(height));
        let bare = each!(sweeper, |cover| lerp(0.5, bareness(cover, cell_m), cover_share));
        // Beds still show through soil, faintly, as they do on real hillsides.
        let resistance = each!(sweeper, |beds, blocks, bare, hardness| {
            BED_RESISTANCE * cliffs * beds * (0.4 + 0.6 * bare)
                + BLOCK_RESISTANCE * bare * blocks
                + HARDNESS_RESISTANCE * (hardness - 0.5)
        });
        Exposure { bare, resistance }
    }

    /// Returns the factor on each cell's slope that gives its incision in one step.
    fn stream_power(&self, area: &Map, heads: &Map, wholeness: &Map, Exposure { bare, resistance }: &Exposure) -> Map {
        let (settings, scree) = (self.settings, &self.ground.scree);
        let cutting = self.step_share()
            * max(self.recipe().strength, 1.0)
            * settings.cutting
            * (1.0 - 0.35 * self.recipe().youth());
        let rill_cutting = self.step_share()
            * RILL_CUTTING
            * self.recipe().gullying
            * settings.cover_share
            * (1.0 + 4.5 * self.closeness());
        let (max_root_area, wholeness_resistance) = (settings.max_root_area, 0.4 * settings.cover_share);
        let rilling = 0.4 + 0.4 * self.closeness();
        // Seen from close by, rock breaks along its joints, and water leaves little mark on it.
        let rock_sparing = 0.93 * self.closeness();
        each!(self.site.sweeper, |area, heads, wholeness, bare, resistance, scree| {
            let (root_area, head) = (area.sqrt(), heads * (1.0 + SCREE_SOAKING * scree) * (1.0 - 0.5 * bare));
            // Only a head that this level resolves gets a step.
            let headcut = HEADCUT * saturate(4.0 * (root_area / head - 1.0)) * saturate(0.25 * head - 0.3);
            let gully = cutting * min(max(root_area - head, 0.0) + headcut, max_root_area);
            let rill = rill_cutting
                * min(max(root_area - 2.0, 0.0), 4.0)
                * saturate(rilling - 0.6 * wholeness)
                * (1.0 + 0.5 * bare - 0.6 * scree);
            (gully + rill) * (1.0 - rock_sparing * bare) * math::exp2(-resistance - wholeness_resistance * wholeness)
        })
    }

    fn incise(&mut self, routing: &Routing, power: &Map) {
        /// Rivers sink only into country that is gentler than this.
        const MAX_DEEPENED_SLOPE: f32 = 0.45;
        let sweeper = self.site.sweeper;
        let deepening_m =
            self.step_share() * self.settings.deepening_cells * self.site.cell_m() * (1.0 - self.recipe().overload());
        let (Ground { height, cover, .. }, area, mean_slope) = (&mut self.ground, &routing.area, &self.mean_slope);
        let before = height.clone();
        routing.incise(height, power);
        // Soil creeps back into a gully, so only half of the cut thins the cover.
        *cover = each!(sweeper, |cover, before, height| cover - 0.5 * (before - height));
        if deepening_m > 0.0 {
            *height = each!(sweeper, |height, area, mean_slope| {
                let gentleness = max(MAX_DEEPENED_SLOPE - mean_slope, 0.0) * saturate(7.0 * mean_slope);
                height - deepening_m * gentleness * saturate(area.sqrt() / 12.0 - 0.3)
            });
        }
    }

    /// Moves each slope back as fast as its rock is weak, and lets fall what stands too steep. Both use the upwind
    /// slope, which keeps faces plane and crests sharp.
    fn wear_back(&mut self, Exposure { bare, resistance }: &Exposure) {
        const SWEEPS: usize = 2;
        /// A sweep that removed more of a cell's drop than this would not be stable.
        const MAX_SHARE_OF_DROP: f32 = 0.6;
        let (site, sweeper, mean_slope) = (self.site, self.site.sweeper, &self.mean_slope);
        let (steepening, cover_share) = (self.settings.steepening, self.settings.cover_share);
        let loose_slope = LOOSE_SLOPE + LOOSE_SLOPE_PER_LEVEL * site.level.min(6) as f32;
        // Ground that is to keep its shape keeps its cliffs too.
        let run_m = site.cell_m() / max(site.share(), 0.05);
        let max_drop = each!(sweeper, |bare, resistance, mean_slope| {
            let rock_slope = BARE_SLOPE * bare + RESISTANT_SLOPE * saturate(resistance) * saturate(resistance);
            let ruggedness = min(2.0 * mean_slope, 1.0) * (0.3 + 0.7 * cover_share);
            run_m * (min(steepening * mean_slope + 0.08, loose_slope) + rock_slope * ruggedness)
        });
        let retreat_cells = self.step_share() * self.settings.retreat_cells / SWEEPS as f32;
        let retreat = each!(sweeper, |bare, resistance| {
            retreat_cells
                * min(max(1.0 - resistance, 0.0), 2.0)
                * lerp(1.0, lerp(COVERED_RETREAT, 1.0, bare), cover_share)
        });
        for _ in 0..SWEEPS {
            update!(sweeper, self.ground.height, |ground, retreat, max_drop| {
                let drop_m = ground.drop();
                ground.centre - min(retreat * drop_m + 0.5 * max(drop_m - max_drop, 0.0), MAX_SHARE_OF_DROP * drop_m)
            });
        }
    }

    /// Rounds the covered ground, except where running water keeps it clear.
    fn creep(&mut self, power: &Map, Exposure { bare, .. }: &Exposure) {
        let site = self.site;
        let creep_cells = CREEP_SHARE * math::exp2(site.level as f32 + CREEP_DOUBLINGS * (self.recipe().soil - 0.5));
        let soil_creep = min(self.step_share() * creep_cells * creep_cells, site.share() * MAX_CREEP);
        let (scree_creep, Ground { height, scree, .. }) = (site.share() * SCREE_CREEP, &mut self.ground);
        update!(site.sweeper, *height, |ground, bare, power, scree| {
            let creep = max(soil_creep, scree_creep * scree) * (1.0 - bare) * (1.0 - saturate(4.0 * power));
            ground.centre + creep * ground.smoothing()
        });
    }
}
