//! The two kernels of one time step of `hydraulic`. Each one's shader gives its equation.
//!
//! Both write nothing but the ground on the window's rim, so water and load that reach it leave the world. A *drop* is
//! a difference in height over the distance to a neighbour, in metres per cell.

use crate::nodes::prelude::*;
use crate::nodes::shared::stencil::sum_around;

/// A cell and its eight neighbours end up level if it gives each this share of the drop. Giving more would overshoot.
const MAX_WATER_PER_DROP: f32 = 1.0 / 9.0;

/// Divisors are held above this, so that level or dry cells cause no division by zero.
const MIN_DIVISOR_M: f32 = 1e-12;

/// One step dissolves at most this share of the ground's drop. A pit has no drop, so it never deepens.
const MAX_DISSOLVED_SHARE: f32 = 0.05;

/// One step deposits this share of the load that the water cannot hold.
const DEPOSITED_SHARE: f32 = 0.25;

kernel! {
    /// Writes the height of the water's surface, and then the water and the load that the cell gives a neighbour for
    /// each metre that the surface drops towards it.
    pub struct Spill {}
    shader ["lib/around.wgsl", "nodes/hydraulic_spill.wgsl"], reads [ground, water, load], writes 3,
    shares [ground, water], constants [MAX_WATER_PER_DROP, MIN_DIVISOR_M]
}

impl Kernel<3, 3> for Spill {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [ground, water, load]: [PlaneView<'_>; 3], outputs: [&mut [f32]; 3]) {
        let [surface, water_per_drop, load_per_drop] = outputs;
        for ((surface, ground), water) in surface.iter_mut().zip(ground.under(row)).zip(water.under(row)) {
            *surface = ground + water;
        }
        water_per_drop.fill(0.0);
        load_per_drop.fill(0.0);
        let Some(row) = row.inside_rim() else { return };
        let (ground, water, load) = (ground.around(row), water.around(row), load.under(row));
        for (i, out) in water_per_drop[1..][..row.len].iter_mut().enumerate() {
            let surface_m = ground[1][1][i] + water[1][1][i];
            let total_drop_m =
                sum_around!(|y, x, nearness| max(surface_m - (ground[y][x][i] + water[y][x][i]), 0.0) * nearness);
            *out = min(water[1][1][i] / max(total_drop_m, MIN_DIVISOR_M), MAX_WATER_PER_DROP);
        }
        for (((out, water_per_drop), load_m), water_m) in
            load_per_drop[1..].iter_mut().zip(&water_per_drop[1..]).zip(load).zip(water[1][1])
        {
            *out = water_per_drop * load_m / max(*water_m, MIN_DIVISOR_M);
        }
    }
}

kernel! {
    /// Moves what [`Spill`] gives, and then lets the water evaporate, gain rain, and dissolve or deposit. It writes the
    /// new ground, water and load. Apart from `cell_m`, its arguments are the node's parameters.
    pub struct Carry {
        cell_m: f32,
        rain_m: f32,
        solubility: f32,
        capacity: f32,
        evaporation: f32,
        hardness_flat: f32,
        hardness_steep: f32,
    }
    shader ["lib/around.wgsl", "nodes/hydraulic_carry.wgsl"],
    reads [ground, water, load, surface, water_per_drop, load_per_drop, rainfall], writes 3,
    constants [MAX_DISSOLVED_SHARE, DEPOSITED_SHARE]
}

/// Writes `amount`, of water or of load, plus what higher neighbours give and less what lower ones are given.
#[inline(always)]
fn exchange(out: &mut [f32], amount: &[f32], surface: [[&[f32]; 3]; 3], per_drop: [[&[f32]; 3]; 3]) {
    for (i, out) in out[..amount.len()].iter_mut().enumerate() {
        let gained_m = sum_around!(|y, x, nearness| {
            let rise_m = (surface[y][x][i] - surface[1][1][i]) * nearness;
            rise_m * if rise_m > 0.0 { per_drop[y][x][i] } else { per_drop[1][1][i] }
        });
        *out = max(amount[i] + gained_m, 0.0);
    }
}

impl Kernel<7, 3> for Carry {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 7], [new_ground, new_water, new_load]: [&mut [f32]; 3]) {
        let [ground, water, load, surface, water_per_drop, load_per_drop, rainfall] = inputs;
        new_ground.copy_from_slice(ground.under(row));
        new_water.fill(0.0);
        new_load.fill(0.0);
        let Some(row) = row.inside_rim() else { return };
        let new_ground = &mut new_ground[1..][..row.len];
        let new_water = &mut new_water[1..][..row.len];
        let new_load = &mut new_load[1..][..row.len];
        exchange(new_water, water.under(row), surface.around(row), water_per_drop.around(row));
        exchange(new_load, load.under(row), surface.around(row), load_per_drop.around(row));

        let (ground, rainfall) = (ground.around(row), rainfall.under(row));
        for (i, out) in new_ground.iter_mut().enumerate() {
            let ground_m = ground[1][1][i];
            // On an even slope, this comes to about the drop over one cell in the steepest direction.
            let drop_m = 0.5 * sum_around!(|y, x, nearness| max(ground_m - ground[y][x][i], 0.0) * nearness * nearness);
            let water_m = new_water[i] * (1.0 - self.evaporation) + self.rain_m * rainfall[i];
            let spare_capacity_m = self.capacity * water_m - new_load[i];
            let softness = 1.0 - lerp(self.hardness_flat, self.hardness_steep, saturate(drop_m / self.cell_m));
            let soluble_m = min(self.solubility * softness * water_m, MAX_DISSOLVED_SHARE * drop_m);
            // This is negative where the water deposits.
            let dissolved_m = min(soluble_m, max(spare_capacity_m, 0.0)) + DEPOSITED_SHARE * min(spare_capacity_m, 0.0);
            *out = ground_m - dissolved_m;
            new_water[i] = water_m;
            new_load[i] = max(new_load[i] + dissolved_m, 0.0);
        }
    }
}
