mod course;

use self::course::{Course, Stretch};
use crate::nodes::prelude::*;
use crate::nodes::shared::runoff::{MAX_CELLS, RAINFALL};
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Cuts river beds that widen downstream and never run uphill, through any ridge that is in their way. height is
    /// the bed, and water the depth above it.
    ///
    /// Method: Courses traced along a priority flood.
    pub(crate) struct Rivers {
        /// The area that must drain to a point for a river to start there. Less gives more rivers.
        source_area_km2: f64 = 2.5, within(1e-6, 1e9).slider(0.1, 30.0).logarithmic();
        /// A river's width at its source. It grows with the square root of the area drained, up to twelve times.
        width_m: f64 = 30.0, within(0.0, 1e4).slider(2.0, 100.0);
        /// Its depth there.
        depth_m: f64 = 3.0, within(0.0, 1000.0).slider(0.0, 20.0);
        /// The slope of the banks, where the bed lies below the ground.
        bank_angle_deg: f64 = 32.0, within(5.0, 85.0);
        /// The grid that water is routed on, of at most 2048 cells a side.
        cell_size_m: f64 = 31.25, WorldGrid::CELL_SIZE => role(Role::CellSize);
    }
}

const BAND_ROWS: usize = 16;

impl Node for Rivers {
    fn info() -> Info {
        let (inputs, outputs) = (&[Input::HEIGHT, RAINFALL, Input::MASK], &[Output::HEIGHT, Output::WATER]);
        Info { name: "rivers", family: Family::Water, version: 1, gpu: false, inputs, outputs }
    }

    fn reach(&self) -> Reach {
        Reach::World
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn world_bytes(&self, world: World, _resolution: u32) -> u64 {
        70 * WorldGrid::sample_count(world, self.cell_size_m, MAX_CELLS)
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        if cx.output == Output::HEIGHT { self.carved(cx, grid).map(|[bed, _]| bed) } else { self.water(cx, grid) }
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        Ok(Some(Overlay { plane: self.water(cx, grid)?, opaque_at: self.depth_m as f32, paint: Paint::Water }))
    }
}

/// What the stretches near one sample make of it. Each is a least or a greatest, so their order does not matter.
#[derive(Clone, Copy)]
struct Sample {
    ground_m: f32,
    /// With banks cut into it.
    lowered_m: f32,
    /// The lowest cross-section, and how fully the sample lies in a channel, where hollows are filled up to that.
    section_m: f32,
    in_channel: f32,
    water_m: f32,
}

impl Rivers {
    fn water(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let [_, water] = self.carved(cx, grid)?;
        cx.blend(&cx.fill(grid.window, 0.0)?, &water, &cx.pull_or(Input::MASK, grid, 1.0)?)
    }

    fn carved(&self, cx: &Context<'_>, grid: Grid) -> Result<[Plane; 2]> {
        let world = WorldGrid::new(cx, self.cell_size_m, MAX_CELLS)?;
        let course = cx.once(MemoScope::Pinned, "course", || Course::trace(self, cx, &world))?;
        cx.stage("carved", grid, |grid| {
            let untouched =
                |ground_m| Sample { ground_m, lowered_m: ground_m, section_m: f32::MAX, in_channel: 0.0, water_m: 0.0 };
            let mut samples: Vec<Sample> = cx.pull(Input::HEIGHT, grid)?.to_vec()?.into_iter().map(untouched).collect();
            let (compute, bands) = (cx.compute, samples.chunks_mut(BAND_ROWS * grid.window.width as usize).zip(0..));
            cx.cpu.for_each(bands.collect(), &|(band, index)| {
                let window = Window {
                    y: grid.window.y + index * BAND_ROWS as i32,
                    height: band.len() as u32 / grid.window.width,
                    ..grid.window
                };
                if compute.check_cancelled().is_ok() {
                    course
                        .stretches
                        .iter()
                        .for_each(|stretch| carve(stretch, course.bank_slope, grid.with(window), band));
                }
            });
            cx.check_cancelled()?;
            let bed = |s: &Sample| {
                if s.in_channel > 0.0 { lerp(s.lowered_m, s.section_m, s.in_channel) } else { s.lowered_m }
            };
            let planes: [Vec<f32>; 2] =
                [samples.iter().map(bed).collect(), samples.iter().map(|s| s.water_m).collect()];
            Ok(planes.map(|values| Plane::on_host(grid.window, values)))
        })
    }
}

/// A parabolic channel between straight banks, which fade into the ground at the stretch's reach.
fn carve(stretch: &Stretch, bank_slope: f32, grid: Grid, samples: &mut [Sample]) {
    let ([from, to], cell_m) = (stretch.ends, grid.cell_m as f32);
    let reach_m = stretch.reach_m + 2.0 * cell_m;
    let [low, high] = [from.at.min(to.at) - reach_m, from.at.max(to.at) + reach_m + cell_m]
        .map(|m| (m / cell_m).floor().as_ivec2().into());
    let (near, along) = (Window::between(low, high).overlap(grid.window), to.at - from.at);
    for y in near.y..near.bottom() {
        for x in near.x..near.right() {
            let offset = glam::Vec2::new(x as f32, y as f32) * cell_m - from.at;
            let share = saturate(offset.dot(along) / (along.length_squared() + 1e-12));
            let distance_m = (offset - along * share).length();
            if distance_m >= reach_m {
                continue;
            }
            // A river narrower than the grid can show is spread out, and keeps its volume.
            let true_half_m = lerp(from.half_width_m, to.half_width_m, share);
            let half_width_m = max(true_half_m, 0.6 * cell_m);
            let across = min(distance_m / half_width_m, 1.0);
            let water_m =
                lerp(from.depth_m, to.depth_m, share) * (1.0 - across * across) * (true_half_m / half_width_m);
            let section_m =
                lerp(from.surface_m, to.surface_m, share) - water_m + bank_slope * max(distance_m - half_width_m, 0.0);
            let sample = &mut samples[grid.window.index(x, y)];
            let cut_m = max(sample.ground_m - section_m, 0.0) * smooth_ramp(2.0 - 2.0 * distance_m / reach_m);
            sample.lowered_m = min(sample.lowered_m, sample.ground_m - cut_m);
            sample.section_m = min(sample.section_m, section_m);
            sample.in_channel = max(sample.in_channel, smooth_ramp(2.0 - distance_m / half_width_m));
            sample.water_m = max(sample.water_m, water_m);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn a_river_never_climbs_and_widens_with_the_root_of_its_area() {
        // A straight valley that falls eastwards, over bars that would dam it.
        let valley = Ground::new(513, |x, y| 0.5 * (y - 8e3).abs() - 0.01 * x + 40.0 * (x / 400.0).sin());
        let graph = valley.through("rivers", r#""source_area": 10, "width": 50"#);
        let [bed, water] = ["out", "out.water"].map(|link| evaluate_port(cpu(), &graph, link, Request::new(2049)));
        assert!((300..2040).all(|x| at(&bed, x + 1, 1024) <= at(&bed, x, 1024) + 1e-3 && at(&water, x, 1024) > 2.9));
        // On the crests of bars, where the catchment is the strip from the first crest on.
        for x in [402, 1045, 1689] {
            let width_m = (950..1100).filter(|&y| at(&water, x, y) > 0.0).count() as f64 * 16e3 / 2048.0;
            let expected_m = 50.0 * (16.0 * 16.0 * (x - 80) as f64 / 2048.0 / 10.0).sqrt();
            assert!((width_m / expected_m - 1.0).abs() < 0.15, "{width_m} m, not {expected_m}");
        }
    }
}
