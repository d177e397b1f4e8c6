//! Repeated Magnification and Probing (Kamal and Uddin), in Fritz's form: partition the ground at random, raise the
//! polygons under the peak or ridge, and repeat. The sum of those plateaus is a mountain.

use glam::DVec2;

use super::anchor::anchor;
use super::fractal;
use super::polygon::Polygon;
use crate::nodes::prelude::*;

/// Polygons raised together. Where they overlap or touch, the ground still rises only once.
pub(crate) struct Plateau {
    pub polygons: Vec<Polygon>,
    pub height_m: f64,
    /// The segment that they lie along.
    pub crest: [DVec2; 2],
}

/// How plateaus' edges are shaped.
pub(crate) struct Edges {
    /// The width of the slope outside each side, as a share of its distance from the crest, and never less than a
    /// cell. Summits stay sharp that way, and skirts are smooth.
    pub softness: f64,
    /// How far edges stray from straight, and the size of their bends.
    pub waviness_m: f64,
    pub bend_size_m: f64,
    /// Two points that stay where they are, and the distance from them at which the ground is fully bent.
    pub anchor: Option<([DVec2; 2], f64)>,
    pub seed: u32,
}

/// The sum of `plateaus` on `grid`.
pub(crate) fn raise(compute: &Compute<'_>, grid: Grid, plateaus: &[Plateau], edges: &Edges) -> Result<Plane> {
    // Positions are taken from the anchor, so that a mountain far out is as precise as one near the origin.
    let ([origin, end], calm_m) = edges.anchor.unwrap_or(([DVec2::ZERO; 2], 0.0));
    let origin_cell = anchor(grid, origin.into()).0.as_dvec2();
    let centre = origin_cell * grid.cell_m;
    let mut table = Table::default();
    let mut boxes = Vec::new();
    for plateau in plateaus {
        let plateau_start = table.words().len() as u32;
        table.extend([plateau.polygons.len() as f32, plateau.height_m as f32]);
        for polygon in &plateau.polygons {
            let middle = polygon.middle();
            let slope_m = |point: DVec2, outward: DVec2| {
                let [start_m, end_m] = plateau.crest.map(|end| (point - end).dot(outward));
                let distance_m = if start_m * end_m > 0.0 { start_m.abs().min(end_m.abs()) } else { 0.0 };
                // A side that points at a ridge is no distance from it, and takes its width from the polygon.
                let distance_m =
                    if start_m == end_m { distance_m } else { distance_m.max(0.5 * (point - middle).dot(outward)) };
                (edges.softness * distance_m).max(grid.cell_m)
            };
            // The bounds count as four more sides, which blunts sharp corners and makes culling by them exact.
            let [low, high] = polygon.bounds();
            let bounds = [(low, DVec2::NEG_X), (low, DVec2::NEG_Y), (high, DVec2::X), (high, DVec2::Y)];
            let own = polygon.edges().filter_map(|(from, to)| Some((from, -(to - from).try_normalize()?.perp())));
            let side = |(point, outward): (DVec2, DVec2)| {
                let fall = outward / slope_m(point, outward);
                [-fall.x, -fall.y, 1.0 + fall.dot(point - centre)]
            };
            let sides: Vec<[f64; 3]> = own.chain(bounds).map(side).collect();
            let reach_m = bounds.map(|(point, outward)| 1.01 * slope_m(point, outward) + grid.cell_m);
            let low = low - centre - DVec2::new(reach_m[0], reach_m[1]);
            let high = high - centre + DVec2::new(reach_m[2], reach_m[3]);
            boxes.push(([low, high], [plateau_start, table.words().len() as u32]));
            let [low, high] = [low - 1.01 * edges.waviness_m, high + 1.01 * edges.waviness_m].map(|m| m / grid.cell_m);
            table.extend([sides.len() as f64, low.x, low.y, high.x, high.y].map(|value| value as f32));
            table.extend(sides.as_flattened().iter().map(|&value| value as f32));
        }
    }
    let (ridge, index_start) = (end - origin, table.words().len() as i32);
    let [index_corner, bins_per_m] =
        if compute.gpu.is_some() { append_index(&mut table, &boxes) } else { [DVec2::ZERO; 2] };
    let kernel = Plateaus {
        index_start,
        bins: BINS as i32,
        index_x_m: index_corner.x as f32,
        index_y_m: index_corner.y as f32,
        columns_per_m: bins_per_m.x as f32,
        rows_per_m: bins_per_m.y as f32,
        count: plateaus.len() as i32,
        cell_m: grid.cell_m as f32,
        origin_x: origin_cell.x as i32,
        origin_y: origin_cell.y as i32,
        start_x_m: (origin - centre).x as f32,
        start_y_m: (origin - centre).y as f32,
        ridge_x_m: ridge.x as f32,
        ridge_y_m: ridge.y as f32,
        calm_m: calm_m as f32,
    };
    let [east, south] = fractal::warp(compute, grid, edges.seed, edges.bend_size_m, edges.waviness_m)?;
    compute.run_with(kernel, grid.window, [&east, &south], &table).map(|[plane]| plane)
}

