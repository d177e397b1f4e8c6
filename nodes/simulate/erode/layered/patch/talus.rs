//! Heaps what falls from cliffs into talus. The debris gathers in the chutes, so each of those builds a cone.

use super::Patch;
use crate::nodes::prelude::*;
use crate::nodes::simulate::erode::layered::ground::{Ground, bareness};
use crate::nodes::simulate::erode::layered::sweep::{each, stencil, update};

/// The tangent of the angle of repose, which is 34°.
const REPOSE_SLOPE: f32 = 0.675;
const MAX_SCREE_SLOPE: f32 = 0.775;

/// Bare rock starts to shed debris at this slope.
const CLIFF_SLOPE: f32 = 0.85;

/// A cone's apex stands this high for each cell in the square root of the cliff that feeds it, up to `MAX_SUPPLY` cells.
const APEX_CELLS: f32 = 0.26;
const MAX_SUPPLY: f32 = 4.0;
/// It stands no higher than this share of `bed_thickness` for each, or the coarse levels would bury the cliffs.
const MAX_APEX_BEDS: f32 = 0.042;

/// Each sweep moves debris most of a cell. A level needs few, because the coarser ones have built the large cones.
const SWEEPS: usize = 8;
/// A sweep that removed more of the excess slope than this would not be stable.
const SWEEP_SHARE: f32 = 0.55;

impl Patch<'_> {
    pub(super) fn shed_talus(&mut self) {
        let (site, sweeper, cell_m) = (self.site, self.site.sweeper, self.site.cell_m());
        let (Ground { height, cover, scree, runoff, .. }, fixed) = (&mut self.ground, &self.fixed);
        let (repose_m, apex_m) = (
            REPOSE_SLOPE * cell_m,
            site.share() * min(APEX_CELLS * cell_m, MAX_APEX_BEDS * site.recipe.bed_thickness_m as f32),
        );
        let cliffs = stencil!(sweeper, height, |ground, cover| {
            bareness(cover, cell_m) * saturate(2.5 * (ground.rise() * (1.0 / cell_m) - CLIFF_SLOPE))
        });
        let mut surface = height.clone();
        if cliffs.iter().any(|&cliff| cliff > 0.0) {
            let nearness = sweeper.blurred(&cliffs, 2);
            surface = each!(sweeper, |height, runoff, nearness| {
                // Debris follows the water, so a chute brings more of it.
                let debris = runoff * (1.0 / cell_m) * min(1.5 * nearness, 0.8);
                let supply = min(max(debris, 0.0).sqrt(), MAX_SUPPLY) * saturate(6.0 * nearness - 0.3);
                height + if supply > 0.3 { apex_m * supply } else { -4.0 * cell_m }
            });
            // A cone spreads down from each apex at the angle of repose.
            for _ in 0..SWEEPS {
                update!(sweeper, surface, |cone, height| {
                    min(
                        cone.centre + SWEEP_SHARE * max(cone.negated().drop() - repose_m, 0.0),
                        height + MAX_SUPPLY * apex_m,
                    )
                });
            }
        }
        // Whatever then lies steeper than that slides off, down to the rock. So does older scree that has been undercut.
        let share = site.share();
        let firm = each!(sweeper, |height, cover, scree, fixed| height
            - share * scree * (1.0 - fixed) * min(max(cover, 0.0), cell_m));
        surface = each!(sweeper, |surface, height, fixed| if fixed > 0.0 { height } else { max(surface, height) });
        for _ in 0..SWEEPS {
            update!(sweeper, surface, |heap, firm| max(
                heap.centre - SWEEP_SHARE * max(heap.drop() - repose_m, 0.0),
                firm
            ));
        }
        let laid = each!(sweeper, |surface, height| surface - height);
        let burial = each!(sweeper, |laid| saturate(laid * (6.0 / cell_m) - 0.3));
        *cover = each!(sweeper, |cover, laid, burial| lerp(cover, max(cover, 0.0), burial) + laid);
        // Soil overgrows scree that lies much gentler than it fell. The ramp keeps the scree's edge sharp.
        let unevenness = &self.unevenness;
        *scree = stencil!(sweeper, surface, |ground, scree, burial, unevenness| {
            let steepness = smooth_ramp(5.0 * (ground.rise() * (1.0 / cell_m) - 0.2));
            smooth_ramp(max(scree, burial) * lerp(0.62, 1.0, steepness) * 1.2 - 0.1 * min(unevenness, 1.5))
        });
        // What still stands too steep for scree is held up by the rock, which must then be at the surface.
        *cover = stencil!(sweeper, surface, |ground, cover, scree| {
            lerp(
                cover,
                min(cover, 0.15 * cell_m + 4.0 * (MAX_SCREE_SLOPE * cell_m - ground.rise())),
                scree * saturate(10.0 * (ground.rise() / cell_m - MAX_SCREE_SLOPE)),
            )
        });
        *height = surface;
    }
}
