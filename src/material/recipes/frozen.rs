//! Snow and glacier ice. The wind blows along the rows, and the ice flows down them.

use glam::{Vec2, vec2};

use super::loose::{roughen, strew};
use crate::material::Texture;
use crate::material::canvas::{Canvas, Paint, paint};
use crate::material::dice::{Dice, sizes};
use crate::material::fracture::cracks;
use crate::material::noise::{grain, noise, ramp, stretched_noise};
use crate::material::stamps::Oval;

const SNOW: Paint = paint(0.82, 0.84, 0.87, 0.75);
const WIND_CRUST: Paint = paint(0.78, 0.81, 0.86, 0.5);
const ICE: Paint = paint(0.42, 0.53, 0.6, 0.3);
const WHITE_ICE: Paint = paint(0.56, 0.63, 0.67, 0.6);
const DEEP_ICE: Paint = paint(0.12, 0.3, 0.44, 0.15);
const DIRT: Paint = paint(0.17, 0.165, 0.155, 0.85);

pub(super) fn snow_close(dice: &mut Dice) -> Texture {
    let mut snow = sastrugi(dice, 420, [12.0, 45.0]);
    let (crumbs, crystals) = (noise(dice, 60, 3, 0.7), grain(dice));
    snow.raise(|i| 0.09 * (crumbs[i] + crystals[i]));
    snow.tone(|i| (0.02 * crystals[i], 0.0));
    snow.coat(SNOW.with_w(0.2), |i| ramp(crystals[i], 0.96, 1.0));
    snow.finish(3.7, 1.0, 0.03)
}

pub(super) fn snow_wide(dice: &mut Dice) -> Texture {
    sastrugi(dice, 2200, [5.5, 26.0]).finish(55.0, 1.0, 0.05)
}

/// Returns drifts that the wind has cut into `count` ridges, with the smallest and largest `radii`.
fn sastrugi(dice: &mut Dice, count: usize, radii: [f32; 2]) -> Canvas {
    let mut snow = Canvas::flat(SNOW);
    let (drifts, scour) = (stretched_noise(dice, [5, 8], 4, 0.4), noise(dice, 6, 2, 0.5));
    for radius in sizes(count, radii[0], radii[1]) {
        let outline = Oval::along(dice.direction_near(Vec2::X, 0.2), dice.place(), radius, dice.between(2.5, 5.0));
        let height = 0.075 * radius * ramp(scour.at(outline.centre), -2.0, 1.6);
        outline.each_texel(|i, local| {
            // A ridge has a steep prow that faces the wind, and a long tail.
            let ridge = (1.0 - local.x * local.x - local.y.abs()) * 1.7;
            snow.height[i] = snow.height[i].max(height * ridge.min(1.0) * (1.0 - local.x));
        });
    }
    snow.fray(dice, 0.16 * radii[0]);
    let height = snow.height.clone().standardized();
    snow.coat(WIND_CRUST, |i| ramp(scour[i] - height[i], 0.0, 2.0));
    snow.raise(|i| 1.3 * drifts[i]);
    snow
}

pub(super) fn ice_close(dice: &mut Dice) -> Texture {
    let mut ice = Canvas::flat(ICE);
    // The sun melts overlapping cups, which meet in sharp ridges.
    for radius in sizes(1500, 11.0, 34.0) {
        let centre = dice.place();
        Oval::tumbled(dice, centre, radius).each_texel(|i, local| {
            ice.height[i] = ice.height[i].min(0.14 * radius * (local.length_squared() - 1.0));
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
    let (bands, crust) = (stretched_noise(dice, [14, 2], 5, 0.85), noise(dice, 7, 5, 0.65));
    ice.raise(|i| 0.55 * crust[i] - 0.2 * bands[i]);
    ice.coat(WHITE_ICE, |i| ramp(crust[i] - 0.5 * bands[i], -0.8, 1.5));
    ice.coat(DIRT, |i| 0.45 * ramp(bands[i] - 0.3 * crust[i], 0.4, 2.2));
    let (strain, sway) = (noise(dice, 6, 1, 1.0), noise(dice, 5, 2, 0.35));
    for length in sizes(330, 14.0, 70.0) {
        let (centre, axis) = (dice.place(), dice.direction_near(Vec2::X, 0.2));
        if strain.at(centre) > dice.signed() {
            let width = length * dice.between(0.045, 0.1);
            Oval { centre, axis, radii: vec2(length, width) }.each_texel(|i, local| {
                let depth = ramp(1.0 - local.x * local.x - local.y.abs(), 0.0, 0.8);
                ice.height[i] -= 1.8 * width * depth;
                ice.dab(i, DEEP_ICE, 0.75 * depth);
            });
        }
    }
    ice.warp(|i| Vec2::splat(3.5 * sway[i]));
    ice.fray(dice, 0.7);
    roughen(&mut ice, dice, 0.04, 0.05);
    ice.finish(59.0, 0.9, 0.2)
}
