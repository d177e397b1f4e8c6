//! Bedrock. The rows of these textures run down a cliff.

use glam::{Vec2, vec2};

use crate::material::Texture;
use crate::material::canvas::{Canvas, Paint, one_of, paint};
use crate::material::dice::{Dice, sizes};
use crate::material::fracture::{Beds, Fragments, cracks};
use crate::material::map::{AREA, Map};
use crate::material::noise::{grain, noise, ramp, stretched_noise};
use crate::material::stamps::Oval;

const GRANITE: Paint = paint(0.21, 0.2, 0.19, 0.75);
const LIMESTONE: Paint = paint(0.35, 0.33, 0.29, 0.85);
const SANDSTONE: Paint = paint(0.38, 0.18, 0.09, 0.9);
const BASALT: Paint = paint(0.066, 0.063, 0.063, 0.68);
const PALE_LICHEN: Paint = paint(0.36, 0.38, 0.32, 0.95);
const GREEN_LICHEN: Paint = paint(0.25, 0.265, 0.14, 0.95);
const BLACK_LICHEN: Paint = paint(0.055, 0.055, 0.05, 0.95);
const ORANGE_LICHEN: Paint = paint(0.45, 0.26, 0.08, 0.95);

const GRANITE_JOINTS: [Vec2; 4] = [vec2(0.17, 0.98), vec2(-0.1, 0.99), vec2(0.94, -0.34), vec2(0.64, 0.77)];

pub(super) fn granite_close(dice: &mut Dice) -> Texture {
    let (mut rock, joints) = (Canvas::flat(GRANITE), &GRANITE_JOINTS);
    rock.facet(dice, &Fragments { count: 70, radii: [45.0, 110.0], joints, stretch: 1.7, tilt: 0.3, variety: 0.1 });
    rock.flake(dice, &Fragments { count: 220, radii: [7.0, 45.0], joints, stretch: 1.7, tilt: 0.3, variety: 0.07 });
    crack(&mut rock, &cracks(dice, 16, joints, [2.0, 0.6], 170.0), 2.0);
    rock.fray(dice, 1.0);
    weather(&mut rock, dice, 0.1, 0.3);
    let (crystals, flecks) = (noise(dice, 190, 1, 1.0), grain(dice));
    rock.tone(|i| (0.11 * crystals[i] + 0.2 * flecks[i] - 0.4 * ramp(crystals[i], -1.3, -2.0), 0.02 * crystals[i]));
    lichen(&mut rock, dice, 1500, &[PALE_LICHEN, PALE_LICHEN, GREEN_LICHEN, BLACK_LICHEN]);
    rock.finish(3.4, 1.0, 0.5)
}

pub(super) fn granite_wide(dice: &mut Dice) -> Texture {
    let (mut rock, joints) = (Canvas::flat(GRANITE), &GRANITE_JOINTS);
    rock.facet(dice, &Fragments { count: 80, radii: [42.0, 105.0], joints, stretch: 2.2, tilt: 0.45, variety: 0.17 });
    rock.facet(dice, &Fragments { count: 480, radii: [13.0, 44.0], joints, stretch: 2.2, tilt: 0.22, variety: 0.1 });
    rock.flake(dice, &Fragments { count: 800, radii: [3.0, 22.0], joints, stretch: 2.2, tilt: 0.5, variety: 0.15 });
    crack(&mut rock, &cracks(dice, 30, joints, [1.7, 0.5], 130.0), 2.5);
    rock.fray(dice, 0.7);
    weather(&mut rock, dice, 0.11, 0.28);
    rock.streak(dice, paint(0.075, 0.075, 0.077, 0.55), 0.65);
    rock.finish(53.0, 1.0, 0.6)
}

pub(super) fn limestone_close(dice: &mut Dice) -> Texture {
    let mut rock = Canvas::flat(LIMESTONE);
    let joints = &[Vec2::X, vec2(0.99, 0.12), vec2(0.25, 0.97), vec2(-0.4, 0.92)];
    rock.facet(dice, &Fragments { count: 130, radii: [30.0, 90.0], joints, stretch: 1.6, tilt: 0.33, variety: 0.09 });
    rock.flake(dice, &Fragments { count: 380, radii: [5.5, 36.0], joints, stretch: 1.6, tilt: 0.35, variety: 0.07 });
    crack(&mut rock, &cracks(dice, 36, joints, [2.4, 0.5], 130.0), 2.5);
    pit(&mut rock, dice, 1400, 5.0);
    rock.fray(dice, 1.4);
    weather(&mut rock, dice, 0.1, 0.45);
    let white = paint(0.55, 0.54, 0.5, 0.95);
    lichen(&mut rock, dice, 700, &[white, white, white, paint(0.15, 0.15, 0.15, 0.95), ORANGE_LICHEN]);
    rock.finish(3.2, 1.0, 0.5)
}

