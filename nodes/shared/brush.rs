//! Applies brush strokes to a plane, one after another. The `paint` and `draw` nodes share it.

use glam::DVec2;

use super::anchor::anchor;
use crate::node::{Stroke, Tool};
use crate::nodes::prelude::*;

/// A thinner stroke is widened to this radius, or it could fall between the samples.
const MIN_RADIUS_CELLS: f64 = 1.5;

/// A ridge's flanks are straight at 0, and parabolas at 1.
const RIDGE_CONCAVITY: f32 = 0.75;
/// A ridge eases into the ground over its radius divided by this.
const RIDGE_FOOT_SHARPNESS: f32 = 8.0;
/// This is added to a segment's squared length, so that one of no length can be divided by.
const LENGTH_EPSILON: f32 = 1e-12;

// In the table, a stroke takes one header and then its points.
const HEADER_WORDS: i32 = 9;
const POINT_WORDS: i32 = 3;

// The kernel knows the tools by these numbers.
const TOOL_RAISE: i32 = Tool::Raise as i32;
const TOOL_LOWER: i32 = Tool::Lower as i32;
const TOOL_FLATTEN: i32 = Tool::Flatten as i32;
const TOOL_MASK: i32 = Tool::Mask as i32;
const TOOL_ERASE: i32 = Tool::Erase as i32;
const TOOL_RIDGE: i32 = Tool::Ridge as i32;

/// Returns `field` with `strokes` applied to it in order.
pub(crate) fn apply(
    compute: &Compute<'_>,
    grid: Grid,
    field: &Plane,
    strokes: impl IntoIterator<Item = Stroke>,
) -> Result<Plane> {
    let in_cells = |point: &[f64; 3]| DVec2::new(point[0], point[1]) / grid.cell_m;
    let mut table = Table::default();
    let mut stroke_count = 0;
    for Stroke { tool, radius_m, mut points } in strokes {
        let radius = (radius_m / grid.cell_m).max(MIN_RADIUS_CELLS);
        let (low, high) =
            points.iter().map(in_cells).fold((DVec2::MAX, DVec2::MIN), |(low, high), at| (low.min(at), high.max(at)));
        let [low, high] = [low - radius, high + radius + 1.0]
            .map(|corner| corner.floor().clamp(DVec2::splat(-1e9), DVec2::splat(1e9)).as_ivec2());
        if Window::between(low.into(), high.into()).overlap(grid.window).area() == 0 {
            continue;
        }
        // A single dab is drawn as a segment of no length.
        if points.len() == 1 {
            points.push(points[0]);
        }
        // Points are measured from a lattice point near the first, so that they stay precise far out.
        let (origin, _) = anchor(grid, [points[0][0], points[0][1]]);
        table.extend([tool as i32, points.len() as i32, origin.x, origin.y, low.x, low.y, high.x, high.y]);
        table.extend([radius as f32]);
        for point in &points {
            table.extend((in_cells(point) - origin.as_dvec2()).extend(point[2]).as_vec3().to_array());
        }
        stroke_count += 1;
    }
    compute.run_with(ApplyStrokes { stroke_count }, grid.window, [field], &table).map(|[plane]| plane)
}

kernel! {
    /// Applies the strokes in the table. A stroke's header holds its tool, point count, origin, bounds and radius.
    /// Each point then has its offset from that origin, and its amount. Lengths are in cells.
    struct ApplyStrokes { stroke_count: i32 }
    shader ["nodes/brush.wgsl"], reads [field], writes 1,
    constants [
        RIDGE_CONCAVITY, RIDGE_FOOT_SHARPNESS, LENGTH_EPSILON, HEADER_WORDS, POINT_WORDS,
        TOOL_RAISE, TOOL_LOWER, TOOL_FLATTEN, TOOL_MASK, TOOL_ERASE, TOOL_RIDGE
    ]
}

/// Returns what one segment would add to `value` at a distance of `radii` times the stroke's radius.
#[inline(always)]
fn segment_change(tool: i32, value: f32, amount: f32, radii: f32) -> f32 {
    // The soft falloff fades over the whole radius, and the firm one over its outer half.
    let soft = smooth_ramp(1.0 - radii);
    let firm = smooth_ramp(2.0 - 2.0 * radii);
    // A ridge has a sharp crest and concave flanks.
    let foot = smooth_ramp(RIDGE_FOOT_SHARPNESS - RIDGE_FOOT_SHARPNESS * radii);
    let crest = max(1.0 - radii, 0.0) * lerp(1.0, 1.0 - radii, RIDGE_CONCAVITY) * foot;
    match tool {
        TOOL_RAISE => soft * amount,
        TOOL_LOWER => -soft * amount,
        TOOL_FLATTEN => firm * (amount - value),
        TOOL_MASK => firm * saturate(amount) * (1.0 - value),
        TOOL_ERASE => -firm * saturate(amount) * value,
        TOOL_RIDGE => crest * max(amount - value, 0.0),
        // The remaining tool cuts a valley.
        _ => soft * min(amount - value, 0.0),
    }
}

impl Kernel<1, 1> for ApplyStrokes {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [field]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        out.copy_from_slice(field.under(row));
        let index_in_row = |x: i64| (x - i64::from(row.x)).clamp(0, row.len as i64) as usize;
        let mut table = row.table;
        // At each sample only the largest change of a stroke counts, so its segments do not add up where they meet.
        let mut largest = vec![0.0_f32; row.len];
        for _ in 0..self.stroke_count {
            let (header, rest) = table.split_at(HEADER_WORDS as usize);
            let [tool, point_count, origin_x, origin_y, left, top, right, bottom] =
                std::array::from_fn(|i| header[i] as i32);
            let radius = f32::from_bits(header[8]);
            let (points, rest) = rest.split_at(POINT_WORDS as usize * point_count as usize);
            table = rest;
            if !(top..bottom).contains(&row.y) {
                continue;
            }
            let y = row.y.wrapping_sub(origin_y) as f32;
            let span = index_in_row(left.into())..index_in_row(right.into());
            for pair in bytemuck::cast_slice::<u32, [f32; 3]>(points).windows(2) {
                let [start_x, start_y, start_amount] = pair[0];
                let [end_x, end_y, end_amount] = pair[1];
                if y < min(start_y, end_y) - radius || y > max(start_y, end_y) + radius {
                    continue;
                }
                let (along_x, along_y) = (end_x - start_x, end_y - start_y);
                let per_length_squared = 1.0 / (along_x * along_x + along_y * along_y + LENGTH_EPSILON);
                let [first, end] = [min(start_x, end_x) - radius - 1.0, max(start_x, end_x) + radius + 2.0]
                    .map(|x| index_in_row((x as i64).saturating_add(origin_x.into())).clamp(span.start, span.end));
                for i in first..end {
                    let x = (row.x + i as i32).wrapping_sub(origin_x) as f32;
                    let (dx, dy) = (x - start_x, y - start_y);
                    // The nearest point of the segment lies this share of the way along it.
                    let share = saturate((dx * along_x + dy * along_y) * per_length_squared);
                    let (offset_x, offset_y) = (dx - share * along_x, dy - share * along_y);
                    let radii = (offset_x * offset_x + offset_y * offset_y).sqrt() / radius;
                    let change = segment_change(tool, out[i], lerp(start_amount, end_amount, share), radii);
                    largest[i] = if change.abs() > largest[i].abs() { change } else { largest[i] };
                }
            }
            for (out, largest) in out[span.clone()].iter_mut().zip(&mut largest[span]) {
                *out += std::mem::take(largest);
            }
        }
    }
}
