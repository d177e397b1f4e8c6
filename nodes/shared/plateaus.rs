//! Repeated Magnification and Probing (Kamal and Uddin), in Fritz's form: partition the ground at random, raise the
//! polygons under the peak or ridge, and repeat. The sum of those plateaus is a mountain.
//!
//! [`super::partition`] makes the polygons. This file draws them, for the `rmp` and `tectonics` nodes.

use glam::DVec2;

use super::anchor::anchor;
use super::fractal;
use super::polygon::Polygon;
use crate::nodes::prelude::*;

/// Polygons that are raised together. Where they overlap or touch, the ground still rises only once.
pub(crate) struct Plateau {
    pub polygons: Vec<Polygon>,
    pub height_m: f64,
    /// The line segment that the polygons lie along.
    pub crest: [DVec2; 2],
}

/// How the plateaus' edges are shaped.
pub(crate) struct Edges {
    /// The width of the slope outside each side, as a share of that side's distance from the crest. This keeps summits
    /// sharp and foothills smooth. A slope is never narrower than a cell.
    pub softness: f64,
    /// How far noise may move an edge from its straight line.
    pub waviness_m: f64,
    /// The size of the largest bends.
    pub bend_size_m: f64,
    /// Without these, the noise has its full strength everywhere.
    pub unmoved: Option<UnmovedPoints>,
    pub seed: u32,
}

/// Two points that the noise does not move, so that a peak or a ridge stays where it was put.
#[derive(Clone, Copy, Default)]
pub(crate) struct UnmovedPoints {
    pub points_m: [DVec2; 2],
    /// The noise has its full strength at this distance from them.
    pub fade_m: f64,
}

/// Bounds are widened by this factor, so that rounding cannot cull a sample that a polygon raises.
const BOUNDS_SLACK: f64 = 1.01;

// The kernel's table holds each plateau in turn, as floats.
/// A plateau starts with its polygon count and its height.
const PLATEAU_HEADER_WORDS: i32 = 2;
/// Each of its polygons starts with its side count and its bounds in cells: left, top, right and bottom.
const POLYGON_HEADER_WORDS: i32 = 5;
/// Each side has a, b and c, where `a x + b y + c` rises from 0 at the foot of its slope to 1 at the side itself.
const SIDE_WORDS: i32 = 3;

/// The GPU's spatial index has this many bins along each axis.
const BINS: i32 = 32;

/// Returns the sum of `plateaus` on `grid`.
pub(crate) fn raise(compute: &Compute<'_>, grid: Grid, plateaus: &[Plateau], edges: &Edges) -> Result<Plane> {
    let UnmovedPoints { points_m: [fixed_start, fixed_end], fade_m } = edges.unmoved.unwrap_or_default();
    // Positions are measured from a lattice point nearby, so that a mountain far out is as precise as any other.
    let (origin, _) = anchor(grid, fixed_start.into());
    let origin_m = origin.as_dvec2() * grid.cell_m;

    let mut table = Table::default();
    let mut footprints = Vec::new();
    for plateau in plateaus {
        let plateau_start = table.words().len() as u32;
        table.extend([plateau.polygons.len() as f32, plateau.height_m as f32]);
        for polygon in &plateau.polygons {
            let (sides, bounds_m) = sloped_sides(polygon, plateau.crest, edges.softness, grid.cell_m, origin_m);
            footprints.push(Footprint { bounds_m, plateau_start, polygon_start: table.words().len() as u32 });
            // The CPU culls by a sample's position before the noise moves it, so its bounds allow for that.
            let low = (bounds_m[0] - BOUNDS_SLACK * edges.waviness_m) / grid.cell_m;
            let high = (bounds_m[1] + BOUNDS_SLACK * edges.waviness_m) / grid.cell_m;
            table.extend([sides.len() as f64, low.x, low.y, high.x, high.y].map(|value| value as f32));
            table.extend(sides.as_flattened().iter().map(|&value| value as f32));
        }
    }
    let index =
        if compute.gpu.is_some() { SpatialIndex::append(&mut table, &footprints) } else { SpatialIndex::default() };
    let kernel = Plateaus {
        plateau_count: plateaus.len() as i32,
        cell_m: grid.cell_m as f32,
        origin_x: origin.x,
        origin_y: origin.y,
        fixed_x_m: (fixed_start - origin_m).x as f32,
        fixed_y_m: (fixed_start - origin_m).y as f32,
        ridge_x_m: (fixed_end - fixed_start).x as f32,
        ridge_y_m: (fixed_end - fixed_start).y as f32,
        fade_m: fade_m as f32,
        index_start: index.start as i32,
        index_x_m: index.corner_m.x as f32,
        index_y_m: index.corner_m.y as f32,
        bins_per_m_x: index.bins_per_m.x as f32,
        bins_per_m_y: index.bins_per_m.y as f32,
    };
    let [east_m, south_m] = fractal::warp(compute, grid, edges.seed, edges.bend_size_m, edges.waviness_m)?;
    compute.run_with(kernel, grid.window, [&east_m, &south_m], &table).map(|[plane]| plane)
}