pub(super) fn limestone_wide(dice: &mut Dice) -> Texture {
    let paints = &[LIMESTONE, LIMESTONE, paint(0.41, 0.37, 0.305, 0.85), paint(0.29, 0.28, 0.255, 0.85)];
    let beds = Beds { thicknesses: [4.0, 44.0], joint_spacing: 3.5, ledge: 5.0, bulge: 0.15, paints };
    let (mut rock, joints) = (Canvas::bedded(dice, &beds), &[Vec2::Y, vec2(0.3, 0.95), vec2(-0.2, 0.98)]);
    wear(&mut rock, dice, vec2(1.5, 2.0));
    rock.facet(dice, &Fragments { count: 100, radii: [38.0, 90.0], joints, stretch: 1.7, tilt: 0.27, variety: 0.1 });
    let joints = &[Vec2::X, Vec2::X, Vec2::Y];
    rock.flake(dice, &Fragments { count: 520, radii: [4.0, 28.0], joints, stretch: 1.9, tilt: 0.4, variety: 0.11 });
    crack(&mut rock, &cracks(dice, 20, &[Vec2::Y], [1.8, 0.6], 90.0), 3.0);
    rock.fray(dice, 0.8);
    weather(&mut rock, dice, 0.08, 0.3);
    rock.streak(dice, paint(0.13, 0.133, 0.135, 0.7), 0.7);
    rock.finish(56.0, 1.0, 0.6)
}

pub(super) fn sandstone_close(dice: &mut Dice) -> Texture {
    let paints = &[SANDSTONE, SANDSTONE, paint(0.41, 0.215, 0.115, 0.9), paint(0.35, 0.16, 0.08, 0.9)];
    let beds = Beds { thicknesses: [6.0, 90.0], joint_spacing: 7.0, ledge: 2.6, bulge: 0.1, paints };
    let mut rock = Canvas::bedded(dice, &beds);
    let laminae = stretched_noise(dice, [3, 60], 3, 0.8);
    rock.tone(|i| (0.06 * laminae[i], -0.02 * laminae[i]));
    wear(&mut rock, dice, vec2(2.0, 4.5));
    let joints = &[Vec2::X, vec2(0.98, 0.2)];
    rock.facet(dice, &Fragments { count: 80, radii: [40.0, 100.0], joints, stretch: 2.2, tilt: 0.22, variety: 0.07 });
    rock.flake(dice, &Fragments { count: 260, radii: [7.0, 50.0], joints, stretch: 3.0, tilt: 0.35, variety: 0.06 });
    rock.raise(|i| 0.25 * laminae[i]);
    pit(&mut rock, dice, 400, 5.0);
    rock.fray(dice, 0.8);
    weather(&mut rock, dice, 0.07, 0.3);
    rock.finish(3.6, 1.0, 0.45)
}

pub(super) fn sandstone_wide(dice: &mut Dice) -> Texture {
    let (buff, maroon) = (paint(0.43, 0.235, 0.13, 0.9), paint(0.33, 0.15, 0.082, 0.9));
    let paints = &[SANDSTONE, SANDSTONE, paint(0.4, 0.2, 0.1, 0.9), buff, maroon];
    let beds = Beds { thicknesses: [3.0, 50.0], joint_spacing: 4.0, ledge: 5.5, bulge: 0.25, paints };
    let (mut rock, joints) = (Canvas::bedded(dice, &beds), &[Vec2::Y]);
    let laminae = stretched_noise(dice, [3, 50], 2, 0.9);
    rock.tone(|i| (0.08 * laminae[i], -0.025 * laminae[i]));
    wear(&mut rock, dice, vec2(1.5, 1.3));
    rock.facet(dice, &Fragments { count: 80, radii: [42.0, 95.0], joints, stretch: 1.8, tilt: 0.22, variety: 0.08 });
    let joints = &[Vec2::X, Vec2::X, Vec2::Y];
    rock.flake(dice, &Fragments { count: 320, radii: [4.0, 28.0], joints, stretch: 2.4, tilt: 0.35, variety: 0.09 });
    rock.fray(dice, 0.6);
    weather(&mut rock, dice, 0.06, 0.22);
    rock.streak(dice, paint(0.13, 0.072, 0.052, 0.55), 0.65);
    rock.finish(58.0, 1.0, 0.6)
}

pub(super) fn basalt_close(dice: &mut Dice) -> Texture {
    let mut rock = Canvas::flat(BASALT);
    let joints = &[Vec2::Y, Vec2::X, vec2(0.5, 0.87), vec2(-0.5, 0.87)];
    rock.facet(dice, &Fragments { count: 170, radii: [28.0, 70.0], joints, stretch: 1.3, tilt: 0.45, variety: 0.15 });
    rock.flake(dice, &Fragments { count: 260, radii: [6.0, 30.0], joints, stretch: 1.3, tilt: 0.45, variety: 0.12 });
    crack(&mut rock, &cracks(dice, 40, joints, [2.2, 0.6], 130.0), 3.0);
    rock.fray(dice, 0.9);
    pit(&mut rock, dice, 5000, 3.2);
    weather(&mut rock, dice, 0.13, 0.4);
    lichen(&mut rock, dice, 450, &[paint(0.15, 0.16, 0.135, 0.95), paint(0.12, 0.085, 0.05, 0.95)]);
    rock.finish(3.0, 1.0, 0.5)
}

