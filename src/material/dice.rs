//! The random numbers of a recipe, which are the same on every platform.

use glam::Vec2;

use super::map::SIDE;
use crate::compute::math::{hash, lerp, pow, signed_unit};

/// A seeded sequence of random numbers.
pub(crate) struct Dice {
    seed: u32,
    throws: i32,
}

impl Dice {
    pub fn new(seed: u32) -> Self {
        Self { seed, throws: 0 }
    }

    pub fn bits(&mut self) -> u32 {
        self.throws += 1;
        hash(self.seed, self.throws, 0)
    }

    /// Returns a number from -1 to 1.
    pub fn signed(&mut self) -> f32 {
        signed_unit(self.bits())
    }

    /// Returns a number from 0 to 1.
    pub fn unit(&mut self) -> f32 {
        0.5 + 0.5 * self.signed()
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        lerp(low, high, self.unit())
    }

    pub fn chance(&mut self, probability: f32) -> bool {
        self.unit() < probability
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.bits() as usize % choices.len()]
    }

    /// Returns a point of the texture.
    pub fn place(&mut self) -> Vec2 {
        Vec2::new(self.unit(), self.unit()) * SIDE
    }

    /// Returns a point within 1 of the origin.
    pub fn in_disc(&mut self) -> Vec2 {
        loop {
            let point = Vec2::new(self.signed(), self.signed());
            if (1e-6..1.0).contains(&point.length_squared()) {
                return point;
            }
        }
    }

    pub fn direction(&mut self) -> Vec2 {
        self.in_disc().normalize()
    }

    /// Returns a direction that strays from `mean` by up to about `spread` radians.
    pub fn direction_near(&mut self, mean: Vec2, spread: f32) -> Vec2 {
        (mean + self.in_disc() * spread).normalize_or(mean)
    }
}

/// Returns `count` sizes, largest first. They follow the power law of broken rock, in which each doubling of size
/// covers the same area.
pub(super) fn sizes(count: usize, smallest: f32, largest: f32) -> impl Iterator<Item = f32> {
    let [first, last] = [largest, smallest].map(|size| 1.0 / (size * size));
    (0..count).map(move |rank| pow(lerp(first, last, rank as f32 / count as f32), -0.5))
}
