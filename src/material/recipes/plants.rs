//! Ground that plants cover.

use glam::Vec2;

use super::loose::{STONES, roughen, strew};
use crate::material::Texture;
use crate::material::canvas::{Canvas, Paint, one_of, paint, toned};
use crate::material::dice::{Dice, sizes};
use crate::material::map::Map;
use crate::material::noise::{noise, ramp};
use crate::material::stamps::{Oval, Stalk};

const GRASS: Paint = paint(0.095, 0.135, 0.032, 0.7);
const GREENS: [Paint; 4] = [GRASS, GRASS, paint(0.12, 0.16, 0.035, 0.7), paint(0.08, 0.118, 0.03, 0.65)];
const HAY: Paint = paint(0.25, 0.2, 0.085, 0.8);
const STRAWS: [Paint; 4] = [HAY, HAY, paint(0.33, 0.275, 0.135, 0.75), paint(0.2, 0.18, 0.1, 0.85)];
const MOSS: Paint = paint(0.062, 0.066, 0.021, 0.95);
const LITTER: Paint = paint(0.07, 0.05, 0.027, 0.9);

pub(super) fn grass_close(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(paint(0.042, 0.045, 0.018, 0.95));
    let (lushness, clover) = (noise(dice, 6, 3, 0.7), noise(dice, 7, 2, 0.6));
    scatter_stalks(&mut ground, dice, 2200, 16.0, 0.5, &[toned(HAY, -0.3, 0.0)]);
    grow_tufts(&mut ground, dice, &lushness, 2300, [7.0, 26.0], &GREENS);
    for _ in 0..2200 {
        let (centre, mut way) = (dice.place(), dice.direction());
        if clover.at(centre) > dice.between(0.6, 1.8) {
            let (leaf, height) = (one_of(dice, &[paint(0.085, 0.14, 0.042, 0.6)], 0.25), dice.between(2.5, 5.0));
            for _ in 0..3 {
                way = way.rotate(Vec2::new(-0.5, 0.866));
                ground.dome(Oval::along(way, centre + way * 2.0, 2.0, 1.2), height, 0.2, leaf);
            }
        }
    }
    scatter_stalks(&mut ground, dice, 520, 22.0, 5.5, &STRAWS);
    ground.tone(|i| (-0.06 * lushness[i], -0.03 * lushness[i]));
    ground.finish(3.1, 0.45, 0.7)
}

pub(super) fn grass_wide(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(GRASS);
    let (lushness, rank, wear) = (noise(dice, 7, 5, 0.7), noise(dice, 11, 4, 0.7), noise(dice, 14, 4, 0.75));
    ground.raise(|i| 0.45 * rank[i] + 0.3 * lushness[i]);
    ground.coat(paint(0.145, 0.16, 0.044, 0.8), |i| 0.75 * ramp(lushness[i], 0.6, -1.8));
    ground.coat(paint(0.068, 0.1, 0.025, 0.7), |i| 0.6 * ramp(0.5 * lushness[i] + rank[i], 0.4, 1.2));
    ground.coat(paint(0.135, 0.125, 0.042, 0.95), |i| 0.8 * ramp(wear[i] - 0.5 * lushness[i], 1.5, 2.3));
    let paints = [GREENS[3], GREENS[2], paint(0.15, 0.155, 0.05, 0.8), paint(0.06, 0.082, 0.023, 0.8)];
    tussocks(&mut ground, dice, &rank, 10_000, [1.6, 7.0], &paints);
    // Rushes and nettles grow in dark stands.
    let stands = Map::from_fn(|i| 2.5 * (rank[i] - 0.5 * wear[i]) - 3.0);
    tussocks(&mut ground, dice, &stands, 9000, [2.0, 7.0], &[paint(0.056, 0.078, 0.022, 0.8)]);
    ground.tone(|i| (0.06 * (wear[i] - lushness[i]), -0.02 * lushness[i]));
    ground.fray(dice, 1.1);
    for _ in 0..5000 {
        let (centre, petals) = (dice.place(), dice.pick(&[paint(0.3, 0.28, 0.03, 0.8), paint(0.26, 0.3, 0.12, 0.8)]));
        if wear.at(centre) < dice.between(-2.5, -0.9) {
            ground.spot(Oval::along(Vec2::X, centre, 0.9, 1.0), 0.0, petals, 0.6);
        }
    }
    roughen(&mut ground, dice, 0.11, 0.22);
    ground.finish(45.0, 0.45, 0.3)
}

