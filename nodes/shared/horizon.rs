//! Measures how high the horizon stands around each point. It gives `occlusion` its hidden sky, and `biomes` its rain
//! shadow.

use super::survey;
use crate::nodes::prelude::*;

/// The ground is sampled at these distances along each bearing.
const DISTANCES_CELLS: [u32; 5] = [2, 4, 7, 11, 16];

/// Returns the sine of the horizon's angle above the level, averaged over `bearings_deg` and multiplied by `strength`.
/// The horizon is that of the height input within `radius_m`.
pub(crate) fn mean_sine(
    cx: &Context<'_>,
    grid: Grid,
    radius_m: f64,
    bearings_deg: &[f64],
    strength: f64,
) -> Result<Plane> {
    let offsets_along = |bearing_deg: &f64| {
        let (east, north) = libm::sincos(bearing_deg.to_radians());
        DISTANCES_CELLS.map(|cells| [east, -north].map(|component| (component * f64::from(cells)).round() as i32))
    };
    let table: Table = bearings_deg.iter().flat_map(offsets_along).flatten().collect();
    let radius_cells = DISTANCES_CELLS[DISTANCES_CELLS.len() - 1];
    let label = format!("horizon at {bearings_deg:?}");
    let [sine] = survey::on_lattice(cx, &label, grid, radius_m / f64::from(radius_cells), |level| {
        let kernel = Horizon {
            bearings: bearings_deg.len() as i32,
            offsets_per_bearing: DISTANCES_CELLS.len() as i32,
            cell_m: level.cell_m as f32,
            strength: strength as f32,
        };
        let height = cx.pull(Input::HEIGHT, level.padded(radius_cells))?;
        cx.run_with(kernel, level.window, [&height], &table)
    })?;
    Ok(sine)
}

kernel! {
    /// Writes the mean sine of the horizon. The table holds the offsets (x, y) to sample, one bearing after another.
    struct Horizon { bearings: i32, offsets_per_bearing: i32, cell_m: f32, strength: f32 }
    shader ["nodes/occlusion.wgsl"], reads [height], writes 1
}

impl Kernel<1, 1> for Horizon {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        let centre = height.under(row);
        let mut max_slopes = vec![0.0; row.len];
        out.fill(0.0);
        for offsets in bytemuck::cast_slice::<u32, [i32; 2]>(row.table).chunks(self.offsets_per_bearing as usize) {
            for &[dx, dy] in offsets {
                let per_m = 1.0 / (((dx * dx + dy * dy) as f32).sqrt() * self.cell_m);
                for ((max_slope, there), centre) in max_slopes.iter_mut().zip(height.beside(row, dx, dy)).zip(centre) {
                    math::overwrite(max_slope, max(*max_slope, (there - centre) * per_m));
                }
            }
            // Taking each slope leaves a zero for the next bearing.
            for (out, max_slope) in out.iter_mut().zip(max_slopes.iter_mut().map(std::mem::take)) {
                *out += max_slope / (1.0 + max_slope * max_slope).sqrt() * (self.strength / self.bearings as f32);
            }
        }
    }
}
