//! Reading a node's input from other places, between its samples.

use glam::{DMat2, DVec2};

use crate::nodes::prelude::*;

/// Lattice point `p` of the result reads the input at `turn * p + shift`, in cells of the input's lattice.
pub(crate) struct Mapping {
    pub source_cell_m: f64,
    pub turn: DMat2,
    pub shift: DVec2,
}

impl Mapping {
    /// `offsets_m` move each reading further east and south. They come from parameters, so the window that they
    /// decide does too.
    pub fn gather(&self, cx: &Context<'_>, window: Window, offsets_m: [&Plane; 2]) -> Result<Plane> {
        let of_column = |x: i32| self.turn.x_axis * f64::from(x) + self.shift;
        let of_row = |y: i32| self.turn.y_axis * f64::from(y);
        let (columns, rows) =
            ([window.x, window.right() - 1].map(of_column), [window.y, window.bottom() - 1].map(of_row));
        let (east_m, south_m) = (cx.range(offsets_m[0])?, cx.range(offsets_m[1])?);
        let [least, most] = [0, 1].map(|end| DVec2::new(east_m[end].into(), south_m[end].into()) / self.source_cell_m);
        let first = (columns[0].min(columns[1]) + rows[0].min(rows[1]) + least).floor() - 3.0;
        let last = (columns[0].max(columns[1]) + rows[0].max(rows[1]) + most).floor() + 5.0;
        let [first, last] =
            [first, last].map(|corner| corner.clamp(DVec2::splat(-2e9), DVec2::splat(2e9)).as_ivec2().into());
        let source =
            cx.pull(Input::HEIGHT, Grid { cell_m: self.source_cell_m, window: Window::between(first, last) })?;

        // Whole cells are kept apart from fractions, so that a reading is as precise far out as near the origin.
        let words = |at: DVec2| {
            let (whole, fraction) = (at.floor().as_ivec2(), (at - at.floor()).as_vec2());
            [whole.x as u32, whole.y as u32, fraction.x.to_bits(), fraction.y.to_bits()]
        };
        let table = (window.x..window.right())
            .map(of_column)
            .chain((window.y..window.bottom()).map(of_row))
            .flat_map(words)
            .collect();
        let kernel = Gather { per_m: (1.0 / self.source_cell_m) as f32 };
        cx.run_with(kernel, window, [&source, offsets_m[0], offsets_m[1]], &table).map(|[plane]| plane)
    }
}

kernel! {
    /// Catmull-Rom interpolation. The table holds the cell and the fraction of each column, and then of each row.
    struct Gather { per_m: f32 }
    shader ["nodes/gather.wgsl"], reads [source, east, south], writes 1
}

#[inline(always)]
fn cubic([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    b + 0.5 * t * ((c - a) + t * (2.0 * (a - b) + 4.0 * (c - b) - (d - b) + t * (3.0 * (b - c) + (d - a))))
}

impl Kernel<3, 1> for Gather {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [source, east, south]: [View<'_>; 3], [out]: [&mut [f32]; 1]) {
        let lines: &[[u32; 4]] = bytemuck::cast_slice(row.table);
        let own = lines[row.len + (row.y - row.window.y) as usize];
        for (((out, column), east), south) in out.iter_mut().zip(lines).zip(east.under(row)).zip(south.under(row)) {
            let [(x, across), (y, down)] = [(0, east), (1, south)].map(|(axis, offset_m)| {
                let cells = f32::from_bits(column[axis + 2]) + f32::from_bits(own[axis + 2]) + offset_m * self.per_m;
                (
                    (column[axis].wrapping_add(own[axis]) as i32).wrapping_add(cells.floor() as i32),
                    cells - cells.floor(),
                )
            });
            let line = |dy: i32| {
                let samples = source.span(x - 1, y + dy, 4);
                cubic([samples[0], samples[1], samples[2], samples[3]], across)
            };
            *out = cubic([line(-1), line(0), line(1), line(2)], down);
        }
    }
}