/// Returns a, b and c for each side of `polygon`, and the corners of a box that holds it with its slopes. Both are
/// measured from `origin_m`.
fn sloped_sides(
    polygon: &Polygon,
    crest: [DVec2; 2],
    softness: f64,
    cell_m: f64,
    origin_m: DVec2,
) -> (Vec<[f64; 3]>, [DVec2; 2]) {
    let middle = polygon.middle();
    // A side is given by a point on it and its outward normal.
    let slope_width_m = |(point, outward): (DVec2, DVec2)| {
        let [start_m, end_m] = crest.map(|end| (point - end).dot(outward));
        let from_crest_m = if start_m * end_m > 0.0 { start_m.abs().min(end_m.abs()) } else { 0.0 };
        // A side whose line crosses a ridge is at no distance from it, so it takes its width from the polygon's size.
        let distance_m =
            if start_m == end_m { from_crest_m } else { from_crest_m.max(0.5 * (point - middle).dot(outward)) };
        (softness * distance_m).max(cell_m)
    };
    let coefficients = |(point, outward): (DVec2, DVec2)| {
        let fall = outward / slope_width_m((point, outward));
        [-fall.x, -fall.y, 1.0 + fall.dot(point - origin_m)]
    };
    let polygon_sides = polygon.edges().filter_map(|(from, to)| Some((from, -(to - from).try_normalize()?.perp())));
    // The bounding box counts as four more sides, which blunts sharp corners and makes culling by it exact.
    let [low, high] = polygon.bounds();
    let box_sides = [(low, DVec2::NEG_X), (low, DVec2::NEG_Y), (high, DVec2::X), (high, DVec2::Y)];
    let sides = polygon_sides.chain(box_sides).map(coefficients).collect();

    let [west_m, north_m, east_m, south_m] = box_sides.map(|side| BOUNDS_SLACK * slope_width_m(side) + cell_m);
    (sides, [low - origin_m - DVec2::new(west_m, north_m), high - origin_m + DVec2::new(east_m, south_m)])
}

/// The ground that one polygon can raise, and where the polygon and its plateau start in the table.
struct Footprint {
    bounds_m: [DVec2; 2],
    plateau_start: u32,
    polygon_start: u32,
}

/// A square of bins over all the polygons, each with a list of those that touch it.
///
/// Only the GPU needs it. The CPU skips a polygon once for a whole row, but a shader would have to at every sample.
#[derive(Default)]
struct SpatialIndex {
    /// Where the index starts in the table.
    start: usize,
    corner_m: DVec2,
    bins_per_m: DVec2,
}

impl SpatialIndex {
    /// Appends the index to `table`: where each bin's list starts, where the last one ends, and then the lists. An
    /// entry of a list is a `plateau_start` and a `polygon_start`.
    fn append(table: &mut Table, footprints: &[Footprint]) -> Self {
        let bins = BINS as usize;
        let [corner_m, far_corner_m] = footprints
            .iter()
            .map(|footprint| footprint.bounds_m)
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
            .unwrap_or([DVec2::ZERO, DVec2::ONE]);
        let bins_per_m = bins as f64 / (far_corner_m - corner_m);
        let bin_at = |at_m: DVec2| ((at_m - corner_m) * bins_per_m).min(DVec2::splat(bins as f64 - 1.0)).as_usizevec2();
        let mut lists = vec![Vec::new(); bins * bins];
        for footprint in footprints {
            let [first, last] = footprint.bounds_m.map(bin_at);
            for row in first.y..=last.y {
                for column in first.x..=last.x {
                    lists[row * bins + column].extend([footprint.plateau_start, footprint.polygon_start]);
                }
            }
        }
        let start = table.words().len();
        let mut list_start = (start + lists.len() + 1) as u32;
        for list in &lists {
            table.extend([list_start]);
            list_start += list.len() as u32;
        }
        table.extend([list_start]);
        table.extend(lists.into_iter().flatten());
        Self { start, corner_m, bins_per_m }
    }
}

