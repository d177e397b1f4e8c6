//! The stencils with which a fine level routes water and cuts gullies. Each one's shader gives its equation.
//!
//! A cell divides its water among its lower neighbours by a *weight*, which is the square of the slope down to each.
//! Two planes carry that from one kernel to the next:
//!
//! - `normalizer` is one over the sum of the cell's weights, so a weight times this is a share of the water.
//! - `outflow` is the cell's drainage area times its normalizer, so a weight times this is the area passed that way.
//!
//! Slopes are in metres per cell, and areas are in cells.

use super::rock::{INHERITED_WEAR_SHARE, MAX_CUTTING_AREA_CELLS};
use crate::nodes::prelude::*;
use crate::nodes::shared::stencil::sum_around;

/// Water also soaks away, as if down one more slope whose square is this. On nearly level ground that takes almost all
/// of it, where a sharp rule would let rounding steer it.
const SOAK_SLOPE_SQUARED: f32 = 1e-4;

/// A level's change fades out where the erodibility is below one over this, so rock that is wholly hard or dry stays
/// put.
const CHANGE_FADE_RATE: f32 = 20.0;

/// Returns the weight of a neighbour that lies `drop_m` lower. It is zero for a higher one.
#[inline(always)]
fn weight(drop_m: f32, nearness: f32) -> f32 {
    let slope = max(drop_m, 0.0) * nearness;
    slope * slope
}

kernel! {
    /// Writes the normalizer and the outflow for ground that has changed. Each cell keeps its drainage area.
    pub struct NormalizeWeights { cell_m: f32 }
    shader ["lib/around.wgsl", "nodes/erode_normalize.wgsl"], reads [ground, normalizer, outflow], writes 2,
    shares [ground], constants [SOAK_SLOPE_SQUARED]
}

impl Kernel<3, 2> for NormalizeWeights {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 3], [new_normalizer, new_outflow]: [&mut [f32]; 2]) {
        let [ground, normalizer, outflow] = inputs;
        let ground = ground.around(row);
        let soak_weight = SOAK_SLOPE_SQUARED * self.cell_m * self.cell_m;
        for (i, out) in new_normalizer[..row.len].iter_mut().enumerate() {
            let total_weight =
                soak_weight + sum_around!(|y, x, nearness| weight(ground[1][1][i] - ground[y][x][i], nearness));
            *out = 1.0 / total_weight;
        }
        for (((out, new_normalizer), normalizer), outflow) in
            new_outflow.iter_mut().zip(new_normalizer).zip(normalizer.under(row)).zip(outflow.under(row))
        {
            let area = outflow / normalizer;
            *out = area * *new_normalizer;
        }
    }
}

kernel! {
    /// Carries drainage area one cell further downhill, and writes the new outflow.
    pub struct Accumulate {}
    shader ["lib/around.wgsl", "nodes/erode_accumulate.wgsl"], reads [ground, rain, normalizer, outflow], writes 1,
    shares [ground, outflow]
}

impl Kernel<4, 1> for Accumulate {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [ground, rain, normalizer, outflow]: [PlaneView<'_>; 4], [out]: [&mut [f32]; 1]) {
        let (ground, outflow) = (ground.around(row), outflow.around(row));
        let (rain, normalizer) = (rain.under(row), normalizer.under(row));
        for (i, out) in out[..row.len].iter_mut().enumerate() {
            let area = rain[i]
                + sum_around!(|y, x, nearness| outflow[y][x][i] * weight(ground[y][x][i] - ground[1][1][i], nearness));
            *out = normalizer[i] * area;
        }
    }
}

kernel! {
    /// Runs one Jacobi sweep of an implicit step towards the slopes of the stream power law, and writes the new ground.
    /// `before` is the ground at the start of the step, and `ground` is the result of the last sweep.
    pub struct Relax {
        /// How fast a stream that drains one cell cuts.
        cutting_rate: f32,
        /// The steady slope at a stream's head, as a multiple of the mean slope around it.
        head_slope_gain: f32,
        /// The drop over one cell at the steepest steady slope.
        max_drop_m: f32,
    }
    shader ["lib/around.wgsl", "nodes/erode_relax.wgsl"],
    reads [before, ground, normalizer, outflow, erodibility, mean_rise], writes 1, shares [before, ground],
    constants [MAX_CUTTING_AREA_CELLS]
}

impl Kernel<6, 1> for Relax {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 6], [out]: [&mut [f32]; 1]) {
        let [before, ground, normalizer, outflow, erodibility, mean_rise] = inputs;
        let (before, ground) = (before.around(row), ground.around(row));
        let (normalizer, outflow) = (normalizer.under(row), outflow.under(row));
        let (erodibility, mean_rise) = (erodibility.under(row), mean_rise.under(row));
        let Self { cutting_rate, head_slope_gain, max_drop_m } = *self;
        for (i, out) in out[..row.len].iter_mut().enumerate() {
            let height_m = before[1][1][i];
            // Both sums still lack the normalizer, which the last lines apply.
            let total_coupling = sum_around!(|y, x, nearness| weight(height_m - before[y][x][i], nearness) * nearness);
            let drop_m = sum_around!(|y, x, nearness| {
                weight(height_m - before[y][x][i], nearness) * nearness * (height_m - ground[y][x][i])
            });
            let root_area = min(max(outflow[i] / normalizer[i], 1.0), MAX_CUTTING_AREA_CELLS).sqrt();
            let incision_rate = cutting_rate * erodibility[i] * root_area;
            let steady_drop_m = min(head_slope_gain * mean_rise[i] / root_area, max_drop_m);
            let excess_m = drop_m * normalizer[i] - steady_drop_m;
            *out = height_m - incision_rate * excess_m / (1.0 + incision_rate * total_coupling * normalizer[i]);
        }
    }
}

kernel! {
    /// Adds the fine detail of the level's change to the uncut ground, and writes the height, the sediment and the
    /// wear. A cut strips sediment before it wears the rock.
    pub struct FinishLevel {}
    shader ["nodes/erode_finish.wgsl"], reads [uncut, change, broad_change, erodibility, sediment, wear], writes 3,
    constants [CHANGE_FADE_RATE, INHERITED_WEAR_SHARE]
}

impl Kernel<6, 3> for FinishLevel {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 6], [height, new_sediment, new_wear]: [&mut [f32]; 3]) {
        let [uncut, change, broad_change, erodibility, sediment, wear] = inputs;
        let (uncut, change, broad_change) = (uncut.under(row), change.under(row), broad_change.under(row));
        let (erodibility, sediment, wear) = (erodibility.under(row), sediment.under(row), wear.under(row));
        for (i, height) in height[..row.len].iter_mut().enumerate() {
            let detail_m = saturate(CHANGE_FADE_RATE * erodibility[i]) * (change[i] - broad_change[i]);
            *height = uncut[i] + detail_m;
        }
        for (i, out) in new_sediment[..row.len].iter_mut().enumerate() {
            *out = max(sediment[i] + min(height[i] - uncut[i], 0.0), 0.0);
        }
        for (i, out) in new_wear[..row.len].iter_mut().enumerate() {
            *out = INHERITED_WEAR_SHARE * max(wear[i], 0.0) + max(uncut[i] - height[i] - max(sediment[i], 0.0), 0.0);
        }
    }
}
