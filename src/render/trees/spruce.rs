//! Grows a spruce: a straight trunk with whorls of branches, which sag, turn up at their tips, and are hung with twigs.

use glam::{FloatExt, Vec3};

use super::plant::{Bark, GOLDEN_ANGLE, Plant, curve, outward, trunk_taper};

const HEIGHT_M: f32 = 24.0;
const TRUNK_RADIUS_M: f32 = 0.27;
const BRANCHES_PER_WHORL: usize = 6;
const TWIGS_PER_M: f32 = 11.0;
const OLD_NEEDLES: Vec3 = Vec3::new(0.036, 0.06, 0.028);
const YOUNG_NEEDLES: Vec3 = Vec3::new(0.066, 0.102, 0.034);
const BARK: Bark =
    Bark { albedo: Vec3::new(0.19, 0.145, 0.11), mark_albedo: Vec3::new(0.14, 0.105, 0.08), mark_share: 0.35 };

/// Grows a spruce whose lowest living branches are at `crown_base`, as a share of its height, and `spread_m` long.
pub(super) fn grow_spruce(plant: &mut Plant, crown_base: f32, spread_m: f32) {
    plant.add_limb([44, 12], BARK, |along| (Vec3::Y * HEIGHT_M * along, TRUNK_RADIUS_M * trunk_taper(along)));
    plant.add_twig(Vec3::Y * (HEIGHT_M - 1.0), Vec3::Y * (HEIGHT_M + 0.6), 0.09, YOUNG_NEEDLES);
    let (mut height_m, mut angle) = (1.6, 0.0);
    while height_m < HEIGHT_M - 0.2 {
        let in_crown = (height_m / HEIGHT_M - crown_base) / (1.0 - crown_base);
        let whorl_spread_m = spread_m * plant.between(0.85, 1.1);
        for _ in 0..BRANCHES_PER_WHORL {
            angle += GOLDEN_ANGLE + plant.between(-0.4, 0.4);
            let base = Vec3::Y * (height_m + plant.between(-0.15, 0.15));
            if in_crown >= 0.0 {
                // The lowest branches are shaded, and so shorter than those just above them.
                let profile = (1.0 - in_crown).powf(1.05) * (0.72 + 2.5 * in_crown).min(1.0);
                let length_m = 0.1 + whorl_spread_m * profile * plant.between(0.55, 1.18);
                add_branch(plant, base, outward(angle), length_m, in_crown);
            } else if plant.chance(0.45) {
                let dead_branch = (outward(angle) - Vec3::Y * plant.between(0.0, 0.5)) * plant.between(0.5, 2.2);
                plant.add_twig(base, base + dead_branch, 0.03, BARK.albedo);
            }
        }
        height_m += 0.9.lerp(0.42, in_crown.max(0.0)) * plant.between(0.8, 1.2);
    }
}

/// Adds a branch with its flat spray of twigs, and those that hang from it. `in_crown` is 1 at the top of the tree.
fn add_branch(plant: &mut Plant, base: Vec3, out: Vec3, length_m: f32, in_crown: f32) {
    let rise = (-0.42).lerp(0.55, in_crown * in_crown) + plant.between(-0.1, 0.1);
    let tip = base + (out + Vec3::Y * rise) * length_m;
    let path = [base, base.lerp(tip, 0.6) - Vec3::Y * 0.2 * length_m, tip];
    plant.add_twig(base, curve(path, 0.6), 0.04, 0.5 * BARK.mark_albedo);
    let sideways = out.cross(Vec3::Y);
    let brightness = plant.between(0.82, 1.18);
    for _ in 0..(TWIGS_PER_M * length_m) as usize + 3 {
        let along = plant.between(0.0, 1.0).powf(0.62);
        let reach_m = 0.12 + 0.36 * length_m * (1.0 - along) * along.min(0.5) * 2.0;
        let aside = plant.between(-1.0, 1.0);
        let at = curve(path, along) + (sideways * aside - Vec3::Y * 0.3 * aside.abs()) * reach_m;
        let albedo = OLD_NEEDLES.lerp(YOUNG_NEEDLES, (along * along).max(aside.abs())) * brightness;
        let to_tip = (out + sideways * aside + Vec3::Y * (rise + 0.1) + 0.3 * plant.in_ball()).normalize();
        let across = to_tip.cross(Vec3::Y + 0.8 * plant.in_ball()).normalize();
        plant.add_leaf(at, to_tip * 0.62.lerp(0.28, in_crown), across * 0.12, albedo);

        let hang_m = plant.between(0.35, 0.95) * (1.15 - 0.8 * in_crown) * (1.35 - along);
        let (to_tip, across) = (0.3 * plant.in_ball() - Vec3::Y, outward(plant.between(0.0, 7.0)));
        plant.add_leaf(at, to_tip * hang_m, across * 0.12, albedo.lerp(OLD_NEEDLES, 0.6));
    }
}
