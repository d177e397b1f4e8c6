//! Measures how far a window of heights lies from a triangle or a line whose corners are among its samples.

use glam::IVec2;

use crate::field::Window;

/// This many samples of a row are compared at once, so that the compiler can use vector instructions.
const LANES: usize = 8;

/// The heights of a window, in metres.
#[derive(Clone, Copy)]
pub(super) struct Heights<'a> {
    pub window: Window,
    pub samples: &'a [f32],
}

/// The sample that lies furthest above or below a triangle.
#[derive(Clone, Copy)]
pub(super) struct WorstSample {
    pub point: IVec2,
    pub error_m: f32,
}

/// Returns twice the signed area of a triangle, which is zero if its corners lie on one line.
pub(super) fn twice_area(a: IVec2, b: IVec2, c: IVec2) -> i64 {
    (b - a).as_i64vec2().perp_dot((c - a).as_i64vec2())
}

impl Heights<'_> {
    #[inline(always)]
    pub fn at(&self, point: IVec2) -> f32 {
        self.samples[self.window.index(point.x, point.y)]
    }

    /// Adds to `points` the samples that keep a polyline between the `ends` of a row or a column within `tolerance_m`
    /// of the heights. Returns the polyline's greatest error.
    pub fn simplify_line(&self, ends: [IVec2; 2], tolerance_m: f32, points: &mut Vec<IVec2>) -> f32 {
        let (mut segments, mut max_error_m) = (vec![ends], 0.0_f32);
        while let Some([from, to]) = segments.pop() {
            let (length, start_m) = ((to - from).element_sum(), f64::from(self.at(from)));
            let rise_m = f64::from(self.at(to)) - start_m;
            let measure = |distance: i32| {
                let point = from + (to - from).signum() * distance;
                let error_m = f64::from(self.at(point)) - start_m - rise_m * f64::from(distance) / f64::from(length);
                WorstSample { point, error_m: error_m.abs() as f32 }
            };
            match (1..length).map(measure).max_by(|a, b| a.error_m.total_cmp(&b.error_m)) {
                Some(WorstSample { point, error_m }) if error_m > tolerance_m => {
                    points.push(point);
                    segments.extend([[from, point], [point, to]]);
                }
                Some(worst) => max_error_m = max_error_m.max(worst.error_m),
                None => {}
            }
        }
        max_error_m
    }

    /// Scans the triangle row by row, and returns its worst sample among those in `candidates`.
    pub fn worst_in_triangle(&self, mut corners: [IVec2; 3], candidates: Window) -> WorstSample {
        /// An edge crosses a row either exactly on a sample, or much further from one than this many cells.
        const ROUNDING_SLACK: f64 = 1e-8;
        /// Columns are shifted by this to make them positive, so that a cast to an integer rounds them down.
        const SHIFT: i32 = 2;

        corners.sort_unstable_by_key(|corner| corner.y);
        let [top, middle, bottom] = corners;
        let top_m = self.at(top);
        let (to_middle, to_bottom) = ((middle - top).as_dvec2(), (bottom - top).as_dvec2());
        let rises_m = [middle, bottom].map(|corner| f64::from(self.at(corner)) - f64::from(top_m));
        // This is the gradient of the triangle's surface, in metres for each cell.
        let slope =
            (to_middle.perp() * rises_m[1] - to_bottom.perp() * rises_m[0]) / twice_area(top, middle, bottom) as f64;
        // An edge is given by its upper end, and by the columns that it moves for each row.
        let edge = |from: IVec2, to: IVec2| (from, f64::from(to.x - from.x) / f64::from((to.y - from.y).max(1)));
        let (long_edge, upper_edge, lower_edge) = (edge(top, bottom), edge(top, middle), edge(middle, bottom));
        let lane_offsets: [f32; LANES] = std::array::from_fn(|lane| lane as f32);

        let mut worst = WorstSample { point: top, error_m: 0.0 };
        for y in top.y.max(candidates.y)..=bottom.y.min(candidates.bottom() - 1) {
            let [a, b] =
                [long_edge, if y < middle.y { upper_edge } else { lower_edge }].map(|(from, columns_per_row)| {
                    f64::from(from.x - candidates.x + SHIFT) + f64::from(y - from.y) * columns_per_row
                });
            let (left, right) = if a < b { (a, b) } else { (b, a) };
            let mut x = ((left - ROUNDING_SLACK) as i32 + 1 - SHIFT).max(0) + candidates.x;
            let end = ((right + ROUNDING_SLACK) as i32 + 1 - SHIFT).min(candidates.width as i32) + candidates.x;
            while x < end {
                let rise_m = (slope.x * f64::from(x - top.x) + slope.y * f64::from(y - top.y)) as f32;
                let (samples, remaining) = (self.lanes_from(x, y), (end - x) as f32);
                let errors_m: [f32; LANES] = std::array::from_fn(|lane| {
                    if lane_offsets[lane] < remaining {
                        (samples[lane] - top_m - (rise_m + slope.x as f32 * lane_offsets[lane])).abs()
                    } else {
                        0.0
                    }
                });
                // Unlike `any`, this fold has no branches, so it stays in vector instructions.
                if errors_m.iter().fold(false, |found, &error_m| found | (error_m > worst.error_m)) {
                    for (lane, &error_m) in errors_m.iter().enumerate() {
                        let point = IVec2::new(x + lane as i32, y);
                        // Rounding can give a corner a tiny error, but it is in the mesh already.
                        if error_m > worst.error_m && !corners.contains(&point) {
                            worst = WorstSample { point, error_m };
                        }
                    }
                }
                x += LANES as i32;
            }
        }
        worst
    }

    /// Returns the samples from this one on, with zeros beyond the last of the window.
    #[inline(always)]
    fn lanes_from(&self, x: i32, y: i32) -> [f32; LANES] {
        let rest = &self.samples[self.window.index(x, y)..];
        rest.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|lane| *rest.get(lane).unwrap_or(&0.0)))
    }
}
