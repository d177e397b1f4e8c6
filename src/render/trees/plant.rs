//! A plant as a heap of coloured triangles, and the parts that every species is built from.
//!
//! Lengths are in metres. The foot is at the origin, and y is up.

use std::f32::consts::TAU;

use glam::Vec3;

use crate::material::Dice;

/// One triangle of a plant.
pub(super) struct Facet {
    /// On a solid, these run anticlockwise as seen from outside.
    pub corners: [Vec3; 3],
    /// In linear RGB.
    pub albedo: Vec3,
    /// A leaf is seen from both sides, and a face of a solid from one.
    pub is_leaf: bool,
    /// Where it lies in its clump of foliage, as a point in the unit ball. This is zero if it is in none.
    pub in_clump: Vec3,
}

impl Facet {
    pub fn leaf(corners: [Vec3; 3], albedo: Vec3) -> Self {
        Self { corners, albedo, is_leaf: true, in_clump: Vec3::ZERO }
    }

    pub fn solid(corners: [Vec3; 3], albedo: Vec3) -> Self {
        Self { is_leaf: false, ..Self::leaf(corners, albedo) }
    }

    pub fn centre(&self) -> Vec3 {
        self.corners.iter().sum::<Vec3>() / 3.0
    }

    /// Returns the normal, with the facet's area as its length.
    pub fn area_vector(&self) -> Vec3 {
        let [a, b, c] = self.corners;
        0.5 * (b - a).cross(c - a)
    }
}

/// The skin of a limb.
#[derive(Clone, Copy)]
pub(super) struct Bark {
    pub albedo: Vec3,
    /// The albedo of furrows and scars.
    pub mark_albedo: Vec3,
    pub mark_share: f32,
}

/// A plant that is being grown, with the random numbers that shape it.
pub(super) struct Plant {
    pub facets: Vec<Facet>,
    dice: Dice,
}

impl Plant {
    pub fn new(seed: u32) -> Self {
        Self { facets: Vec::new(), dice: Dice::new(seed) }
    }

    /// Returns a random number from `low` to `high`.
    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        self.dice.between(low, high)
    }

    pub fn chance(&mut self, probability: f32) -> bool {
        self.dice.chance(probability)
    }

    /// Returns a random point in the unit ball.
    pub fn in_ball(&mut self) -> Vec3 {
        loop {
            let point = Vec3::from([(); 3].map(|()| self.between(-1.0, 1.0)));
            if point.length_squared() < 1.0 {
                return point;
            }
        }
    }

    /// Adds a leaf, or a twig with its needles, which narrows from `base` to its tip. `across` is half of its width.
    pub fn add_leaf(&mut self, base: Vec3, to_tip: Vec3, across: Vec3, albedo: Vec3) {
        let albedo = albedo * self.between(0.82, 1.18);
        self.facets.push(Facet::leaf([base - across, base + across, base + to_tip], albedo));
    }

    /// Adds a limb that is too thin to look round, as two crossed spikes.
    pub fn add_twig(&mut self, base: Vec3, tip: Vec3, radius_m: f32, albedo: Vec3) {
        let (first, second) = (tip - base).normalize().any_orthonormal_pair();
        for across in [first, second] {
            self.add_leaf(base, tip - base, across * radius_m, albedo);
        }
    }

    /// Adds a tube of so many segments and sides. `shape` gives its axis and its radius, from 0 to 1 along it.
    pub fn add_limb(&mut self, [segments, sides]: [usize; 2], bark: Bark, shape: impl Fn(f32) -> (Vec3, f32)) {
        let ring = |index: usize| -> Vec<Vec3> {
            let along = index as f32 / segments as f32;
            let (centre, radius_m) = shape(along);
            let tangent = (shape((along + 0.01).min(1.0)).0 - shape((along - 0.01).max(0.0)).0).normalize();
            // No limb runs exactly along this direction, so the rings do not twist.
            let first = tangent.cross(Vec3::new(0.6, -0.3, 0.74)).normalize();
            let corner = |side| {
                let (sin, cos) = (TAU * side as f32 / sides as f32).sin_cos();
                centre + radius_m * (cos * first + sin * tangent.cross(first))
            };
            (0..=sides).map(corner).collect()
        };
        let rings: Vec<_> = (0..=segments).map(ring).collect();
        for (lower, upper) in rings.iter().zip(&rings[1..]) {
            for side in 0..sides {
                let next = side + 1;
                let albedo = if self.chance(bark.mark_share) { bark.mark_albedo } else { bark.albedo };
                let albedo = albedo * self.between(0.85, 1.15);
                let halves = [[lower[side], lower[next], upper[side]], [lower[next], upper[next], upper[side]]];
                self.facets.extend(halves.map(|corners| Facet::solid(corners, albedo)));
            }
        }
    }

    /// Returns the facets of the finished plant, scaled to a height of 1.
    pub fn into_unit_height(mut self) -> Vec<Facet> {
        let height_m = self.facets.iter().flat_map(|facet| facet.corners).map(|corner| corner.y).fold(0.0, f32::max);
        for facet in &mut self.facets {
            facet.corners = facet.corners.map(|corner| corner / height_m);
        }
        self.facets
    }
}

/// The angle by which a plant turns between one shoot and the next, which spreads them evenly.
pub(super) const GOLDEN_ANGLE: f32 = 2.399_963;

/// Returns the level unit vector at an angle around the trunk.
pub(super) fn outward(angle: f32) -> Vec3 {
    let (sin, cos) = angle.sin_cos();
    Vec3::new(cos, 0.0, sin)
}

/// Returns a point of the quadratic Bézier curve with these control points.
pub(super) fn curve([start, control, end]: [Vec3; 3], along: f32) -> Vec3 {
    start.lerp(control, along).lerp(control.lerp(end, along), along)
}

/// Returns the radius of a trunk as a share of that at breast height. It flares at the foot, and tapers to the top.
pub(super) fn trunk_taper(along: f32) -> f32 {
    1.0 - 0.95 * along + 0.6 * (-40.0 * along).exp()
}
