//! Loose ground, from scree to mud.

use glam::{Vec2, vec2};

use crate::material::Texture;
use crate::material::canvas::{Canvas, Paint, one_of, paint, toned};
use crate::material::dice::{Dice, sizes};
use crate::material::fracture::cracks;
use crate::material::map::Map;
use crate::material::noise::{grain, noise, ramp, ripples, stretched_noise};
use crate::material::stamps::Oval;

const SCREE: Paint = paint(0.26, 0.25, 0.23, 0.85);
pub(super) const STONES: [Paint; 5] =
    [SCREE, SCREE, paint(0.3, 0.28, 0.25, 0.85), paint(0.22, 0.215, 0.205, 0.8), paint(0.27, 0.245, 0.21, 0.85)];
const PEBBLES: [Paint; 6] = [
    paint(0.28, 0.265, 0.24, 0.7),
    paint(0.26, 0.25, 0.235, 0.65),
    paint(0.31, 0.275, 0.225, 0.7),
    paint(0.17, 0.168, 0.163, 0.6),
    paint(0.41, 0.385, 0.34, 0.65),
    paint(0.24, 0.205, 0.17, 0.7),
];
const SAND: Paint = paint(0.48, 0.36, 0.21, 0.9);
const MUD: Paint = paint(0.13, 0.098, 0.066, 0.75);
const WET_MUD: Paint = paint(0.085, 0.064, 0.043, 0.35);
const SOIL: Paint = paint(0.15, 0.097, 0.056, 0.95);

pub(super) fn scree_close(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(paint(0.16, 0.145, 0.125, 0.95));
    let coarseness = noise(dice, 5, 2, 0.6);
    for radius in sizes(10_000, 2.2, 27.0) {
        let (centre, paint) = (gap_in(&ground, dice), one_of(dice, &STONES, 0.38));
        let radius = radius * (0.8 + 0.45 * ramp(coarseness.at(centre), -1.2, 1.2));
        let (outline, foot) = (Oval::tumbled(dice, centre, radius), dice.between(0.0, 3.0));
        ground.stone(dice, outline, foot, paint);
    }
    ground.fray(dice, 0.5);
    roughen(&mut ground, dice, 0.12, 0.25);
    ground.finish(3.9, 0.8, 0.9)
}

pub(super) fn scree_wide(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(SCREE);
    let (stripes, age) = (stretched_noise(dice, [11, 6], 3, 0.7), stretched_noise(dice, [9, 6], 4, 0.8));
    ground.raise(|i| 0.5 * stripes[i]);
    roughen(&mut ground, dice, 0.15, 0.3);
    strew(&mut ground, dice, &stripes, 22_000, [1.25, 10.0], &STONES);
    ground.tone(|i| (0.12 * age[i] - 0.02 * stripes[i], 0.014 * (age[i] - stripes[i])));
    ground.finish(47.0, 0.55, 0.6)
}

pub(super) fn gravel_close(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(paint(0.2, 0.17, 0.13, 0.95));
    let coarseness = noise(dice, 5, 2, 0.6);
    for radius in sizes(14_000, 1.7, 15.0) {
        let (centre, paint) = (gap_in(&ground, dice), one_of(dice, &PEBBLES, 0.22));
        let radius = radius * (0.75 + 0.55 * ramp(coarseness.at(centre), -1.4, 1.2));
        ground.dome(Oval::tumbled(dice, centre, radius), dice.between(0.0, 2.0) + 0.1 * radius, 0.6, paint);
    }
    ground.fray(dice, 0.8);
    roughen(&mut ground, dice, 0.12, 0.13);
    ground.finish(2.3, 0.8, 0.75)
}

