//! Lays one tier of blocks on the ground. Lengths are in spacings of the tier, unless their names say otherwise.
//!
//! Exposed ground is first stripped by a little, which opens clefts between the blocks and makes up for what they add.
//! The highest block at each point then forms the surface, wherever it reaches above that.

use std::ops::Range;

use super::placing::Blocks;
use super::shape::*;
use crate::nodes::prelude::*;

/// A block reaches this far from its lattice point along each axis, so sixteen can bear on a sample.
const REACH: i32 = 2;
/// Towards the end of that reach a block is cut off at this gradient to the ground, so that it ends without a step.
const CUT_OFF_GRADIENT: f32 = 1.5;
/// Ground that is wholly exposed is stripped this deep.
const STRIP_DEPTH: f32 = 0.08;
/// Stripping starts at this exposure. Below it, only the highest blocks break through ground that is otherwise whole.
pub(super) const STRIPPED_EXPOSURE: f32 = 0.7;
/// Stripping reaches its whole depth over this much more exposure.
const STRIPPING_SPAN: f32 = 0.7;
/// A block counts wholly as rock where it stands this far out of the ground.
const ROCK_RISE: f64 = 0.02;
/// That is never less than this, so that rounding cannot flip the mask.
const MIN_ROCK_RISE_M: f64 = 0.2;
/// Lattice points further out than this are taken to be here, which keeps the indices of a footing within an `i32`.
const MAX_INDEX: f64 = 1e9;

/// The ground, and where it is rock.
pub(super) struct Surface {
    pub height: Plane,
    pub rock: Plane,
}

/// Returns the blocks' lattice point at or before point `index` of `grid`, and how far beyond it that lies.
fn locate(grid: Grid, spacing_m: f64, index: i32) -> (i32, f32) {
    let position = (f64::from(index) * grid.cell_m / spacing_m).clamp(-MAX_INDEX, MAX_INDEX);
    (position.floor() as i32, (position - position.floor()) as f32)
}

/// Returns the window of the blocks that can bear on `grid`.
pub(super) fn blocks_over(grid: Grid, spacing_m: f64) -> Window {
    let (window, point) = (grid.window, |index: i32| locate(grid, spacing_m, index).0);
    let first = [window.x, window.y].map(|first| point(first) + 1 - REACH);
    Window::between(first, [window.right(), window.bottom()].map(|end| point(end - 1) + 1 + REACH))
}

impl Surface {
    /// Returns this surface with `blocks` on it. Their relief is scaled by their `visibility`.
    pub fn stack(
        &self,
        cx: &Context<'_>,
        grid: Grid,
        blocks: &Blocks,
        exposure: &Plane,
        visibility: f64,
    ) -> Result<Self> {
        let (tier, window) = (blocks.tier, grid.window);
        let points = (window.x..window.right()).chain(window.y..window.bottom());
        let (lattice_points, fractions): (Vec<i32>, Vec<f32>) =
            points.map(|index| locate(grid, tier.spacing_m, index)).unzip();
        let mut table: Table = lattice_points.into_iter().collect();
        table.extend(fractions);

        let [[first_east, first_south], [second_east, second_south], [third_east, third_south]] =
            joint_normals(tier.beds.direction_rad);
        let highest = HighestBlock {
            spacings_per_m: (1.0 / tier.spacing_m) as f32,
            bed_east: tier.beds.gradient[0] as f32,
            bed_south: tier.beds.gradient[1] as f32,
            first_east,
            first_south,
            second_east,
            second_south,
            third_east,
            third_south,
            seed: tier.beds.seed,
        };
        let [east, south] = &blocks.offset;
        let inputs = [&self.height, &blocks.top, east, south, &blocks.steepening];
        let [rise] = cx.run_with(highest, window, inputs, &table)?;

        let relief_m = tier.spacing_m * tier.strength * visibility;
        let rock_per_rise = relief_m / (ROCK_RISE * tier.spacing_m).max(MIN_ROCK_RISE_M);
        let lay = LayBlocks {
            relief_m: relief_m as f32,
            rock_per_rise: rock_per_rise as f32,
            least_exposure: tier.exposures[0],
            exposure_span: tier.exposures[1] - tier.exposures[0],
            max_rise: tier.max_rise,
        };
        let inputs = [&self.height, &self.rock, exposure, &rise];
        let [height, rock] = cx.run_with(lay, window, inputs, &Table::default())?;
        Ok(Self { height, rock })
    }
}

kernel! {
    /// Writes how far the highest block rises above `height`. The table holds the blocks' lattice point at or before
    /// each column and each row, and then how far beyond its point each of those lies.
    struct HighestBlock {
        spacings_per_m: f32,
        bed_east: f32,
        bed_south: f32,
        first_east: f32,
        first_south: f32,
        second_east: f32,
        second_south: f32,
        third_east: f32,
        third_south: f32,
        seed: u32,
    }
    shader ["nodes/crags_shape.wgsl", "nodes/crags_highest_block.wgsl"],
    reads [height, top, offset_east, offset_south, steepening], writes 1,
    constants [
        JOINT_SCATTER, HALF_WIDTH, HALF_LENGTH, SIZE_SCATTER, SIDE_FALL, FALL_SCATTER, TILT_SCATTER, DRAW_TILT,
        REACH, CUT_OFF_GRADIENT, STRIP_DEPTH
    ]
}

