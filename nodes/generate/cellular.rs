//! The `cellular` node: octaves of Worley noise, in which the height depends on the distances to scattered points.
//!
//! Each octave divides the ground into *squares*, and puts one random point in each. Distances are in squares.

use crate::nodes::prelude::*;

choice! {
    enum Pattern { Ridges = "ridges", Domes = "domes", Blocks = "blocks", Cells = "cells", Craters = "craters" }
}

params! {
    /// Builds ground around scattered points: cirques and ridges, knolls, cracked blocks, a patchwork or craters.
    ///
    /// Method: Worley's cellular basis, with one point in each square of a lattice.
    pub(crate) struct Cellular {
        /// What is built around each point. ridges makes bowls that meet in crests, and domes makes round hills. blocks
        /// fall away at every border, cells are flat patches at different heights, and craters have raised rims.
        pattern: Pattern = Pattern::Ridges;
        /// The distance between the points of the first octave.
        feature_size_m: f64 = 4000.0, Limits::LENGTH;
        /// How many ever finer layers are added.
        octaves: u32 = 5, within(1.0, 12.0).slider(1.0, 8.0);
        /// The height of each octave, as a share of the one before. More is rougher.
        persistence: f64 = 0.42, Limits::SHARE;
        /// Roughly the height of the highest ground. Craters are dug below zero.
        amplitude_m: f64 = 1800.0, Limits::RELIEF;
        /// How far the points stray from a square grid.
        jitter: f64 = 1.0, Limits::SHARE;
        /// The width of the borders of blocks and cells, as a share of the feature size.
        border: f64 = 0.2, within(0.001, 0.5);
        /// The share of the points that have a crater, in the craters pattern.
        coverage: f64 = 0.55, Limits::SHARE;
        /// Picks other points.
        seed: Seed = Seed(0);
    }
}

/// Each octave is this many times as fine as the one before. It is not a whole number, so their squares do not line up.
const LACUNARITY: f64 = 2.17;
/// At full jitter a point lies up to this many squares from the middle of its own, along each axis.
const MAX_JITTER: f32 = 0.4;

