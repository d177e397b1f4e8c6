//! Fills the holes in an elevation model with a smooth membrane, by relaxing Laplace's equation from coarse to fine.
//! A *void* is a sample without data, and is stored as NaN.

use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// Each level is relaxed this many times. A sweep carries a value one cell, so a window that is filled alone needs a
/// margin of as many cells.
pub const SWEEPS: i32 = 32;

/// Fills every void, starting from a copy at half the size that is filled in the same way. `map` must have at least
/// one sample with data.
pub fn fill(map: &mut Map) {
    if !map.iter().any(|sample| sample.is_nan()) {
        return;
    }
    let halved = Window::new(0, 0, map.window.width.div_ceil(2), map.window.height.div_ceil(2));
    let mut coarse = Map::from_points(halved, |x, y| {
        let known = [(0, 0), (1, 0), (0, 1), (1, 1)]
            .map(|(dx, dy)| map.at(2 * x + dx, 2 * y + dy))
            .into_iter()
            .filter(|sample| !sample.is_nan());
        // Four voids give 0 / 0, which is a void again.
        known.clone().sum::<f32>() / known.count() as f32
    });
    fill(&mut coarse);
    fill_from(map, |x, y| coarse.between(0.5 * x as f32 - 0.25, 0.5 * y as f32 - 0.25));
}

/// Starts each void at `guess`, and then repeatedly replaces it by the mean of itself and its four neighbours.
pub fn fill_from(map: &mut Map, guess: impl Fn(i32, i32) -> f32) {
    let voids: Vec<[i32; 2]> =
        (0..map.len()).filter(|&index| map[index].is_nan()).map(|index| map.point(index)).collect();
    let mut values: Vec<f32> = voids.iter().map(|&[x, y]| guess(x, y)).collect();
    for _ in 0..=SWEEPS {
        for (&[x, y], &value) in voids.iter().zip(&values) {
            let index = map.nearest(x, y);
            map[index] = value;
        }
        for (&[x, y], value) in voids.iter().zip(&mut values) {
            *value = 0.2 * (*value + (map.at(x - 1, y) + map.at(x + 1, y)) + (map.at(x, y - 1) + map.at(x, y + 1)));
        }
    }
}
