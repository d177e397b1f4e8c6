//! Things that are stamped on a canvas one at a time, the higher hiding the lower. Lengths are in texels.

use glam::{Vec2, Vec4};

use super::canvas::{Canvas, Paint, toned};
use super::dice::Dice;
use super::map::{floor, index};
use crate::compute::math::{max, min, saturate};

/// The outline of a stamp.
#[derive(Clone, Copy)]
pub(super) struct Oval {
    pub centre: Vec2,
    /// The direction of its length.
    pub axis: Vec2,
    /// Half its length, and half its width.
    pub radii: Vec2,
}

impl Oval {
    pub fn along(axis: Vec2, centre: Vec2, radius: f32, stretch: f32) -> Self {
        Self { centre, axis, radii: Vec2::new(radius * stretch.sqrt(), radius / stretch.sqrt()) }
    }

    /// Returns an oval of a stone's proportions that lies any way round.
    pub fn tumbled(dice: &mut Dice, centre: Vec2, radius: f32) -> Self {
        Self::along(dice.direction(), centre, radius, dice.between(1.0, 1.9))
    }

    /// Calls `visit` with each texel inside, and its place in a frame where the oval is the unit circle.
    #[inline(always)]
    pub fn each_texel(self, mut visit: impl FnMut(usize, Vec2)) {
        let (along, across) = (self.axis / self.radii.x, self.axis.perp() / self.radii.y);
        let reach = (self.axis * self.radii.x).abs().max((self.axis.perp() * self.radii.y).abs()) * 1.42;
        let (first, last) = (self.centre - reach, self.centre + reach);
        for y in floor(first.y) + 1..=floor(last.y) {
            for x in floor(first.x) + 1..=floor(last.x) {
                let offset = Vec2::new(x as f32, y as f32) - self.centre;
                let local = Vec2::new(offset.dot(along), offset.dot(across));
                if local.length_squared() < 1.0 {
                    visit(index(x, y), local);
                }
            }
        }
    }
}

/// A convex piece of rock with six sides and two top faces.
pub(super) struct Block {
    pub outline: Oval,
    /// How far its sides stray from those of a box, in radians.
    pub skew: f32,
    /// The height of its top above its foot.
    pub thickness: f32,
    /// The typical slope of its sides.
    pub steepness: f32,
    /// The greatest slope of its top faces.
    pub tilt: f32,
}

impl Block {
    /// Calls `visit` with each texel of a random block of this kind, and the height there above its foot.
    #[inline(always)]
    pub fn each_texel(&self, dice: &mut Dice, mut visit: impl FnMut(usize, f32)) {
        let Oval { centre, axis, radii } = self.outline;
        // Each face is a plane: its rise to the right, its rise down the rows, and its height at the centre.
        let mut faces = [[0.0; 3]; 8];
        let corner = dice.direction();
        for (face, facing) in faces.iter_mut().zip([Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y, corner, -corner]) {
            let outwards = axis.rotate(dice.direction_near(facing, self.skew) / radii);
            let distance = dice.between(0.7, 1.05) / outwards.length();
            let steepness = self.steepness * dice.between(0.5, 1.5);
            *face = (outwards.normalize() * -steepness).extend(distance * steepness).into();
        }
        for face in &mut faces[6..] {
            *face = (dice.in_disc() * self.tilt).extend(self.thickness * dice.between(0.9, 1.2)).into();
        }
        let [right, down, middle] =
            [0, 1, 2].map(|part| [0, 4].map(|first| Vec4::from_array([0, 1, 2, 3].map(|k| faces[first + k][part]))));
        let reach = (axis.abs() * radii.x + axis.perp().abs() * radii.y) * (1.05 + self.skew);
        for y in floor(centre.y - reach.y) + 1..=floor(centre.y + reach.y) {
            let dy = y as f32 - centre.y;
            let (mut first, mut last) = (-reach.x, reach.x);
            for [rise, fall, height] in &faces[..6] {
                let foot = -(height + fall * dy) / rise;
                if *rise < 0.0 { last = min(last, foot) } else { first = max(first, foot) }
            }
            if first >= last {
                continue;
            }
            let row = [0, 1].map(|half| middle[half] + down[half] * dy);
            for x in floor(centre.x + first) + 1..=floor(centre.x + last) {
                let dx = x as f32 - centre.x;
                visit(index(x, y), (row[0] + right[0] * dx).min(row[1] + right[1] * dx).min_element());
            }
        }
    }
}

