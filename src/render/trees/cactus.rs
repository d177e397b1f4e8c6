//! Grows a saguaro: a ribbed column with arms that bend upwards.

use std::f32::consts::TAU;

use glam::Vec3;

use super::plant::{Bark, GOLDEN_ANGLE, Plant, curve, outward};

const HEIGHT_M: f32 = 8.0;
const RIBS: usize = 14;
const GROOVE: Vec3 = Vec3::new(0.06, 0.085, 0.04);
const SKIN: Bark = Bark { albedo: Vec3::new(0.16, 0.2, 0.095), mark_albedo: GROOVE, mark_share: 0.0 };

pub(super) fn grow_saguaro(plant: &mut Plant, arms: usize) {
    let top = Vec3::Y * HEIGHT_M + 0.2 * plant.in_ball();
    add_column(plant, [Vec3::ZERO, Vec3::Y * 0.5 * HEIGHT_M, top], 0.34);
    for arm in 0..arms {
        let out = outward(GOLDEN_ANGLE * arm as f32 + plant.between(0.0, 0.1 * TAU)) * plant.between(1.0, 1.5);
        let shoulder = Vec3::Y * HEIGHT_M * plant.between(0.3, 0.52);
        let hand = shoulder + out + Vec3::Y * plant.between(1.6, 3.4);
        add_column(plant, [shoulder, shoulder + 1.1 * out - Vec3::Y * 0.35, hand], 0.25);
    }
}

/// Adds a column that swells in the middle and ends in a dome.
fn add_column(plant: &mut Plant, path: [Vec3; 3], radius_m: f32) {
    let dome_share = 0.7 * radius_m / path[1].distance(path[2]);
    let first_facet = plant.facets.len();
    plant.add_limb([28, 2 * RIBS], SKIN, |step| {
        // The rings crowd towards the end, where the dome needs them.
        let along = step * (2.0 - step);
        let in_dome = (1.0 - (1.0 - along) / dome_share).max(0.0);
        (curve(path, along), radius_m * (0.78 + 0.8 * along - 0.7 * along * along) * (1.0 - in_dome * in_dome).sqrt())
    });
    // Each side of the tube has two facets, and every other side is a groove.
    for rib in plant.facets[first_facet..].chunks_mut(4) {
        rib[..2].iter_mut().for_each(|facet| facet.albedo = facet.albedo.lerp(GROOVE, 0.7));
    }
}
