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
    shader ["nodes/thermal.wgsl"], reads [height, hardness], writes 1
}

impl Slide {
    /// What enters a cell through one face: `rise` is to the neighbour, and `sideways` is four times the rise along
    /// the face. The upper cell's hardness holds its material back.
    #[inline(always)]
    fn inflow(&self, rise: f32, sideways: f32, own_hardness: f32, other_hardness: f32) -> f32 {
        let steepness = (rise * rise + sideways * sideways * 0.0625).sqrt();
        let hardness = saturate(if rise > 0.0 { other_hardness } else { own_hardness });
        let excess = max(steepness - self.talus_m * (1.0 + self.steepening * hardness), 0.0);
        rise * (excess / max(steepness, 1e-20)) * (1.0 - self.holding * hardness)
    }
}

impl Kernel<2, 1> for Slide {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height, hardness]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        let [[nw, n, ne], [w, c, e], [sw, s, se]] = height.around(row);
        let [[_, hard_n, _], [hard_w, hard, hard_e], [_, hard_s, _]] = hardness.around(row);
        for (i, out) in out[..row.len].iter_mut().enumerate() {
            let (down, across) = (s[i] - n[i], e[i] - w[i]);
            let west = self.inflow(w[i] - c[i], down + (sw[i] - nw[i]), hard[i], hard_w[i]);
            let east = self.inflow(e[i] - c[i], down + (se[i] - ne[i]), hard[i], hard_e[i]);
            let north = self.inflow(n[i] - c[i], across + (ne[i] - nw[i]), hard[i], hard_n[i]);
            let south = self.inflow(s[i] - c[i], across + (se[i] - sw[i]), hard[i], hard_s[i]);
            *out = c[i] + self.rate * ((west + east) + (north + south));
        }
    }
}
