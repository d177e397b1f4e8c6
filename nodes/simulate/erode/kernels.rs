//! The stencils of the fine levels.
//!
//! A cell parts its water among lower neighbours by the square of the slope. `parting` is one over the sum of those
//! weights, and `outflow` is the cell's drainage area times that.

use super::rock;
use crate::nodes::prelude::*;
use crate::nodes::shared::stencil::sum_around;

kernel! {
    /// Adds the input's own detail and some roughness, both only where no sediment covers the rock. It also writes
    /// the rock's hardness, how readily gullies form, and the rise over one cell.
    pub struct Prepare { cell_m: f32, keep: f32, roughness: f32, buried_m: f32, calm: f32 }
    shader ["nodes/erode_prepare.wgsl"], reads [height, sediment, band, bumps, strata, rock, rain], writes 4
}

impl Kernel<7, 4> for Prepare {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [View<'_>; 7], [ground, hardness, softness, rise]: [&mut [f32]; 4]) {
        let [height, sediment, band, bumps, strata, rock, rain] = inputs;
        let [[_, n, _], [w, c, e], [_, s, _]] = height.around(row);
        let (sediment, band, bumps) = (sediment.under(row), band.under(row), bumps.under(row));
        let (strata, rock, rain) = (strata.under(row), rock.under(row), rain.under(row));
        let (ground, hardness) = (&mut ground[..row.len], &mut hardness[..row.len]);
        let (softness, rise) = (&mut softness[..row.len], &mut rise[..row.len]);
        let Self { cell_m, keep, roughness, buried_m, calm } = *self;
        // One output to a loop, which is what lets each vectorise; `softness` and `hardness` serve as scratch first.
        for (i, rise) in rise.iter_mut().enumerate() {
            let (east, south) = (e[i] - w[i], s[i] - n[i]);
            *rise = min(0.5 * (east * east + south * south).sqrt(), cell_m);
        }
        for (i, bare) in softness.iter_mut().enumerate() {
            *bare = 1.0 - 0.92 * calm * smooth_ramp(sediment[i] / buried_m) * rock::flatness(rise[i] / cell_m);
        }
        for (i, varied) in hardness.iter_mut().enumerate() {
            *varied = rock::varied(saturate(rock[i]), 0.8 * strata[i]);
        }
        for (i, ground) in ground.iter_mut().enumerate() {
            let (bare, varied, exposed) = (softness[i], hardness[i], rock::exposure(saturate(rock[i]), rain[i]));
            let rugged = 0.25 + 1.5 * varied * rise[i] / cell_m + 0.5 * smooth_ramp(2.5 * varied - 0.6);
            *ground = c[i]
                + lerp(1.0, keep * bare, exposed) * band[i]
                + exposed * bare * rugged * roughness * rise[i] * bumps[i];
        }
        for (i, softness) in softness.iter_mut().enumerate() {
            // Soft beds weather to smooth soil, and it is the harder ones that keep gullies.
            let (rock, bare) = (saturate(rock[i]), *softness);
            let gullied = 0.25 + 1.1 * smooth_ramp(2.5 * (hardness[i] - rock) + 0.6);
            *softness =
                rock::exposure(rock, rain[i]) * min(rock::erodibility(rock), 1.5) * (0.3 + 0.7 * bare) * gullied;
        }
        for (hardness, bumps) in hardness.iter_mut().zip(bumps) {
            *hardness = saturate(*hardness + 0.4 * bumps);
        }
    }
}

#[inline(always)]
fn weight(drop: f32, nearness: f32) -> f32 {
    let slope = max(drop, 0.0) * nearness;
    slope * slope
}

kernel! {
    /// The parting and outflow for new ground, with the area that was gathered on the old.
    pub struct Part { cell_m: f32 }
    shader ["lib/around.wgsl", "nodes/erode_part.wgsl"], reads [ground, parting, outflow], writes 2, shares [ground]
}

