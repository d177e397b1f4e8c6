//! Makes a landform by revolving a height profile about a point or a line segment, and bending the result with noise.
//! The `shape` and `island` nodes share it.

use super::anchor::anchor;
use super::fractal;
use crate::nodes::prelude::*;

/// The table samples the profile at this many even steps along the radius.
const PROFILE_STEPS: u32 = 1000;

/// The footprint of a landform: all the ground within a radius of a line segment.
pub(crate) struct Outline {
    pub centre_m: [f64; 2],
    pub radius_m: f64,
    /// The length of the segment. At 0 the outline is a circle.
    pub length_m: f64,
    /// The way that the segment runs, clockwise from north.
    pub direction_deg: f64,
    /// How much noise bends the outline, from 0 to 1.
    pub roughness: f64,
    pub seed: u32,
}

impl Outline {
    /// Returns the landform on `grid`. `profile` gives the height at a distance from the segment, from 0 to 1 radius.
    /// The ground further out keeps its last value.
    pub fn revolve(&self, compute: &Compute<'_>, grid: Grid, profile: impl Fn(f32) -> f32) -> Result<Plane> {
        let (anchor, offset_m) = anchor(grid, self.centre_m);
        let (along_east, along_north) = libm::sincosf(self.direction_deg.to_radians() as f32);
        let kernel = Revolve {
            anchor_x: anchor.x,
            anchor_y: anchor.y,
            offset_x_m: offset_m.x,
            offset_y_m: offset_m.y,
            cell_m: grid.cell_m as f32,
            along_east,
            along_north,
            half_length_m: 0.5 * self.length_m as f32,
            steps_per_m: PROFILE_STEPS as f32 / self.radius_m.max(2.0 * grid.cell_m) as f32,
        };
        // The last entry is repeated, because interpolating at the very end reads one further.
        let table = (0..=PROFILE_STEPS + 1).map(|step| profile(min(step as f32 / PROFILE_STEPS as f32, 1.0))).collect();
        let [east_m, south_m] =
            fractal::warp(compute, grid, self.seed, 0.9 * self.radius_m, 0.6 * self.roughness * self.radius_m)?;
        compute.run_with(kernel, grid.window, [&east_m, &south_m], &table).map(|[plane]| plane)
    }
}

kernel! {
    /// Looks up the profile in the table by the distance from a segment. The segment's centre lies at an offset from
    /// the anchor, and its direction is the unit vector (`along_east`, `along_north`).
    struct Revolve {
        anchor_x: i32, anchor_y: i32, offset_x_m: f32, offset_y_m: f32, cell_m: f32,
        along_east: f32, along_north: f32, half_length_m: f32, steps_per_m: f32,
    }
    shader ["nodes/shape.wgsl"], reads [east_m, south_m], writes 1, constants [PROFILE_STEPS]
}

impl Kernel<2, 1> for Revolve {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [east_m, south_m]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        let profile = row.floats();
        let row_m = (row.y - self.anchor_y) as f32 * self.cell_m - self.offset_y_m;
        let warp_m = east_m.under(row).iter().zip(south_m.under(row));
        for ((out, (east_m, south_m)), column) in out.iter_mut().zip(warp_m).zip(row.x - self.anchor_x..) {
            let x_m = column as f32 * self.cell_m - self.offset_x_m + east_m;
            let y_m = row_m + south_m;
            let past_end_m = max((x_m * self.along_east - y_m * self.along_north).abs() - self.half_length_m, 0.0);
            let across_m = x_m * self.along_north + y_m * self.along_east;
            let distance_m = (past_end_m * past_end_m + across_m * across_m).sqrt();
            let entry = min(distance_m * self.steps_per_m, PROFILE_STEPS as f32);
            *out = lerp(profile[entry as usize], profile[entry as usize + 1], entry - (entry as usize) as f32);
        }
    }
}