pub(super) fn dry_grass_close(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(paint(0.18, 0.135, 0.068, 0.95));
    let lushness = noise(dice, 6, 3, 0.7);
    roughen(&mut ground, dice, 0.15, 0.2);
    scatter_stalks(&mut ground, dice, 4500, 16.0, 0.8, &[toned(HAY, -0.15, 0.0), STRAWS[3]]);
    let paints = [HAY, HAY, STRAWS[2], STRAWS[2], STRAWS[3], paint(0.17, 0.175, 0.065, 0.75)];
    grow_tufts(&mut ground, dice, &lushness, 1700, [8.0, 25.0], &paints);
    scatter_stalks(&mut ground, dice, 300, 30.0, 5.0, &[paint(0.42, 0.36, 0.19, 0.7)]);
    ground.finish(3.3, 0.45, 0.55)
}

pub(super) fn dry_grass_wide(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(HAY);
    let (damp, rank, wear) = (noise(dice, 7, 5, 0.7), noise(dice, 11, 4, 0.7), noise(dice, 12, 4, 0.7));
    ground.raise(|i| 0.5 * rank[i]);
    ground.coat(STRAWS[2], |i| 0.7 * ramp(damp[i], 0.2, -1.8));
    ground.coat(paint(0.17, 0.16, 0.062, 0.8), |i| 0.7 * ramp(damp[i], 0.2, 2.0));
    ground.coat(paint(0.24, 0.182, 0.088, 0.95), |i| 0.8 * ramp(wear[i] - 0.5 * rank[i], 0.9, 1.7));
    tussocks(&mut ground, dice, &rank, 12_000, [1.6, 6.0], &[STRAWS[2], STRAWS[3], HAY, paint(0.16, 0.14, 0.06, 0.9)]);
    tussocks(&mut ground, dice, &damp, 500, [2.0, 6.5], &[paint(0.075, 0.075, 0.035, 0.9)]);
    ground.tone(|i| (0.06 * (wear[i] - rank[i] - damp[i]), -0.015 * damp[i]));
    ground.fray(dice, 1.1);
    roughen(&mut ground, dice, 0.11, 0.22);
    ground.finish(49.0, 0.5, 0.35)
}

pub(super) fn forest_floor_close(dice: &mut Dice) -> Texture {
    let mut ground = Canvas::flat(paint(0.035, 0.027, 0.016, 0.95));
    let needles = [LITTER, paint(0.105, 0.068, 0.03, 0.8), paint(0.085, 0.07, 0.04, 0.85)];
    scatter_stalks(&mut ground, dice, 15_000, 11.0, 1.2, &needles);
    let (moss, fronds) = (noise(dice, 6, 5, 0.65), noise(dice, 110, 2, 0.9));
    let cushion = Map::from_fn(|i| ramp(moss[i] + 0.25 * fronds[i], 0.2, 0.9));
    ground.coat(MOSS, |i| 0.9 * cushion[i]);
    ground.tone(|i| (0.2 * cushion[i] * fronds[i], 0.08 * cushion[i] * (1.0 - moss[i])));
    ground.raise(|i| cushion[i] * (0.9 * moss[i] + 0.35 * fronds[i]));
    let leaves =
        [paint(0.11, 0.072, 0.032, 0.7), paint(0.085, 0.052, 0.025, 0.7), paint(0.12, 0.092, 0.045, 0.75), LITTER];
    for _ in 0..3000 {
        let (centre, leaf) = (dice.place(), one_of(dice, &leaves, 0.4));
        if moss.at(centre) > dice.between(-2.0, 1.0) {
            continue;
        }
        let outline = Oval::along(dice.direction(), centre, dice.between(3.5, 8.5), 1.8);
        let (height, tilt) = (dice.between(0.2, 2.0), dice.in_disc() * 1.8);
        outline.each_texel(|i, local| {
            // A leaf comes to a point at each end, and curls up from its midrib.
            let (inside, top) = (1.0 - local.x * local.x - local.y.abs(), height + tilt.dot(local) + local.y.abs());
            if inside > 0.0 && top > ground.height[i] {
                ground.height[i] = top;
                ground.dab(i, leaf, ramp(inside, 0.0, 0.2));
            }
        });
    }
    for length in sizes(170, 14.0, 110.0) {
        let (root, reach, paint) =
            (dice.place(), dice.direction() * length, one_of(dice, &[paint(0.1, 0.08, 0.055, 0.9)], 0.45));
        let width = 1.0 + length / 35.0;
        let twig = Stalk { root, reach, bend: 0.08 * dice.signed(), width, heights: [2.0 + width; 2], paint };
        ground.stalk(&twig);
        let fork = root + reach * 0.5 + reach.perp() * twig.bend;
        ground.stalk(&Stalk {
            root: fork,
            reach: dice.direction_near(reach / length, 0.9) * length * 0.4,
            width: width * 0.6,
            ..twig
        });
    }
    ground.fray(dice, 0.6);
    roughen(&mut ground, dice, 0.13, 0.1);
    ground.finish(2.5, 0.7, 0.6)
}

