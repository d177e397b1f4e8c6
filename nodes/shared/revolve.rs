//! A profile turned about a point or a segment, with a wandering outline.

use super::anchor::anchor;
use super::fractal;
use crate::nodes::prelude::*;

/// In the table of the profile.
const STEPS: usize = 1000;

pub(crate) struct Outline {
    pub middle_m: [f64; 2],
    pub radius_m: f64,
    /// Of the segment; 0 makes it a point.
    pub length_m: f64,
    pub direction_deg: f64,
    /// From 0 to 1.
    pub roughness: f64,
    pub seed: u32,
}

impl Outline {
    /// `profile` takes a share of the radius, and holds its last value beyond that.
    pub fn revolve(&self, compute: &Compute<'_>, grid: Grid, profile: impl Fn(f32) -> f32) -> Result<Plane> {
        let (cell, offset_m) = anchor(grid, self.middle_m);
        let (along_east, along_north) = libm::sincosf(self.direction_deg.to_radians() as f32);
        let kernel = Revolve {
            x: cell.x,
            y: cell.y,
            offset_x_m: offset_m.x,
            offset_y_m: offset_m.y,
            cell_m: grid.cell_m as f32,
            along_east,
            along_north,
            half_length_m: 0.5 * self.length_m as f32,
            steps_per_m: STEPS as f32 / self.radius_m.max(2.0 * grid.cell_m) as f32,
            steps: STEPS as f32,
        };
        let table = (0..=STEPS + 1).map(|step| profile(min(step as f32 / STEPS as f32, 1.0))).collect();
        let [east, south] =
            fractal::warp(compute, grid, self.seed, 0.9 * self.radius_m, 0.6 * self.roughness * self.radius_m)?;
        compute.run_with(kernel, grid.window, [&east, &south], &table).map(|[plane]| plane)
    }
}

kernel! {
    /// Looks up the table by the distance from a segment.
    struct Revolve {
        x: i32, y: i32, offset_x_m: f32, offset_y_m: f32, cell_m: f32, along_east: f32, along_north: f32,
        half_length_m: f32, steps_per_m: f32, steps: f32,
    }
    shader ["nodes/shape.wgsl"], reads [east, south], writes 1
}

impl Kernel<2, 1> for Revolve {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [east, south]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        let (profile, row_m) = (row.floats(), (row.y - self.y) as f32 * self.cell_m - self.offset_y_m);
        for (((out, east), south), column) in
            out.iter_mut().zip(east.under(row)).zip(south.under(row)).zip(row.x - self.x..)
        {
            let (x, y) = (column as f32 * self.cell_m - self.offset_x_m + east, row_m + south);
            let along = max((x * self.along_east - y * self.along_north).abs() - self.half_length_m, 0.0);
            let across = x * self.along_north + y * self.along_east;
            let step = min((along * along + across * across).sqrt() * self.steps_per_m, self.steps);
            *out = lerp(profile[step as usize], profile[step as usize + 1], step - (step as usize) as f32);
        }
    }
}
