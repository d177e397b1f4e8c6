//! Material slides off slopes that are steeper than the talus angle, after Musgrave and Olsen. `thermal` and `erode`
//! use this. shaders/nodes/thermal.wgsl gives the equation.
//!
//! A *face* is the side that two cells share, and a *sweep* updates every cell once. Each face carries one flow, which
//! both cells work out alike, so material is conserved. The slope at a face is the whole gradient there, not only its
//! part across the face, so heaps come out as cones and not as pyramids.

use crate::nodes::prelude::*;

/// The largest share of a face's excess drop that may move in one sweep without making the ground oscillate.
pub(crate) const MAX_STABLE_RATE: f32 = 0.2;

/// The gradient is held above this, so that level ground causes no division by zero.
pub(super) const MIN_GRADIENT_M: f32 = 1e-20;

kernel! {
    /// Runs one sweep and writes the new height. It reads one cell beyond its window.
    pub(crate) struct Slide {
        /// The drop over one cell at the talus angle.
        talus_m: f32,
        /// The share of the drop beyond `talus_m` that moves in one sweep.
        rate: f32,
        /// The share of the flow that a hardness of 1 holds back.
        hardness_damping: f32,
        /// The share by which a hardness of 1 increases `talus_m`.
        hardness_steepening: f32,
    }
    shader ["lib/faces.wgsl", "nodes/thermal.wgsl"], reads [height, hardness], writes 1, shares [height, hardness],
    constants [MIN_GRADIENT_M]
}

/// Writes `before` plus what enters each cell through its four faces. Its twin is shaders/lib/faces.wgsl.
///
/// `inflow` gives the amount for one face. It takes the rise to the neighbour, the length of the gradient at the face
/// (both in metres per cell), and the `property` of the higher of the two cells.
#[inline(always)]
pub(super) fn add_face_inflows(
    row: Row<'_>,
    height: PlaneView<'_>,
    property: PlaneView<'_>,
    before: &[f32],
    out: &mut [f32],
    inflow: impl Fn(f32, f32, f32) -> f32,
) {
    let [[nw, n, ne], [w, centre, e], [sw, s, se]] = height.around(row);
    let [[_, property_n, _], [property_w, property_centre, property_e], [_, property_s, _]] = property.around(row);
    let before = &before[..row.len];
    for (i, out) in out[..row.len].iter_mut().enumerate() {
        // `sideways` adds two differences that each span two cells, so it is four times the rise along the face.
        macro_rules! face_inflow {
            ($other:ident, $other_property:ident, $sideways:expr) => {{
                let rise_m = $other[i] - centre[i];
                let sideways = $sideways;
                let gradient_m = max((rise_m * rise_m + sideways * sideways * (1.0 / 16.0)).sqrt(), MIN_GRADIENT_M);
                inflow(rise_m, gradient_m, if rise_m > 0.0 { $other_property[i] } else { property_centre[i] })
            }};
        }
        let (southward, eastward) = (s[i] - n[i], e[i] - w[i]);
        let west = face_inflow!(w, property_w, southward + (sw[i] - nw[i]));
        let east = face_inflow!(e, property_e, southward + (se[i] - ne[i]));
        let north = face_inflow!(n, property_n, eastward + (ne[i] - nw[i]));
        let south = face_inflow!(s, property_s, eastward + (se[i] - sw[i]));
        *out = before[i] + ((west + east) + (north + south));
    }
}

impl Slide {
    /// Returns the height that a cell gains through one face, which is negative if it loses.
    #[inline(always)]
    fn inflow(&self, rise_m: f32, gradient_m: f32, upper_hardness: f32) -> f32 {
        let excess_m = max(gradient_m - self.talus_m * (1.0 + self.hardness_steepening * upper_hardness), 0.0);
        self.rate * rise_m * (excess_m / gradient_m) * (1.0 - self.hardness_damping * upper_hardness)
    }
}

impl Kernel<2, 1> for Slide {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height, hardness]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        add_face_inflows(
            row,
            height,
            hardness,
            height.under(row),
            out,
            #[inline(always)]
            |rise_m, gradient_m, upper_hardness| self.inflow(rise_m, gradient_m, saturate(upper_hardness)),
        );
    }
}
