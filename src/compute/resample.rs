//! Moves samples between lattices with a Catmull-Rom filter, which is widened when reducing so that nothing aliases.
//!
//! A target sample is a weighted sum of source samples, its *taps*. They depend on its lattice index alone, so every window gets the same bits.

use std::ops::Range;

use super::{Compute, Kernel, Plane, PlaneView, Row, Table, kernel};
use crate::Result;
use crate::field::{Grid, Window};

/// What lies beyond a source's samples.
#[derive(Clone, Copy)]
pub(crate) enum Edge {
    /// The source is a lattice without end, and the caller supplies the window that is read.
    Open,
    /// The source has this many samples, and is reflected about the first and the last.
    Mirror(u32),
    /// The source has this many samples, and repeats.
    Wrap(u32),
    /// The source runs from the first index to the last, and those two samples repeat beyond it.
    Clamp(i32, i32),
}

/// How one axis of the target lies on the source. Both have their sample 0 in the same place, unless they
/// are [shifted](Resampling::shifted).
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    /// The width of a target cell, in source cells.
    pub scale: f64,
    pub edge: Edge,
}

/// The source samples and weights of a run of target samples.
struct Taps {
    /// The number of taps for each target sample.
    count: usize,
    /// The source indices and then the weights. Each half lists every sample's first tap, then every second, and so on.
    table: Table,
    /// The source indices that the taps cover.
    read: Range<i32>,
}

#[derive(Clone, Copy, PartialEq)]
enum Filter {
    /// Widens where the targets are further apart than the source's samples.
    CatmullRom,
    /// The same curve, never widened.
    Interpolating,
    /// A triangle, which widens too.
    Linear,
}

impl Filter {
    fn weight(self, distance: f64) -> f64 {
        match distance.abs() {
            x if self == Self::Linear => (1.0 - x).max(0.0),
            x if x < 1.0 => 1.0 + x * x * (1.5 * x - 2.5),
            x if x < 2.0 => 2.0 + x * (x * (2.5 - 0.5 * x) - 4.0),
            _ => 0.0,
        }
    }
}

/// Takes the rounding out of a number that is meant to be whole.
fn snapped(value: f64) -> f64 {
    if (value - value.round()).abs() < 1e-9 { value.round() } else { value }
}

impl Axis {
    /// Maps an index beyond the source's edge to the sample that stands there.
    fn fold(&self, index: i64) -> i32 {
        let folded = match self.edge {
            Edge::Open => index,
            Edge::Clamp(first, last) => index.clamp(first.into(), last.into()),
            Edge::Wrap(len) => index.rem_euclid(i64::from(len)),
            Edge::Mirror(len) => {
                let period = (2 * (i64::from(len) - 1)).max(1);
                index.rem_euclid(period).min((-index).rem_euclid(period))
            }
        };
        folded.clamp(-(1 << 30), 1 << 30) as i32
    }

    fn taps(&self, targets: Range<i32>, origin: f64, filter: Filter) -> Taps {
        let scale = snapped(self.scale);
        let scale = if scale == 0.0 { self.scale } else { scale };
        let stretch = match self.edge {
            _ if filter == Filter::Interpolating => 1.0,
            Edge::Open => scale.max(1.0),
            // A filter wider than the source averages all of it already.
            Edge::Mirror(len) | Edge::Wrap(len) => scale.clamp(1.0, f64::from(len)),
            Edge::Clamp(first, last) => scale.clamp(1.0, f64::from(last - first + 1)),
        };
        let count = if scale == 1.0 && origin.fract() == 0.0 { 1 } else { 2 * (2.0 * stretch).ceil() as usize };
        let len = targets.len();
        let (mut indices, mut weights) = (vec![0; count * len], vec![0.0_f32; count * len]);
        for (slot, target) in targets.enumerate() {
            let centre = snapped(f64::from(target) * scale + origin);
            let first = centre.floor() as i64 - (count as i64 - 1) / 2;
            let weight = |tap: usize| filter.weight(((first + tap as i64) as f64 - centre) / stretch);
            let total: f64 = (0..count).map(weight).sum();
            for tap in 0..count {
                indices[tap * len + slot] = self.fold(first + tap as i64);
                weights[tap * len + slot] = (weight(tap) / total) as f32;
            }
        }
        let (first, last) = indices.iter().fold((i32::MAX, i32::MIN), |(low, high), &i| (low.min(i), high.max(i)));
        let mut table: Table = indices.into_iter().collect();
        table.extend(weights);
        Taps { count, table, read: first..last + 1 }
    }
}

