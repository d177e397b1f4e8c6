//! Grows the plants that are a rosette of feathery fronds: palms and ferns.

use glam::{FloatExt, Vec3};

use super::plant::{Bark, GOLDEN_ANGLE, Plant, curve, outward};

const PALM_HEIGHT_M: f32 = 13.0;
const PALM_LEAF: Vec3 = Vec3::new(0.07, 0.105, 0.03);
const DEAD_LEAF: Vec3 = Vec3::new(0.2, 0.14, 0.06);
const FERN_LEAF: Vec3 = Vec3::new(0.085, 0.14, 0.04);
const PALM_BARK: Bark =
    Bark { albedo: Vec3::new(0.25, 0.21, 0.16), mark_albedo: Vec3::new(0.14, 0.115, 0.09), mark_share: 0.35 };

/// Grows a coconut palm, whose crown stands `lean_m` to the side of its foot.
pub(super) fn grow_palm(plant: &mut Plant, lean_m: f32) {
    const FRONDS: usize = 30;
    let top = Vec3::new(lean_m, PALM_HEIGHT_M, 0.0);
    let trunk = [Vec3::ZERO, top * Vec3::new(0.9, 0.45, 0.0), top];
    plant.add_limb([70, 8], PALM_BARK, |along| (curve(trunk, along), 0.15 + 0.14 * (-9.0 * along).exp()));
    for frond in 0..FRONDS {
        // Young fronds stand upright, and the oldest hang dead.
        let age = frond as f32 / FRONDS as f32;
        let albedo = PALM_LEAF.lerp(DEAD_LEAF, age.powi(12) * 1.4);
        let length_m = plant.between(3.8, 4.8);
        add_frond(plant, top, frond, 1.4.lerp(-0.6, age), length_m, albedo);
    }
}

pub(super) fn grow_fern(plant: &mut Plant) {
    for frond in 0..13 {
        let (elevation, length_m) = (plant.between(0.7, 1.35), plant.between(0.6, 1.0));
        let albedo = FERN_LEAF.lerp(DEAD_LEAF, plant.between(0.0, 0.9).powi(6)) * plant.between(0.65, 1.25);
        add_frond(plant, Vec3::ZERO, frond, elevation, length_m, albedo);
    }
}

/// Adds an arching stalk with a row of leaflets on each side. It starts `elevation` radians above the level.
fn add_frond(plant: &mut Plant, base: Vec3, index: usize, elevation: f32, length_m: f32, albedo: Vec3) {
    const LEAFLET_PAIRS: usize = 26;
    let out = outward(GOLDEN_ANGLE * index as f32 + plant.between(-0.3, 0.3));
    let half_at = |elevation: f32| (out * elevation.cos() + Vec3::Y * elevation.sin()) * 0.55 * length_m;
    let elbow = base + half_at(elevation);
    let path = [base, elbow, elbow + half_at(elevation - plant.between(0.8, 1.3))];
    plant.add_twig(base, curve(path, 0.3), 0.012 * length_m, albedo);
    for pair in 0..LEAFLET_PAIRS {
        let along = 0.14.lerp(1.0, pair as f32 / LEAFLET_PAIRS as f32);
        let at = curve(path, along);
        let step = curve(path, along + 0.86 / LEAFLET_PAIRS as f32) - at;
        let leaflet_m = 0.21 * length_m * (4.0 * along * (1.03 - along)).sqrt();
        for side in [-1.0, 1.0] {
            let droop = Vec3::Y * plant.between(0.25, 0.75);
            let to_tip = (out.cross(Vec3::Y) * side + 0.45 * step.normalize() - droop).normalize();
            plant.add_leaf(at, to_tip * leaflet_m, 0.55 * step, albedo);
        }
    }
}