/// Calls `visit` with each texel of a straight line, the share of it that is covered, and how far along the line it is
/// from 0 to 1. The line's width goes from `widths[0]` to `widths[1]`.
#[inline(always)]
pub(super) fn trace(from: Vec2, to: Vec2, widths: [f32; 2], mut visit: impl FnMut(usize, f32, f32)) {
    let steep = (to.y - from.y).abs() > (to.x - from.x).abs();
    let [from, to] = [from, to].map(|end| if steep { Vec2::new(end.y, end.x) } else { end });
    let run = to - from;
    let (per_step, widening) = (1.0 / run.x, 0.5 * run.length() / run.x.abs());
    for major in floor(min(from.x, to.x)) + 1..=floor(max(from.x, to.x)) {
        let along = (major as f32 - from.x) * per_step;
        let (middle, half) = (from.y + run.y * along + 0.5, (widths[0] + (widths[1] - widths[0]) * along) * widening);
        let (low, high) = (middle - half, middle + half);
        for minor in floor(low)..=floor(high) {
            let cover = min(high, minor as f32 + 1.0) - max(low, minor as f32);
            visit(if steep { index(minor, major) } else { index(major, minor) }, cover, along);
        }
    }
}

/// A blade, stalk, needle or twig.
pub(super) struct Stalk {
    pub root: Vec2,
    /// The way from its root to its tip.
    pub reach: Vec2,
    /// How far its middle lies to one side, as a share of its length.
    pub bend: f32,
    pub width: f32,
    /// The heights of its root and its tip.
    pub heights: [f32; 2],
    pub paint: Paint,
}

impl Canvas {
    /// Lays an angular stone whose foot is at the height `foot`.
    pub fn stone(&mut self, dice: &mut Dice, outline: Oval, foot: f32, paint: Paint) {
        let thickness = outline.radii.y * dice.between(0.4, 0.75);
        Block { outline, skew: 0.45, thickness, steepness: 2.4, tilt: 0.55 }.each_texel(dice, |i, rise| {
            if foot + rise > self.height[i] {
                (self.height[i], self.paint[i]) = (foot + rise, paint);
            }
        });
    }

    /// Lays a rounded thing whose rim is at the height `foot`. `plumpness` is its height as a share of its half width.
    pub fn dome(&mut self, outline: Oval, foot: f32, plumpness: f32, paint: Paint) {
        outline.each_texel(|i, local| {
            let inside = 1.0 - local.length_squared();
            let height = foot + inside.sqrt() * outline.radii.y * plumpness;
            if height > self.height[i] {
                self.height[i] = height;
                self.dab(i, paint, saturate(inside * outline.radii.y));
            }
        });
    }

    /// Paints a soft spot that is `opacity` strong in its middle, and lifts the ground there by `rise`.
    pub fn spot(&mut self, outline: Oval, rise: f32, paint: Paint, opacity: f32) {
        outline.each_texel(|i, local| {
            let inside = 1.0 - local.length_squared();
            self.height[i] += rise * inside * inside;
            self.dab(i, paint, opacity * saturate(1.6 * inside));
        });
    }

    /// Lays a stalk, which tapers and lightens towards its tip.
    pub fn stalk(&mut self, stalk: &Stalk) {
        let middle = stalk.root + stalk.reach * 0.5 + stalk.reach.perp() * stalk.bend;
        let halves = [(stalk.root, middle, 0.0, [1.0, 1.0]), (middle, stalk.root + stalk.reach, 0.5, [1.0, 0.45])];
        for (from, to, start, widths) in halves {
            trace(from, to, widths.map(|share| share * stalk.width), |i, cover, along| {
                let along = start + 0.5 * along;
                let above = stalk.heights[0] + (stalk.heights[1] - stalk.heights[0]) * along - self.height[i];
                let cover = if above > 0.0 { cover } else { 0.0 };
                self.height[i] += above * cover;
                self.dab(i, toned(stalk.paint, 0.4 * along - 0.2, 0.0), cover);
            });
        }
    }
}
