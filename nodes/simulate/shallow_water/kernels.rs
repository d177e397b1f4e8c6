//! The two kernels of one time step of `shallow_water`. [`Pipes`] updates the flows, and [`Transport`] moves the water
//! and its *load*, which is the sediment that it carries. Each one's shader gives its equation.
//!
//! Neither writes any flow, water or load on the window's rim, so whatever reaches it leaves the world.

use crate::nodes::prelude::*;

pub const GRAVITY_M_PER_S2: f32 = 9.81;

/// The drag coefficient grows by this much for each unit of the bed's slope, as steps and pools slow a real torrent.
/// Without it, steep streams break up into trains of waves.
const DRAG_PER_SLOPE: f32 = 2.5;

/// These are added to divisors, so that a dry cell causes no division by zero.
const PIPE_EPSILON_M: f32 = 1e-12;
const DEPTH_EPSILON_M: f32 = 1e-9;

/// Water that is deeper than this erodes no more than water of this depth and the same speed.
const MAX_ERODING_DEPTH_CELLS: f32 = 0.1;

/// One step erodes at most this share of the drop to the lowest neighbours, so pits cannot grow.
const MAX_ERODED_SHARE: f32 = 0.1;

/// One step deposits at most this share of the rise to the highest neighbour, so spikes cannot grow.
const MAX_DEPOSITED_SHARE: f32 = 0.25;

/// Banks slump at their full rate where the load, measured in cells, is at least one over this.
const SLUMPING_PER_LOAD: f32 = 200.0;

/// The offsets of the neighbours to the west, east, north and south. Flipping the lowest bit of an index gives the
/// opposite direction.
const PIPE_OFFSETS: [(i32, i32); 4] = [(-1, 0), (1, 0), (0, -1), (0, 1)];

kernel! {
    /// Writes each cell's new outflow to the west, east, north and south, in metres of its depth per second.
    pub struct Pipes {
        cell_m: f32,
        step_s: f32,
        /// The drag coefficient of a level bed.
        friction: f32,
        /// The greatest depth for which `step_s` is stable.
        max_depth_m: f32,
    }
    shader ["nodes/shallow_water_pipes.wgsl"], reads [ground, water, west, east, north, south], writes 4,
    constants [GRAVITY_M_PER_S2, DRAG_PER_SLOPE, PIPE_EPSILON_M]
}

impl Kernel<6, 4> for Pipes {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [ground, water, outflows @ ..]: [PlaneView<'_>; 6], mut outputs: [&mut [f32]; 4]) {
        outputs.iter_mut().for_each(|out| out.fill(0.0));
        let Some(row) = row.inside_rim() else { return };
        let Self { cell_m, step_s, friction, max_depth_m } = *self;
        let (own_ground, own_water) = (ground.under(row), water.under(row));
        let pressure_gain = step_s * GRAVITY_M_PER_S2 / (cell_m * cell_m);
        let level_drag_m = friction * cell_m;
        for (pipe, (dx, dy)) in PIPE_OFFSETS.into_iter().enumerate() {
            let (other_ground, other_water) = (ground.beside(row, dx, dy), water.beside(row, dx, dy));
            let (outflow, backflow) = (outflows[pipe].under(row), outflows[pipe ^ 1].beside(row, dx, dy));
            for (i, out) in outputs[pipe][1..][..row.len].iter_mut().enumerate() {
                // Heights are measured from this cell's ground, which keeps thin water precise on high ground.
                let rise_m = other_ground[i] - own_ground[i];
                let other_surface_m = rise_m + other_water[i];
                let head_m = own_water[i] - other_surface_m;
                // Only the water above the higher bed can pass, so a lake cannot climb its shore.
                let depth_m = min(max(max(own_water[i], other_surface_m) - max(rise_m, 0.0), 0.0), max_depth_m);
                let free_flow = max(outflow[i] - backflow[i] + pressure_gain * depth_m * head_m, 0.0);
                let drag = 4.0 * step_s * (level_drag_m + DRAG_PER_SLOPE * rise_m.abs());
                let root_m = (depth_m * depth_m + drag * free_flow).sqrt();
                *out = 2.0 * free_flow * depth_m / (depth_m + root_m + PIPE_EPSILON_M);
            }
        }

        // Scale the outflows down, so that no cell gives more water than it holds.
        let [west, east, north, south] = outputs.map(|out| &mut out[1..][..row.len]);
        for i in 0..row.len {
            let total_flow = (west[i] + east[i]) + (north[i] + south[i]);
            let scale = min(own_water[i] / (step_s * total_flow + PIPE_EPSILON_M), 1.0);
            west[i] *= scale;
            east[i] *= scale;
            north[i] *= scale;
            south[i] *= scale;
        }
    }
}