impl Node for Cellular {
    fn info() -> Info {
        let inputs = &[];
        Info { name: "cellular", family: Family::Generate, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let weights = (0..self.octaves).map(|octave| libm::pow(self.persistence, octave.into()));
        let total_weight: f64 = weights.clone().sum();
        let mut sum = cx.fill(grid.window, 0.0)?;
        for (octave, weight) in weights.enumerate() {
            let spacing_m = self.feature_size_m / libm::pow(LACUNARITY, octave as f64);
            let seed = math::hash(cx.seed(self.seed), octave as i32, 0);
            let unscaled = Octave {
                pattern: self.pattern as u32,
                seed,
                jitter: MAX_JITTER * self.jitter as f32,
                border: self.border.max(grid.cell_m / spacing_m).min(0.5) as f32,
                coverage: self.coverage as f32,
                scale_m: 0.0,
                offset_m: 0.0,
            };
            // An octave that is too fine for the grid fades to its mean, so that it does not alias.
            let amplitude_m = self.amplitude_m * weight / total_weight;
            let visibility = (0.5 * spacing_m / grid.cell_m - 1.0).clamp(0.0, 1.0);
            let mean = if visibility < 1.0 { f64::from(unscaled.mean()) } else { 0.0 };
            let kernel = Octave {
                scale_m: (amplitude_m * visibility) as f32,
                offset_m: (amplitude_m * (1.0 - visibility) * mean) as f32,
                ..unscaled
            };
            let coordinate = |index: i32, axis: usize| {
                let squares = f64::from(index) * grid.cell_m / spacing_m + math::uniform(seed, axis, 0);
                Coordinate { square: squares.floor() as i64 as i32, fraction: (squares - squares.floor()) as f32 }
            };
            let columns = (grid.window.x..grid.window.right()).map(|x| coordinate(x, 0));
            let rows = (grid.window.y..grid.window.bottom()).map(|y| coordinate(y, 1));
            let table = columns.chain(rows).flat_map(bytemuck::cast::<Coordinate, [u32; 2]>).collect();
            [sum] = cx.run_with(kernel, grid.window, [&sum], &table)?;
        }
        Ok(sum)
    }
}

// The kernel knows the patterns by these numbers.
const PATTERN_RIDGES: u32 = Pattern::Ridges as u32;
const PATTERN_DOMES: u32 = Pattern::Domes as u32;
const PATTERN_BLOCKS: u32 = Pattern::Blocks as u32;
const PATTERN_CELLS: u32 = Pattern::Cells as u32;
const PATTERN_CRATERS: u32 = Pattern::Craters as u32;

/// A sample looks at the points of the 3 × 3 squares around it.
const NEIGHBOURS: i32 = 9;
/// This is further than any of those points can be.
const FAR: f32 = 9.0;

/// A bowl of the ridges pattern has this slope at its point, and steepens from there.
const BOWL_SLOPE: f32 = 0.35;
/// A dome falls by this times the squared distance from its point.
const DOME_FALL: f32 = 1.4;
// A block's top starts at this height beside its border, and climbs inwards at this slope.
const BLOCK_HEIGHT: f32 = 0.6;
const BLOCK_SLOPE: f32 = 0.4;

/// This factor keeps a point's chance under 1, so that full coverage leaves no point without a crater.
const MAX_CHANCE: f32 = 0.999;
/// The smallest crater has this radius, in squares.
const MIN_CRATER_RADIUS: f32 = 0.13;
/// The largest crater's radius is greater by this much.
const CRATER_RADIUS_RANGE: f32 = 0.37;
/// A crater's floor is flat out to this share of its radius.
const FLOOR_RADIUS: f32 = 0.25;
// The floor lies below the plain and the rim above it, by shares that sum to 1.
const FLOOR_DEPTH: f32 = 0.74;
const RIM_HEIGHT: f32 = 0.26;

kernel! {
    /// Adds one octave, times `scale_m` and plus `offset_m`, to `sum`. The table holds a [`Coordinate`] for each
    /// column, and then for each row. `jitter` and `border` are in squares.
    struct Octave { pattern: u32, seed: u32, jitter: f32, border: f32, coverage: f32, scale_m: f32, offset_m: f32 }
    shader ["nodes/cellular.wgsl"], reads [sum], writes 1,
    constants [
        PATTERN_RIDGES, PATTERN_DOMES, PATTERN_BLOCKS, PATTERN_CELLS, NEIGHBOURS, FAR,
        BOWL_SLOPE, DOME_FALL, BLOCK_HEIGHT, BLOCK_SLOPE,
        MAX_CHANCE, MIN_CRATER_RADIUS, CRATER_RADIUS_RANGE, FLOOR_RADIUS, FLOOR_DEPTH, RIM_HEIGHT
    ]
}

/// A position along one axis. The square is kept apart from the fraction of it, so that it stays precise far out.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Coordinate {
    square: i32,
    fraction: f32,
}

/// A square's point, as seen from a sample.
struct Point {
    distance: f32,
    /// A random number from 0 to 1, which sets a crater's radius or a cell's height.
    size: f32,
    /// Another, which decides whether the point has a crater, and how deep that is.
    chance: f32,
}

/// The CPU works on this many samples at once.
const CHUNK: usize = 64;

/// Returns the height of a crater that measures 1 from floor to rim, at `radii` from its centre. It ends at two radii.
#[inline(always)]
fn crater(radii: f32) -> f32 {
    let wall = max(radii - FLOOR_RADIUS, 0.0) / (1.0 - FLOOR_RADIUS);
    let apron = max(2.0 - radii, 0.0);
    min(wall * wall - FLOOR_DEPTH, RIM_HEIGHT * apron * apron * apron)
}

impl Octave {
    /// Returns the point of one of the squares around a sample. They are numbered row by row from the north-west.
    #[inline(always)]
    fn point_near(&self, column: Coordinate, row: Coordinate, neighbour: i32) -> Point {
        let (dx, dy) = (neighbour % 3 - 1, neighbour / 3 - 1);
        let bits = math::hash(self.seed, column.square.wrapping_add(dx), row.square.wrapping_add(dy));
        let byte = |shift: u32| (bits >> shift & 255) as i32 as f32 * (1.0 / 255.0);
        let east = dx as f32 + 0.5 + self.jitter * (2.0 * byte(0) - 1.0) - column.fraction;
        let south = dy as f32 + 0.5 + self.jitter * (2.0 * byte(8) - 1.0) - row.fraction;
        Point { distance: (east * east + south * south).sqrt(), size: byte(16), chance: byte(24) }
    }

