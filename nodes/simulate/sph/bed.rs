//! The ground that the drops of `sph` run over, which can be read and changed between its samples. Positions are in
//! cells.

use glam::Vec3;

use super::fluid::Particle;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// A drop keeps this share of its speed in each time step in which it touches the ground.
const KEPT_SPEED_SHARE: f32 = 0.94;

/// The ground, in metres.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Bed {
    pub initial_ground: Map,
    /// The change is kept apart from the ground, where small amounts would be lost to rounding.
    pub change: Map,
}

impl Bed {
    pub fn new(initial_ground: Map) -> Self {
        Self { change: Map::filled(initial_ground.window, 0.0), initial_ground }
    }

    /// Returns the distance from the first sample to the last, along each axis.
    pub fn size_cells(&self) -> [f32; 2] {
        let Window { width, height, .. } = self.change.window;
        [width, height].map(|samples| samples as f32 - 1.0)
    }

    /// Returns whether `position` lies inside the world's edges.
    pub fn contains(&self, position: Vec3) -> bool {
        let [width, height] = self.size_cells();
        (0.0..=width).contains(&position.x) && (0.0..=height).contains(&position.y)
    }

    pub fn height_m(&self, x: f32, y: f32) -> f32 {
        self.height_and_rise_m(x, y).0
    }

    /// Returns the height by bilinear interpolation, and its rise over one cell eastwards and southwards.
    fn height_and_rise_m(&self, x: f32, y: f32) -> (f32, [f32; 2]) {
        let width = self.change.width();
        let column = (x as usize).min(width - 2);
        let row = (y as usize).min(self.change.window.height as usize - 2);
        let (fraction_x, fraction_y) = (x - column as f32, y - row as f32);
        let first = row * width + column;
        let [nw, ne, sw, se] =
            [0, 1, width, width + 1].map(|i| self.initial_ground[first + i] + self.change[first + i]);
        let (north, south) = (lerp(nw, ne, fraction_x), lerp(sw, se, fraction_x));
        (lerp(north, south, fraction_y), [lerp(ne - nw, se - sw, fraction_y), south - north])
    }

    /// Lifts a drop that has sunk into the ground back onto it, stops its motion into the ground, and slows it.
    ///
    /// Returns how fast the drop runs downhill, in metres for each unit of the fluid's time. That is zero in the air.
    pub fn collide(&self, particle: &mut Particle, cell_m: f32) -> f32 {
        let Particle { position, velocity, .. } = particle;
        let (height_m, [rise_east_m, rise_south_m]) = self.height_and_rise_m(position.x, position.y);
        if position.z > height_m / cell_m {
            return 0.0;
        }
        position.z = height_m / cell_m;
        let normal = Vec3::new(-rise_east_m, -rise_south_m, cell_m).normalize();
        *velocity = (*velocity - normal * min(velocity.dot(normal), 0.0)) * KEPT_SPEED_SHARE;
        max(-(velocity.x * rise_east_m + velocity.y * rise_south_m), 0.0)
    }

    /// Adds `depth_m` to the ground, spread over the nine cells around a position by a quadratic B-spline.
    pub fn raise(&mut self, x: f32, y: f32, depth_m: f32) {
        let weights = |t: f32| [0.5 * (0.5 - t) * (0.5 - t), 0.75 - t * t, 0.5 * (0.5 + t) * (0.5 + t)];
        // This rounds to the nearest cell. A cast can do that here, because no position is below -2.
        let [column, row] = [x, y].map(|position| (position + 2.5) as i32 - 2);
        let (column_weights, row_weights) = (weights(x - column as f32), weights(y - row as f32));
        for (y, row_weight) in (row - 1..).zip(row_weights) {
            for (x, column_weight) in (column - 1..).zip(column_weights) {
                let cell = self.change.nearest(x, y);
                self.change[cell] += depth_m * column_weight * row_weight;
            }
        }
    }
}
