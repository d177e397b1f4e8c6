//! Finds the ground at a position in the world, or under a position in the picture.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::block::GroundPoint;
use super::projection::{Projection, Ray};
use super::scene::Scene;
use crate::graph::ViewSettings;

/// The factor by which the distance along the ray grows at each step.
const STEP_GROWTH: f64 = 1.005;
/// How often the step that crossed the ground is halved.
const BISECTIONS: usize = 12;

impl Scene {
    /// Returns the ground at a position, from the finest block that is loaded there.
    pub fn ground_at(&self, position_m: DVec2) -> Option<GroundPoint> {
        self.block_at(position_m)?.ground_at(position_m)
    }

    /// Returns where the ray through a position in the picture first meets the ground. It marches along the ray until
    /// it is underground, and then bisects the last step.
    pub fn pick(&self, projection: &Projection, uv: DVec2, view: &ViewSettings) -> Option<DVec3> {
        let Ray { origin_m, direction } = projection.ray_through(uv);
        let hit_at = |distance_m: f64| {
            let point_m = origin_m + direction * distance_m;
            let height_m = f64::from(self.ground_at(point_m.xz())?.height_m);
            // The map's rays are vertical, so every point on one has the same ground below it.
            (projection.is_map || point_m.y <= height_m).then(|| point_m.with_y(height_m))
        };
        // The ray must be able to reach the world, cross it, and descend to its lowest ground.
        let max_distance_m = self.quadtree.far_m(view).unwrap_or(self.world_size_m().length())
            + (origin_m.y - f64::from(self.range_m[0])).abs()
            + self.world_end_m().map_or(0.0, |_| origin_m.xz().length());
        let mut hit_m = std::iter::successors(Some(1e-5 * max_distance_m), |distance_m| Some(distance_m * STEP_GROWTH))
            .take_while(|&distance_m| distance_m < max_distance_m)
            .find(|&distance_m| hit_at(distance_m).is_some())?;
        let mut miss_m = hit_m / STEP_GROWTH;
        for _ in 0..BISECTIONS {
            let middle_m = miss_m.midpoint(hit_m);
            if hit_at(middle_m).is_some() {
                hit_m = middle_m;
            } else {
                miss_m = middle_m;
            }
        }
        hit_at(hit_m)
    }
}
