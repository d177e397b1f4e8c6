//! Drains the small pits that roughening and blending leave in a patch.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::sweep::{Sweeper, rim, stencil};
use crate::field::ordered_bits;
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::index_offsets;
use crate::nodes::shared::map::Map;

/// Cuts a way out of each pit, along the lowest path to lower ground or an outlet. A basin that is deeper than
/// `max_depth_m`, or larger than `max_cells`, is left.
pub fn breach_pits(sweeper: Sweeper<'_>, height: &mut Map, outlets: &Map, max_depth_m: f32, max_cells: usize) {
    /// A small pit is filled this share of the way to its pass, which spares the ground a deep slot. A larger basin is
    /// filled less, or it would become a plain.
    const FILL_SHARE: f32 = 0.15;
    const SMALL_PIT_CELLS: f32 = 20.0;
    const KEPT_SHAPE_SHARE: f32 = 0.1;
    let mut outlets = outlets.clone();
    rim(height.window).for_each(|cell| outlets[cell] = 1.0);
    let depths = stencil!(sweeper, height, |ground| ground.lowest() - ground.centre);
    let offsets = index_offsets(height.width());
    // For each cell, this holds the last pit whose search reached it, and the cell that it was reached from.
    let mut reached = vec![[u32::MAX; 2]; height.len()];
    let (mut frontier, mut flooded, mut path) = (BinaryHeap::new(), Vec::new(), Vec::new());
    for pit in (0..height.len()).filter(|&cell| depths[cell] > 0.0 && outlets[cell] <= 0.5) {
        frontier.clear();
        flooded.clear();
        reached[pit] = [pit as u32; 2];
        let (mut cell, mut pass_m) = (pit, height[pit]);
        while height[cell] >= height[pit] && outlets[cell] <= 0.5 && flooded.len() < max_cells {
            flooded.push(cell);
            pass_m = max(pass_m, height[cell]);
            for neighbour in offsets.map(|offset| cell.wrapping_add_signed(offset)) {
                if reached[neighbour][0] != pit as u32 {
                    reached[neighbour] = [pit as u32, cell as u32];
                    frontier.push(Reverse((ordered_bits(height[neighbour].to_bits() as i32), neighbour as u32)));
                }
            }
            let Some(Reverse((_, lowest))) = frontier.pop() else { break };
            cell = lowest as usize;
        }
        if flooded.len() == max_cells || pass_m - height[pit] > max_depth_m {
            continue;
        }
        let exit_m = height[cell];
        // An outlet above the pit could be reached only by filling the whole basin.
        if exit_m > height[pit] && flooded.len() as f32 > SMALL_PIT_CELLS {
            continue;
        }
        let start_m =
            max(lerp(height[pit], pass_m, FILL_SHARE * min(SMALL_PIT_CELLS / flooded.len() as f32, 1.0)), exit_m);
        path.clear();
        while cell != pit {
            cell = reached[cell][1] as usize;
            path.push(cell);
        }
        // The pit's floor keeps a little of its shape, so that it still drains to the path.
        let pit_m = height[pit];
        for &cell in &flooded {
            if height[cell] >= pass_m {
                break;
            }
            height[cell] = max(height[cell], start_m + KEPT_SHAPE_SHARE * (height[cell] - pit_m));
        }
        for (step, &cell) in (1..).zip(&path) {
            height[cell] = lerp(exit_m, start_m, step as f32 / path.len() as f32);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::test_back_ends;
    use crate::nodes::shared::drainage::Drainage;

    #[test]
    fn a_pitted_slope_drains_afterwards() {
        let (compute, window) = (test_back_ends()[0], Window::new(0, 0, 80, 80));
        let mut height = Map::from_points(window, |x, y| 0.3 * x as f32 + math::signed_unit(math::hash(1, x, y)));
        let ponded_m = |height: &Map| {
            let filled = Drainage::new(&compute, height).unwrap().fill_pits(height);
            filled.iter().zip(height.iter()).map(|(filled, height)| filled - height).sum::<f32>()
        };
        let before_m = ponded_m(&height);
        breach_pits(Sweeper(compute.cpu), &mut height, &Map::filled(window, 0.0), 10.0, 300);
        assert!(before_m > 50.0 && ponded_m(&height) < 0.05 * before_m, "{} of {before_m}", ponded_m(&height));
    }
}