/// Along each side of the index.
const BINS: usize = 32;

/// The CPU skips a polygon once for a whole row, but a shader would have to at every sample. So it gets a square of
/// bins: where each bin's list starts and, in the lists, the places in the table of a plateau and of its polygon.
/// Returns the square's corner and its bins to a metre.
fn append_index(table: &mut Table, boxes: &[([DVec2; 2], [u32; 2])]) -> [DVec2; 2] {
    let widen = |[low, high]: [DVec2; 2], (own, _): &([DVec2; 2], _)| [low.min(own[0]), high.max(own[1])];
    let [corner, end] = boxes.iter().fold(boxes.first().map_or([DVec2::ZERO, DVec2::ONE], |first| first.0), widen);
    let (bins_per_m, mut lists) = (BINS as f64 / (end - corner), vec![Vec::new(); BINS * BINS]);
    for (ends, places) in boxes {
        let [first, last] =
            ends.map(|at| ((at - corner) * bins_per_m).min(DVec2::splat(BINS as f64 - 1.0)).as_usizevec2());
        for bin in (first.y..=last.y).flat_map(|row| (first.x..=last.x).map(move |column| row * BINS + column)) {
            lists[bin].extend(places);
        }
    }
    let first = (table.words().len() + lists.len() + 1) as u32;
    table.extend([first]);
    table.extend(lists.iter().scan(first, |end, list: &Vec<u32>| {
        *end += list.len() as u32;
        Some(*end)
    }));
    table.extend(lists.into_iter().flatten());
    [corner, bins_per_m]
}

kernel! {
    /// For each plateau the table holds its polygon count and height. For each polygon: its side count and its bounds
    /// in cells. For each side: a, b and c, where `a x + b y + c` rises from 0 to 1 up the slope outside it.
    struct Plateaus {
        count: i32, cell_m: f32, origin_x: i32, origin_y: i32,
        start_x_m: f32, start_y_m: f32, ridge_x_m: f32, ridge_y_m: f32, calm_m: f32,
        index_start: i32, bins: i32, index_x_m: f32, index_y_m: f32, columns_per_m: f32, rows_per_m: f32,
    }
    shader ["nodes/rmp.wgsl"], reads [east, south], writes 1
}

impl Plateaus {
    /// How much of the warp applies at a point.
    #[inline(always)]
    fn bend(&self, x: f32, y: f32) -> f32 {
        let (x, y, ridge_x, ridge_y) = (x - self.start_x_m, y - self.start_y_m, self.ridge_x_m, self.ridge_y_m);
        let nearer_end = min(x * x + y * y, (x - ridge_x) * (x - ridge_x) + (y - ridge_y) * (y - ridge_y));
        if self.calm_m > 0.0 { saturate(nearer_end.sqrt() / self.calm_m) } else { 1.0 }
    }
}

impl Kernel<2, 1> for Plateaus {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [east, south]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        let (first, line) = (row.x - self.origin_x, (row.y - self.origin_y) as f32);
        let (east, south) = (east.under(row), south.under(row));
        let [mut xs, mut ys, mut inside, mut raised] = [(); 4].map(|()| vec![0.0; row.len]);
        for i in 0..row.len {
            let (x, y) = ((first + i as i32) as f32 * self.cell_m, line * self.cell_m);
            let bend = self.bend(x, y);
            (xs[i], ys[i]) = (x + bend * east[i], y + bend * south[i]);
        }
        let column = |cells: f32| (cells as i64 - i64::from(first)).clamp(0, row.len as i64) as usize;
        let mut table = row.floats();
        out.fill(0.0);
        for _ in 0..self.count {
            let (polygons, height_m) = (table[0] as usize, table[1]);
            table = &table[2..];
            let (mut touched_from, mut touched_to) = (row.len, 0);
            for _ in 0..polygons {
                let (header, rest) = table.split_at(5);
                let (sides, rest) = rest.split_at(3 * header[0] as usize);
                table = rest;
                let span = column(header[1])..column(header[3] + 1.0);
                if line < header[2] || line > header[4] || span.is_empty() {
                    continue;
                }
                (touched_from, touched_to) = (touched_from.min(span.start), touched_to.max(span.end));
                let inside = &mut inside[span.clone()];
                inside.fill(1.0);
                for &[a, b, c] in sides.as_chunks().0 {
                    for ((inside, x), y) in inside.iter_mut().zip(&xs[span.clone()]).zip(&ys[span.clone()]) {
                        math::overwrite(inside, min(*inside, a * x + b * y + c));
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