/// A plan to fill one window from another lattice.
pub(crate) struct Resampling {
    target: Window,
    across: Taps,
    down: Taps,
    /// Whether the target has fewer rows than the source.
    reduces: bool,
    /// Whether the target has exactly twice the source's columns, for which the CPU has a faster way.
    doubles: bool,
}

impl Resampling {
    pub fn new(target: Window, axes: [Axis; 2]) -> Self {
        Self::plan(target, axes, Filter::CatmullRom)
    }

    /// Works like [`Self::new`], but the target's point (0, 0) lies at `origin`, in the source's cells.
    pub fn shifted(target: Window, axes: [Axis; 2], origin: [f64; 2]) -> Self {
        Self::plan_from(origin, target, axes, Filter::CatmullRom)
    }

    fn plan(target: Window, axes: [Axis; 2], filter: Filter) -> Self {
        Self::plan_from([0.0; 2], target, axes, filter)
    }

    fn plan_from(origin: [f64; 2], target: Window, [across, down]: [Axis; 2], filter: Filter) -> Self {
        Self {
            target,
            across: across.taps(target.x..target.right(), origin[0], filter),
            down: down.taps(target.y..target.bottom(), origin[1], filter),
            reduces: down.scale > 1.0,
            doubles: across.scale == 0.5 && origin[0] == 0.0 && matches!(across.edge, Edge::Open),
        }
    }

    /// Plans to fill `target` from the endless lattice whose cells are `source_cell_m` wide.
    pub fn from_lattice(source_cell_m: f64, target: Grid) -> Self {
        Self::new(target.window, [Axis { scale: target.cell_m / source_cell_m, edge: Edge::Open }; 2])
    }

    /// Works like [`Self::from_lattice`], but never averages. A point then has the same value on every target grid.
    pub fn interpolating(source_cell_m: f64, target: Grid) -> Self {
        Self::plan(
            target.window,
            [Axis { scale: target.cell_m / source_cell_m, edge: Edge::Open }; 2],
            Filter::Interpolating,
        )
    }

    /// Works like [`Self::from_lattice`], but never overshoots. Masks stay between 0 and 1, and keep their sum.
    pub fn linear(source_cell_m: f64, target: Grid) -> Self {
        Self::plan(target.window, [Axis { scale: target.cell_m / source_cell_m, edge: Edge::Open }; 2], Filter::Linear)
    }

    /// Plans to fill `target` from the window `source`, whose outermost samples repeat beyond it.
    pub fn from_window(source_cell_m: f64, source: Window, target: Grid) -> Self {
        let edges = [Edge::Clamp(source.x, source.right() - 1), Edge::Clamp(source.y, source.bottom() - 1)];
        Self::new(target.window, edges.map(|edge| Axis { scale: target.cell_m / source_cell_m, edge }))
    }

    /// Returns the window of the source that is read.
    pub fn source_window(&self) -> Window {
        Window::between([self.across.read.start, self.down.read.start], [self.across.read.end, self.down.read.end])
    }

