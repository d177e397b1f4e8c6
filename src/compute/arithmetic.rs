//! Sample-by-sample arithmetic that many nodes share.

use super::math::{lerp, max, min, saturate};
use super::{Compute, Kernel, Plane, PlaneView, Row, Table, kernel};
use crate::Result;
use crate::field::Window;

kernel! {
    struct Fill { value: f32 }
    shader ["lib/fill.wgsl"], reads [], writes 1
}

impl Kernel<0, 1> for Fill {
    #[inline(always)]
    fn row(&self, _: Row<'_>, []: [PlaneView<'_>; 0], [out]: [&mut [f32]; 1]) {
        out.fill(self.value);
    }
}

kernel! {
    struct AddScaled { scale: f32 }
    shader ["lib/add_scaled.wgsl"], reads [a, b], writes 1
}

impl Kernel<2, 1> for AddScaled {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [a, b]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        for ((out, a), b) in out.iter_mut().zip(a.under(row)).zip(b.under(row)) {
            *out = a + self.scale * b;
        }
    }
}

kernel! {
    struct RemapLinearly { from_low: f32, from_span: f32, to_low: f32, to_high: f32 }
    shader ["lib/remap.wgsl"], reads [source], writes 1
}

impl Kernel<1, 1> for RemapLinearly {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [source]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        for (out, sample) in out.iter_mut().zip(source.under(row)) {
            *out = lerp(self.to_low, self.to_high, (sample - self.from_low) / self.from_span);
        }
    }
}

kernel! {
    struct Blend {}
    shader ["lib/blend.wgsl"], reads [before, after, mask], writes 1
}

impl Kernel<3, 1> for Blend {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [before, after, mask]: [PlaneView<'_>; 3], [out]: [&mut [f32]; 1]) {
        let (before, after, mask) = (before.under(row), after.under(row), mask.under(row));
        for (i, out) in out[..row.len].iter_mut().enumerate() {
            *out = lerp(before[i], after[i], saturate(mask[i]));
        }
    }
}

kernel! {
    struct HardClamp { low: f32, high: f32 }
    shader ["lib/clamp.wgsl"], reads [source], writes 1
}

impl Kernel<1, 1> for HardClamp {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [source]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        for (out, &sample) in out.iter_mut().zip(source.under(row)) {
            *out = min(max(sample, self.low), self.high);
        }
    }
}

kernel! {
    struct TakeShare {}
    shader ["lib/take_share.wgsl"], reads [whole, share], writes 2
}

impl Kernel<2, 2> for TakeShare {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [whole, share]: [PlaneView<'_>; 2], [taken, rest]: [&mut [f32]; 2]) {
        for (((taken, rest), whole), share) in taken.iter_mut().zip(rest).zip(whole.under(row)).zip(share.under(row)) {
            *taken = share * whole;
            *rest = max(whole - *taken, 0.0);
        }
    }
}

impl Compute<'_> {
    /// Returns the part of `whole` that `share` takes, and the rest.
    pub fn take_share(&self, whole: &Plane, share: &Plane) -> Result<[Plane; 2]> {
        self.run_with(TakeShare {}, whole.window(), [whole, share], &Table::default())
    }

    pub fn clamp(&self, source: &Plane, [low, high]: [f32; 2]) -> Result<Plane> {
        self.run(HardClamp { low, high }, source.window(), [source])
    }

    pub fn fill(&self, window: Window, value: f32) -> Result<Plane> {
        self.run(Fill { value }, window, [])
    }

    /// Returns `a + scale * b`, on the window of `a`.
    pub fn add_scaled(&self, a: &Plane, scale: f32, b: &Plane) -> Result<Plane> {
        self.run(AddScaled { scale }, a.window(), [a, b])
    }

    /// Maps the range `from` linearly onto `to`. A flat range maps to the start of `to`.
    pub fn remap(&self, source: &Plane, from: [f32; 2], to: [f32; 2]) -> Result<Plane> {
        let from_span = from[1] - from[0];
        if from_span.abs() < f32::MIN_POSITIVE {
            return self.fill(source.window(), to[0]);
        }
        self.run(
            RemapLinearly { from_low: from[0], from_span, to_low: to[0], to_high: to[1] },
            source.window(),
            [source],
        )
    }

    /// Returns `before` where `mask` is 0 or less, `after` where it is 1 or more, and a mix between. The result has the
    /// window of `after`.
    pub fn blend(&self, before: &Plane, after: &Plane, mask: &Plane) -> Result<Plane> {
        self.run(Blend {}, after.window(), [before, after, mask])
    }
}
