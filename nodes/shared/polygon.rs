//! Convex polygons on the ground, in metres, with the clipping that Voronoi cells and other partitions need.

use glam::DVec2;

/// The corners of a convex polygon. They run clockwise on the map, where x is east and y is south.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Polygon(pub Vec<DVec2>);

impl Polygon {
    pub fn rectangle(low: DVec2, high: DVec2) -> Self {
        Self(vec![low, DVec2::new(high.x, low.y), high, DVec2::new(low.x, high.y)])
    }

    /// Returns each edge's start and end.
    pub fn edges(&self) -> impl Iterator<Item = (DVec2, DVec2)> + '_ {
        self.0.iter().copied().zip(self.0.iter().copied().cycle().skip(1))
    }

    /// Cuts the polygon along the line through `point`, and drops the part that `normal` points to.
    pub fn clipped(&self, point: DVec2, normal: DVec2) -> Self {
        let mut corners = Vec::with_capacity(self.0.len() + 1);
        for (from, to) in self.edges() {
            let (from_distance, to_distance) = ((from - point).dot(normal), (to - point).dot(normal));
            if from_distance <= 0.0 {
                corners.push(from);
            }
            if from_distance * to_distance < 0.0 {
                corners.push(from + (to - from) * (from_distance / (from_distance - to_distance)));
            }
        }
        Self(corners)
    }

    /// Returns the part of this polygon that is nearer to `site` than to any other of `sites`.
    pub fn voronoi_cell(&self, site: DVec2, sites: &[DVec2]) -> Self {
        let mut cell = self.clone();
        for &other in sites.iter().filter(|&&other| other != site) {
            let (middle, to_other) = (site.midpoint(other), other - site);
            if cell.0.iter().any(|&corner| (corner - middle).dot(to_other) > 0.0) {
                cell = cell.clipped(middle, to_other);
            }
        }
        cell
    }

    /// Returns the polygon with every edge moved inwards by `distance`.
    pub fn inset(&self, distance: f64) -> Self {
        self.edges().fold(self.clone(), |polygon, (from, to)| {
            let outward = -(to - from).normalize_or_zero().perp();
            polygon.clipped(from - outward * distance, outward)
        })
    }

    pub fn area(&self) -> f64 {
        self.edges().map(|(from, to)| from.perp_dot(to)).sum::<f64>() / 2.0
    }

    /// Returns the mean of the corners.
    pub fn middle(&self) -> DVec2 {
        self.0.iter().sum::<DVec2>() / self.0.len() as f64
    }

    /// Returns the north-west and south-east corners of the bounding box.
    pub fn bounds(&self) -> [DVec2; 2] {
        self.0.iter().fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |[low, high], &p| [low.min(p), high.max(p)])
    }
}
