//! Repeated Magnification and Probing (Kamal and Uddin), in Fritz's form: partition the ground at random, raise the
//! polygons under the peak or ridge, and repeat. The sum of those plateaus is a mountain.

use glam::DVec2;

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
    /// A segment that stays where it is, and the distance from it at which the ground is fully bent.
    pub anchor: Option<([DVec2; 2], f64)>,
    pub seed: u32,
}

/// The Voronoi cells that the segment crosses, in a fresh partition with about one site to each `spacing_m` square.
pub(crate) fn cells_along([start, end]: [DVec2; 2], spacing_m: f64, seed: u32) -> Vec<Polygon> {
    // Beyond this many spacings a site could hardly ever shape one of those cells.
    const MARGIN: f64 = 2.5;
    let (length_m, along) = (start.distance(end), (end - start).normalize_or(DVec2::X));
    let size_m = DVec2::new(length_m, 0.0) + 2.0 * MARGIN * spacing_m;
    let place = |share: DVec2| start + along.rotate(share * size_m - MARGIN * spacing_m);
    let count = (size_m / spacing_m).element_product().round() as usize;
    let sites: Vec<DVec2> =
        (0..count).map(|i| place(DVec2::new(math::uniform(seed, i, 0), math::uniform(seed, i, 1)))).collect();
    let frame = Polygon(Polygon::rectangle(DVec2::ZERO, DVec2::ONE).0.into_iter().map(place).collect());
    let is_crossed = |site: &&DVec2| {
        // The part of the segment that is nearest to this site, as shares of its length.
        let (mut first, mut last) = (0.0_f64, 1.0_f64);
        for other in sites.iter().filter(|other| other != site) {
            let away = *other - **site;
            let (lead, rate) = ((start - site.midpoint(*other)).dot(away), (end - start).dot(away));
            match rate {
                0.0 if lead > 0.0 => return false,
                0.0 => {}
                _ if rate > 0.0 => last = last.min(-lead / rate),
                _ => first = first.max(-lead / rate),
            }
            if first > last {
                return false;
            }
        }
        true
    };
    sites.iter().filter(is_crossed).map(|&site| frame.voronoi_cell(site, &sites)).collect()
}

/// The sum of `plateaus` on `grid`.
pub(crate) fn raise(compute: &Compute<'_>, grid: Grid, plateaus: &[Plateau], edges: &Edges) -> Result<Plane> {
    // Positions are taken from the anchor, so that a mountain far out is as precise as one near the origin.
    let ([origin, end], calm_m) = edges.anchor.unwrap_or(([DVec2::ZERO; 2], 0.0));
    let origin_cell = (origin / grid.cell_m).round().clamp(DVec2::splat(-1e9), DVec2::splat(1e9));
    let centre = origin_cell * grid.cell_m;
    let mut table = Table::default();
    for plateau in plateaus {
        table.extend([plateau.polygons.len() as f32, plateau.height_m as f32]);
        for polygon in &plateau.polygons {
            let slope_m = |point: DVec2, outward: DVec2| {
                let distance_m = plateau.crest.map(|end| (point - end).dot(outward).abs());
                (edges.softness * distance_m[0].min(distance_m[1])).max(grid.cell_m)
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
            let reach_m =
                bounds.map(|(point, outward)| 1.01 * (slope_m(point, outward) + edges.waviness_m) + grid.cell_m);
            let low = (low - centre - DVec2::new(reach_m[0], reach_m[1])) / grid.cell_m;
            let high = (high - centre + DVec2::new(reach_m[2], reach_m[3])) / grid.cell_m;
            table.extend([sides.len() as f64, low.x, low.y, high.x, high.y].map(|value| value as f32));
            table.extend(sides.as_flattened().iter().map(|&value| value as f32));
        }
    }
    let ridge = end - origin;
    let kernel = Plateaus {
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

kernel! {
    /// For each plateau the table holds its polygon count and height. For each polygon: its side count and its bounds
    /// in cells. For each side: a, b and c, where `a x + b y + c` rises from 0 to 1 up the slope outside it.
    struct Plateaus {
        count: i32, cell_m: f32, origin_x: i32, origin_y: i32,
        start_x_m: f32, start_y_m: f32, ridge_x_m: f32, ridge_y_m: f32, calm_m: f32,
    }
    shader ["nodes/rmp.wgsl"], reads [east, south], writes 1
}

impl Plateaus {
    /// How much of the warp applies at a point.
    #[inline(always)]
    fn bend(&self, x: f32, y: f32) -> f32 {
        let (x, y, ridge_x, ridge_y) = (x - self.start_x_m, y - self.start_y_m, self.ridge_x_m, self.ridge_y_m);
        let along = saturate((x * ridge_x + y * ridge_y) / (ridge_x * ridge_x + ridge_y * ridge_y + 1e-9));
        let (x, y) = (x - along * ridge_x, y - along * ridge_y);
        if self.calm_m > 0.0 { saturate((x * x + y * y).sqrt() / self.calm_m) } else { 1.0 }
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
                        *inside = min(*inside, a * x + b * y + c);
                    }
                }
                for (raised, inside) in raised[span].iter_mut().zip(inside) {
                    *raised = max(*raised, *inside);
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
