//! Cuts a slope into steps of uneven height. The `terrace` and `strata` nodes share it.
//!
//! A *level* here is the height of one step's flat part, its tread. The steep part between two treads is a riser.

use crate::nodes::prelude::*;

/// Heights are held within this many steps of zero. Much further out, an `f32` could not tell one level from the next.
pub(crate) const MAX_STEPS: f32 = 4e6;
/// Dividing by the rise between two levels divides by at least this many steps.
pub(crate) const MIN_RISE: f32 = 0.01;

/// Where a height lies between two levels.
pub(crate) struct BetweenLevels {
    /// The number of the level below.
    pub below: f32,
    /// The distance from that level to the next, in mean steps.
    pub rise: f32,
    /// How far up that rise the height lies, from 0 to 1.
    pub share: f32,
}

/// Finds the two levels around a height of `steps` mean steps. Level `k` lies at random within `jitter` of `k`, and
/// `jitter` must be under a half. The GPU's twin is shaders/lib/levels.wgsl.
#[inline(always)]
pub(crate) fn among_levels(steps: f32, jitter: f32, seed: u32) -> BetweenLevels {
    let level = |index: f32| index + jitter * math::signed_unit(math::hash(seed, index as i32, 0));
    let steps = min(max(steps, -MAX_STEPS), MAX_STEPS);
    let nearest = (steps + 0.5).floor();
    let below = if steps < level(nearest) { nearest - 1.0 } else { nearest };
    let low = level(below);
    let rise = level(below + 1.0) - low;
    BetweenLevels { below, rise, share: (steps - low) / max(rise, MIN_RISE) }
}

kernel! {
    /// Moves `height` towards the nearer level. Levels are measured in `bed_height`, which is the height itself for
    /// flat terraces, and the height above a tilted plane for beds of rock.
    pub(crate) struct Steps {
        /// The mean height of a step.
        step_m: f32,
        /// The share of each step that is flat.
        tread: f32,
        /// At 0 the ground stays as it is, and at 1 the treads lie on their levels.
        strength: f32,
        /// How far a level may lie from its even place, as a share of a step.
        jitter: f32,
        seed: u32,
    }
    shader ["lib/levels.wgsl", "nodes/terrace.wgsl"], reads [height, bed_height], writes 1,
    constants [MAX_STEPS, MIN_RISE]
}

impl Kernel<2, 1> for Steps {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height, bed_height]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        for ((out, height), bed_height) in out.iter_mut().zip(height.under(row)).zip(bed_height.under(row)) {
            let BetweenLevels { rise, share, .. } = among_levels(bed_height / self.step_m, self.jitter, self.seed);
            let stepped = smooth_ramp(0.5 + (share - 0.5) / (1.0 - self.tread));
            *out = height + self.strength * self.step_m * rise * (stepped - share);
        }
    }
}