    /// Returns the pattern, unscaled, at up to [`CHUNK`] columns of one row.
    #[inline(always)]
    fn values(&self, columns: &[Coordinate], row: Coordinate) -> [f32; CHUNK] {
        let columns = &columns[..columns.len().min(CHUNK)];
        let [mut nearest, mut second] = [[FAR; CHUNK]; 2];
        let mut craters = [0.0_f32; CHUNK];
        for neighbour in 0..NEIGHBOURS {
            for (i, &column) in columns.iter().enumerate() {
                let point = self.point_near(column, row, neighbour);
                let new_second = min(second[i], max(nearest[i], point.distance));
                let new_nearest = min(nearest[i], point.distance);
                math::overwrite(&mut nearest[i], new_nearest);
                math::overwrite(&mut second[i], new_second);
                let radius = MIN_CRATER_RADIUS + CRATER_RADIUS_RANGE * point.size * point.size;
                let has_crater = self.pattern == PATTERN_CRATERS && point.chance * MAX_CHANCE < self.coverage;
                craters[i] +=
                    if has_crater { (1.0 + point.chance) * radius * crater(point.distance / radius) } else { 0.0 };
            }
        }
        // A cell's height is the mean over the points that are less than a border further away than the nearest.
        let [mut weighted_sum, mut total_weight] = [[0.0_f32; CHUNK]; 2];
        if self.pattern == PATTERN_CELLS {
            for neighbour in 0..NEIGHBOURS {
                for (i, &column) in columns.iter().enumerate() {
                    let point = self.point_near(column, row, neighbour);
                    let weight = smooth_ramp(1.0 - (point.distance - nearest[i]) / self.border);
                    weighted_sum[i] += weight * point.size;
                    total_weight[i] += weight;
                }
            }
        }
        std::array::from_fn(|i| match self.pattern {
            PATTERN_RIDGES => nearest[i] * (BOWL_SLOPE + nearest[i]),
            PATTERN_DOMES => 1.0 - DOME_FALL * nearest[i] * nearest[i],
            PATTERN_BLOCKS => {
                let gap = second[i] - nearest[i];
                smooth_ramp(gap / self.border) * (BLOCK_HEIGHT + BLOCK_SLOPE * gap)
            }
            PATTERN_CELLS => weighted_sum[i] / total_weight[i],
            _ => craters[i],
        })
    }

    /// Estimates the pattern's mean from random samples. They lie three squares apart, so no two share a point.
    fn mean(&self) -> f32 {
        let coordinate = |index: usize, axis: usize| Coordinate {
            square: 3 * index as i32,
            fraction: math::uniform(0, index, axis) as f32,
        };
        let columns: [Coordinate; CHUNK] = std::array::from_fn(|index| coordinate(index, 0));
        (0..CHUNK).flat_map(|index| self.values(&columns, coordinate(index, 1))).sum::<f32>() / (CHUNK * CHUNK) as f32
    }
}

impl Kernel<1, 1> for Octave {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [sum]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        let (columns, rows) = bytemuck::cast_slice::<u32, Coordinate>(row.table).split_at(row.len);
        let this_row = rows[(row.y - row.window.y) as usize];
        for ((out, sum), columns) in out.chunks_mut(CHUNK).zip(sum.under(row).chunks(CHUNK)).zip(columns.chunks(CHUNK))
        {
            for ((out, sum), value) in out.iter_mut().zip(sum).zip(self.values(columns, this_row)) {
                *out = sum + (self.scale_m * value + self.offset_m);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn on_a_square_grid_domes_have_the_mean_of_their_formula() {
        // The mean squared distance from the middle of a unit square is 1/6.
        let field =
            heights(&single("cellular", r#""pattern": "domes", "jitter": 0, "octaves": 1, "amplitude": 1"#), 401);
        assert!((mean(&field) - (1.0 - 1.4 / 6.0)).abs() < 2e-3 && field.range()[1] > 0.999);
    }

    #[test]
    fn craters_are_deeper_than_their_rims_are_high_and_need_coverage() {
        let range = |coverage: f64| {
            heights(&single("cellular", &format!(r#""pattern": "craters", "octaves": 1, "coverage": {coverage}"#)), 257)
                .range()
        };
        assert!(range(0.0) == [0.0; 2] && range(1.0)[1] > 100.0 && -range(1.0)[0] > 1.5 * range(1.0)[1]);
    }
}
