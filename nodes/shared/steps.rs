//! Uneven levels, and the steps that they cut into a slope.

use crate::nodes::prelude::*;

/// Where `steps` lies among levels, of which number `k` is within `stray` of `k`: the number of the one below, the
/// distance from that to the next, and the share of it. The twin of shaders/lib/levels.wgsl.
#[inline(always)]
pub(crate) fn among_levels(steps: f32, stray: f32, seed: u32) -> [f32; 3] {
    let level = |index: f32| index + stray * math::signed_unit(math::hash(seed, index as i32, 0));
    let steps = min(max(steps, -4e6), 4e6);
    let nearest = (steps + 0.5).floor();
    let below = if steps < level(nearest) { nearest - 1.0 } else { nearest };
    let (low, high) = (level(below), level(below + 1.0));
    [below, high - low, (steps - low) / max(high - low, 0.01)]
}

kernel! {
    /// Moves `height` towards the nearer level of `bed`.
    pub(crate) struct Steps { step_m: f32, tread: f32, strength: f32, stray: f32, seed: u32 }
    shader ["lib/levels.wgsl", "nodes/terrace.wgsl"], reads [height, bed], writes 1
}

impl Kernel<2, 1> for Steps {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height, bed]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        for ((out, height), bed) in out.iter_mut().zip(height.under(row)).zip(bed.under(row)) {
            let [_, rise, share] = among_levels(bed / self.step_m, self.stray, self.seed);
            *out = height
                + self.strength * self.step_m * rise * (smooth_ramp(0.5 + (share - 0.5) / (1.0 - self.tread)) - share);
        }
    }
}