pub(super) fn basalt_wide(dice: &mut Dice) -> Texture {
    // Columns are beds stood on end.
    let paints = &[BASALT, paint(0.075, 0.069, 0.064, 0.7), paint(0.058, 0.057, 0.058, 0.65)];
    let beds = Beds { thicknesses: [8.0, 22.0], joint_spacing: 2.4, ledge: 2.0, bulge: 0.55, paints };
    let lying = Canvas::bedded(dice, &beds);
    let mut rock = Canvas { height: lying.height.transposed(), paint: lying.paint.transposed() };
    // Each lava flow has its own columns, and rubble lies between the flows.
    let (flows, sway) = (stretched_noise(dice, [2, 6], 4, 0.45), noise(dice, 4, 1, 1.0));
    rock.warp(|i| vec2(2.5 * sway[i] + if flows[i] > 0.0 { 200.0 } else { 0.0 }, 0.0));
    let (mut rubble, joints) = (Canvas::flat(paint(0.068, 0.061, 0.057, 0.85)), &[Vec2::Y, Vec2::X, vec2(0.6, 0.8)]);
    rubble.facet(dice, &Fragments { count: 2600, radii: [5.0, 18.0], joints, stretch: 1.3, tilt: 0.55, variety: 0.22 });
    for i in (0..AREA).filter(|&i| flows[i].abs() < 0.2 + 0.13 * rubble.height[i]) {
        (rock.height[i], rock.paint[i]) = (rubble.height[i], rubble.paint[i]);
    }
    let joints = &[Vec2::Y];
    rock.facet(dice, &Fragments { count: 100, radii: [36.0, 85.0], joints, stretch: 2.0, tilt: 0.33, variety: 0.22 });
    weather(&mut rock, dice, 0.11, 0.25);
    rock.streak(dice, paint(0.115, 0.1, 0.085, 0.85), 0.45);
    rock.finish(46.0, 1.0, 0.6)
}

/// Cuts open cracks to `depth`, and darkens them.
fn crack(rock: &mut Canvas, open: &Map, depth: f32) {
    rock.raise(|i| -depth * open[i]);
    rock.tone(|i| (-0.3 * open[i], 0.0));
}

/// Bends beds gently, by about `texels` each way, and wears their ledges away in places.
fn wear(rock: &mut Canvas, dice: &mut Dice, texels: Vec2) {
    let (across, down) = (noise(dice, 9, 2, 0.6), noise(dice, 4, 3, 0.4));
    rock.warp(|i| vec2(across[i], down[i]) * texels);
    let (level, exposure) = (rock.height.mean(), stretched_noise(dice, [5, 12], 2, 0.6));
    (0..AREA).for_each(|i| rock.height[i] = (rock.height[i] - level) * (0.3 + 0.9 * ramp(exposure[i], -1.2, 1.0)));
}

/// Mottles the rock by the share `mottling`, stains it with rust, and roughens it by about `roughening` texels.
fn weather(rock: &mut Canvas, dice: &mut Dice, mottling: f32, roughening: f32) {
    let (patina, rust, bumps) = (noise(dice, 7, 4, 0.9), noise(dice, 7, 2, 0.8), noise(dice, 48, 3, 0.75));
    rock.tone(|i| {
        (mottling * (patina[i] + 0.55 * bumps[i]), mottling * (1.2 * ramp(rust[i] + 0.4 * bumps[i], -1.0, 2.5) - 0.3))
    });
    rock.raise(|i| roughening * (0.7 * bumps[i] + patina[i]));
}

/// Sinks clusters of small holes, of which the largest has the given radius.
fn pit(rock: &mut Canvas, dice: &mut Dice, count: usize, largest: f32) {
    let clusters = noise(dice, 6, 2, 0.6);
    for radius in sizes(count, 1.2, largest) {
        let centre = dice.place();
        if clusters.at(centre) > dice.signed() {
            rock.spot(Oval::tumbled(dice, centre, radius), -0.9 * radius, Paint::ZERO, 0.0);
        }
    }
}

/// Grows colonies of crusts with ragged edges.
fn lichen(rock: &mut Canvas, dice: &mut Dice, count: usize, paints: &[Paint]) {
    let (colonies, edges) = (noise(dice, 5, 2, 0.6), noise(dice, 70, 2, 0.9));
    for radius in sizes(count, 2.0, 20.0) {
        let (centre, paint) = (dice.place(), one_of(dice, paints, 0.2));
        if colonies.at(centre) > dice.signed() {
            Oval::along(Vec2::X, centre, radius, 1.0).each_texel(|i, local| {
                rock.dab(i, paint, 0.7 * ramp(local.length_squared() + 0.24 * edges[i], 0.6, 0.35));
            });
        }
    }
}
