//! Snow and glacier ice. The wind blows along the rows, and the ice flows down them.

use glam::{Vec2, vec2};

use super::loose::{roughen, strew};
use crate::material::Texture;
use crate::material::canvas::{Canvas, Paint, paint};
use crate::material::dice::{Dice, sizes};
use crate::material::fracture::cracks;
use crate::material::map::Map;
use crate::material::noise::{grain, noise, ramp, stretched_noise};
use crate::material::stamps::Oval;

const SNOW: Paint = paint(0.82, 0.84, 0.87, 0.75);
const WIND_CRUST: Paint = paint(0.78, 0.81, 0.86, 0.5);
const ICE: Paint = paint(0.42, 0.53, 0.6, 0.3);
const WHITE_ICE: Paint = paint(0.56, 0.63, 0.67, 0.6);
const DEEP_ICE: Paint = paint(0.12, 0.3, 0.44, 0.15);
const DIRT: Paint = paint(0.17, 0.165, 0.155, 0.85);

pub(super) fn snow_close(dice: &mut Dice) -> Texture {
    let mut snow = sastrugi(dice, [4, 7], 0.9);
    let (crumbs, crystals) = (noise(dice, 60, 3, 0.7), grain(dice));
    snow.raise(|i| 0.09 * (crumbs[i] + crystals[i]));
    snow.tone(|i| (0.02 * crystals[i], 0.0));
    snow.coat(SNOW.with_w(0.2), |i| ramp(crystals[i], 0.96, 1.0));
    snow.finish(3.7, 1.0, 0.03)
}

pub(super) fn snow_wide(dice: &mut Dice) -> Texture {
    sastrugi(dice, [7, 18], 0.55).finish(55.0, 1.0, 0.05)
}

/// Returns drifts that the wind has cut into steps, with `cells` of them across and down, each about `depth` deep.
fn sastrugi(dice: &mut Dice, cells: [u16; 2], depth: f32) -> Canvas {
    let mut snow = Canvas::flat(SNOW);
    let (drifts, scour) = (stretched_noise(dice, [4, 6], 3, 0.4), noise(dice, 5, 2, 0.5));
    let layers = stretched_noise(dice, cells, 5, 0.5);
    let scoured = Map::from_fn(|i| ramp(scour[i], -1.0, 1.0));
    let steps = |level: f32| ramp(level, -0.9, -0.7) + ramp(level, 0.0, 0.2) + ramp(level, 0.9, 1.1);
    snow.raise(|i| depth * (2.2 * drifts[i] + 0.35 * layers[i] + scoured[i] * (steps(layers[i]) - 1.5)));
    snow.coat(WIND_CRUST, |i| scoured[i] * ramp(layers[i], 0.2, -0.9));
    snow
}

pub(super) fn ice_close(dice: &mut Dice) -> Texture {
    let mut ice = Canvas::flat(ICE);
    // The sun melts overlapping cups, which meet in sharp ridges.
    for radius in sizes(1500, 11.0, 34.0) {
        let centre = dice.place();
        Oval::tumbled(dice, centre, radius).each_texel(|i, local| {
            ice.height[i] = ice.height[i].min(0.2 * radius * (local.length_squared() - 1.0));
        });
    }
    let (bubbles, silt) = (stretched_noise(dice, [9, 5], 6, 0.8), noise(dice, 7, 3, 0.7));
    let height = ice.height.clone().standardized();
    ice.coat(WHITE_ICE, |i| ramp(bubbles[i] + 0.6 * height[i], -1.0, 2.0));
    ice.coat(DEEP_ICE, |i| 0.25 * ramp(bubbles[i], -0.4, -2.2));
    let open = cracks(dice, 90, &[Vec2::X, vec2(0.8, 0.6), vec2(-0.3, 0.95)], [1.6, 0.4], 160.0);
    ice.coat(paint(0.7, 0.76, 0.8, 0.6), |i| 0.6 * open[i]);
    ice.raise(|i| -0.5 * open[i]);
    strew(&mut ice, dice, &silt, 900, [0.7, 2.2], &[DIRT]);
    roughen(&mut ice, dice, 0.035, 0.09);
    ice.finish(3.5, 1.0, 0.1)
}

pub(super) fn ice_wide(dice: &mut Dice) -> Texture {
    let mut ice = Canvas::flat(ICE);
    let (bands, crust) = (stretched_noise(dice, [16, 2], 5, 0.75), noise(dice, 7, 6, 0.7));
    ice.raise(|i| 0.9 * crust[i]);
    ice.coat(WHITE_ICE, |i| ramp(crust[i] - 0.5 * bands[i], -0.8, 1.5));
    ice.coat(DIRT, |i| 0.4 * ramp(bands[i] - 0.3 * crust[i], 0.5, 2.6));
    let (strain, sway) = (noise(dice, 4, 1, 1.0), noise(dice, 5, 2, 0.35));
    for length in sizes(170, 14.0, 90.0) {
        let (centre, axis) = (dice.place(), dice.direction_near(Vec2::X, 0.2));
        if strain.at(centre) > dice.signed() {
            let width = length * dice.between(0.035, 0.07);
            Oval { centre, axis, radii: vec2(length, width) }.each_texel(|i, local| {
                let depth = ramp(1.0 - local.x * local.x - local.y.abs(), 0.0, 0.8);
                ice.height[i] -= 1.8 * width * depth;
                ice.dab(i, DEEP_ICE, 0.85 * depth);
            });
        }
    }
    ice.warp(|i| Vec2::splat(3.5 * sway[i]));
    ice.fray(dice, 0.7);
    roughen(&mut ice, dice, 0.03, 0.1);
    ice.finish(59.0, 1.0, 0.35)
}