    pub fn apply(&self, compute: &Compute<'_>, source: &Plane) -> Result<Plane> {
        let across = |source: &Plane| {
            let window = Window { x: self.target.x, width: self.target.width, ..source.window() };
            let kernel = Resample { vertical: 0, taps: self.across.count as i32, doubles: self.doubles.into() };
            compute.run_with(kernel, window, [source], &self.across.table).map(|[plane]| plane)
        };
        let down = |source: &Plane| {
            let window = Window { y: self.target.y, height: self.target.height, ..source.window() };
            let kernel = Resample { vertical: 1, taps: self.down.count as i32, doubles: 0 };
            compute.run_with(kernel, window, [source], &self.down.table).map(|[plane]| plane)
        };
        let source = source.cropped(self.source_window());
        if self.across.count == 1 && self.down.count == 1 && source.window() == self.target {
            return compute.resident(&source);
        }
        if self.across.count == 1 && self.down.count == 1 {
            let copies = |taps: &Taps| taps.table.words()[..taps.table.words().len() / 2].to_vec();
            let table: Table = [copies(&self.across), copies(&self.down)].concat().into_iter().collect();
            return compute.run_with(Rearrange {}, self.target, [&source], &table).map(|[plane]| plane);
        }
        // The pass along the rows reads scattered samples and is the slower, so it runs where there are fewer rows.
        if self.reduces { across(&down(&source)?) } else { down(&across(&source)?) }
    }
}

kernel! {
    /// Copies between lattices of one cell size. The table holds the source's column for each of the target's, and then
    /// the same for the rows.
    struct Rearrange {}
    shader ["lib/rearrange.wgsl"], reads [source], writes 1
}

impl Kernel<1, 1> for Rearrange {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [source]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        const RUN: usize = 64;
        let (columns, rows) = bytemuck::cast_slice::<u32, i32>(row.table).split_at(row.len);
        let y = rows[(row.y - row.window.y) as usize];
        for (out, columns) in out.chunks_mut(RUN).zip(columns.chunks(RUN)) {
            // A column is never more than one past the last, so these are consecutive, and can be copied at once.
            if columns[columns.len() - 1] - columns[0] == columns.len() as i32 - 1 {
                out.copy_from_slice(source.span(columns[0], y, out.len()));
            } else {
                out.iter_mut().zip(columns).for_each(|(out, &x)| *out = source.span(x, y, 1)[0]);
            }
        }
    }
}

kernel! {
    /// Resamples along one axis. `doubles` says that the target has a sample on each of the source's and one between.
    struct Resample { vertical: u32, taps: i32, doubles: u32 }
    shader ["lib/resample.wgsl"], reads [source], writes 1
}

impl Kernel<1, 1> for Resample {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [source]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        let (indices, weights) = row.table.split_at(row.table.len() / 2);
        let (indices, weights): (&[i32], &[f32]) = (bytemuck::cast_slice(indices), bytemuck::cast_slice(weights));
        // Taps are summed as differences from the middle one, so flat ground stays exactly flat.
        let (taps, middle) = (self.taps as usize, (self.taps as usize - 1) / 2);
        let out = &mut out[..row.len];
        if self.vertical == 1 {
            let (len, slot) = (row.window.height as usize, (row.y - row.window.y) as usize);
            let base = source.span(row.x, indices[middle * len + slot], row.len);
            out.fill(0.0);
            for tap in (0..taps).filter(|&tap| tap != middle && weights[tap * len + slot] != 0.0) {
                let (samples, weight) =
                    (source.span(row.x, indices[tap * len + slot], row.len), weights[tap * len + slot]);
                for i in 0..row.len {
                    out[i] += weight * (samples[i] - base[i]);
                }
            }
            for (out, base) in out.iter_mut().zip(base) {
                *out += base;
            }
        } else if self.doubles == 1 {
            double(
                out,
                source.span(indices[0], row.y, (indices[indices.len() - 1] - indices[0] + 1) as usize),
                row.x & 1 == 1,
            );
        } else {
            let first = source.window().x;
            let samples = source.span(first, row.y, source.window().width as usize);
            let (indices, weights) =
                (|tap: usize| &indices[tap * row.len..][..row.len], |tap: usize| &weights[tap * row.len..][..row.len]);
            let pick = |out: &mut [f32], indices: &[i32]| {
                for (out, index) in out.iter_mut().zip(indices) {
                    *out = samples[((index - first) as usize).min(samples.len() - 1)];
                }
            };
            // Picking scattered samples cannot be vectorised, so it is kept apart from the sums.
            const LANES: usize = 128;
            let (mut picked, mut sums) = ([0.0; LANES], [0.0; LANES]);
            for (base, start) in out.chunks_mut(LANES).zip((0..).step_by(LANES)) {
                pick(base, &indices(middle)[start..]);
                sums.fill(0.0);
                for tap in (0..taps).filter(|&tap| tap != middle) {
                    pick(&mut picked, &indices(tap)[start..]);
                    for (((sum, weight), sample), base) in
                        sums.iter_mut().zip(&weights(tap)[start..]).zip(&picked).zip(&*base)
                    {
                        *sum += weight * (sample - base);
                    }
                }
                base.iter_mut().zip(&sums).for_each(|(base, sum)| *base += sum);
            }
        }
    }
}