impl Kernel<3, 2> for Part {
    #[inline(always)]
    fn row(
        &self,
        row: Row<'_>,
        [ground, parting, outflow]: [View<'_>; 3],
        [new_parting, new_outflow]: [&mut [f32]; 2],
    ) {
        // On ground flatter than this, water soaks away. A sharp rule there would let rounding steer it.
        let (h, least) = (ground.around(row), 1e-4 * self.cell_m * self.cell_m);
        for (i, out) in new_parting[..row.len].iter_mut().enumerate() {
            *out = 1.0 / (least + sum_around!(|y, x, nearness| weight(h[1][1][i] - h[y][x][i], nearness)));
        }
        for (((out, new_parting), parting), outflow) in
            new_outflow.iter_mut().zip(new_parting).zip(parting.under(row)).zip(outflow.under(row))
        {
            *out = outflow / parting * *new_parting;
        }
    }
}

kernel! {
    /// Carries drainage area one cell further down.
    pub struct Gather {}
    shader ["lib/around.wgsl", "nodes/erode_gather.wgsl"], reads [ground, rain, parting, outflow], writes 1,
    shares [ground, outflow]
}

impl Kernel<4, 1> for Gather {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [ground, rain, parting, outflow]: [View<'_>; 4], [out]: [&mut [f32]; 1]) {
        let (h, outflow, rain, parting) =
            (ground.around(row), outflow.around(row), rain.under(row), parting.under(row));
        for (i, out) in out[..row.len].iter_mut().enumerate() {
            *out = parting[i]
                * (rain[i]
                    + sum_around!(|y, x, nearness| outflow[y][x][i] * weight(h[y][x][i] - h[1][1][i], nearness)));
        }
    }
}

kernel! {
    /// A Jacobi sweep towards the slopes of the stream power law.
    pub struct Relax { rate: f32, head_gain: f32, steepest_m: f32 }
    shader ["lib/around.wgsl", "nodes/erode_relax.wgsl"], reads [before, ground, parting, outflow, softness, mean_rise],
    writes 1, shares [before, ground]
}

impl Kernel<6, 1> for Relax {
    #[inline(always)]
    fn row(
        &self,
        row: Row<'_>,
        [before, ground, parting, outflow, softness, mean_rise]: [View<'_>; 6],
        [out]: [&mut [f32]; 1],
    ) {
        let (h, ground, mean_rise) = (before.around(row), ground.around(row), mean_rise.under(row));
        let (parting, outflow, softness) = (parting.under(row), outflow.under(row), softness.under(row));
        let Self { rate, head_gain, steepest_m } = *self;
        for (i, out) in out[..row.len].iter_mut().enumerate() {
            let own = h[1][1][i];
            let total = sum_around!(|y, x, nearness| weight(own - h[y][x][i], nearness) * nearness);
            let drop =
                sum_around!(|y, x, nearness| weight(own - h[y][x][i], nearness) * nearness * (own - ground[y][x][i]));
            let stream = min(max(outflow[i] / parting[i], 1.0), 100.0).sqrt();
            let (power, balanced) = (rate * softness[i] * stream, min(head_gain * mean_rise[i] / stream, steepest_m));
            *out = own - power * (drop * parting[i] - balanced) / (1.0 + power * total * parting[i]);
        }
    }
}

kernel! {
    /// Keeps the detail of the change. What was cut strips sediment and then wears the rock.
    pub struct Finish {}
    shader ["nodes/erode_finish.wgsl"], reads [start, change, broad, softness, sediment, wear], writes 3
}

impl Kernel<6, 3> for Finish {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [View<'_>; 6], [height, new_sediment, new_wear]: [&mut [f32]; 3]) {
        let [start, change, broad, softness, sediment, wear] = inputs;
        let (start, change, broad) = (start.under(row), change.under(row), broad.under(row));
        let (softness, sediment, wear) = (softness.under(row), sediment.under(row), wear.under(row));
        for (i, height) in height[..row.len].iter_mut().enumerate() {
            *height = start[i] + saturate(20.0 * softness[i]) * (change[i] - broad[i]);
        }
        for (i, out) in new_sediment[..row.len].iter_mut().enumerate() {
            *out = max(sediment[i] + min(height[i] - start[i], 0.0), 0.0);
        }
        for (i, out) in new_wear[..row.len].iter_mut().enumerate() {
            *out = 0.5 * max(wear[i], 0.0) + max(start[i] - height[i] - max(sediment[i], 0.0), 0.0);
        }
    }
}
