//! Random partitions of the ground, and the polygons of one that lie along a crest.

use std::f64::consts::TAU;

use glam::DVec2;

use super::polygon::Polygon;
use crate::nodes::prelude::*;

/// A long crest gets larger polygons, in place of thousands.
fn bounded(spacing_m: f64, [start, end]: [DVec2; 2]) -> f64 {
    spacing_m.max(start.distance(end) / 48.0)
}

/// The size of the polygons in one of `count` partitions. They go from small to large, which gives a pointed crest
/// and hollow flanks.
pub(crate) fn spacing_m(spread_m: f64, index: usize, count: usize) -> f64 {
    spread_m * (0.25 + (index as f64 + 0.5) / count as f64)
}

/// Kamal and Uddin's partition: about `lines` straight cuts within `spacing_m` of the crest. The polygons that the
/// crest crosses are taken, and then `more` on a depth-first walk through their neighbours.
pub(crate) fn cut_by_lines(crest: [DVec2; 2], spacing_m: f64, lines: u32, more: u32, seed: u32) -> Vec<Polygon> {
    let (spacing_m, middle) = (bounded(spacing_m, crest), crest[0].midpoint(crest[1]));
    let radius_m = spacing_m + middle.distance(crest[0]);
    let heading = |turns: f64| DVec2::new(libm::cos(TAU * turns), libm::sin(TAU * turns));
    let frame = Polygon(
        (0..9).map(|i| middle + 1.2 * radius_m * heading(f64::from(i) / 9.0 + math::uniform(seed, 0, 2))).collect(),
    );
    let cut = |line: usize| {
        let normal = heading(math::uniform(seed, line, 0));
        (middle + normal * radius_m * math::uniform(seed, line, 1), normal)
    };
    let cuts: Vec<(DVec2, DVec2)> = (0..(f64::from(lines) * radius_m / spacing_m).round() as usize).map(cut).collect();
    let beyond = |point: DVec2, line: usize| (point - cuts[line].0).dot(cuts[line].1);

    // A polygon is known by the side of each line that it lies on, and its neighbours differ in one.
    let mut found: Vec<Vec<bool>> = vec![(0..cuts.len()).map(|line| beyond(crest[0], line) > 0.0).collect()];
    let flipped = |sides: &[bool], line: usize| {
        sides.iter().enumerate().map(|(i, &side)| side != (i == line)).collect::<Vec<_>>()
    };
    let mut crossed: Vec<usize> =
        (0..cuts.len()).filter(|&line| (beyond(crest[1], line) > 0.0) != found[0][line]).collect();
    let share = |line: usize| beyond(crest[0], line) / (beyond(crest[0], line) - beyond(crest[1], line));
    crossed.sort_by(|&a, &b| share(a).total_cmp(&share(b)));
    for line in crossed {
        found.push(flipped(&found[found.len() - 1], line));
    }
    let outline = |sides: &Vec<bool>| {
        let cuts = cuts.iter().zip(sides);
        cuts.fold(frame.clone(), |polygon, (&(point, normal), &side)| {
            polygon.clipped(point, if side { -normal } else { normal })
        })
    };
    let mut polygons: Vec<Polygon> = found.iter().map(outline).collect();
    let wanted = polygons.len() + more as usize;
    let mut trail: Vec<usize> = (0..found.len()).collect();
    while let Some(&current) = trail.last().filter(|_| polygons.len() < wanted) {
        let borders =
            |line: &usize| polygons[current].edges().any(|(a, b)| beyond(a.midpoint(b), *line).abs() < 1e-9 * radius_m);
        match (0..cuts.len())
            .filter(borders)
            .map(|line| flipped(&found[current], line))
            .find(|sides| !found.contains(sides))
        {
            Some(sides) => {
                trail.push(found.len());
                polygons.push(outline(&sides));
                found.push(sides);
            }
            None => _ = trail.pop(),
        }
    }
    polygons.retain(|polygon| polygon.0.len() >= 3);
    polygons
}

/// The Voronoi cells that the segment crosses, in a fresh partition with about one site to each `spacing_m` square.
pub(crate) fn cells_along([start, end]: [DVec2; 2], spacing_m: f64, seed: u32) -> Vec<Polygon> {
    // Beyond this many spacings a site could hardly ever shape one of those cells.
    const MARGIN: f64 = 2.5;
    let spacing_m = bounded(spacing_m, [start, end]);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_walk_takes_neighbouring_polygons_and_a_long_one_covers_the_frame() {
        for seed in 0..20 {
            let walk = cut_by_lines([DVec2::ZERO; 2], 1000.0, 8, 4, seed);
            let shared_corners =
                |a: &Polygon, b: &Polygon| a.0.iter().filter(|p| b.0.iter().any(|q| p.distance(*q) < 1e-6)).count();
            assert!(walk.len() == 5 && walk[0].edges().all(|(a, b)| a.perp_dot(b) > 0.0));
            assert!((1..5).all(|i| walk[..i].iter().any(|earlier| shared_corners(earlier, &walk[i]) >= 2)));
            let area: f64 = cut_by_lines([DVec2::ZERO; 2], 1000.0, 8, 999, seed).iter().map(Polygon::area).sum();
            assert!((area / (4.5 * 1200.0 * 1200.0 * (TAU / 9.0).sin()) - 1.0).abs() < 1e-9);
        }
    }
}
