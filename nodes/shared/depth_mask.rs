//! Turns a depth of material, such as sediment or scree, into a mask.

use crate::nodes::prelude::*;

/// Returns a mask that is 0 at no depth, 0.5 at `half_depth_m`, and approaches 1 beyond that. A negative
/// `half_depth_m` picks out the negative depths instead. The scale is fixed, not measured from the plane, so the mask
/// is the same in every window and at every resolution.
pub(crate) fn depth_mask(compute: &Compute<'_>, depth: &Plane, half_depth_m: f64) -> Result<Plane> {
    compute.run(DepthMask { per_m: (1.0 / half_depth_m) as f32 }, depth.window(), [depth])
}

kernel! {
    struct DepthMask {
        /// The reciprocal of the depth at which the mask is 0.5.
        per_m: f32,
    }
    shader ["nodes/depth_mask.wgsl"], reads [depth], writes 1
}

impl Kernel<1, 1> for DepthMask {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [depth]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        for (out, depth) in out.iter_mut().zip(depth.under(row)) {
            let relative_depth = max(depth * self.per_m, 0.0);
            *out = relative_depth / (1.0 + relative_depth);
        }
    }
}
