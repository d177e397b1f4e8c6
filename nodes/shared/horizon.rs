//! How high the horizon stands around each point.

use super::survey;
use crate::nodes::prelude::*;

/// In cells along each direction.
const STEPS: [u32; 5] = [2, 4, 7, 11, 16];

/// The mean sine of the input's horizon within `radius_m`, over some bearings, times `strength`.
pub(crate) fn mean_sine(
    cx: &Context<'_>,
    grid: Grid,
    radius_m: f64,
    bearings_deg: &[f64],
    strength: f64,
) -> Result<Plane> {
    let sights = |bearing_deg: &f64| {
        let (east, north) = libm::sincos(bearing_deg.to_radians());
        STEPS.map(|step| [east, -north].map(|along| (along * f64::from(step)).round() as i32))
    };
    let table: Table = bearings_deg.iter().flat_map(sights).flatten().collect();
    let reach = STEPS[STEPS.len() - 1];
    let [sine] =
        survey::on_lattice(cx, &format!("horizon at {bearings_deg:?}"), grid, radius_m / f64::from(reach), |level| {
            let kernel = Horizon {
                directions: bearings_deg.len() as i32,
                steps: STEPS.len() as i32,
                cell_m: level.cell_m as f32,
                strength: strength as f32,
            };
            cx.run_with(kernel, level.window, [&cx.pull(Input::HEIGHT, level.padded(reach))?], &table)
        })?;
    Ok(sine)
}

kernel! {
    /// The mean sine of the horizon. The table holds the offsets, direction by direction.
    struct Horizon { directions: i32, steps: i32, cell_m: f32, strength: f32 }
    shader ["nodes/occlusion.wgsl"], reads [height], writes 1
}

impl Kernel<1, 1> for Horizon {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height]: [View<'_>; 1], [out]: [&mut [f32]; 1]) {
        let (own, mut horizon) = (height.under(row), vec![0.0; row.len]);
        out.fill(0.0);
        for direction in bytemuck::cast_slice::<u32, [i32; 2]>(row.table).chunks(self.steps as usize) {
            for &[dx, dy] in direction {
                let per_m = 1.0 / (((dx * dx + dy * dy) as f32).sqrt() * self.cell_m);
                for ((horizon, there), own) in horizon.iter_mut().zip(height.beside(row, dx, dy)).zip(own) {
                    math::overwrite(horizon, max(*horizon, (there - own) * per_m));
                }
            }
            for (out, slope) in out.iter_mut().zip(horizon.iter_mut().map(std::mem::take)) {
                *out += slope / (1.0 + slope * slope).sqrt() * (self.strength / self.directions as f32);
            }
        }
    }
}
