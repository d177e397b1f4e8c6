//! One time step of the pipe model: first the flows, then the water and sediment that they move.

use crate::nodes::prelude::*;

kernel! {
    /// Each cell's outflow through its four pipes.
    pub struct Pipes { cell_m: f32, step_s: f32, gravity: f32, friction: f32, deepest_m: f32 }
    shader ["nodes/shallow_water_pipes.wgsl"], reads [ground, water, west, east, north, south], writes 4
}

/// A neighbour's offset, for each pipe.
const PIPES: [(i32, i32); 4] = [(-1, 0), (1, 0), (0, -1), (0, 1)];

impl Kernel<6, 4> for Pipes {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [ground, water, outflows @ ..]: [View<'_>; 6], mut outputs: [&mut [f32]; 4]) {
        outputs.iter_mut().for_each(|out| out.fill(0.0));
        let Some(row) = row.inside_rim() else { return };
        let (own_ground, own_water) = (ground.under(row), water.under(row));
        let (push, drag) = (self.step_s * self.gravity / (self.cell_m * self.cell_m), self.friction * self.cell_m);
        let step_s = self.step_s;
        for (pipe, (dx, dy)) in PIPES.into_iter().enumerate() {
            let (other_ground, other_water) = (ground.beside(row, dx, dy), water.beside(row, dx, dy));
            let (forth, back) = (outflows[pipe].under(row), outflows[pipe ^ 1].beside(row, dx, dy));
            for (i, out) in outputs[pipe][1..][..row.len].iter_mut().enumerate() {
                let step = other_ground[i] - own_ground[i];
                let head = own_water[i] - (step + other_water[i]);
                // Only the water above the higher bed can pass, so a lake cannot climb its shore.
                let depth = min(max(max(own_water[i], step + other_water[i]) - max(step, 0.0), 0.0), self.deepest_m);
                let free = max(forth[i] - back[i] + push * depth * head, 0.0);
                // Steep beds drag harder, as steps and pools do. Without that, torrents break into trains of waves.
                let drag = 4.0 * step_s * (drag + 2.5 * step.abs());
                *out = 2.0 * free * depth / (depth + (depth * depth + drag * free).sqrt() + 1e-12);
            }
        }
        let [west, east, north, south] = outputs.map(|out| &mut out[1..][..row.len]);
        for i in 0..row.len {
            let scale = min(own_water[i] / (self.step_s * ((west[i] + east[i]) + (north[i] + south[i])) + 1e-12), 1.0);
            (west[i], east[i], north[i], south[i]) =
                (west[i] * scale, east[i] * scale, north[i] * scale, south[i] * scale);
        }
    }
}

kernel! {
    /// Moves water and its load along the pipes, and trades load with the bed.
    pub struct Flow { cell_m: f32, step_s: f32, rain_m: f32, retained: f32, capacity: f32, erosion: f32, deposition: f32, slumping: f32 }
    shader ["nodes/shallow_water_flow.wgsl"], reads [ground, water, load, rainfall, west, east, north, south], writes 3
}

impl Kernel<8, 3> for Flow {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [View<'_>; 8], [new_ground, new_water, new_load]: [&mut [f32]; 3]) {
        let [ground, water, load, rainfall, west, east, north, south] = inputs;
        new_ground.copy_from_slice(ground.under(row));
        new_water.fill(0.0);
        new_load.fill(0.0);
        let Some(row) = row.inside_rim() else { return };
        let (new_ground, new_water, new_load) =
            (&mut new_ground[1..][..row.len], &mut new_water[1..][..row.len], &mut new_load[1..][..row.len]);
        let (g, w, l, rainfall) = (ground.around(row), water.around(row), load.around(row), rainfall.under(row));
        let (out_w, out_e, out_n, out_s) = (west.under(row), east.under(row), north.under(row), south.under(row));
        let (in_w, in_e, in_n, in_s) =
            (east.beside(row, -1, 0), west.beside(row, 1, 0), south.beside(row, 0, -1), north.beside(row, 0, 1));
        for (i, out) in new_load.iter_mut().enumerate() {
            let muddiness = |y: usize, x: usize| l[y][x][i] / (w[y][x][i] + 1e-9);
            let arriving = (in_w[i] * muddiness(1, 0) + in_e[i] * muddiness(1, 2))
                + (in_n[i] * muddiness(0, 1) + in_s[i] * muddiness(2, 1));
            let leaving = (out_w[i] + out_e[i]) + (out_n[i] + out_s[i]);
            *out = max(l[1][1][i] + self.step_s * (arriving - leaving * muddiness(1, 1)), 0.0);
        }
        for (i, out) in new_water.iter_mut().enumerate() {
            let (arriving, leaving) =
                ((in_w[i] + in_e[i]) + (in_n[i] + in_s[i]), (out_w[i] + out_e[i]) + (out_n[i] + out_s[i]));
            *out =
                max(w[1][1][i] + self.step_s * (arriving - leaving), 0.0) * self.retained + self.rain_m * rainfall[i];
        }
        // The capacity is worked out in the ground's own row, and then replaced by the ground.
        for (i, out) in new_ground.iter_mut().enumerate() {
            let (eastward, southward) =
                (in_w[i] - out_w[i] + out_e[i] - in_e[i], in_n[i] - out_n[i] + out_s[i] - in_s[i]);
            let discharge = 0.5 * self.cell_m * (eastward * eastward + southward * southward).sqrt();
            // Speed times depth; water deeper than a tenth of a cell works the bed no harder.
            *out = self.capacity * discharge * min(0.1 * self.cell_m / (w[1][1][i] + 1e-9), 1.0);
        }
        for (i, (out, load)) in new_ground.iter_mut().zip(new_load).enumerate() {
            let own = g[1][1][i];
            let (fall_x, fall_y) =
                (max(own - min(g[1][0][i], g[1][2][i]), 0.0), max(own - min(g[0][1][i], g[2][1][i]), 0.0));
            let fall = (fall_x * fall_x + fall_y * fall_y).sqrt();
            let headroom = max(max(max(g[1][0][i], g[1][2][i]), max(g[0][1][i], g[2][1][i])) - own, 0.0);
            let room = *out * (fall / (fall + self.cell_m)) - *load;
            // Never below the lowest neighbour nor above the highest, so neither pits nor spikes can grow.
            let taken = if room > 0.0 {
                min(self.erosion * room, 0.1 * fall)
            } else {
                max(self.deposition * room, -0.25 * headroom)
            };
            // Banks give way where the bed is being worked, or channels would stay one cell wide and follow the grid.
            let slump =
                |y: usize, x: usize| (g[y][x][i] - own) * min(min(l[y][x][i], l[1][1][i]) * (200.0 / self.cell_m), 1.0);
            let slumped = self.slumping * ((slump(1, 0) + slump(1, 2)) + (slump(0, 1) + slump(2, 1)));
            (*out, *load) = (own + (slumped - taken), *load + taken);
        }
    }
}
