//! Splits a position into a lattice point and a small offset. Kernels compute in `f32`, so they measure from that
//! point, the anchor, to be as precise far from the origin as near it.

use glam::{DVec2, IVec2, Vec2};

use crate::field::Grid;

/// Returns the lattice point nearest to `at_m`, and the offset in metres from that point to `at_m`.
pub(crate) fn anchor(grid: Grid, at_m: [f64; 2]) -> (IVec2, Vec2) {
    let cell = (DVec2::from(at_m) / grid.cell_m).round().clamp(DVec2::splat(-1e9), DVec2::splat(1e9));
    (cell.as_ivec2(), (DVec2::from(at_m) - cell * grid.cell_m).as_vec2())
}
