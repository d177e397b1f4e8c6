//! The picture that a recipe paints, and its encoding as a texture.

use glam::{Vec2, Vec3, Vec4};

use super::dice::Dice;
use super::map::{AREA, Map, ROUNDER, floor, index, place_of};
use super::noise::noise;
use super::{MAX_SLOPE, MEAN_ALBEDO_BYTE, TEXELS, Texture};
use crate::compute::math::{lerp, max};

/// The step of the height's byte for one standard deviation.
const HEIGHT_BYTES_PER_DEVIATION: f32 = 52.0;
/// Hollows are measured against the mean height within these distances, in texels.
const HOLLOW_RADII: [i32; 2] = [2, 9];
/// The most passes that bring the means of clipped bytes back to what they should be.
const MAX_CORRECTIONS: usize = 8;

/// A linear albedo (xyz) and a roughness (w).
pub(super) type Paint = Vec4;

pub(super) const fn paint(red: f32, green: f32, blue: f32, roughness: f32) -> Paint {
    Vec4::new(red, green, blue, roughness)
}

/// Returns `paint` made lighter and redder by the given shares, which may be negative.
#[inline(always)]
pub(super) fn toned(paint: Paint, lighter: f32, redder: f32) -> Paint {
    let gain = max(1.0 + lighter, 0.1);
    paint * Vec4::new(gain * (1.0 + redder), gain, gain * (1.0 - redder), 1.0)
}

/// Returns one of `paints`, lighter or darker by up to the share `variety`, and a little different in hue.
pub(super) fn one_of(dice: &mut Dice, paints: &[Paint], variety: f32) -> Paint {
    toned(dice.pick(paints), variety * dice.signed(), 0.12 * variety * dice.signed())
}

/// A texture in the making. Its heights are in texels, so their differences are slopes.
pub(super) struct Canvas {
    pub height: Map,
    pub paint: Map<Paint>,
}

impl Canvas {
    pub fn flat(paint: Paint) -> Self {
        Self { height: Map::filled(0.0), paint: Map::filled(paint) }
    }

    /// Adds `rise(i)` to the height of each texel `i`.
    pub fn raise(&mut self, rise: impl Fn(usize) -> f32) {
        (0..AREA).for_each(|i| self.height[i] += rise(i));
    }

    /// Covers the share `cover(i)` of each texel with `paint`.
    pub fn coat(&mut self, paint: Paint, cover: impl Fn(usize) -> f32) {
        (0..AREA).for_each(|i| self.dab(i, paint, cover(i)));
    }

    /// Covers the share `cover` of texel `i` with `paint`.
    #[inline(always)]
    pub fn dab(&mut self, i: usize, paint: Paint, cover: f32) {
        let old = self.paint[i];
        self.paint[i] = old + (paint - old) * cover;
    }

    /// Makes each texel lighter and redder by the two shares that `change` gives for it.
    pub fn tone(&mut self, change: impl Fn(usize) -> (f32, f32)) {
        for i in 0..AREA {
            let (lighter, redder) = change(i);
            self.paint[i] = toned(self.paint[i], lighter, redder);
        }
    }

    /// Fetches each texel from `offset(i)` away.
    pub fn warp(&mut self, offset: impl Fn(usize) -> Vec2) {
        let mut height = Map::filled(0.0);
        let paint = Map::from_fn(|i| {
            let place = place_of(i) + offset(i);
            let (x, y) = (floor(place.x), floor(place.y));
            let (right, down) = (place.x - x as f32, place.y - y as f32);
            let [a, b, c, d] = [index(x, y), index(x + 1, y), index(x, y + 1), index(x + 1, y + 1)];
            let (heights, paints) = (&self.height, &self.paint);
            height[i] = lerp(lerp(heights[a], heights[b], right), lerp(heights[c], heights[d], right), down);
            paints[a].lerp(paints[b], right).lerp(paints[c].lerp(paints[d], right), down)
        });
        *self = Self { height, paint };
    }

