//! The first kernel of a fine level. It adds detail to the upsampled ground, and works out where gullies form and
//! where rock falls. Its twin, shaders/nodes/erode_prepare.wgsl, gives the equations.

use super::rock::{self, FLATNESS_FADE_RATE, HARDNESS_FADE_RATE, MAX_ERODIBILITY, RAIN_FADE_RATE};
use crate::nodes::prelude::*;

/// Deep, level sediment hides this share of the rock.
const MAX_BURIAL: f32 = 0.92;

/// How much the strata noise shifts the hardness.
const STRATA_VARIATION: f32 = 0.8;
/// How much the bumps shift the hardness that resists rockfall, which breaks up even slopes of scree.
const BUMP_VARIATION: f32 = 0.4;

/// The rules for hard beds switch on over a range of hardness of one over this.
const HARD_BED_RAMP_RATE: f32 = 2.5;
/// This offset places those ramps.
const HARD_BED_RAMP_OFFSET: f32 = 0.6;

/// The bumps are scaled by the sum of a base, a part that grows with hardness times slope, and a part for hard beds.
const BASE_RUGGEDNESS: f32 = 0.25;
const SLOPE_RUGGEDNESS: f32 = 1.5;
const HARD_BED_RUGGEDNESS: f32 = 0.5;

/// Gullies are scaled by the sum of a base and a part for beds that are harder than the rock around them.
const BASE_GULLYING: f32 = 0.25;
const HARD_BED_GULLYING: f32 = 1.1;

/// Gullies are also scaled by the sum of a part that buried ground keeps and a part that needs bare rock.
const BURIED_GULLYING: f32 = 0.3;
const BARE_GULLYING: f32 = 0.7;

/// Rock that is softer still gullies no faster than this.
const MAX_GULLY_ERODIBILITY: f32 = 1.5;

kernel! {
    /// Adds the input's own detail and some bumps, mostly where no sediment covers the rock. It writes that ground, the
    /// hardness that resists rockfall, how readily gullies form, and the rise over one cell.
    pub struct Prepare {
        cell_m: f32,
        /// The share of the input's detail that is kept where erosion applies in full.
        input_share: f32,
        /// The height of the bumps, as a share of the rise over one cell.
        roughness: f32,
        /// The depth of sediment that hides the rock.
        burial_depth_m: f32,
        /// The level's strength, up to 1.
        capped_strength: f32,
    }
    shader ["nodes/erode_rock.wgsl", "nodes/erode_prepare.wgsl"],
    reads [height, sediment, input_detail, bumps, strata, input_hardness, rain], writes 4,
    constants [
        MAX_ERODIBILITY, HARDNESS_FADE_RATE, RAIN_FADE_RATE, FLATNESS_FADE_RATE, MAX_BURIAL, STRATA_VARIATION,
        BUMP_VARIATION, HARD_BED_RAMP_RATE, HARD_BED_RAMP_OFFSET, BASE_RUGGEDNESS, SLOPE_RUGGEDNESS,
        HARD_BED_RUGGEDNESS, BASE_GULLYING, HARD_BED_GULLYING, BURIED_GULLYING, BARE_GULLYING, MAX_GULLY_ERODIBILITY
    ]
}

impl Prepare {
    /// Returns the share of the rock that no sediment hides.
    #[inline(always)]
    fn bare_share(self, sediment_m: f32, rise_m: f32) -> f32 {
        let burial = smooth_ramp(sediment_m / self.burial_depth_m);
        1.0 - MAX_BURIAL * self.capped_strength * burial * rock::flatness(rise_m / self.cell_m)
    }

    /// Returns the factor on the bumps. Hard, steep rock is the most rugged.
    #[inline(always)]
    fn ruggedness(self, bed_hardness: f32, rise_m: f32) -> f32 {
        let hard_bed = smooth_ramp(HARD_BED_RAMP_RATE * bed_hardness - HARD_BED_RAMP_OFFSET);
        BASE_RUGGEDNESS + SLOPE_RUGGEDNESS * bed_hardness * rise_m / self.cell_m + HARD_BED_RUGGEDNESS * hard_bed
    }
}

/// Returns how readily gullies form. Soft beds weather to smooth soil, so it is the harder beds that keep gullies.
#[inline(always)]
fn gully_erodibility(base_hardness: f32, bed_hardness: f32, exposed: f32, bare: f32) -> f32 {
    let harder_bed = smooth_ramp(HARD_BED_RAMP_RATE * (bed_hardness - base_hardness) + HARD_BED_RAMP_OFFSET);
    let by_rock = min(rock::erodibility(base_hardness), MAX_GULLY_ERODIBILITY);
    exposed * by_rock * (BURIED_GULLYING + BARE_GULLYING * bare) * (BASE_GULLYING + HARD_BED_GULLYING * harder_bed)
}

impl Kernel<7, 4> for Prepare {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 7], [ground, hardness, erodibility, rise]: [&mut [f32]; 4]) {
        let [height, sediment, input_detail, bumps, strata, input_hardness, rain] = inputs;
        let [[_, north, _], [west, height, east], [_, south, _]] = height.around(row);
        let (sediment, input_detail, bumps) = (sediment.under(row), input_detail.under(row), bumps.under(row));
        let (strata, input_hardness, rain) = (strata.under(row), input_hardness.under(row), rain.under(row));
        let (ground, hardness) = (&mut ground[..row.len], &mut hardness[..row.len]);
        let (erodibility, rise) = (&mut erodibility[..row.len], &mut rise[..row.len]);
        let args = *self;
        // Each loop writes one row, which is what lets it vectorise. Until the last two loops, the `erodibility` row
        // holds the bare share and the `hardness` row holds the bed's hardness.
        for (i, rise_m) in rise.iter_mut().enumerate() {
            let (eastward, southward) = (east[i] - west[i], south[i] - north[i]);
            *rise_m = min(0.5 * (eastward * eastward + southward * southward).sqrt(), args.cell_m);
        }
        for (i, bare) in erodibility.iter_mut().enumerate() {
            *bare = args.bare_share(sediment[i], rise[i]);
        }
        for (i, bed_hardness) in hardness.iter_mut().enumerate() {
            *bed_hardness = rock::varied_hardness(saturate(input_hardness[i]), STRATA_VARIATION * strata[i]);
        }
        for (i, ground) in ground.iter_mut().enumerate() {
            let bare = erodibility[i];
            let exposed = rock::exposure(saturate(input_hardness[i]), rain[i]);
            let detail_m = lerp(1.0, args.input_share * bare, exposed) * input_detail[i];
            let bump_m = exposed * bare * args.ruggedness(hardness[i], rise[i]) * args.roughness * rise[i] * bumps[i];
            *ground = height[i] + detail_m + bump_m;
        }
        for (i, erodibility) in erodibility.iter_mut().enumerate() {
            let bare = *erodibility;
            let base_hardness = saturate(input_hardness[i]);
            *erodibility = gully_erodibility(base_hardness, hardness[i], rock::exposure(base_hardness, rain[i]), bare);
        }
        for (hardness, bump) in hardness.iter_mut().zip(bumps) {
            *hardness = saturate(*hardness + BUMP_VARIATION * bump);
        }
    }
}
