//! Finds the lowest surface of many overlapping bowls. A row of them makes a trough, the last of a row makes a
//! headwall, and where two rows meet they leave a sharp ridge.

use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// A bowl's wall steepens until it has this slope, about 51°, at which rock fails.
const WALL_SLOPE: f32 = 1.25;

/// The grid is worked on in square tiles of this side, each with only the bowls that can be the lowest in it.
const TILE_CELLS: usize = 16;
/// Bowls are first sifted for a run of this many tiles.
const TILES_PER_RUN: usize = 8;

/// A paraboloid that opens upwards, and goes on as a cone from where it reaches [`WALL_SLOPE`].
#[derive(Clone, Copy)]
pub(super) struct Bowl {
    pub centre_m: [f32; 2],
    pub floor_m: f32,
    /// The radius of curvature at the bottom.
    pub radius_m: f32,
}

impl Bowl {
    pub fn halfway_to(&self, other: &Self) -> Self {
        Self {
            centre_m: [0, 1].map(|axis| lerp(self.centre_m[axis], other.centre_m[axis], 0.5)),
            floor_m: lerp(self.floor_m, other.floor_m, 0.5),
            radius_m: lerp(self.radius_m, other.radius_m, 0.5),
        }
    }

    /// Returns how far the surface lies above the floor, at this offset from the centre.
    #[inline(always)]
    fn rise_m(&self, east_m: f32, south_m: f32) -> f32 {
        let distance_m = (east_m * east_m + south_m * south_m).sqrt();
        let curved_m = min(distance_m, WALL_SLOPE * self.radius_m);
        curved_m * curved_m * (0.5 / self.radius_m) + WALL_SLOPE * (distance_m - curved_m)
    }

    /// Returns the surface's lowest and highest height over a rectangle, given as its range along each axis.
    fn height_range(&self, bounds_m: [[f32; 2]; 2]) -> [f32; 2] {
        let [east, south] = [0, 1].map(|axis| {
            let (before_m, beyond_m) =
                (bounds_m[axis][0] - self.centre_m[axis], self.centre_m[axis] - bounds_m[axis][1]);
            [max(max(before_m, beyond_m), 0.0), -min(before_m, beyond_m)]
        });
        [0, 1].map(|end| self.floor_m + self.rise_m(east[end], south[end]))
    }
}

/// The lowest surface of a set of bowls.
pub(super) struct Envelope {
    pub height: Map,
    /// How far that surface lies above the floor of its bowl.
    pub rise: Map,
}

impl Envelope {
    /// Samples the bowls at `positions_m`, east and south. The result is never above `ceiling`.
    pub fn new(compute: &Compute<'_>, bowls: &[Bowl], positions_m: [&Map; 2], ceiling: Map) -> Result<Self> {
        let width = ceiling.width();
        let band_len = TILE_CELLS * width;
        let mut envelope = Self { rise: Map::filled(ceiling.window, 0.0), height: ceiling };
        let bands = envelope.height.chunks_mut(band_len).zip(envelope.rise.chunks_mut(band_len)).enumerate();
        compute.cpu.for_each(bands.collect(), &|(index, (height, rise))| {
            if compute.check_cancelled().is_ok() {
                let positions_m = positions_m.map(|map| &map[index * band_len..][..height.len()]);
                Band { width, positions_m, height, rise }.lower_to(bowls);
            }
        });
        compute.check_cancelled().map(|()| envelope)
    }
}

/// One row of tiles.
struct Band<'a> {
    width: usize,
    positions_m: [&'a [f32]; 2],
    height: &'a mut [f32],
    rise: &'a mut [f32],
}

type Columns = std::ops::Range<usize>;

fn split(columns: Columns, width: usize) -> impl Iterator<Item = Columns> {
    columns.clone().step_by(width).map(move |first| first..columns.end.min(first + width))
}

impl Band<'_> {
    fn lower_to(&mut self, bowls: &[Bowl]) {
        for run in split(0..self.width, TILES_PER_RUN * TILE_CELLS) {
            let nearby = self.contenders(bowls, &run);
            for tile in split(run, TILE_CELLS) {
                self.lower_tile(&self.contenders(&nearby, &tile), &tile);
            }
        }
    }

    /// Returns the bowls that may be the lowest somewhere in `columns`.
    fn contenders(&self, bowls: &[Bowl], columns: &Columns) -> Vec<Bowl> {
        let range_of = |samples: &[f32]| {
            let samples = samples.chunks(self.width).flat_map(|row| &row[columns.clone()]);
            samples.fold([f32::MAX, f32::MIN], |[low, high], &sample| [min(low, sample), max(high, sample)])
        };
        let bounds_m = self.positions_m.map(range_of);
        let ranges: Vec<[f32; 2]> = bowls.iter().map(|bowl| bowl.height_range(bounds_m)).collect();
        let highest_m = ranges.iter().fold(range_of(self.height)[1], |so_far, range| min(so_far, range[1]));
        bowls.iter().zip(ranges).filter(|(_, range)| range[0] <= highest_m).map(|(bowl, _)| *bowl).collect()
    }

    fn lower_tile(&mut self, bowls: &[Bowl], columns: &Columns) {
        for first in (columns.start..self.height.len()).step_by(self.width) {
            let (row, len) = (first..first + columns.len(), columns.len());
            // Arrays of a fixed length vectorise, and stay in registers.
            let sources = [self.positions_m[0], self.positions_m[1], &*self.height, &*self.rise];
            let [east_m, south_m, mut height, mut rise] = sources.map(|samples| {
                let mut lanes = [0.0; TILE_CELLS];
                lanes[..len].copy_from_slice(&samples[row.clone()]);
                lanes
            });
            for bowl in bowls {
                for i in 0..TILE_CELLS {
                    let rise_m = bowl.rise_m(east_m[i] - bowl.centre_m[0], south_m[i] - bowl.centre_m[1]);
                    let (bowl_m, so_far_m, rise_so_far_m) = (bowl.floor_m + rise_m, height[i], rise[i]);
                    math::overwrite(&mut rise[i], if bowl_m < so_far_m { rise_m } else { rise_so_far_m });
                    math::overwrite(&mut height[i], min(bowl_m, so_far_m));
                }
            }
            self.height[row.clone()].copy_from_slice(&height[..len]);
            self.rise[row].copy_from_slice(&rise[..len]);
        }
    }
}