/// Resamples to twice the density. The weights are then fixed, so it needs no table.
/// `samples` start one before the first that is wanted.
#[inline(always)]
fn double(out: &mut [f32], samples: &[f32], starts_between: bool) {
    let between = |a: f32, b: f32, c: f32, d: f32| (-0.0625 * (a - b) + 0.5625 * (c - b) + -0.0625 * (d - b)) + b;
    let (first, rest) = out.split_at_mut(starts_between.into());
    first.fill(between(samples[0], samples[1], samples[2], samples[3]));
    let ((pairs, last), samples) = (rest.as_chunks_mut(), &samples[first.len()..]);
    let taps = samples.iter().zip(&samples[1..]).zip(&samples[2..]).zip(&samples[3..]);
    for (pair, (((&a, &b), &c), &d)) in pairs.iter_mut().zip(taps) {
        *pair = [b, between(a, b, c, d)];
    }
    last.fill(samples[pairs.len() + 1]);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::test_back_ends;

    fn resampled(scale: f64, target: Window, surface: impl Fn(f64, f64) -> f64) -> [Vec<f32>; 2] {
        let plan = Resampling::new(target, [Axis { scale, edge: Edge::Open }; 2]);
        let window = plan.source_window();
        let points = (window.y..window.bottom()).flat_map(|y| (window.x..window.right()).map(move |x| (x, y)));
        let samples: Vec<f32> = points.map(|(x, y)| surface(x.into(), y.into()) as f32).collect();
        let source = Plane::on_host(window, samples);
        test_back_ends().map(|compute| plan.apply(&compute, &source).unwrap().to_vec().unwrap())
    }

    #[test]
    fn enlarging_reproduces_a_quadratic() {
        let surface = |x: f64, y: f64| x * x - 3.0 * x * y + y;
        for (scale, x, width) in [(0.3, -7, 20), (0.5, -7, 20), (0.5, 4, 19), (0.5, 3, 1), (0.5, 2, 1)] {
            let target = Window::new(x, 4, width as u32, 9);
            for (i, sample) in resampled(scale, target, surface).iter().flat_map(|samples| samples.iter().enumerate()) {
                let (x, y) = (target.x + i as i32 % width, target.y + i as i32 / width);
                assert!((f64::from(*sample) - surface(f64::from(x) * scale, f64::from(y) * scale)).abs() < 1e-4);
            }
        }
    }

    #[test]
    fn reducing_removes_what_would_alias() {
        // Point samples four cells apart would all fall on the crests.
        for samples in resampled(4.0, Window::new(0, 0, 8, 8), |x, _| (x * std::f64::consts::FRAC_PI_2).cos()) {
            assert!(samples.iter().all(|sample| sample.abs() < 0.01));
        }
    }

    #[test]
    fn edges_mirror_and_wrap() {
        let folded = |edge| (-3..7).map(|index| Axis { scale: 1.0, edge }.fold(index)).collect::<Vec<_>>();
        assert_eq!(folded(Edge::Mirror(4)), [3, 2, 1, 0, 1, 2, 3, 2, 1, 0]);
        assert_eq!(folded(Edge::Wrap(4)), [1, 2, 3, 0, 1, 2, 3, 0, 1, 2]);
    }
}
