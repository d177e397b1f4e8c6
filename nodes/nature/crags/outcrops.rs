//! Surveys the input for where rock is exposed. The survey's lattice is fixed by the size of the blocks, so it finds
//! the same outcrops at every resolution.

use super::Crags;
use super::beds::{BED_JITTER, Beds, MAX_BEDS, bed_at};
use super::stacking::{STRIPPED_EXPOSURE, Surface};
use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;
use crate::nodes::shared::survey;

/// The survey has this many cells to one of the largest blocks.
const CELLS_PER_BLOCK: f64 = 6.0;
/// The ground is blurred by this many cells before it is measured.
const BLUR_CELLS: f64 = 0.9;
/// Slope and convexity are measured to the points this many cells away.
const SLOPE_CELLS: i32 = 2;
/// Higher ground is looked for this many cells away.
const SUMMIT_CELLS: i32 = 3;
/// The broad tiers have their whole relief where the ground rises that far at this share of the exposure slope.
const FREE_SLOPE_SHARE: f32 = 0.6;

/// Patches of more and less rock are this many of the largest blocks wide.
const PATCH_WIDTH_BLOCKS: f64 = 4.0;
/// Patches make the ground count as steeper or gentler by up to this share.
const PATCH_GAIN: f64 = 0.5;
/// So do hard and soft beds, by up to this share.
const BED_GAIN: f64 = 0.28;
/// A rib counts as steeper by this many times its mean fall to the points around it, and a gully as gentler.
const CONVEXITY_GAIN: f32 = 2.3;
/// The most that a rib gains, as a share of the exposure slope.
const MAX_RIB_BONUS: f32 = 0.3;
/// Exposure runs from 0 to 1 over this share of the exposure slope.
const EXPOSURE_SPAN: f32 = 0.5;

/// Stripped ground turns to rock in the mask over this much exposure.
const ROCK_EDGE_EXPOSURE: f32 = 0.15;
/// At full strength, the faces of the broad tiers lose this share of the input's own fine relief.
const MAX_PLANING: f64 = 0.85;

/// What the survey found, on one grid.
pub(super) struct Outcrops {
    /// The input without what is finer than the survey.
    pub smooth: Plane,
    /// It is 0 or less where the ground is whole, and 1 or more where it is all rock. It runs on beyond both, so that
    /// resampling it leaves no creases.
    pub exposure: Plane,
    /// It is 0 or less on a summit, which the broad tiers must not move, and 1 or more on a slope.
    freedom: Plane,
}

impl Outcrops {
    pub fn survey(cx: &Context<'_>, crags: &Crags, grid: Grid) -> Result<Self> {
        let seed = cx.seed(crags.seed);
        let beds = Beds::thickest(crags, seed);
        let patches = FractalNoise::perlin(!seed, PATCH_WIDTH_BLOCKS * crags.block_size_m, 3, PATCH_GAIN);
        let measure = |lattice: Grid| {
            let margin = SUMMIT_CELLS as u32 + Compute::gaussian_margin(BLUR_CELLS);
            let height = cx.pull(Input::HEIGHT, lattice.padded(margin))?;
            let blurred = cx.gaussian(&height, lattice.window.grown(SUMMIT_CELLS), BLUR_CELLS)?;
            // Beds that are too thin for the lattice would alias.
            let bed_visibility = (beds.thickness_m / lattice.cell_m - 1.0).clamp(0.0, 1.0);
            let expose = Expose {
                per_rise_m: (1.0 / (lattice.cell_m * libm::tan(crags.exposure_angle_deg.to_radians()))) as f32,
                beds_per_m: (1.0 / beds.thickness_m) as f32,
                bed_gain: (BED_GAIN * bed_visibility) as f32,
                seed,
            };
            let inputs = [&blurred, &beds.folds(cx, lattice)?, &patches.sample(cx, lattice)?];
            let [exposure, freedom] = cx.run_with(expose, lattice.window, inputs, &beds.table(lattice))?;
            Ok([height.cropped(lattice.window), exposure, freedom])
        };
        // Averaging for a coarse grid would move the ground under the blocks, and so change their outlines.
        let cell_m = crags.block_size_m / CELLS_PER_BLOCK;
        let [smooth, exposure, freedom] =
            survey::on_lattice_with(cx, "outcrops", grid, cell_m, Resampling::interpolating, measure)?;
        Ok(Self { smooth, exposure, freedom })
    }

