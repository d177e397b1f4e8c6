//! The ways in which rock and mud break: flakes, beds and cracks. Lengths are in texels.

use glam::Vec2;

use super::TEXELS;
use super::canvas::{Canvas, Paint, one_of, toned};
use super::dice::{Dice, sizes};
use super::map::{Map, SIDE, beside, floor, index};
use super::noise::{ramp, stretched_noise};
use super::stamps::{Block, Oval, trace};
use crate::compute::math::{max, min, saturate};

/// How a rock face has broken along its joints.
pub(super) struct Fragments<'a> {
    pub count: usize,
    /// The smallest radius and the largest.
    pub radii: [f32; 2],
    /// The directions in which the joints run.
    pub joints: &'a [Vec2],
    /// A fragment's length over its width.
    pub stretch: f32,
    /// The greatest slope of a fragment's faces.
    pub tilt: f32,
    /// How much lighter or darker a fragment may be than the rock around it, as a share.
    pub variety: f32,
}

impl Fragments<'_> {
    fn outline(&self, dice: &mut Dice, radius: f32) -> Oval {
        let joint = dice.pick(self.joints);
        Oval::along(dice.direction_near(joint, 0.12), dice.place(), radius, self.stretch * dice.between(0.6, 1.5))
    }
}

/// How a rock is layered.
pub(super) struct Beds<'a> {
    /// The least thickness and the greatest.
    pub thicknesses: [f32; 2],
    /// The typical distance between a bed's cross joints, over its thickness.
    pub joint_spacing: f32,
    /// How far a hard bed stands out.
    pub ledge: f32,
    /// How far a bed's middle stands out beyond its edges, over its thickness.
    pub bulge: f32,
    pub paints: &'a [Paint],
}

impl Canvas {
    /// Adds the relief of interlocking blocks, which cover the whole face.
    pub fn facet(&mut self, dice: &mut Dice, blocks: &Fragments) {
        let (mut relief, mut tones) = (Map::filled(0.0), Map::filled(0.0));
        for radius in sizes(blocks.count, blocks.radii[0], blocks.radii[1]) {
            let outline = blocks.outline(dice, radius);
            let thickness = blocks.radii[0] * blocks.tilt * dice.between(0.7, 1.5);
            let block = Block { outline, skew: 0.35, thickness, steepness: 3.2 * blocks.tilt, tilt: blocks.tilt };
            let tone = dice.signed();
            block.each_texel(dice, |i, rise| {
                if rise > relief[i] {
                    (relief[i], tones[i]) = (rise, tone);
                }
            });
        }
        // A joint gapes where two blocks meet whose tones are far apart, so some of them do and others do not.
        let contrast = |i, dx, dy| (tones[beside(i, dx, dy)] - tones[i]).abs();
        let gape = Map::from_fn(|i| ramp(max(contrast(i, 1, 0), contrast(i, 0, 1)), 0.4, 1.3));
        self.raise(|i| relief[i] - 3.0 * blocks.tilt * gape[i]);
        self.tone(|i| (blocks.variety * tones[i] - 0.25 * gape[i], 0.17 * blocks.variety * tones[i]));
    }

    /// Adds flakes that stand proud and scars where others fell off, each on the facets of the larger ones.
    pub fn flake(&mut self, dice: &mut Dice, flakes: &Fragments) {
        for radius in sizes(flakes.count, flakes.radii[0], flakes.radii[1]) {
            let outline = flakes.outline(dice, radius);
            let width = outline.radii.min_element();
            let block = Block { outline, skew: 0.3, thickness: width * 0.6, steepness: 3.0, tilt: flakes.tilt };
            let side = if dice.chance(0.55) { 1.0 } else { -1.0 };
            let foot =
                self.height.at(outline.centre) * side - block.thickness + width * flakes.tilt * dice.between(0.0, 0.5);
            let tone = toned(Paint::ONE, flakes.variety * dice.signed(), 0.25 * flakes.variety * dice.signed());
            block.each_texel(dice, |i, rise| {
                if foot + rise > self.height[i] * side {
                    self.height[i] = (foot + rise) * side;
                    self.paint[i] *= tone;
                }
            });
        }
    }

