//! Lays strokes on a field, one after another.

use glam::DVec2;

use super::anchor::anchor;
use crate::node::{Stroke, Tool};
use crate::nodes::prelude::*;

/// `field` with `strokes` laid on it.
pub(crate) fn lay(
    compute: &Compute<'_>,
    grid: Grid,
    field: &Plane,
    strokes: impl IntoIterator<Item = Stroke>,
) -> Result<Plane> {
    let (mut table, mut count) = (Table::default(), 0);
    for Stroke { tool, radius_m, points } in strokes {
        // In cells from a lattice point of its own, so that it stays precise far out.
        let cells = |point: &[f64; 3]| DVec2::new(point[0], point[1]) / grid.cell_m;
        let origin = anchor(grid, [points[0][0], points[0][1]]).0.as_dvec2();
        let radius = (radius_m / grid.cell_m).max(1.5);
        let (low, high) =
            points.iter().map(cells).fold((DVec2::MAX, DVec2::MIN), |(low, high), at| (low.min(at), high.max(at)));
        let [low, high] = [low - radius, high + radius + 1.0]
            .map(|end| end.floor().clamp(DVec2::splat(-1e9), DVec2::splat(1e9)).as_ivec2());
        if Window::between(low.into(), high.into()).overlap(grid.window).area() == 0 {
            continue;
        }
        // A dab is a segment of no length.
        let ends = points.iter().chain(points.first().filter(|_| points.len() == 1));
        table.extend([
            tool as i32,
            ends.clone().count() as i32,
            origin.x as i32,
            origin.y as i32,
            low.x,
            low.y,
            high.x,
            high.y,
        ]);
        table.extend([radius as f32]);
        table.extend(ends.flat_map(|point| (cells(point) - origin).extend(point[2]).as_vec3().to_array()));
        count += 1;
    }
    compute.run_with(Brush { count }, grid.window, [field], &table).map(|[plane]| plane)
}

kernel! {
    /// For each stroke the table holds its tool, its count of points, its origin, its bounds and its radius, and then
    /// each point's place and amount.
    struct Brush { count: i32 }
    shader ["nodes/brush.wgsl"], reads [field], writes 1
}

/// What a segment would add to `value`, from this share of its radius away. The largest of a stroke's counts.
#[inline(always)]
fn change(tool: u32, value: f32, amount: f32, away: f32) -> f32 {
    let (soft, firm) = (smooth_ramp(1.0 - away), smooth_ramp(2.0 - 2.0 * away));
    // A crest is sharp, and its flanks are hollow.
    let crest = max(1.0 - away, 0.0) * lerp(1.0, 1.0 - away, 0.75) * smooth_ramp(8.0 - 8.0 * away);
    match tool {
        _ if tool == Tool::Raise as u32 => soft * amount,
        _ if tool == Tool::Lower as u32 => -soft * amount,
        _ if tool == Tool::Flatten as u32 => firm * (amount - value),
        _ if tool == Tool::Mask as u32 => firm * saturate(amount) * (1.0 - value),
        _ if tool == Tool::Erase as u32 => -firm * saturate(amount) * value,
        _ if tool == Tool::Ridge as u32 => crest * max(amount - value, 0.0),
        _ => soft * min(amount - value, 0.0),
    }
}

impl Kernel<1, 1> for Brush {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [field]: [View<'_>; 1], [out]: [&mut [f32]; 1]) {
        out.copy_from_slice(field.under(row));
        let (mut table, mut changes) = (row.table, vec![0.0_f32; row.len]);
        for _ in 0..self.count {
            let (header, rest) = table.split_at(9);
            let [tool, points, x, y, left, top, right, bottom] = std::array::from_fn(|i| header[i] as i32);
            let (points, rest) = rest.split_at(3 * points as usize);
            table = rest;
            if !(top..bottom).contains(&row.y) {
                continue;
            }
            let column = |x: i64| (x - i64::from(row.x)).clamp(0, row.len as i64) as usize;
            let (radius, south, span) =
                (f32::from_bits(header[8]), row.y.wrapping_sub(y) as f32, column(left.into())..column(right.into()));
            for pair in bytemuck::cast_slice::<u32, [f32; 3]>(points).windows(2) {
                let ([from_x, from_y, from], [to_x, to_y, to]) = (pair[0], pair[1]);
                if south < min(from_y, to_y) - radius || south > max(from_y, to_y) + radius {
                    continue;
                }
                let (along_x, along_y) = (to_x - from_x, to_y - from_y);
                let per_length = 1.0 / (along_x * along_x + along_y * along_y + 1e-12);
                let [first, end] = [min(from_x, to_x) - radius - 1.0, max(from_x, to_x) + radius + 2.0]
                    .map(|east| column((east as i64).saturating_add(x.into())).clamp(span.start, span.end));
                for i in first..end {
                    let (dx, dy) = ((row.x + i as i32).wrapping_sub(x) as f32 - from_x, south - from_y);
                    let share = saturate((dx * along_x + dy * along_y) * per_length);
                    let (off_x, off_y) = (dx - share * along_x, dy - share * along_y);
                    let own = change(
                        tool as u32,
                        out[i],
                        lerp(from, to, share),
                        (off_x * off_x + off_y * off_y).sqrt() / radius,
                    );
                    changes[i] = if own.abs() > changes[i].abs() { own } else { changes[i] };
                }
            }
            out[span.clone()]
                .iter_mut()
                .zip(&mut changes[span])
                .for_each(|(out, change)| *out += std::mem::take(change));
        }
    }
}
