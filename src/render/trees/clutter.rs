//! Makes tufts of grass and stones. Both are grey, and the shaders give them the colour of the ground that they are on.

use std::f32::consts::{PI, TAU};

use glam::Vec3;

use super::plant::{Facet, Plant, curve, outward};

/// The mean albedo of what takes the ground's colour.
pub(super) const NEUTRAL_ALBEDO: f32 = 0.25;
/// The colour of a dead blade or a seed head, as a multiple of a living blade's.
const STRAW_TINT: Vec3 = Vec3::new(1.9, 1.4, 2.0);

/// Grows a patch of grass, with so many stalks that have gone to seed.
pub(super) fn grow_grass(plant: &mut Plant, seed_heads: usize) {
    const BLADES: usize = 170;
    for blade in 0..BLADES + seed_heads {
        let is_stalk = blade >= BLADES;
        let root = plant.in_ball().with_y(0.0) * 0.27;
        let length_m = if is_stalk { plant.between(0.3, 0.42) } else { plant.between(0.1, 0.33) };
        let lean = (1.2 * root + plant.in_ball().with_y(0.0)) * length_m * if is_stalk { 0.35 } else { 0.9 };
        let path = [root, root + Vec3::Y * 0.75 * length_m, root + lean + Vec3::Y * (length_m - 0.5 * lean.length())];
        let tint = if is_stalk || plant.chance(0.1) { STRAW_TINT } else { Vec3::ONE };
        let albedo = tint * NEUTRAL_ALBEDO * plant.between(0.55, 1.45);
        let across = outward(plant.between(0.0, TAU)) * if is_stalk { 0.0015 } else { 0.005 };
        add_blade(plant, path, across, albedo);
        if is_stalk {
            plant.add_twig(path[2], path[2] + (path[2] - path[1]).normalize() * 0.06, 0.0045, albedo);
        }
    }
}

/// Adds a ribbon that narrows to a point. `across` is half of its width at the root.
fn add_blade(plant: &mut Plant, path: [Vec3; 3], across: Vec3, albedo: Vec3) {
    const SEGMENTS: usize = 5;
    for segment in 0..SEGMENTS {
        let [[a, b], [c, d]] = [segment, segment + 1].map(|joint| {
            let along = joint as f32 / SEGMENTS as f32;
            [-1.0, 1.0].map(|side| curve(path, along) + across * side * (1.0 - 0.9 * along * along))
        });
        // The blades shade one another's lower parts.
        let albedo = albedo * (0.45 + 0.9 * segment as f32 / SEGMENTS as f32);
        plant.facets.extend([[a, b, c], [b, d, c]].map(|corners| Facet::leaf(corners, albedo)));
    }
}

/// Makes one stone, with smaller ones strewn around it.
pub(super) fn strew_stones(plant: &mut Plant) {
    add_stone(plant, Vec3::ZERO, 1.0, 22);
    for _ in 0..6 {
        let (centre, radius_m) = (outward(plant.between(0.0, TAU)) * plant.between(1.1, 1.7), plant.between(0.15, 0.4));
        add_stone(plant, centre, radius_m, 8);
    }
}

/// Adds a ball that random planes have chipped, as a mesh of so many rows.
fn add_stone(plant: &mut Plant, centre: Vec3, radius_m: f32, rows: usize) {
    let mut planes = [(); 30].map(|()| plant.in_ball().normalize() / plant.between(0.68, 0.95));
    // A stone comes to rest with a broad face upwards.
    planes[0] = (Vec3::Y + 0.3 * plant.in_ball()) / 0.62;
    let corner = |row: usize, column: usize| {
        let (sin, cos) = (PI * row as f32 / rows as f32).sin_cos();
        let direction = outward(PI * column as f32 / rows as f32) * sin + Vec3::Y * cos;
        let point = direction / planes.iter().map(|plane| plane.dot(direction)).fold(0.8, f32::max);
        centre + point.with_y((0.8 * point.y + 0.3).max(0.0)) * radius_m
    };
    let corners: Vec<Vec<_>> =
        (0..=rows).map(|row| (0..=2 * rows).map(|column| corner(row, column)).collect()).collect();
    let brightness = plant.between(0.8, 1.2);
    for (upper, lower) in corners.iter().zip(&corners[1..]) {
        for (upper, lower) in upper.windows(2).zip(lower.windows(2)) {
            for corners in [[upper[0], upper[1], lower[0]], [upper[1], lower[1], lower[0]]] {
                let albedo = Vec3::splat(NEUTRAL_ALBEDO * brightness * plant.between(0.72, 1.25));
                plant.facets.push(Facet::solid(corners, albedo));
            }
        }
    }
}
