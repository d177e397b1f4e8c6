//! Works out how much light reaches each part of a plant through the rest of it, and from which side.
//!
//! The plant's surface area is gathered in a grid of voxels. Leaves that face every way present half of their area to
//! any ray, so by the Beer-Lambert law a ray keeps
//!
//! ```text
//! T = exp(-0.5 × area / volume × path length)
//! ```
//!
//! One sweep of the grid for each of 14 directions sums the areas along every ray.

use std::f32::consts::LOG2_E;

use glam::{IVec3, Vec3, Vec4};

use super::plant::Facet;
use crate::compute::math::exp2;

/// The voxels along a side of the grid. The outermost stay empty.
const SIDE: i32 = 22;
/// Leaves pass on some of the light that they stop, so they count for less than their area.
const EXTINCTION: f32 = 0.5 * 0.6;

pub(super) struct Openness {
    corner: Vec3,
    voxel_size: Vec3,
    /// The mean of the directions, each weighted by its transmittance (xyz), and the share of the sky that is seen (w).
    voxels: Vec<Vec4>,
}

fn index_of(voxel: IVec3) -> isize {
    (voxel.x + SIDE * (voxel.y + SIDE * voxel.z)) as isize
}

impl Openness {
    pub fn of(facets: &[Facet]) -> Self {
        let bounds = (Vec3::INFINITY, Vec3::NEG_INFINITY);
        let (low, high) = facets.iter().map(Facet::centre).fold(bounds, |(low, high), p| (low.min(p), high.max(p)));
        let voxel_size = (high - low) / (SIDE - 3) as f32;
        let corner = low - 1.5 * voxel_size;
        let mut areas = vec![0.0; SIDE.pow(3) as usize];
        for facet in facets {
            // Half of a solid's faces are hidden behind the others.
            let area = facet.area_vector().length() * if facet.is_leaf { 1.0 } else { 0.5 };
            areas[index_of(((facet.centre() - corner) / voxel_size).as_ivec3()) as usize] += area;
        }
        let depth_per_area = EXTINCTION / voxel_size.element_product();

        let diagonals = (0..8).map(|bits| IVec3::new(bits & 1, bits >> 1 & 1, bits >> 2) * 2 - 1);
        let steps: Vec<_> = IVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).chain(diagonals).collect();
        let sky_weight = |step: &IVec3| (1 + step.y) as f32 / steps.len() as f32;
        let mut voxels = vec![Vec4::ZERO; areas.len()];
        for step in &steps {
            let weights = (step.as_vec3().normalize() / steps.len() as f32).extend(sky_weight(step));
            let per_area = depth_per_area * (step.as_vec3() * voxel_size).length();
            for (voxel, area) in voxels.iter_mut().zip(areas_towards(&areas, *step)) {
                *voxel += weights * exp2(-LOG2_E * per_area * area);
            }
        }
        Self { corner, voxel_size, voxels }
    }

    /// Returns the direction in which a point is most open, and the share of the sky that it sees.
    pub fn at(&self, point: Vec3) -> (Vec3, f32) {
        let in_voxels = (point - self.corner) / self.voxel_size - 0.5;
        let (first, share) = (in_voxels.as_ivec3(), in_voxels.fract());
        let voxel = |x, y, z| self.voxels[index_of(first + IVec3::new(x, y, z)) as usize];
        let row = |y, z| voxel(0, y, z).lerp(voxel(1, y, z), share.x);
        let plane = |z| row(0, z).lerp(row(1, z), share.y);
        let mean = plane(0).lerp(plane(1), share.z);
        (mean.truncate().normalize_or(Vec3::Y), mean.w)
    }
}

/// Returns for each voxel the sum of the areas of the voxels that lie in the direction `step` from it.
fn areas_towards(areas: &[f32], step: IVec3) -> Vec<f32> {
    let mut sums = vec![0.0; areas.len()];
    // The sweep starts on the side that the light comes from.
    let order = |step: i32| (1..SIDE - 1).map(move |count| if step > 0 { SIDE - 1 - count } else { count });
    for z in order(step.z) {
        for y in order(step.y) {
            for x in order(step.x) {
                let here = index_of(IVec3::new(x, y, z));
                let before = (here + index_of(step)) as usize;
                sums[here as usize] = sums[before] + areas[before];
            }
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::super::plant::Plant;
    use super::*;

    #[test]
    fn the_middle_of_a_ball_of_leaves_is_as_dark_as_the_beer_lambert_law_says() {
        const LEAVES: usize = 40_000;
        let mut ball = Plant::new(1);
        for _ in 0..LEAVES {
            let base = ball.in_ball();
            ball.add_leaf(base, Vec3::X * 0.03, Vec3::Z * 0.01, Vec3::ONE);
        }
        let area_per_volume = LEAVES as f32 * 0.03 * 0.01 / (4.0 / 3.0 * std::f32::consts::PI);
        let openness = Openness::of(&ball.facets);
        let (_, sky_share) = openness.at(Vec3::ZERO);
        assert!((sky_share - (-EXTINCTION * area_per_volume).exp()).abs() < 0.04, "{sky_share}");
        assert!(openness.at(Vec3::X * 0.8).0.x > 0.95);
    }
}
