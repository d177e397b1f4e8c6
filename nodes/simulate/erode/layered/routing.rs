//! Routes water over one patch, by Tarboton's D-infinity method. Each cell drains down the steepest of the eight
//! triangles around it, and divides its water between that triangle's two other corners. Gullies then run in any
//! direction, and not only along the grid's.

use super::sweep::{Around, Sweeper, rim, stencil};
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// A triangle is coded as twice its number plus the share that goes to its corner. This code stands for none.
const NO_TRIANGLE: f32 = 16.0;

/// The two cells that a cell drains to. Both are the cell itself if it drains nowhere.
#[derive(Clone, Copy)]
struct Receivers {
    side: u32,
    corner: u32,
    corner_share: f32,
}

/// Where the water of one patch goes.
pub struct Routing {
    receivers: Vec<Receivers>,
    /// Lists every cell before those that it drains to.
    order: Vec<u32>,
    /// The area that drains through each cell, in cells.
    pub area: Map,
}

/// Returns the code of the steepest triangle that falls from the middle of `ground`. `dither` is random, from 0 to 1.
#[inline(always)]
fn steepest_triangle(ground: Around, dither: f32) -> f32 {
    /// Dithering sends most of the water one way or the other. Without it, only the gullies along the grid's
    /// directions would keep their water together, and they would outgrow the rest.
    const DITHER_GAIN: f32 = 3.0;
    let [west, east, north, south] = ground.sides;
    let [north_west, south_east, north_east, south_west] = ground.corners;
    let (mut steepest, mut code, mut side_drop, mut across) = (0.0, NO_TRIANGLE, 1.0, 0.0);
    for (first_code, side, first, second) in [
        (0.0, west, north_west, south_west),
        (4.0, east, north_east, south_east),
        (8.0, north, north_west, north_east),
        (12.0, south, south_west, south_east),
    ] {
        let (to_side, to_corner) = (max(ground.centre - side, 0.0), max(ground.centre - min(first, second), 0.0));
        let onward = max(to_corner - to_side, 0.0);
        let slope_squared =
            if onward < to_side { to_side * to_side + onward * onward } else { 0.5 * to_corner * to_corner };
        let is_steeper = slope_squared > steepest;
        code = if is_steeper { first_code + if second < first { 2.0 } else { 0.0 } } else { code };
        side_drop = if is_steeper { to_side } else { side_drop };
        across = if is_steeper { onward } else { across };
        steepest = max(slope_squared, steepest);
    }
    // A share of 0 or 1 is left alone, because the other neighbour may be uphill.
    let share = min(across / max(side_drop, 1e-20), 1.0);
    code + saturate(share + DITHER_GAIN * (share - dither) * min(8.0 * share * (1.0 - share), 1.0))
}

impl Routing {
    /// Routes `water`, which each cell yields, over `height`. It ends wherever `outlets` is over a half. A cell of the
    /// rim hands its water straight inwards if the ground falls that way.
    pub fn new(sweeper: Sweeper<'_>, height: &Map, outlets: &Map, water: &Map, seed: u32) -> Self {
        let window = height.window;
        let dither = sweeper.each_at(
            window,
            [],
            #[inline(always)]
            move |[column, row], []| 0.5 + 0.5 * math::signed_unit(math::hash(seed, window.x + column, window.y + row)),
        );
        let mut codes = stencil!(sweeper, height, |ground, outlets, dither| {
            let code = steepest_triangle(ground, dither);
            if outlets > 0.5 { NO_TRIANGLE } else { code }
        });
        let (width, cells) = (height.width(), height.len());
        for cell in rim(height.window) {
            let (inner, code) = match cell {
                _ if cell < width => (cell + width, 12.0),
                _ if cell >= cells - width => (cell - width, 8.0),
                _ if cell % width == 0 => (cell + 1, 4.0),
                _ => (cell - 1, 0.0),
            };
            codes[cell] = if height[inner] < height[cell] { code } else { NO_TRIANGLE };
        }
        let row = width as i32;
        #[rustfmt::skip]
        let steps = [
            [-1, -1 - row], [-1, row - 1], [1, 1 - row], [1, 1 + row],
            [-row, -row - 1], [-row, 1 - row], [row, row - 1], [row, row + 1], [0, 0],
        ];
        let mut donors = vec![0_u8; cells];
        let receivers: Vec<Receivers> = (0..cells as u32)
            .zip(codes.iter())
            .map(|(cell, &code)| {
                let triangle = (code as usize / 2).min(8);
                let corner_share = code - 2.0 * triangle as f32;
                let [side, corner] = steps[triangle].map(|step| cell.wrapping_add_signed(step));
                // A neighbour that gets no water may be the higher, and must not be waited for.
                let side = if corner_share < 1.0 { side } else { corner };
                let corner = if corner_share > 0.0 { corner } else { side };
                let drains = u8::from(triangle < 8);
                donors[side as usize] += drains;
                donors[corner as usize] += drains;
                Receivers { side, corner, corner_share }
            })
            .collect();

        // Kahn's topological sort. A cell is always written to the end of the queue, which grows only if the cell is
        // ready, so the loop has no branch to mispredict.
        let mut order = vec![0; cells + 1];
        let mut queued = 0;
        for (cell, &donors) in (0..).zip(&donors) {
            order[queued] = cell;
            queued += usize::from(donors == 0);
        }
        let mut area = water.clone();
        let mut next = 0;
        while next < queued {
            let cell = order[next];
            let Receivers { side, corner, corner_share } = receivers[cell as usize];
            let passing = if side == cell { 0.0 } else { area[cell as usize] };
            for (receiver, share) in [(side, 1.0 - corner_share), (corner, corner_share)] {
                area[receiver as usize] += share * passing;
                donors[receiver as usize] = donors[receiver as usize].wrapping_sub(1);
                order[queued] = receiver;
                queued += usize::from(donors[receiver as usize] == 0);
            }
            next += 1;
        }
        order.truncate(queued);
        Self { receivers, order, area }
    }

    /// Takes one implicit step of the stream power law, from the outlets up (Braun and Willett). Each cell loses `power`
    /// times its new drop to the cells that it drains to, so it never falls below them.
    pub fn incise(&self, height: &mut Map, power: &Map) {
        for &cell in self.order.iter().rev() {
            let cell = cell as usize;
            let Receivers { side, corner, corner_share } = self.receivers[cell];
            let drop_m =
                lerp(height[cell] - height[side as usize], height[cell] - height[corner as usize], corner_share);
            // This is close to the square root of 1 plus the share squared.
            let distance_cells = 1.0 + 0.4 * corner_share * corner_share;
            height[cell] -= max(drop_m, 0.0) * power[cell] / (distance_cells + power[cell]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::test_back_ends;

    #[test]
    fn water_runs_down_a_plane_in_its_own_direction_and_none_is_lost() {
        let window = Window::new(0, 0, 200, 200);
        let plane = Map::from_points(window, |x, y| -(x as f32) - 0.4 * y as f32);
        let spring = Map::from_points(window, |x, y| f32::from(x == 5 && (10..60).contains(&y)));
        let area = Routing::new(Sweeper(test_back_ends()[0].cpu), &plane, &Map::filled(window, 0.0), &spring, 1).area;
        let total: f32 = (0..200).map(|y| area.at(155, y)).sum();
        let middle = (0..200).map(|y| y as f32 * area.at(155, y)).sum::<f32>() / total;
        // Over 150 cells east, the water should move 60 south.
        assert!((total - 50.0).abs() < 1e-3 && (middle - 34.5 - 60.0).abs() < 10.0, "{total} at {middle}");
    }
}
