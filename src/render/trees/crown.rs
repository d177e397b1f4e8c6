//! Grows the plants whose foliage comes in clumps: broadleaf trees, pines and shrubs.
//!
//! The ends of the boughs are spread over an ellipsoid. Each bears several clumps, and each clump many leaves, so the
//! outline is ragged at three scales.

use glam::{FloatExt, Vec3};

use super::plant::{Bark, Facet, GOLDEN_ANGLE, Plant, curve, outward, trunk_taper};

/// The way that a species grows.
pub(super) struct Habit {
    /// The heights of the lowest and the highest bough's end.
    crown_m: [f32; 2],
    crown_radius_m: f32,
    /// How much narrower the top of the crown is than an ellipsoid's.
    pointedness: f32,
    trunk_radius_m: f32,
    /// About the least height at which a bough leaves the trunk.
    fork_m: f32,
    /// How far a bough climbs for each metre outwards.
    bough_slope: f32,
    boughs: usize,
    /// How far the clumps lie from the end of their bough.
    bough_radius_m: f32,
    clumps_per_bough: usize,
    /// The half-width and the half-height of a clump.
    clump_m: [f32; 2],
    leaves_per_clump: usize,
    leaf_m: f32,
    leaf_albedo: Vec3,
    bark: Bark,
}

pub(super) const OAK: Habit = Habit {
    crown_m: [4.5, 15.5],
    crown_radius_m: 6.0,
    pointedness: 0.0,
    trunk_radius_m: 0.38,
    fork_m: 3.2,
    bough_slope: 0.9,
    boughs: 28,
    bough_radius_m: 2.2,
    clumps_per_bough: 7,
    clump_m: [0.9, 0.55],
    leaves_per_clump: 58,
    leaf_m: 0.36,
    leaf_albedo: Vec3::new(0.068, 0.108, 0.03),
    bark: Bark { albedo: Vec3::new(0.17, 0.14, 0.1), mark_albedo: Vec3::new(0.12, 0.1, 0.075), mark_share: 0.4 },
};

pub(super) const BEECH: Habit = Habit {
    crown_m: [5.0, 21.0],
    crown_radius_m: 5.5,
    pointedness: 0.2,
    trunk_radius_m: 0.32,
    fork_m: 4.0,
    bough_slope: 1.3,
    boughs: 26,
    bough_radius_m: 1.9,
    clumps_per_bough: 7,
    clump_m: [1.1, 0.42],
    leaf_albedo: Vec3::new(0.08, 0.126, 0.033),
    bark: Bark { albedo: Vec3::new(0.18, 0.17, 0.145), mark_albedo: Vec3::new(0.14, 0.135, 0.1), mark_share: 0.3 },
    ..OAK
};

pub(super) const BIRCH: Habit = Habit {
    crown_m: [5.0, 17.0],
    crown_radius_m: 3.5,
    pointedness: 0.3,
    trunk_radius_m: 0.17,
    fork_m: 3.5,
    bough_slope: 1.5,
    boughs: 24,
    bough_radius_m: 1.2,
    clumps_per_bough: 6,
    clump_m: [0.48, 0.85],
    leaves_per_clump: 44,
    leaf_m: 0.27,
    leaf_albedo: Vec3::new(0.1, 0.145, 0.042),
    bark: Bark { albedo: Vec3::new(0.52, 0.5, 0.45), mark_albedo: Vec3::new(0.16, 0.145, 0.13), mark_share: 0.25 },
};

pub(super) const PINE: Habit = Habit {
    crown_m: [10.5, 21.0],
    crown_radius_m: 4.4,
    pointedness: 0.4,
    trunk_radius_m: 0.27,
    fork_m: 9.0,
    bough_slope: 0.25,
    boughs: 22,
    bough_radius_m: 1.45,
    clumps_per_bough: 7,
    clump_m: [0.72, 0.28],
    leaves_per_clump: 40,
    leaf_m: 0.32,
    leaf_albedo: Vec3::new(0.058, 0.088, 0.033),
    bark: Bark { albedo: Vec3::new(0.21, 0.135, 0.085), mark_albedo: Vec3::new(0.14, 0.1, 0.07), mark_share: 0.4 },
};

