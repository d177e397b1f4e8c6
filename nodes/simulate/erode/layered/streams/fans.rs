//! Spreads a fan wherever a steep ravine opens onto a valley's floor. A fan is a cone with its apex in the ravine.

use std::collections::BinaryHeap;

use glam::DVec2;

use super::floors;
use super::network::Network;
use crate::field::ordered_bits;
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::index_offsets;
use crate::nodes::shared::map::Map;
use crate::nodes::simulate::erode::layered::sweep::rim;

/// The radius of the fan of a ravine that drains 1 km². It grows with the square root of that area.
const RADIUS_M: f32 = 260.0;
/// A taller fan would dam its valley.
const MAX_HEIGHT_CELLS: f32 = 0.6;
/// A fan is this many times as steep as its stream's grade, up to `MAX_SLOPE`.
const STEEPNESS: f32 = 1.5;
const MAX_SLOPE: f32 = 0.25;
const MAX_FLOOR_SLOPE: f32 = 0.06;

pub struct Fan {
    pub apex: usize,
    /// The direction in which the ravine opens.
    pub heading: DVec2,
    pub radius_m: f32,
    slope: f32,
}

impl Fan {
    /// Returns the fan of the ravine that ends at `mouth`, if it is steep enough to have one.
    fn at(network: &Network<'_>, mouth: usize, toe: usize) -> Option<Self> {
        const MAX_RAVINE_CELLS: usize = 8;
        let slope = min(STEEPNESS * floors::grade(network.valleys(mouth)), MAX_SLOPE);
        let full_radius_m =
            min(RADIUS_M * network.area_km2[mouth].sqrt(), MAX_HEIGHT_CELLS * network.site.cell_m() / slope);
        let radius_m = full_radius_m * min(floors::supply(network), 1.5).sqrt() * network.presence[mouth];
        let rise_m = |cell: usize| network.level[cell] - network.level[toe];
        let apex = network.upstream_from(mouth).take(MAX_RAVINE_CELLS).find(|&cell| rise_m(cell) > slope * radius_m)?;
        let heading = (network.place_m(toe) - network.place_m(apex)).normalize_or_zero();
        (radius_m > 0.0 && rise_m(apex) > 1.3 * slope * network.distance_m(apex, toe)).then_some(Self {
            apex,
            heading,
            radius_m,
            slope,
        })
    }

    /// Returns the cone's height at `cell`. It steepens far out, so it always meets a valley that falls away.
    fn height_m(&self, network: &Network<'_>, cell: usize) -> f32 {
        let distance_m = network.distance_m(self.apex, cell);
        let beyond = distance_m / (2.0 * self.radius_m + network.site.cell_m());
        network.level[self.apex] - distance_m * (self.slope + 0.2 * beyond * beyond * beyond)
    }
}

/// Returns `floor` with the fans on it, and those fans.
pub fn spread(network: &Network<'_>, mut floor: Map) -> (Map, Vec<Fan>) {
    let (height, cell_m) = (&network.height, network.site.cell_m());
    // On a steep floor a fan would be a mound.
    let is_gentle = |cell: usize| {
        network.receiver(cell).is_some_and(|below| {
            network.level[cell] - network.level[below] < MAX_FLOOR_SLOPE * network.distance_m(cell, below)
        })
    };
    let is_on_floor = |cell: usize| floor[cell] > height[cell] - 0.02 * cell_m || network.is_river(cell);
    let fans: Vec<Fan> = (network.cells.iter())
        .filter(|&&cell| !is_on_floor(cell))
        .filter_map(|&cell| {
            Fan::at(network, cell, network.receiver(cell).filter(|&toe| is_on_floor(toe) && is_gentle(toe))?)
        })
        .collect();

    // Each cone floods down from its apex, the highest cells first. It goes only a few cells under the hills, and dives
    // as it does, so that it cannot come out beyond them.
    let mut is_done = vec![false; height.len()];
    rim(height.window).for_each(|cell| is_done[cell] = true);
    let key = |height_m: f32| ordered_bits(height_m.to_bits() as i32);
    let mut frontier = BinaryHeap::new();
    for (index, fan) in fans.iter().enumerate() {
        floor[fan.apex] = max(floor[fan.apex], network.level[fan.apex]);
        frontier.push((key(network.level[fan.apex]), fan.apex, index, 0_u8));
    }
    let offsets = index_offsets(height.width());
    while let Some((_, cell, index, buried_cells)) = frontier.pop() {
        if std::mem::replace(&mut is_done[cell], true) {
            continue;
        }
        for next in offsets.map(|offset| cell.wrapping_add_signed(offset)).into_iter().filter(|&next| !is_done[next]) {
            let mut height_m = fans[index].height_m(network, next);
            let buried_cells =
                if buried_cells > 1 || height_m < height[next] { buried_cells.saturating_add(1) } else { 0 };
            if buried_cells > 2 {
                let dive = f32::from(buried_cells - 2);
                height_m = min(height_m, height[next]) - 0.02 * cell_m * dive * dive;
            }
            if height_m > floor[next] {
                floor[next] = height_m;
                frontier.push((key(height_m), next, index, buried_cells));
            }
        }
    }
    (floor, fans)
}
