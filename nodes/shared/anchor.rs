//! Positions taken from a place, so that what stands far out is as precise as what stands near the origin.

use glam::{DVec2, IVec2, Vec2};

use crate::field::Grid;

/// The lattice point nearest to `at_m`, and the metres from that point to it.
pub(crate) fn anchor(grid: Grid, at_m: [f64; 2]) -> (IVec2, Vec2) {
    let cell = (DVec2::from(at_m) / grid.cell_m).round().clamp(DVec2::splat(-1e9), DVec2::splat(1e9));
    (cell.as_ivec2(), (DVec2::from(at_m) - cell * grid.cell_m).as_vec2())
}
