//! The mantle of soil on the rock, and the small relief that each of them has.

use super::Patch;
use crate::nodes::prelude::*;
use crate::nodes::simulate::erode::layered::ground::{Ground, bareness};
use crate::nodes::simulate::erode::layered::recipe::Salt;
use crate::nodes::simulate::erode::layered::sweep::{each, stencil, update};

/// The steepest slope that holds soil is `BARE_SLOPE + SLOPE_PER_SOIL × soil × (1 + soil)`.
const BARE_SLOPE: f32 = 0.26;
const SLOPE_PER_SOIL: f32 = 0.85;

/// How much that slope falls with hard patches, with hard beds at the most `cliffs`, and with the node's `hardness`.
const PATCH_BARING: f32 = 0.2;
const BED_BARING: f32 = 1.35;
const HARDNESS_BARING: f32 = 0.8;
/// Convex ground sheds its soil as if it were steeper, by this factor on its height above its neighbours.
const CREST_BARING: f32 = 1.6;

/// The cover is held between these depths, so that each level can still put soil on a ledge or rock in a bank.
const COVER_LIMITS_CELLS: [f32; 2] = [-1.2, 2.0];

/// How far the hardest blocks stand out of a face.
const BLOCK_RELIEF_CELLS: f32 = 0.37;
/// Cells smaller than this show single blocks and boulders.
const BOULDER_CELL_M: f32 = 3.0;

impl Patch<'_> {
    /// Deepens the cover where the ground is gentle enough to hold soil, and thins it elsewhere.
    pub(super) fn settle_soil(&mut self) {
        let (sweeper, cell_m) = (self.site.sweeper, self.site.cell_m());
        let (soil, cliffs) = (self.recipe().soil, self.recipe().cliffs);
        // The coarser levels decide where the great faces are, and the finer ones fret their edges.
        let gain_m = if self.site.level <= 4 { cell_m } else { 0.5 * cell_m };
        let [least_m, most_m] = COVER_LIMITS_CELLS.map(|cells| cells * cell_m);
        let Ground { height, cover, .. } = &mut self.ground;
        let (beds, patches, hardness) = (self.rock.bed_hardness(height), &self.rock.patches, &self.hardness);
        *cover = stencil!(sweeper, height, |ground, cover, beds, patches, hardness| {
            let baring = PATCH_BARING * patches + BED_BARING * cliffs * beds + HARDNESS_BARING * (hardness - 0.5);
            let holding_slope = (BARE_SLOPE + SLOPE_PER_SOIL * soil * (1.0 + soil)) * max(1.0 - baring, 0.25);
            let slope = (ground.rise() - CREST_BARING * ground.smoothing()) * (1.0 / cell_m);
            min(max(cover, least_m), most_m) + gain_m * min(max(holding_slope - slope, -0.6), 0.6)
        });
    }

    /// Lets the harder blocks stand out of the rock, and through thin cover. Bumps everywhere then seed new gullies.
    pub(super) fn roughen(&mut self) {
        let (site, sweeper, cell_m) = (self.site, self.site.sweeper, self.site.cell_m());
        let relief_m =
            site.share() * self.settings.roughness * BLOCK_RELIEF_CELLS * cell_m * (1.0 + 0.4 * self.closeness());
        let bumps = site.noise(Salt::Bumps, &[0.0, site.share() * self.settings.bumps * cell_m]);
        let Ground { height, cover, .. } = &mut self.ground;
        let (blocks, mean_slope, unevenness) = (self.rock.block_hardness(height), &self.mean_slope, &self.unevenness);
        let relief = each!(sweeper, |blocks, mean_slope| relief_m * blocks * min(0.25 + mean_slope, 1.3));
        *height = each!(sweeper, |height, cover, relief, bumps, mean_slope, unevenness| {
            // The ground is the higher of the new rock and the old surface of the cover.
            height + max(relief - max(cover, 0.0), min(cover, 0.0)) + bumps * min(mean_slope, 0.7) * unevenness
        });
        *cover = each!(sweeper, |cover, relief| cover - relief);
    }

    /// Roughens the ground that water has just smoothed, and notches its crests.
    pub(super) fn weather(&mut self) {
        const GRAIN_CELLS: [f32; 3] = [0.06, 0.015, 0.035];
        /// A crest is lowered by this share of its height above its neighbours, and by more in its notches.
        const CREST_LOWERING: f32 = 0.1;
        let (site, sweeper, share) = (self.site, self.site.sweeper, self.site.share());
        let grain =
            site.noise(Salt::Grain, &GRAIN_CELLS.map(|cells| cells * share * self.settings.roughness * site.cell_m()));
        // Noise as fine as the cells would show the grid's directions, as a weave.
        let grain = sweeper.softened(&grain);
        let notches = site.noise(Salt::Notches, &[0.0, 0.6, 0.6]);
        let (mean_slope, unevenness, fixed) = (&self.mean_slope, &self.unevenness, &self.fixed);
        update!(sweeper, self.ground.height, |ground, grain, notches, mean_slope, unevenness, fixed| {
            let grain_m = grain * min(mean_slope + 0.1, 0.7) * (0.45 + 0.65 * unevenness);
            let notch_m = share * min(ground.smoothing(), 0.0) * saturate(CREST_LOWERING + notches);
            ground.centre + (1.0 - fixed) * (grain_m + notch_m)
        });
    }

    /// Strews boulders on the scree. Each level adds smaller ones.
    pub(super) fn strew_rubble(&mut self) {
        /// Noise above this many standard deviations becomes a boulder, which makes them cover about a seventh.
        const THRESHOLD: f32 = 1.05;
        const HEIGHT_CELLS: f32 = 0.55;
        let (site, sweeper, cell_m) = (self.site, self.site.sweeper, self.site.cell_m());
        let boulder_m = site.share() * self.closeness() * HEIGHT_CELLS * cell_m;
        if boulder_m > 0.0 {
            let noise = site.noise(Salt::Rubble, &[0.2, 0.85, 0.0, 0.25]);
            let (Ground { height, cover, scree, .. }, fixed) = (&mut self.ground, &self.fixed);
            *height = each!(sweeper, |height, cover, scree, fixed, noise| {
                let open_scree = scree * (1.0 - bareness(cover, cell_m)) * (1.0 - fixed);
                height + boulder_m * open_scree * saturate(2.0 * (noise - THRESHOLD))
            });
        }
    }

    /// Returns 0 on levels too coarse to show single blocks, and 1 on those that are three times as fine.
    pub(super) fn closeness(&self) -> f32 {
        saturate(1.5 * (1.0 - self.site.cell_m() / BOULDER_CELL_M))
    }
}
