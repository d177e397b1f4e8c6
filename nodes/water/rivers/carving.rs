//! Cuts the rivers' channels and banks into the ground, on the grid that is requested.

use glam::Vec2;

use super::course::{Course, Stretch};
use crate::nodes::prelude::*;

/// The rows that one parallel task takes.
const BAND_ROWS: usize = 16;

/// A river is drawn with at least this half width, so that it cannot slip between the samples.
const MIN_HALF_WIDTH_CELLS: f32 = 0.6;

/// What the stretches near one sample make of it. Each stretch only lowers or raises these to a value of its own, so
/// the order of the stretches does not matter.
#[derive(Clone, Copy)]
struct Sample {
    /// The input, which stays as it is.
    ground_m: f32,
    /// The ground with the channels and banks cut into it.
    lowered_m: f32,
    /// The lowest of the stretches' cross-sections, which may lie above the ground.
    section_m: f32,
    /// How fully the sample lies in a channel, from 0 to 1.
    in_channel: f32,
    /// The depth of the water.
    water_m: f32,
}

impl Sample {
    fn untouched(ground_m: f32) -> Self {
        Self { ground_m, lowered_m: ground_m, section_m: f32::MAX, in_channel: 0.0, water_m: 0.0 }
    }

    /// Returns the final height. In a channel, hollows are filled up to the cross-section, so the bed never climbs.
    fn bed_m(&self) -> f32 {
        if self.in_channel > 0.0 { lerp(self.lowered_m, self.section_m, self.in_channel) } else { self.lowered_m }
    }
}

/// Returns the node's input on `grid` with the rivers of `course` cut into it, and then the depth of their water.
pub fn carve(cx: &Context<'_>, course: &Course, grid: Grid) -> Result<[Plane; 2]> {
    let mut samples: Vec<Sample> = cx.pull(Input::HEIGHT, grid)?.to_vec()?.into_iter().map(Sample::untouched).collect();
    let compute = cx.compute;
    let bands = samples.chunks_mut(BAND_ROWS * grid.window.width as usize).zip(0..);
    compute.cpu.for_each(bands.collect(), &|(band, index)| {
        let window = Window {
            y: grid.window.y + index * BAND_ROWS as i32,
            height: band.len() as u32 / grid.window.width,
            ..grid.window
        };
        if compute.check_cancelled().is_ok() {
            for stretch in &course.stretches {
                carve_stretch(stretch, course.bank_slope, grid.with(window), band);
            }
        }
    });
    compute.check_cancelled()?;
    let bed: Vec<f32> = samples.iter().map(Sample::bed_m).collect();
    let water: Vec<f32> = samples.iter().map(|sample| sample.water_m).collect();
    Ok([Plane::on_host(grid.window, bed), Plane::on_host(grid.window, water)])
}

/// Cuts one stretch into `samples`, which cover `grid`. Its cross-section is a parabolic channel between straight
/// banks, which fade into the ground over the outer half of its reach.
fn carve_stretch(stretch: &Stretch, bank_slope: f32, grid: Grid, samples: &mut [Sample]) {
    let Stretch { upstream, downstream, .. } = *stretch;
    let (start_m, end_m) = (upstream.position_m, downstream.position_m);
    let cell_m = grid.cell_m as f32;
    let reach_m = stretch.reach_m + 2.0 * cell_m;
    let [low, high] = [start_m.min(end_m) - reach_m, start_m.max(end_m) + reach_m + cell_m]
        .map(|corner_m| (corner_m / cell_m).floor().as_ivec2().into());
    let nearby = Window::between(low, high).overlap(grid.window);
    let line_m = end_m - start_m;
    for y in nearby.y..nearby.bottom() {
        for x in nearby.x..nearby.right() {
            let offset_m = Vec2::new(x as f32, y as f32) * cell_m - start_m;
            // The nearest point of the centre line lies this share of the way along it. The line may have no length.
            let along = saturate(offset_m.dot(line_m) / (line_m.length_squared() + 1e-12));
            let distance_m = (offset_m - line_m * along).length();
            if distance_m >= reach_m {
                continue;
            }
            // A river that is narrower than the grid can show is made wider and shallower, so it keeps its volume.
            let true_half_width_m = lerp(upstream.half_width_m, downstream.half_width_m, along);
            let half_width_m = max(true_half_width_m, MIN_HALF_WIDTH_CELLS * cell_m);
            let across = min(distance_m / half_width_m, 1.0);
            let depth_m = lerp(upstream.depth_m, downstream.depth_m, along);
            let water_m = depth_m * (1.0 - across * across) * (true_half_width_m / half_width_m);
            let surface_m = lerp(upstream.surface_m, downstream.surface_m, along);
            let section_m = surface_m - water_m + bank_slope * max(distance_m - half_width_m, 0.0);

            let sample = &mut samples[grid.window.index(x, y)];
            let cut_m = max(sample.ground_m - section_m, 0.0) * smooth_ramp(2.0 - 2.0 * distance_m / reach_m);
            sample.lowered_m = min(sample.lowered_m, sample.ground_m - cut_m);
            sample.section_m = min(sample.section_m, section_m);
            sample.in_channel = max(sample.in_channel, smooth_ramp(2.0 - distance_m / half_width_m));
            sample.water_m = max(sample.water_m, water_m);
        }
    }
}
