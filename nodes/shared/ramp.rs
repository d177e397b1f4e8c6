//! A linear ramp from 0 to 1, which is level beyond its ends. The `gradient` and `seamless` nodes share it.

use crate::nodes::prelude::*;

kernel! {
    /// Writes a ramp that has the value `at_anchor` at one lattice point, and rises by `per_column` and `per_row`.
    pub(crate) struct Ramp {
        anchor_x: i32,
        anchor_y: i32,
        at_anchor: f32,
        per_column: f32,
        per_row: f32,
        /// At 0 the ramp is straight, and at 1 it is a smooth step.
        easing: f32,
    }
    shader ["nodes/gradient.wgsl"], reads [], writes 1
}

impl Kernel<0, 1> for Ramp {
    #[inline(always)]
    fn row(&self, row: Row<'_>, []: [PlaneView<'_>; 0], [out]: [&mut [f32]; 1]) {
        let start = self.at_anchor + (row.y - self.anchor_y) as f32 * self.per_row;
        for (out, column) in out.iter_mut().zip(row.x - self.anchor_x..) {
            let share = saturate(start + column as f32 * self.per_column);
            *out = lerp(share, smooth_ramp(share), self.easing);
        }
    }
}
