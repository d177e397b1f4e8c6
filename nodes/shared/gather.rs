//! Reads a node's input at positions that are rotated, shifted or warped, and interpolates between its samples. The
//! `transform` and `warp` nodes share it.

use glam::{DMat2, DVec2};

use crate::nodes::prelude::*;

/// Lattice point `p` of the result reads the input at `rotation * p + shift`, in cells of the input's lattice.
pub(crate) struct Mapping {
    /// The input is pulled on a lattice with this cell size.
    pub source_cell_m: f64,
    pub rotation: DMat2,
    pub shift: DVec2,
}

impl Mapping {
    /// Reads the height input for each point of `window`, at its mapped position plus an offset east and south.
    ///
    /// The range of the offsets decides which window is pulled, so they should come from parameters, not from an input.
    pub fn gather(&self, cx: &Context<'_>, window: Window, [east_m, south_m]: [&Plane; 2]) -> Result<Plane> {
        // The mapping is affine, so a point's position is its column's part plus its row's.
        let column_part = |x: i32| self.rotation.x_axis * f64::from(x) + self.shift;
        let row_part = |y: i32| self.rotation.y_axis * f64::from(y);

        let [left, right] = [window.x, window.right() - 1].map(column_part);
        let [top, bottom] = [window.y, window.bottom() - 1].map(row_part);
        let [min_east_m, max_east_m] = cx.range(east_m)?;
        let [min_south_m, max_south_m] = cx.range(south_m)?;
        let min_offset = DVec2::new(min_east_m.into(), min_south_m.into()) / self.source_cell_m;
        let max_offset = DVec2::new(max_east_m.into(), max_south_m.into()) / self.source_cell_m;
        // The cubic reads one sample before its cell and two after. Two more on each side allow for rounding.
        let first = (left.min(right) + top.min(bottom) + min_offset).floor() - 3.0;
        let end = (left.max(right) + top.max(bottom) + max_offset).floor() + 5.0;
        let [first, end] =
            [first, end].map(|corner| corner.clamp(DVec2::splat(-2e9), DVec2::splat(2e9)).as_ivec2().into());
        let source =
            cx.pull(Input::HEIGHT, Grid { cell_m: self.source_cell_m, window: Window::between(first, end) })?;

        let columns = (window.x..window.right()).map(column_part);
        let rows = (window.y..window.bottom()).map(row_part);
        let entries: Vec<SplitPosition> = columns.chain(rows).map(SplitPosition::new).collect();
        let table = bytemuck::cast_slice::<_, u32>(&entries).iter().copied().collect();
        let kernel = GatherBicubic { cells_per_m: (1.0 / self.source_cell_m) as f32 };
        cx.run_with(kernel, window, [&source, east_m, south_m], &table).map(|[plane]| plane)
    }
}

/// A position in cells. Whole cells are kept apart from fractions, so it is as precise far out as near the origin.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct SplitPosition {
    whole: [i32; 2],
    fraction: [f32; 2],
}

const ENTRY_WORDS: i32 = (size_of::<SplitPosition>() / size_of::<u32>()) as i32;

impl SplitPosition {
    fn new(at: DVec2) -> Self {
        Self { whole: at.floor().as_ivec2().into(), fraction: (at - at.floor()).as_vec2().into() }
    }
}

kernel! {
    /// Interpolates `source` bicubically. The table holds a [`SplitPosition`] for each column, and then for each row.
    struct GatherBicubic { cells_per_m: f32 }
    shader ["nodes/gather.wgsl"], reads [source, east_m, south_m], writes 1, constants [ENTRY_WORDS]
}

/// Returns the Catmull-Rom spline through four evenly spaced samples, a share `t` of the way from `b` to `c`.
#[inline(always)]
fn catmull_rom([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    b + 0.5 * t * ((c - a) + t * (2.0 * (a - b) + 4.0 * (c - b) - (d - b) + t * (3.0 * (b - c) + (d - a))))
}

impl Kernel<3, 1> for GatherBicubic {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [source, east_m, south_m]: [PlaneView<'_>; 3], [out]: [&mut [f32]; 1]) {
        let entries: &[SplitPosition] = bytemuck::cast_slice(row.table);
        let row_part = entries[row.len + (row.y - row.window.y) as usize];
        let offsets_m = east_m.under(row).iter().zip(south_m.under(row));
        for ((out, column_part), (east_m, south_m)) in out.iter_mut().zip(entries).zip(offsets_m) {
            // Returns the source's cell along one axis, and the position within that cell.
            let locate = |axis: usize, offset_m: f32| {
                let whole = column_part.whole[axis].wrapping_add(row_part.whole[axis]);
                let rest = column_part.fraction[axis] + row_part.fraction[axis] + offset_m * self.cells_per_m;
                (whole.wrapping_add(rest.floor() as i32), rest - rest.floor())
            };
            let (x, across) = locate(0, *east_m);
            let (y, down) = locate(1, *south_m);
            let along_row = |dy: i32| {
                let samples = source.span(x - 1, y + dy, 4);
                catmull_rom([samples[0], samples[1], samples[2], samples[3]], across)
            };
            *out = catmull_rom([along_row(-1), along_row(0), along_row(1), along_row(2)], down);
        }
    }
}