    /// Moves the relief of the `broad` tiers from the smooth ground to the `input`, and marks stripped ground as rock.
    /// `planing` runs from 0 to 1, and says how far the faces replace the input's fine relief.
    pub fn restore_detail(&self, cx: &Context<'_>, broad: &Surface, input: &Plane, planing: f64) -> Result<Surface> {
        let restore = RestoreDetail { planing: (MAX_PLANING * planing) as f32 };
        let inputs = [input, &self.smooth, &broad.height, &broad.rock, &self.exposure, &self.freedom];
        let [height, rock] = cx.run_with(restore, input.window(), inputs, &Table::default())?;
        Ok(Surface { height, rock })
    }
}

kernel! {
    /// Writes the exposure and the freedom. The table is a [`Beds::table`].
    struct Expose {
        /// The reciprocal of the rise over one cell at the exposure angle.
        per_rise_m: f32,
        beds_per_m: f32,
        bed_gain: f32,
        seed: u32,
    }
    shader ["nodes/crags_beds.wgsl", "nodes/crags_expose.wgsl"], reads [height, folds, patches], writes 2,
    constants [
        BED_JITTER, MAX_BEDS, SLOPE_CELLS, SUMMIT_CELLS, FREE_SLOPE_SHARE, CONVEXITY_GAIN, MAX_RIB_BONUS, EXPOSURE_SPAN
    ]
}

impl Kernel<3, 2> for Expose {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 3], [exposure, freedom]: [&mut [f32]; 2]) {
        let [own, folds, patches] = inputs.map(|input| input.under(row));
        let at = |dx: i32, dy: i32| inputs[0].beside(row, dx, dy);
        let (near, far) = (SLOPE_CELLS, SUMMIT_CELLS);
        let sides = [at(near, 0), at(-near, 0), at(0, near), at(0, -near)];
        let corners = [at(near, near), at(-near, near), at(near, -near), at(-near, -near)];
        let far_sides = [at(far, 0), at(-far, 0), at(0, far), at(0, -far)];
        for i in 0..row.len {
            let (mut sum, mut squares, mut highest_m) = (0.0, 0.0, f32::MIN);
            for side in 0..4 {
                let rise = (sides[side][i] - own[i]) * self.per_rise_m / SLOPE_CELLS as f32;
                sum += rise;
                squares += rise * rise;
                highest_m = max(highest_m, max(corners[side][i], far_sides[side][i]));
            }
            let bed = bed_at(row, i, (own[i] + folds[i]) * self.beds_per_m, self.seed);
            let hardness = lerp(bed.hardness[0], bed.hardness[1], smooth_ramp(bed.share));
            let slope = (0.5 * squares).sqrt() * (1.0 + patches[i] + self.bed_gain * hardness);
            let steepness = slope + min(-0.25 * CONVEXITY_GAIN * sum, MAX_RIB_BONUS);
            exposure[i] = min(max(0.5 + (steepness - 1.0) / EXPOSURE_SPAN, -1.0), 2.0);
            let headroom = (highest_m - own[i]) * self.per_rise_m / (SUMMIT_CELLS as f32 * FREE_SLOPE_SHARE);
            freedom[i] = min(max(headroom, -1.0), 2.0);
        }
    }
}

kernel! {
    /// Writes the height and the rock mask.
    struct RestoreDetail { planing: f32 }
    shader ["nodes/crags_restore_detail.wgsl"], reads [height, smoothed, broad, rock, exposure, freedom], writes 2,
    constants [STRIPPED_EXPOSURE, ROCK_EDGE_EXPOSURE]
}

impl Kernel<6, 2> for RestoreDetail {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 6], [new_height, new_rock]: [&mut [f32]; 2]) {
        let [height, smoothed, broad, rock, exposure, freedom] = inputs.map(|input| input.under(row));
        for (i, (new_height, new_rock)) in new_height[..row.len].iter_mut().zip(new_rock).enumerate() {
            let rock = max(rock[i], saturate((exposure[i] - STRIPPED_EXPOSURE) / ROCK_EDGE_EXPOSURE));
            let planing = self.planing * rock * saturate(exposure[i]);
            let change_m = (broad[i] - smoothed[i]) - planing * (height[i] - smoothed[i]);
            *new_height = height[i] + smooth_ramp(freedom[i]) * change_m;
            *new_rock = rock;
        }
    }
}
