//! Turning a depth of material into a mask.

use crate::nodes::prelude::*;

/// 0 where `depth` has not the sign of `half_m`, a half at `half_m`, and towards 1 beyond. The scale is fixed, so the
/// mask is the same in every window and at every resolution.
pub(crate) fn depth_mask(compute: &Compute<'_>, depth: &Plane, half_m: f64) -> Result<Plane> {
    compute.run(DepthMask { per_m: (1.0 / half_m) as f32 }, depth.window(), [depth])
}

kernel! {
    struct DepthMask { per_m: f32 }
    shader ["nodes/depth_mask.wgsl"], reads [depth], writes 1
}

impl Kernel<1, 1> for DepthMask {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [depth]: [View<'_>; 1], [out]: [&mut [f32]; 1]) {
        for (out, depth) in out.iter_mut().zip(depth.under(row)) {
            let halves = max(depth * self.per_m, 0.0);
            *out = halves / (1.0 + halves);
        }
    }
}
