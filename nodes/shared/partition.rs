//! Splits the ground into random polygons, and picks those that lie along a crest, for [`super::plateaus`] to raise.
//!
//! A *crest* is the line segment along the top of a ridge. For a single peak, its two ends are the same point.

use std::f64::consts::TAU;

use glam::DVec2;

use super::polygon::Polygon;
use crate::nodes::prelude::*;

/// A crest is at most this many spacings long, which bounds the number of polygons along it.
const MAX_CREST_SPACINGS: f64 = 48.0;

/// Returns `spacing_m`, or more if the crest is too long for it.
fn widened_spacing_m(spacing_m: f64, [start, end]: [DVec2; 2]) -> f64 {
    spacing_m.max(start.distance(end) / MAX_CREST_SPACINGS)
}

/// Returns the size of the polygons in partition `index` of `count`. The sizes go from small to large, which gives a
/// pointed crest and concave flanks.
pub(crate) fn spacing_m(spread_m: f64, index: usize, count: usize) -> f64 {
    spread_m * (0.25 + (index as f64 + 0.5) / count as f64)
}

/// A straight line across the ground.
struct Cut {
    point: DVec2,
    normal: DVec2,
}

impl Cut {
    /// Returns how far `at` lies in front of the line, on the side that its normal points to.
    fn signed_distance(&self, at: DVec2) -> f64 {
        (at - self.point).dot(self.normal)
    }
}

/// Makes Kamal and Uddin's partition, with about `lines` straight cuts to each `spacing_m` of its radius.
///
/// Returns the polygons that the crest crosses, and `extra_polygons` more from a depth-first walk through their
/// neighbours.
pub(crate) fn cut_by_lines(
    crest: [DVec2; 2],
    spacing_m: f64,
    lines: u32,
    extra_polygons: u32,
    seed: u32,
) -> Vec<Polygon> {
    let [start, end] = crest;
    let spacing_m = widened_spacing_m(spacing_m, crest);
    let middle = start.midpoint(end);
    let radius_m = spacing_m + middle.distance(start);
    let direction = |turns: f64| DVec2::new(libm::cos(TAU * turns), libm::sin(TAU * turns));

    // The cuts divide a regular polygon of nine sides, at a random angle.
    let boundary_corner = |i| middle + 1.2 * radius_m * direction(f64::from(i) / 9.0 + math::uniform(seed, 0, 2));
    let boundary = Polygon((0..9).map(boundary_corner).collect());
    let random_cut = |line: usize| {
        let normal = direction(math::uniform(seed, line, 0));
        Cut { point: middle + normal * radius_m * math::uniform(seed, line, 1), normal }
    };
    let cut_count = (f64::from(lines) * radius_m / spacing_m).round() as usize;
    let cuts: Vec<Cut> = (0..cut_count).map(random_cut).collect();

    // A polygon is known by its `sides`: whether it lies in front of each cut. Its neighbours differ in one of them.
    let neighbour_across = |sides: &[bool], line: usize| {
        let mut sides = sides.to_vec();
        sides[line] = !sides[line];
        sides
    };
    let polygon_of = |sides: &Vec<bool>| {
        cuts.iter().zip(sides).fold(boundary.clone(), |polygon, (cut, &is_in_front)| {
            polygon.clipped(cut.point, if is_in_front { -cut.normal } else { cut.normal })
        })
    };

    // Follow the crest from its start, and enter a new polygon at each cut that it crosses.
    let start_sides: Vec<bool> = cuts.iter().map(|cut| cut.signed_distance(start) > 0.0).collect();
    let mut crossed: Vec<usize> =
        (0..cut_count).filter(|&line| (cuts[line].signed_distance(end) > 0.0) != start_sides[line]).collect();
    let share_of_crest =
        |cut: &Cut| cut.signed_distance(start) / (cut.signed_distance(start) - cut.signed_distance(end));
    crossed.sort_by(|&a, &b| share_of_crest(&cuts[a]).total_cmp(&share_of_crest(&cuts[b])));
    let mut visited = vec![start_sides];
    for line in crossed {
        visited.push(neighbour_across(&visited[visited.len() - 1], line));
    }
    let mut polygons: Vec<Polygon> = visited.iter().map(polygon_of).collect();

    // Walk on from the last of them, and back up wherever every neighbour is taken.
    let wanted = polygons.len() + extra_polygons as usize;
    let mut stack: Vec<usize> = (0..visited.len()).collect();
    while polygons.len() < wanted {
        let Some(&current) = stack.last() else { break };
        let is_an_edge = |&line: &usize| {
            polygons[current].edges().any(|(a, b)| cuts[line].signed_distance(a.midpoint(b)).abs() < 1e-9 * radius_m)
        };
        let mut neighbours = (0..cut_count).filter(is_an_edge).map(|line| neighbour_across(&visited[current], line));
        if let Some(sides) = neighbours.find(|sides| !visited.contains(sides)) {
            stack.push(visited.len());
            polygons.push(polygon_of(&sides));
            visited.push(sides);
        } else {
            stack.pop();
        }
    }
    polygons.retain(|polygon| polygon.0.len() >= 3);
    polygons
}

/// Makes a random Voronoi partition with about one site to each square of `spacing_m`, and returns the cells that the
/// crest crosses.
pub(crate) fn cells_along([start, end]: [DVec2; 2], spacing_m: f64, seed: u32) -> Vec<Polygon> {
    // A site further than this many spacings from the crest could hardly ever shape one of those cells.
    const MARGIN: f64 = 2.5;
    let spacing_m = widened_spacing_m(spacing_m, [start, end]);

    // The sites are scattered over a rectangle that lies along the crest.
    let along = (end - start).normalize_or(DVec2::X);
    let size_m = DVec2::new(start.distance(end), 0.0) + 2.0 * MARGIN * spacing_m;
    let in_rectangle = |share: DVec2| start + along.rotate(share * size_m - MARGIN * spacing_m);
    let count = (size_m / spacing_m).element_product().round() as usize;
    let sites: Vec<DVec2> =
        (0..count).map(|i| in_rectangle(DVec2::new(math::uniform(seed, i, 0), math::uniform(seed, i, 1)))).collect();
    let boundary = Polygon(Polygon::rectangle(DVec2::ZERO, DVec2::ONE).0.into_iter().map(in_rectangle).collect());

    let is_crossed = |site: DVec2| {
        // These shares of the crest's length bound the part of it that is nearer to `site` than to any other.
        let (mut first, mut last) = (0.0_f64, 1.0_f64);
        for &other in sites.iter().filter(|&&other| other != site) {
            // The point a share `t` along the crest is nearer to `other` where `at_start + t * rate` is positive.
            let to_other = other - site;
            let at_start = (start - site.midpoint(other)).dot(to_other);
            let rate = (end - start).dot(to_other);
            match rate {
                0.0 if at_start > 0.0 => return false,
                0.0 => {}
                _ if rate > 0.0 => last = last.min(-at_start / rate),
                _ => first = first.max(-at_start / rate),
            }
            if first > last {
                return false;
            }
        }
        true
    };
    sites.iter().filter(|&&site| is_crossed(site)).map(|&site| boundary.voronoi_cell(site, &sites)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_walk_takes_neighbouring_polygons_and_a_long_one_covers_the_whole_boundary() {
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