kernel! {
    /// Moves water and its load through the pipes, and exchanges load with the bed. It writes the new ground, water
    /// and load. The amounts and shares among its arguments are for one step.
    pub struct Transport {
        cell_m: f32,
        step_s: f32,
        rain_m: f32,
        /// The share of the water that does not evaporate.
        retained_share: f32,
        /// The load that the water can carry, for each unit of its discharge and of the bed's steepness.
        capacity: f32,
        /// The share of its spare capacity that the water fills from the bed.
        erosion_share: f32,
        /// The share of its excess load that the water deposits.
        deposition_share: f32,
        /// The share of the difference in height between neighbours that slumps.
        slumping_share: f32,
    }
    shader ["nodes/shallow_water_transport.wgsl"],
    reads [ground, water, load, rainfall, west, east, north, south], writes 3,
    constants [DEPTH_EPSILON_M, MAX_ERODING_DEPTH_CELLS, MAX_ERODED_SHARE, MAX_DEPOSITED_SHARE, SLUMPING_PER_LOAD]
}

impl Kernel<8, 3> for Transport {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 8], [new_ground, new_water, new_load]: [&mut [f32]; 3]) {
        let [ground, water, load, rainfall, west, east, north, south] = inputs;
        new_ground.copy_from_slice(ground.under(row));
        new_water.fill(0.0);
        new_load.fill(0.0);
        let Some(row) = row.inside_rim() else { return };
        let new_ground = &mut new_ground[1..][..row.len];
        let new_water = &mut new_water[1..][..row.len];
        let new_load = &mut new_load[1..][..row.len];
        let (ground, water, load) = (ground.around(row), water.around(row), load.around(row));
        let rainfall = rainfall.under(row);
        // These are the flows out of and into the cell, through its west, east, north and south sides.
        let (out_w, out_e, out_n, out_s) = (west.under(row), east.under(row), north.under(row), south.under(row));
        let (in_w, in_e, in_n, in_s) =
            (east.beside(row, -1, 0), west.beside(row, 1, 0), south.beside(row, 0, -1), north.beside(row, 0, 1));

        // Move the load. Each flow has the concentration of the cell that it leaves.
        for (i, out) in new_load.iter_mut().enumerate() {
            let concentration = |y: usize, x: usize| load[y][x][i] / (water[y][x][i] + DEPTH_EPSILON_M);
            let load_inflow = (in_w[i] * concentration(1, 0) + in_e[i] * concentration(1, 2))
                + (in_n[i] * concentration(0, 1) + in_s[i] * concentration(2, 1));
            let outflow = (out_w[i] + out_e[i]) + (out_n[i] + out_s[i]);
            *out = max(load[1][1][i] + self.step_s * (load_inflow - outflow * concentration(1, 1)), 0.0);
        }

        // Move the water.
        for (i, out) in new_water.iter_mut().enumerate() {
            let inflow = (in_w[i] + in_e[i]) + (in_n[i] + in_s[i]);
            let outflow = (out_w[i] + out_e[i]) + (out_n[i] + out_s[i]);
            let moved_water_m = max(water[1][1][i] + self.step_s * (inflow - outflow), 0.0);
            *out = moved_water_m * self.retained_share + self.rain_m * rainfall[i];
        }

        // Find the capacity on a vertical bed. `new_ground` holds it until the next loop, which saves a scratch row.
        for (i, out) in new_ground.iter_mut().enumerate() {
            let eastward = in_w[i] - out_w[i] + out_e[i] - in_e[i];
            let southward = in_n[i] - out_n[i] + out_s[i] - in_s[i];
            let discharge = 0.5 * self.cell_m * (eastward * eastward + southward * southward).sqrt();
            let eroding_share = min(MAX_ERODING_DEPTH_CELLS * self.cell_m / (water[1][1][i] + DEPTH_EPSILON_M), 1.0);
            *out = self.capacity * discharge * eroding_share;
        }

        // Erode or deposit, and let the banks slump.
        for (i, (out, new_load)) in new_ground.iter_mut().zip(new_load).enumerate() {
            let full_capacity_m = *out;
            let ground_m = ground[1][1][i];
            let (west_m, east_m) = (ground[1][0][i], ground[1][2][i]);
            let (north_m, south_m) = (ground[0][1][i], ground[2][1][i]);
            let drop_x_m = max(ground_m - min(west_m, east_m), 0.0);
            let drop_y_m = max(ground_m - min(north_m, south_m), 0.0);
            let drop_m = (drop_x_m * drop_x_m + drop_y_m * drop_y_m).sqrt();
            let rise_m = max(max(max(west_m, east_m), max(north_m, south_m)) - ground_m, 0.0);
            let spare_capacity_m = full_capacity_m * (drop_m / (drop_m + self.cell_m)) - *new_load;
            // This is negative where the water deposits.
            let eroded_m = if spare_capacity_m > 0.0 {
                min(self.erosion_share * spare_capacity_m, MAX_ERODED_SHARE * drop_m)
            } else {
                max(self.deposition_share * spare_capacity_m, -MAX_DEPOSITED_SHARE * rise_m)
            };
            let slump = |y: usize, x: usize| {
                let activity = min(min(load[y][x][i], load[1][1][i]) * (SLUMPING_PER_LOAD / self.cell_m), 1.0);
                (ground[y][x][i] - ground_m) * activity
            };
            let slumped_m = self.slumping_share * ((slump(1, 0) + slump(1, 2)) + (slump(0, 1) + slump(2, 1)));
            *out = ground_m + (slumped_m - eroded_m);
            *new_load += eroded_m;
        }
    }
}