pub(super) fn gravel_wide(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(PEBBLES[0]);
    let (bars, damp) = (noise(dice, 6, 5, 0.6), noise(dice, 7, 4, 0.7));
    ground.raise(|i| 0.9 * bars[i]);
    ground.coat(paint(0.3, 0.27, 0.225, 0.9), |i| 0.7 * ramp(bars[i], -0.3, -1.0));
    strew(&mut ground, dice, &bars, 18_000, [0.9, 3.0], &PEBBLES);
    ground.tone(|i| (0.09 * damp[i], 0.0));
    roughen(&mut ground, dice, 0.11, 0.14);
    ground.finish(41.0, 0.8, 0.6)
}

pub(super) fn sand_close(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(SAND);
    let (crests, strength, grains) = (ripples(dice, 26), noise(dice, 6, 3, 0.5), grain(dice));
    ground.raise(|i| crests[i] * (0.45 + 0.45 * ramp(strength[i], -1.8, 0.8)));
    // The wind leaves the coarse, dark grains on the crests.
    ground.tone(|i| (-0.025 * crests[i], 0.012 * crests[i]));
    let sway = noise(dice, 11, 2, 0.4);
    ground.warp(|i| vec2(0.0, 2.0 * sway[i]));
    ground.raise(|i| 0.07 * grains[i] + 0.3 * strength[i]);
    ground.tone(|i| (0.08 * grains[i] + 0.015 * strength[i], 0.0));
    strew(&mut ground, dice, &strength, 350, [0.6, 1.3], &[toned(SAND, -0.4, 0.0), toned(SAND, 0.2, -0.1)]);
    ground.finish(2.9, 1.0, 0.1)
}

pub(super) fn sand_wide(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(SAND);
    let (crests, patches, sway) = (ripples(dice, 56), noise(dice, 7, 4, 0.6), noise(dice, 7, 2, 0.4));
    ground.raise(|i| 0.2 * crests[i] * ramp(patches[i], -1.2, 1.2));
    // Each low drift has a sharp brink.
    let (drifts, streaks) = (stretched_noise(dice, [4, 7], 2, 0.3), stretched_noise(dice, [16, 6], 5, 0.85));
    ground.raise(|i| -0.9 * (drifts[i] * drifts[i] + 0.01).sqrt());
    ground.tone(|i| (0.022 * streaks[i] - 0.06 * ramp(patches[i], 0.0, 1.0), 0.01 * patches[i]));
    ground.warp(|i| vec2(0.0, 3.0 * sway[i]));
    roughen(&mut ground, dice, 0.018, 0.02);
    ground.finish(51.0, 1.0, 0.1)
}

pub(super) fn mud_close(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(MUD);
    let (open, damp) = (cracks(dice, 520, &[], [4.0, 1.2], 110.0), noise(dice, 6, 4, 0.6));
    let (hairlines, rims) = (cracks(dice, 500, &[], [0.8, 0.4], 30.0), open.blurred(3).blurred(2));
    // Plates curl up at their rims as they dry. Where the mud is still damp, the cracks have barely opened.
    let dry = Map::from_fn(|i| 0.2 + 0.8 * ramp(damp[i], 1.8, -0.4));
    ground.raise(|i| dry[i] * (3.5 * rims[i] - 4.5 * open[i] - 0.6 * hairlines[i]) - 0.5 * damp[i]);
    ground.tone(|i| (dry[i] * (0.5 * rims[i] - 0.45 * open[i] - 0.15 * hairlines[i]), 0.0));
    ground.coat(WET_MUD, |i| 0.6 * ramp(damp[i], -0.3, 2.2));
    ground.fray(dice, 0.6);
    roughen(&mut ground, dice, 0.08, 0.18);
    ground.finish(2.8, 0.8, 0.55)
}