/// Returns which of the sorted `lattice_points` lie within reach of the block at `block`.
#[inline(always)]
fn within_reach(lattice_points: &[i32], block: i32) -> Range<usize> {
    let first_from = |start: i32| lattice_points.partition_point(|&point| point < start);
    first_from(block - REACH)..first_from(block + REACH)
}

impl Kernel<5, 1> for HighestBlock {
    const BAND_SAMPLES: usize = 65_536;

    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 5], outputs: [&mut [f32]; 1]) {
        self.band(row, inputs, outputs);
    }

    /// Where the shader gathers the blocks around each sample, this draws each block once over the samples around it.
    #[inline(always)]
    fn band(&self, first: Row<'_>, [height, planes @ ..]: [PlaneView<'_>; 5], [out]: [&mut [f32]; 1]) {
        let (points, fractions) = first.table.split_at(first.table.len() / 2);
        let (points, fractions): (&[i32], &[f32]) = (bytemuck::cast_slice(points), bytemuck::cast_slice(fractions));
        let (width, row_count) = (first.len, out.len() / first.len);
        let first_row = width + (first.y - first.window.y) as usize;
        let (column_points, row_points) = (&points[..width], &points[first_row..][..row_count]);
        let (heights, stride) = height.block(Window::new(first.x, first.y, width as u32, row_count as u32));
        let block_columns = column_points[0] + 1 - REACH..column_points[width - 1] + 1 + REACH;
        let spans: Vec<_> = block_columns.clone().map(|x| within_reach(column_points, x)).collect();

        out.fill(-STRIP_DEPTH);
        for y in row_points[0] + 1 - REACH..row_points[row_count - 1] + 1 + REACH {
            let rows = within_reach(row_points, y);
            let [top, offset_east, offset_south, steepening] =
                planes.map(|plane| plane.span(block_columns.start, y, spans.len()));
            for (index, (x, span)) in block_columns.clone().zip(&spans).enumerate() {
                let tilt = top_gradient(self.seed, [x, y], [self.bed_east, self.bed_south]);
                let joints = block_joints!(self, [x, y]);
                let (top_m, steepening) = (top[index], steepening[index]);
                let centre = [offset_east[index], offset_south[index]];
                let (span_points, span_fractions) = (&column_points[span.clone()], &fractions[span.clone()]);
                for row in rows.clone() {
                    let south = (row_points[row] - y) as f32 + fractions[first_row + row];
                    let samples =
                        out[row * width..][span.clone()].iter_mut().zip(&heights[row * stride..][span.clone()]);
                    for ((out, height), (point, fraction)) in samples.zip(span_points.iter().zip(span_fractions)) {
                        let east = (point - x) as f32 + fraction;
                        let from_centre = [east - centre[0], south - centre[1]];
                        let mut drop = 0.0;
                        for joint in &joints {
                            drop =
                                max(drop, (joint.fall + steepening) * (joint.distance(from_centre) - joint.half_width));
                        }
                        let along_top = tilt[0] * from_centre[0] + tilt[1] * from_centre[1];
                        let rise = (top_m - height) * self.spacings_per_m + along_top - drop;
                        let cut_off = CUT_OFF_GRADIENT * (REACH as f32 - max(east.abs(), south.abs())) - STRIP_DEPTH;
                        math::overwrite(out, max(*out, min(rise, cut_off)));
                    }
                }
            }
        }
    }
}

kernel! {
    /// Writes the height and the rock mask, given the `rise` of the highest block.
    struct LayBlocks {
        /// The height that a rise of 1 adds.
        relief_m: f32,
        /// The reciprocal of the rise at which the mask reaches 1.
        rock_per_rise: f32,
        /// The exposure at which the blocks start to show.
        least_exposure: f32,
        /// How much more exposure gives them their whole relief.
        exposure_span: f32,
        max_rise: f32,
    }
    shader ["nodes/crags_lay.wgsl"], reads [height, rock, exposure, rise], writes 2,
    constants [STRIP_DEPTH, STRIPPED_EXPOSURE, STRIPPING_SPAN]
}

impl Kernel<4, 2> for LayBlocks {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 4], [new_height, new_rock]: [&mut [f32]; 2]) {
        let [height, rock, exposure, rise] = inputs.map(|input| input.under(row));
        for (i, (new_height, new_rock)) in new_height[..row.len].iter_mut().zip(new_rock).enumerate() {
            let exposed = lerp(exposure[i], max(exposure[i], 1.0), rock[i]);
            let stripped = STRIP_DEPTH * smooth_ramp((exposure[i] - STRIPPED_EXPOSURE) / STRIPPING_SPAN);
            let growth = smooth_ramp((exposed - self.least_exposure) / self.exposure_span);
            let change = growth * min(max(rise[i], -stripped), self.max_rise);
            *new_height = height[i] + self.relief_m * change;
            *new_rock = max(rock[i], saturate(change * self.rock_per_rise));
        }
    }
}
