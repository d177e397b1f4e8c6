//! A plane that rises from 0 to 1 along a line.

use crate::nodes::prelude::*;

kernel! {
    /// From 0 to 1, and `first` at lattice point (`x`, `y`).
    pub(crate) struct Ramp { x: i32, y: i32, per_column: f32, per_row: f32, first: f32, easing: f32 }
    shader ["nodes/gradient.wgsl"], reads [], writes 1
}

impl Kernel<0, 1> for Ramp {
    #[inline(always)]
    fn row(&self, row: Row<'_>, []: [View<'_>; 0], [out]: [&mut [f32]; 1]) {
        let start = self.first + (row.y - self.y) as f32 * self.per_row;
        for (out, column) in out.iter_mut().zip(row.x - self.x..) {
            let share = saturate(start + column as f32 * self.per_column);
            *out = lerp(share, smooth_ramp(share), self.easing);
        }
    }
}