pub(super) fn forest_floor_wide(dice: &mut Dice) -> Texture {
    // The hues are muted, because close up they multiply those of the close texture.
    let (litter, green) = (paint(0.068, 0.055, 0.027, 0.9), paint(0.055, 0.057, 0.023, 0.95));
    let mut ground = Canvas::flat(litter);
    let (moss, mounds, shrubs) = (noise(dice, 8, 6, 0.78), noise(dice, 10, 4, 0.6), noise(dice, 8, 3, 0.7));
    ground.raise(|i| 1.1 * mounds[i]);
    ground.coat(paint(0.1, 0.078, 0.037, 0.85), |i| 0.7 * ramp(mounds[i] - moss[i], 0.0, 2.2));
    ground.coat(green, |i| 0.8 * ramp(moss[i], -0.2, 1.0));
    strew(&mut ground, dice, &mounds, 260, [1.2, 5.0], &STONES.map(|stone| toned(stone, -0.65, 0.15)));
    for length in sizes(260, 8.0, 70.0) {
        let (root, paint) = (dice.place(), one_of(dice, &[paint(0.095, 0.078, 0.05, 0.9)], 0.4));
        let (reach, width) = (dice.direction() * length, 0.6 + length / 35.0);
        let heights = [root, root + reach].map(|end| ground.height.at(end) + width);
        ground.stalk(&Stalk { root, reach, bend: 0.02 * dice.signed(), width, heights, paint });
    }
    tussocks(&mut ground, dice, &shrubs, 7000, [1.5, 7.0], &[green, paint(0.04, 0.045, 0.019, 0.8)]);
    ground.tone(|i| (0.08 * (mounds[i] - shrubs[i]), 0.0));
    roughen(&mut ground, dice, 0.19, 0.3);
    ground.finish(42.0, 0.6, 0.4)
}

/// Drops single stalks that lie any way round, up to the given length and height.
fn scatter_stalks(ground: &mut Canvas, dice: &mut Dice, count: usize, length: f32, height: f32, paints: &[Paint]) {
    for _ in 0..count {
        let (root, reach) = (dice.place(), dice.direction() * length * dice.between(0.5, 1.0));
        let (heights, paint) = ([(); 2].map(|()| height * dice.between(0.4, 1.0)), one_of(dice, paints, 0.3));
        ground.stalk(&Stalk { root, reach, bend: 0.08 * dice.signed(), width: 0.9, heights, paint });
    }
}

/// Grows tufts of blades with the shortest and longest `lengths`. They are longer where the noise `lushness` is high.
fn grow_tufts(ground: &mut Canvas, dice: &mut Dice, lushness: &Map, count: usize, lengths: [f32; 2], paints: &[Paint]) {
    for length in sizes(count, lengths[0], lengths[1]) {
        let (centre, tuft, lean) = (dice.place(), one_of(dice, paints, 0.32), dice.in_disc() * 0.7);
        let length = length * (0.8 + 0.6 * ramp(lushness.at(centre), -1.5, 1.5));
        for _ in 0..(length * length * 0.05) as usize + 2 {
            let way = dice.in_disc();
            let (root, reach) = (centre + (way + dice.in_disc()) * 0.25 * length, (way + lean) * length * 1.3);
            let heights = [0.1 * length, length * dice.between(0.15, 0.4)];
            let paint = one_of(dice, &[tuft], 0.45);
            ground.stalk(&Stalk { root, reach, bend: 0.13 * dice.signed(), width: 1.5, heights, paint });
        }
    }
    // Light does not reach down between the tufts. This keeps them apart where single blades are too small to see.
    let [near, far] = [2, 22].map(|radius| ground.height.blurred(radius));
    let stature = Map::from_fn(|i| near[i] - far[i]).standardized();
    ground.tone(|i| (0.19 * stature[i].min(1.5), 0.0));
}

/// Raises up to `count` soft clumps with the smallest and largest `radii`. They gather where `density` is high.
fn tussocks(ground: &mut Canvas, dice: &mut Dice, density: &Map, count: usize, radii: [f32; 2], paints: &[Paint]) {
    for radius in sizes(count, radii[0], radii[1]) {
        let centre = dice.place();
        if density.at(centre) > 2.0 * dice.signed() {
            ground.spot(Oval::tumbled(dice, centre, radius), 0.3 * radius, one_of(dice, paints, 0.25), 0.6);
        }
    }
}