pub(super) fn mud_wide(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(MUD);
    let (level, silt, flow) = (noise(dice, 9, 5, 0.65), noise(dice, 12, 4, 0.85), noise(dice, 5, 5, 0.5));
    // Runnels wind along the lines where the noise is zero.
    let runnel = Map::from_fn(|i| ramp(flow[i].abs(), 0.16, 0.0) * ramp(level[i], 1.0, -0.5));
    ground.raise(|i| 0.55 * level[i].max(-1.3) - 0.6 * runnel[i]);
    ground.coat(paint(0.17, 0.135, 0.097, 0.9), |i| 0.5 * ramp(level[i] + 0.7 * silt[i], 0.5, 1.1));
    ground.tone(|i| (0.04 * silt[i] + 0.04 * level[i], 0.012 * silt[i]));
    roughen(&mut ground, dice, 0.06, 0.08);
    ground.coat(WET_MUD, |i| 0.6 * ramp(level[i], -1.2, -1.35).max(runnel[i]));
    ground.finish(43.0, 1.0, 0.3)
}

pub(super) fn soil_close(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(SOIL);
    let lumps = noise(dice, 6, 5, 0.6);
    ground.raise(|i| 1.6 * lumps[i]);
    strew(&mut ground, dice, &lumps, 12_000, [1.4, 9.0], &[SOIL]);
    ground.fray(dice, 1.3);
    ground.tone(|i| (0.07 * lumps[i], 0.0));
    strew(&mut ground, dice, &lumps, 700, [1.1, 7.0], &[paint(0.24, 0.195, 0.14, 0.85)]);
    roughen(&mut ground, dice, 0.1, 0.35);
    ground.finish(2.6, 0.8, 0.55)
}

pub(super) fn soil_wide(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(SOIL);
    let (level, clay, weeds) = (noise(dice, 7, 6, 0.65), noise(dice, 6, 5, 0.75), noise(dice, 8, 3, 0.7));
    ground.raise(|i| 0.9 * level[i]);
    ground.tone(|i| (0.1 * level[i] + 0.08 * clay[i], 0.02 * clay[i]));
    strew(&mut ground, dice, &clay, 4000, [0.8, 3.5], &[SOIL, paint(0.21, 0.17, 0.125, 0.85)]);
    strew(&mut ground, dice, &weeds, 1600, [1.0, 3.0], &[paint(0.1, 0.095, 0.04, 0.9)]);
    roughen(&mut ground, dice, 0.09, 0.17);
    ground.finish(44.0, 1.0, 0.5)
}

/// Returns the lowest of a few random places. Stones that are laid there seldom grow through each other.
fn gap_in(ground: &Canvas, dice: &mut Dice) -> Vec2 {
    let lower = |a: Vec2, b: Vec2| if ground.height.at(a) <= ground.height.at(b) { a } else { b };
    (0..3).fold(dice.place(), |lowest, _| lower(lowest, dice.place()))
}

/// Drops up to `count` stones with the smallest and largest `radii`. They gather where the noise `density` is high.
pub(super) fn strew(
    ground: &mut Canvas,
    dice: &mut Dice,
    density: &Map,
    count: usize,
    radii: [f32; 2],
    paints: &[Paint],
) {
    let bed = ground.height.clone();
    for radius in sizes(count, radii[0], radii[1]) {
        let centre = dice.place();
        if density.at(centre) > 1.4 * dice.signed() {
            let (outline, paint) = (Oval::tumbled(dice, centre, radius), one_of(dice, paints, 0.22));
            // The facets of the smallest stones could not be seen.
            if radius < 1.8 {
                ground.dome(outline, bed.at(centre), 0.8, paint);
            } else {
                ground.stone(dice, outline, bed.at(centre), paint);
            }
        }
    }
}

/// Speckles the ground by the share `speckle`, and roughens it by about `texels`.
pub(super) fn roughen(ground: &mut Canvas, dice: &mut Dice, speckle: f32, texels: f32) {
    let (bumps, grains) = (noise(dice, 45, 3, 0.8), grain(dice));
    ground.tone(|i| (speckle * (0.8 * bumps[i] + grains[i]), 0.0));
    ground.raise(|i| texels * (bumps[i] + 0.5 * grains[i]));
}
