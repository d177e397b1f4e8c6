//! Smooth noise at any place, for lines that do not follow a grid. It runs from -1 to 1, and changes once in each unit.

use glam::DVec2;

use crate::nodes::prelude::*;

/// Returns the whole number at or below `at`, and the smoothed share of the way to the next.
fn split(at: f64) -> (i32, f32) {
    let whole = at as i64 - i64::from(at < 0.0);
    (whole as i32, smooth_ramp((at - whole as f64) as f32))
}

fn along_row(seed: u32, (column, share): (i32, f32), row: i32) -> f32 {
    let value = |column: i32| math::signed_unit(math::hash(seed, column, row));
    lerp(value(column), value(column.wrapping_add(1)), share)
}

/// Returns noise along a line, at its point `index`. The noise changes once in `period` points.
pub fn along(seed: u32, index: usize, period: f64) -> f32 {
    along_row(seed, split(index as f64 / period), 0)
}

/// Returns noise on the plane.
pub fn across(seed: u32, at: DVec2) -> f32 {
    let (column, (row, share)) = (split(at.x), split(at.y));
    lerp(along_row(seed, column, row), along_row(seed, column, row.wrapping_add(1)), share)
}

/// Returns a random shift on the plane.
pub fn shift(seed: u32, at: DVec2) -> DVec2 {
    DVec2::new(across(seed, at).into(), across(!seed, at).into())
}
