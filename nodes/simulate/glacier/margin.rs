//! Measures the distance to a glacier's margin. Unlike a ridge, that is smooth, so a coarse grid can hold it.

use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// Returns each sample's distance in cells from the line where `field` is zero, with the sign of `field`. It is at
/// most `reach_cells`.
pub(super) fn signed_distance(field: &Map, reach_cells: i32) -> Map {
    let window = field.window;
    let mut squared = Map::filled(window, (reach_cells * reach_cells) as f32);
    for (x, y) in (0..window.bottom() - 1).flat_map(|y| (0..window.right() - 1).map(move |x| (x, y))) {
        let mut crossings = crossings(field, x, y);
        while let (Some(start), Some(end)) = (crossings.next(), crossings.next()) {
            let near = Window::new(x, y, 2, 2).grown(reach_cells - 1).overlap(window);
            for (x, y) in (near.y..near.bottom()).flat_map(|y| (near.x..near.right()).map(move |x| (x, y))) {
                let so_far = &mut squared[window.index(x, y)];
                *so_far = min(*so_far, squared_distance_to_segment([x as f32, y as f32], start, end));
            }
        }
    }
    Map::from_fn(window, |i| if field[i] > 0.0 { squared[i].sqrt() } else { -squared[i].sqrt() })
}

/// Returns the points where `field` is zero on the sides of the cell whose north-west corner is (`x`, `y`).
fn crossings(field: &Map, x: i32, y: i32) -> impl Iterator<Item = [f32; 2]> {
    let corners = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]];
    let values = corners.map(|[x, y]| field[field.window.index(x, y)]);
    let sides = [(0, 1), (1, 2), (2, 3), (3, 0)].into_iter();
    sides.filter(move |&(from, to)| (values[from] > 0.0) != (values[to] > 0.0)).map(move |(from, to)| {
        let share = values[from] / (values[from] - values[to]);
        [0, 1].map(|axis| lerp(corners[from][axis] as f32, corners[to][axis] as f32, share))
    })
}

fn squared_distance_to_segment(point: [f32; 2], start: [f32; 2], end: [f32; 2]) -> f32 {
    let dot = |a: [f32; 2], b: [f32; 2]| a[0] * b[0] + a[1] * b[1];
    let [to_point, to_end] = [point, end].map(|[x, y]| [x - start[0], y - start[1]]);
    let share = saturate(dot(to_point, to_end) / max(dot(to_end, to_end), 1e-12));
    let offset = [to_point[0] - share * to_end[0], to_point[1] - share * to_end[1]];
    dot(offset, offset)
}