pub(super) const SHRUB: Habit = Habit {
    crown_m: [0.0, 1.7],
    crown_radius_m: 1.35,
    pointedness: 0.3,
    trunk_radius_m: 0.045,
    fork_m: 0.0,
    bough_slope: 3.0,
    boughs: 20,
    bough_radius_m: 0.5,
    clumps_per_bough: 7,
    clump_m: [0.2, 0.22],
    leaves_per_clump: 42,
    leaf_m: 0.095,
    leaf_albedo: Vec3::new(0.085, 0.118, 0.042),
    ..OAK
};

impl Habit {
    pub fn grow(&self, plant: &mut Plant) {
        let [bottom_m, top_m] = self.crown_m;
        let [bend, lean] = [(); 2].map(|()| plant.in_ball().with_y(0.0) * 0.06 * top_m);
        let trunk = [Vec3::ZERO, Vec3::Y * 0.5 * top_m + bend, Vec3::Y * top_m + lean];
        let trunk_radius_m = |along| self.trunk_radius_m * trunk_taper(along);
        plant.add_limb([40, 12], self.bark, |along| (curve(trunk, along), trunk_radius_m(along)));
        for bough in 0..self.boughs {
            let in_crown = (bough + 1) as f32 / self.boughs as f32;
            let profile = (1.0 - (1.8 * in_crown - 0.8).powi(2)).max(0.0).sqrt() * (1.0 - self.pointedness * in_crown);
            let reach_m = self.crown_radius_m * profile * plant.between(0.66, 1.1);
            let height_m = bottom_m.lerp(top_m, in_crown);
            let out = outward(GOLDEN_ANGLE * bough as f32 + plant.between(-0.5, 0.5));
            let end = curve(trunk, height_m / top_m) + out * reach_m;

            let on_trunk = (height_m - self.bough_slope * reach_m - 0.05 * top_m)
                .max(self.fork_m * plant.between(0.9, 1.4))
                / top_m;
            let start = curve(trunk, on_trunk);
            let path = [start, start.lerp(end, 0.5) + 0.3 * reach_m * plant.in_ball(), end];
            let radius_m = 0.45 * trunk_radius_m(on_trunk);
            plant.add_limb([5, 4], self.bark, |along| (curve(path, along), radius_m * (1.0 - 0.75 * along)));
            self.add_clumps(plant, path);
        }
    }

    /// Adds the foliage around the end of a bough, with the twigs that carry it.
    fn add_clumps(&self, plant: &mut Plant, bough: [Vec3; 3]) {
        let [half_width_m, half_height_m] = self.clump_m;
        let shape = Vec3::new(half_width_m, half_height_m, half_width_m);
        let bough_albedo = self.leaf_albedo * plant.between(0.88, 1.12);
        for _ in 0..self.clumps_per_bough {
            let in_bough = plant.in_ball();
            let centre = bough[2] + in_bough * self.bough_radius_m * (shape / half_width_m).map(f32::sqrt);
            let centre = centre.with_y(centre.y.abs());
            let twig_base = curve(bough, plant.between(0.55, 1.0));
            plant.add_twig(twig_base, centre, 0.11 * self.trunk_radius_m, self.bark.mark_albedo);
            let size = plant.between(0.7, 1.3);
            let albedo = bough_albedo * Vec3::new(plant.between(0.85, 1.2), 1.0, 1.0) * plant.between(0.88, 1.12);
            for _ in 0..(self.leaves_per_clump as f32 * size * size) as usize {
                let [in_clump, jitter] = [plant.in_ball(), plant.in_ball()];
                // A clump is a little dome, whose leaves point outwards and turn their faces to the sky.
                let sag = Vec3::Y * 0.5 * in_clump.with_y(0.0).length_squared();
                let facing = 0.55 * Vec3::Y + 0.5 * in_clump + jitter;
                let across = facing.cross(in_clump).normalize_or(Vec3::X) * 0.42 * self.leaf_m;
                let to_tip = across.cross(facing).normalize_or(Vec3::Z) * self.leaf_m;
                let base = centre + (in_clump - sag) * shape * size;
                // Leaves that would be underground lie on the ground.
                let base = base.with_y(base.y.abs());
                let corners = [base - across, base + across, base + to_tip];
                let in_clump = 0.7 * in_clump + 0.55 * in_bough;
                plant.facets.push(Facet { in_clump, ..Facet::leaf(corners, albedo * (1.0 + 0.14 * jitter.x)) });
            }
        }
    }
}
