//! Material sliding off slopes steeper than the talus angle, after Musgrave and Olsen.
//!
//! Each face between two cells carries one flow, which both cells work out alike, so material is conserved. The
//! slope is the whole gradient at the face, so scree cones come out round, not as pyramids.

use crate::nodes::prelude::*;

/// The most of a face's excess drop that may move in one sweep without ringing.
pub(crate) const STABLE_RATE: f32 = 0.2;

kernel! {
    /// One sweep. It reads one cell beyond its window.
    pub(crate) struct Slide {
        /// The drop over one cell at the talus angle.
        talus_m: f32,
        rate: f32,
        /// How much of the flow full hardness holds back, and how much it steepens the talus angle's tangent.
        holding: f32,
        steepening: f32,
    }
    shader ["lib/faces.wgsl", "nodes/thermal.wgsl"], reads [height, hardness], writes 1, shares [height, hardness]
}

/// Adds to `before` what enters each cell through its four faces. `inflow` takes the rise to the neighbour, the whole
/// drop over a cell at the face, and the upper cell's `property`. The twin of shaders/lib/faces.wgsl.
#[inline(always)]
pub(crate) fn over_faces(
    row: Row<'_>,
    [height, property]: [View<'_>; 2],
    before: &[f32],
    out: &mut [f32],
    inflow: impl Fn(f32, f32, f32) -> f32,
) {
    let [[nw, n, ne], [w, c, e], [sw, s, se]] = height.around(row);
    let [[_, of_n, _], [of_w, own, of_e], [_, of_s, _]] = property.around(row);
    let before = &before[..row.len];
    for (i, out) in out[..row.len].iter_mut().enumerate() {
        // `sideways` is four times the rise along the face.
        macro_rules! through {
            ($other:ident, $of_other:ident, $sideways:expr) => {{
                let (rise, sideways) = ($other[i] - c[i], $sideways);
                let steepness = max((rise * rise + sideways * sideways * 0.0625).sqrt(), 1e-20);
                inflow(rise, steepness, if rise > 0.0 { $of_other[i] } else { own[i] })
            }};
        }
        let (down, across) = (s[i] - n[i], e[i] - w[i]);
        let level = through!(w, of_w, down + (sw[i] - nw[i])) + through!(e, of_e, down + (se[i] - ne[i]));
        *out = before[i]
            + (level + (through!(n, of_n, across + (ne[i] - nw[i])) + through!(s, of_s, across + (se[i] - sw[i]))));
    }
}

impl Slide {
    /// The upper cell's hardness holds its material back.
    #[inline(always)]
    fn inflow(&self, rise: f32, steepness: f32, hardness: f32) -> f32 {
        let excess = max(steepness - self.talus_m * (1.0 + self.steepening * hardness), 0.0);
        self.rate * rise * (excess / steepness) * (1.0 - self.holding * hardness)
    }
}

impl Kernel<2, 1> for Slide {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height, hardness]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        over_faces(
            row,
            [height, hardness],
            height.under(row),
            out,
            #[inline(always)]
            |rise, steepness, hardness| self.inflow(rise, steepness, saturate(hardness)),
        );
    }
}