    /// Returns level beds of uneven thickness, which cross joints break into blocks.
    pub fn bedded(dice: &mut Dice, beds: &Beds) -> Self {
        let mut canvas = Self::flat(beds.paints[0]);
        let [thinnest, thickest] = beds.thicknesses;
        let mut top = 0;
        while top < TEXELS {
            let share = dice.unit();
            let rows = ((thinnest + (thickest - thinnest) * share * share * share) as usize).min(TEXELS - top);
            let (thickness, paint) = (rows as f32, one_of(dice, beds.paints, 0.12));
            // Thick beds are the hard ones.
            let ledge = beds.ledge * (share + 0.4 * dice.signed());
            let (start, mut left) = (floor(dice.place().x), 0);
            while left < TEXELS {
                let length = (thickness + 6.0) * beds.joint_spacing * (0.2 + 2.4 * dice.unit() * dice.unit());
                let columns = (length as usize + 2).min(TEXELS - left);
                let (paint, tilt) = (one_of(dice, &[paint], 0.09), dice.in_disc() * 0.14);
                let (face, gape) = (ledge + 0.2 * beds.ledge * dice.signed(), dice.unit() * dice.unit());
                let (lean, half) = (0.2 * dice.signed(), 0.5 * Vec2::new(columns as f32, thickness));
                for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
                    let offset = Vec2::new(column as f32, row as f32) + 0.5 - half;
                    let inside = half - offset.abs();
                    let bulge = beds.bulge * min(inside.y, 0.3 * thickness);
                    let joint = gape * beds.ledge * saturate(1.3 - 0.6 * inside.x);
                    let tilt = Vec2::new(tilt.x * min(1.0, half.y / half.x), tilt.y + lean * 0.5);
                    let i = index(start + (left + column) as i32, (top + row) as i32);
                    (canvas.height[i], canvas.paint[i]) = (face + bulge - joint + tilt.dot(offset), paint);
                }
                left += columns;
            }
            top += rows;
        }
        canvas
    }

    /// Stains a cliff with `paint` where water runs down from its ledges.
    pub fn streak(&mut self, dice: &mut Dice, paint: Paint, opacity: f32) {
        let (threads, seeps) = (stretched_noise(dice, [34, 4], 3, 0.85), stretched_noise(dice, [10, 5], 1, 1.0));
        let mut wetness = [0.0; TEXELS];
        // The first lap only finds what runs in over the top edge.
        for (y, x) in (-(TEXELS as i32) / 2..TEXELS as i32).flat_map(|y| (0..TEXELS).map(move |x| (y, x))) {
            let i = index(x as i32, y);
            let overhang = ramp(self.height[index(x as i32, y - 2)] - self.height[i], 0.3, 2.0);
            let source = ramp(seeps[i] + 0.9 * threads[i], 0.4, 1.9) * (0.6 + 0.4 * overhang);
            wetness[x] = max(source, wetness[x] * (0.975 + 0.008 * min(threads[i], 2.0)));
            if y >= 0 {
                self.dab(i, paint, opacity * wetness[x]);
            }
        }
    }
}

/// Returns how open each texel is, from 0 to 1, among cracks that grow one after another and end where they meet.
/// They follow `joints`, or if there are none they cross each plate by its shortest way, as drying cracks do.
/// `widths` are those of the first crack and the last, and `length` is the most that one grows either way.
pub(super) fn cracks(dice: &mut Dice, count: usize, joints: &[Vec2], widths: [f32; 2], length: f32) -> Map {
    const STEP: f32 = 4.0;
    let mut open = Map::filled(0.0);
    for width in sizes(count, widths[1], widths[0]) {
        let (start, heading) = match joints {
            [] => across_a_wide_plate(dice, &open),
            _ => (dice.place(), dice.pick(joints)),
        };
        let heading = dice.direction_near(heading, 0.15);
        let steps = (length * dice.between(0.4, 1.0) / STEP) as usize;
        // Both halves are planned before either is drawn, or the second would stop at the first.
        let mut pieces = Vec::new();
        for mut heading in [heading, -heading] {
            let mut from = start;
            for step in 0..steps {
                heading = dice.direction_near(heading, 0.1);
                if joints.is_empty() {
                    // A drying crack turns to meet an older one squarely.
                    let [left, right] = [1.0, -1.0].map(|side| heading.rotate(Vec2::new(0.8, 0.6 * side)));
                    let turn = clearance(&open, from, right, 16.0) - clearance(&open, from, left, 16.0);
                    heading = (heading + heading.perp() * 0.05 * turn).normalize();
                }
                let way = dice.direction_near(heading, 0.5);
                let free = clearance(&open, from, way, STEP + 1.0).min(STEP + 0.5);
                let width = width * dice.between(0.6, 1.3) * min(1.0, 3.0 * (1.0 - step as f32 / steps as f32));
                pieces.push((from, from + way * free, width));
                from += way * free;
                if free <= STEP {
                    break;
                }
            }
        }
        for (from, to, width) in pieces {
            trace(from, to, [width; 2], |i, cover, _| open[i] = max(open[i], cover));
        }
    }
    open
}

/// Returns how far one can go from `from` along `way` before meeting a crack, up to `limit`.
fn clearance(open: &Map, from: Vec2, way: Vec2, limit: f32) -> f32 {
    (1..limit as i32).map(|step| step as f32).find(|&far| open.at(from + way * far + 0.5) > 0.1).unwrap_or(limit)
}

/// Returns a point that is far from any crack, and the direction of the nearest.
fn across_a_wide_plate(dice: &mut Dice, open: &Map) -> (Vec2, Vec2) {
    let mut best = (-1.0, Vec2::ZERO, Vec2::X);
    for _ in 0..6 {
        let (start, mut way) = (dice.place(), dice.direction());
        let mut nearest = (SIDE / 8.0, way);
        for _ in 0..8 {
            way = way.rotate(Vec2::splat(std::f32::consts::FRAC_1_SQRT_2));
            let far = clearance(open, start, way, nearest.0);
            if far < nearest.0 {
                nearest = (far, way);
            }
        }
        if nearest.0 > best.0 {
            best = (nearest.0, start, nearest.1);
        }
    }
    (best.1, best.2)
}
