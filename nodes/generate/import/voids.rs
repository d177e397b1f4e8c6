//! Filling the holes of an elevation model with a smooth membrane. A void is a NaN.

use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// On each level, and so also how many cells the last level reads around a window.
pub const SWEEPS: i32 = 32;

/// `map` must have one sample that is no void.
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
        known.clone().sum::<f32>() / known.count() as f32
    });
    fill(&mut coarse);
    fill_from(map, |x, y| coarse.between(0.5 * x as f32 - 0.25, 0.5 * y as f32 - 0.25));
}

/// Starts each void from `guess`, and draws it towards the mean of its neighbours.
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