kernel! {
    /// Sums the plateaus in the table, at each sample's position moved by the noise in `east_m` and `south_m`.
    struct Plateaus {
        plateau_count: i32, cell_m: f32,
        /// All positions are measured from this lattice point.
        origin_x: i32, origin_y: i32,
        /// The noise does not move this point.
        fixed_x_m: f32, fixed_y_m: f32,
        /// Nor does it move the point at this offset from the first.
        ridge_x_m: f32, ridge_y_m: f32,
        /// The noise fades in over this distance from those points. At 0 it has its full strength everywhere.
        fade_m: f32,
        /// These describe the [`SpatialIndex`].
        index_start: i32, index_x_m: f32, index_y_m: f32, bins_per_m_x: f32, bins_per_m_y: f32,
    }
    shader ["nodes/rmp.wgsl"], reads [east_m, south_m], writes 1, constants [POLYGON_HEADER_WORDS, SIDE_WORDS, BINS]
}

impl Plateaus {
    /// Returns the share of the noise that applies at a point.
    #[inline(always)]
    fn warp_strength(&self, x_m: f32, y_m: f32) -> f32 {
        let (start_dx, start_dy) = (x_m - self.fixed_x_m, y_m - self.fixed_y_m);
        let (end_dx, end_dy) = (start_dx - self.ridge_x_m, start_dy - self.ridge_y_m);
        let nearer_m = min(start_dx * start_dx + start_dy * start_dy, end_dx * end_dx + end_dy * end_dy).sqrt();
        if self.fade_m > 0.0 { saturate(nearer_m / self.fade_m) } else { 1.0 }
    }
}

impl Kernel<2, 1> for Plateaus {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [east_m, south_m]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        let first_column = row.x - self.origin_x;
        let y_cells = (row.y - self.origin_y) as f32;
        let (east_m, south_m) = (east_m.under(row), south_m.under(row));
        let (mut xs_m, mut ys_m) = (vec![0.0; row.len], vec![0.0; row.len]);
        for i in 0..row.len {
            let (x_m, y_m) = ((first_column + i as i32) as f32 * self.cell_m, y_cells * self.cell_m);
            let strength = self.warp_strength(x_m, y_m);
            xs_m[i] = x_m + strength * east_m[i];
            ys_m[i] = y_m + strength * south_m[i];
        }
        let index_in_row = |cells: f32| (cells as i64 - i64::from(first_column)).clamp(0, row.len as i64) as usize;
        // `inside` is how far up one polygon's slope each sample is, and `raised` is the highest of those in a plateau.
        let (mut inside, mut raised) = (vec![0.0; row.len], vec![0.0; row.len]);
        let mut table = row.floats();
        out.fill(0.0);
        for _ in 0..self.plateau_count {
            let polygon_count = table[0] as usize;
            let height_m = table[1];
            table = &table[PLATEAU_HEADER_WORDS as usize..];
            let (mut touched_from, mut touched_to) = (row.len, 0);
            for _ in 0..polygon_count {
                let (header, rest) = table.split_at(POLYGON_HEADER_WORDS as usize);
                let [side_count, left, top, right, bottom] = std::array::from_fn(|i| header[i]);
                let (sides, rest) = rest.split_at(SIDE_WORDS as usize * side_count as usize);
                table = rest;
                let span = index_in_row(left)..index_in_row(right + 1.0);
                if y_cells < top || y_cells > bottom || span.is_empty() {
                    continue;
                }
                touched_from = touched_from.min(span.start);
                touched_to = touched_to.max(span.end);
                let inside = &mut inside[span.clone()];
                inside.fill(1.0);
                for &[a, b, c] in sides.as_chunks().0 {
                    for ((inside, x_m), y_m) in inside.iter_mut().zip(&xs_m[span.clone()]).zip(&ys_m[span.clone()]) {
                        math::overwrite(inside, min(*inside, a * x_m + b * y_m + c));
                    }
                }
                for (raised, inside) in raised[span].iter_mut().zip(inside) {
                    math::overwrite(raised, max(*raised, *inside));
                }
            }
            let touched = touched_from.min(touched_to)..touched_to;
            for (out, raised) in out[touched.clone()].iter_mut().zip(&mut raised[touched]) {
                *out += height_m * smooth_ramp(*raised);
                *raised = 0.0;
            }
        }
    }
}
