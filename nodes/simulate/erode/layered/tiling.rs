//! Cuts a level into overlapping patches at fixed places on its lattice. Routing water needs an order, so it cannot be
//! a stencil of bounded reach. A patch bounds it instead: any window is a blend of a few patches, each eroded alone.

use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// Each patch is eroded this far beyond its own square.
const MARGIN_CELLS: i32 = 20;
/// Neighbouring patches are blended this far to either side of the line between their squares.
const BLEND_CELLS: i32 = 8;
/// The squares that cover the world reach this far beyond it, which is enough to feed those of the next level.
const APRON_CELLS: i32 = 46;
/// A patch of this size fits in a processor's cache.
const MAX_PITCH_CELLS: i32 = 232;

/// The squares of one level. A patch is named by the column and row of its square.
#[derive(Clone, Copy)]
pub struct Tiling {
    pitch_cells: [i32; 2],
}

impl Tiling {
    /// Chooses the size of the squares so that a whole number of them covers the world and its apron.
    pub fn new(world: World, cell_m: f64) -> Self {
        let pitch = |side_m: f64| {
            let cells = (side_m / cell_m).ceil() + f64::from(2 * APRON_CELLS + 1);
            (cells / (cells / f64::from(MAX_PITCH_CELLS)).ceil()).ceil() as i32
        };
        Self { pitch_cells: world.size_m.map(pitch) }
    }

    pub fn square(self, [column, row]: [i32; 2]) -> Window {
        let [width, height] = self.pitch_cells;
        Window::new(column * width - APRON_CELLS, row * height - APRON_CELLS, width as u32, height as u32)
    }

    /// Returns the window on which a patch is eroded.
    pub fn eroded_window(self, patch: [i32; 2]) -> Window {
        self.square(patch).grown(MARGIN_CELLS)
    }

    /// Returns the part of a patch that is used.
    pub fn kept_window(self, patch: [i32; 2]) -> Window {
        self.square(patch).grown(BLEND_CELLS)
    }

    /// Returns the patches that have a part in `window`, row by row.
    pub fn patches_in(self, window: Window) -> Vec<[i32; 2]> {
        let span = |first: i32, end: i32, pitch: i32| {
            (first + APRON_CELLS - BLEND_CELLS).div_euclid(pitch)
                ..=(end - 1 + APRON_CELLS + BLEND_CELLS).div_euclid(pitch)
        };
        let columns = span(window.x, window.right(), self.pitch_cells[0]);
        let rows = span(window.y, window.bottom(), self.pitch_cells[1]);
        rows.flat_map(|row| columns.clone().map(move |column| [column, row])).collect()
    }
}

/// Adds the kept `samples` of a patch to `target`, fading them towards its edges. The weights of overlapping patches add
/// up to 1. Patches must come row by row, so that the sum is rounded alike in every window.
pub fn blend_into(target: &mut Map, kept: Window, samples: &[f32]) {
    let fade = |cells_in: i32| smooth_ramp((cells_in as f32 + 0.5) / (2 * BLEND_CELLS) as f32);
    let weight = |index: i32, first: i32, end: i32| fade(index - first) * fade(end - 1 - index);
    let part = kept.overlap(target.window);
    if part.area() == 0 {
        return;
    }
    let column_weights: Vec<f32> = (part.x..part.right()).map(|x| weight(x, kept.x, kept.right())).collect();
    for y in part.y..part.bottom() {
        let (row_weight, first) = (weight(y, kept.y, kept.bottom()), target.window.index(part.x, y));
        let from = &samples[kept.index(part.x, y)..];
        for ((out, sample), column_weight) in target[first..].iter_mut().zip(from).zip(&column_weights) {
            *out += row_weight * column_weight * sample;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_patches_of_a_window_blend_to_one_everywhere_in_it() {
        let tiling = Tiling::new(World::new([16_000.0, 3000.0], 0), 31.25);
        for window in [Window::new(-300, -290, 700, 650), Window::new(149, 140, 1, 1)] {
            let mut sum = Map::filled(window, 0.0);
            for kept in tiling.patches_in(window).into_iter().map(|patch| tiling.kept_window(patch)) {
                assert!(kept.overlap(window).area() > 0);
                blend_into(&mut sum, kept, &vec![1.0; kept.area()]);
            }
            assert!(sum.iter().all(|weight| (weight - 1.0).abs() < 1e-6));
        }
    }
}