    /// Makes straight edges ragged, by about `texels`.
    pub fn fray(&mut self, dice: &mut Dice, texels: f32) {
        let offsets = noise(dice, 22, 3, 0.6);
        self.warp(|i| Vec2::new(offsets[i], offsets[(i + AREA / 2) % AREA]) * texels);
    }

    /// Encodes the canvas. `relief` scales its slopes. `gloom` is the share of a hollow's shade that goes into the
    /// albedo, where it stands for the dirt and the small shadows that a renderer cannot know of.
    pub fn finish(mut self, size_m: f32, relief: f32, gloom: f32) -> Texture {
        let sky = sky_seen(&self.height);
        self.tone(|i| (gloom * (sky[i] - 1.0), 0.0));
        self.encode(size_m, |i| self.height.slope(i) * relief, &sky)
    }

    /// Encodes the canvas as it is, with the given slopes and shares of the sky.
    pub fn encode(&self, size_m: f32, slope: impl Fn(usize) -> Vec2, sky: &Map) -> Texture {
        let height = self.height.clone().standardized();
        let level = |i: usize| self.paint[i].with_w(height[i] * HEIGHT_BYTES_PER_DEVIATION);
        let mut gain = (MEAN_ALBEDO_BYTE / mean(level).truncate().max(Vec3::splat(1e-9))).extend(1.0);
        let mut offset = Vec4::W * 128.0;
        // Clipping to a byte moves the means, so we measure by how much and make up for it.
        for _ in 0..MAX_CORRECTIONS {
            let clipped = mean(|i| clip(level(i) * gain + offset));
            gain *= (MEAN_ALBEDO_BYTE / clipped.truncate().max(Vec3::ONE)).extend(1.0);
            offset.w += 128.0 - clipped.w;
            if clipped.abs_diff_eq(Vec3::splat(MEAN_ALBEDO_BYTE).extend(128.0), 2.0) {
                break;
            }
        }
        let surface = |i: usize| {
            let slope = slope(i);
            let slope = slope / max(slope.abs().max_element(), MAX_SLOPE) * 0.5 + 0.5;
            Vec4::new(slope.x, slope.y, self.paint[i].w, sky[i]) * 255.0
        };
        Texture {
            size_m,
            albedo_and_height: (0..AREA).map(|i| bytes(level(i) * gain + offset)).collect(),
            slope_and_roughness: (0..AREA).map(|i| bytes(surface(i))).collect(),
        }
    }

    pub fn mean_albedo(&self) -> Vec3 {
        mean(|i| self.paint[i]).truncate()
    }
}

/// Returns the share of the sky that each texel sees, judged by how far it lies below its surroundings.
pub(super) fn sky_seen(height: &Map) -> Map {
    let [near, far] = HOLLOW_RADII.map(|radius| height.blurred(radius));
    let [near_scale, far_scale] = HOLLOW_RADII.map(|radius| 2.0 / radius as f32);
    Map::from_fn(|i| {
        let horizon = max(near[i] - height[i], 0.0) * near_scale + max(far[i] - height[i], 0.0) * far_scale;
        1.0 / (1.0 + horizon)
    })
}

fn mean(value: impl Fn(usize) -> Vec4) -> Vec4 {
    // Summing a row at a time keeps the rounding small.
    let row = |start: usize| (start..start + TEXELS).map(&value).sum::<Vec4>();
    (0..AREA).step_by(TEXELS).map(row).sum::<Vec4>() / AREA as f32
}

#[inline(always)]
fn clip(levels: Vec4) -> Vec4 {
    levels.max(Vec4::ZERO).min(Vec4::splat(255.0))
}

/// Rounds levels to the nearest bytes.
#[inline(always)]
pub(super) fn bytes(levels: Vec4) -> [u8; 4] {
    (clip(levels) + ROUNDER).to_array().map(|level| level.to_bits() as u8)
}
